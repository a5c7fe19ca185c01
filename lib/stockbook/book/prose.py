"""Translating a chapter's Markdown one paragraph at a time, with gettext catalogues."""

import re
from collections.abc import Callable

# Each alternative is one unit of a page. Only those with a `text` group hold words.
UNIT = re.compile(
    r"""
      ^```.*\n(?:.*\n)*?```$                  # code, or a directive that holds no prose
    | ^\$\$(?:.|\n)*?\$\$.*$                  # display maths
    | ^\(.+\)=$                               # a label
    | ^:[\w-]+:.*$ | ^:::+(?:\{.+\})?$        # a directive's option, or its bare fence
    | ^(?P<mark>\#+\ |:::+\{.+?\}\ )(?P<title>.+)$
    | ^(?P<bullet>[-*:]\ |\d+\.\ )?(?P<text>\S.*(?:\n(?![-*:]\ |\d+\.\ |:::|```|\$\$).*\S.*)*)
    """,
    re.MULTILINE | re.VERBOSE,
)


def rewrite(markdown: str, translate: Callable[[str], str]) -> str:
    """Replace each heading, paragraph and list item. Line breaks inside one do not count."""

    def replace(unit: re.Match[str]) -> str:
        source = " ".join((unit["title"] or unit["text"] or "").split())
        # Roles and maths alone, with no word around them, read the same in every language.
        if not re.search(r"[^\W\d]", re.sub(r"\{[\w:]+\}`.*?`|\$.*?\$", "", source)):
            return unit[0]
        translated = translate(source)
        if translated == source:
            return unit[0]
        return (unit["mark"] or unit["bullet"] or "") + translated

    return UNIT.sub(replace, markdown)


def messages(markdown: str) -> list[str]:
    found: list[str] = []

    def note(source: str) -> str:
        found.append(source)
        return source

    rewrite(markdown, note)
    return found


def as_sections(parts: list[str]) -> list[str]:
    """These pieces of one text, with its highest headings moved to the second level."""

    def level(unit: re.Match[str]) -> int:
        return (unit["mark"] or "").count("#") if unit[0].startswith("#") else 0

    top = min(
        filter(None, (level(unit) for part in parts for unit in UNIT.finditer(part))), default=2
    )

    def moved(unit: re.Match[str]) -> str:
        return "#" * (level(unit) - top + 2) + unit[0].lstrip("#") if level(unit) else unit[0]

    return [UNIT.sub(moved, part) for part in parts]
