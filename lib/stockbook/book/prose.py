"""The paragraphs of a chapter's Markdown: to translate them, and to see that none is lost."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser

# Directives that hold no prose, and those whose argument is not a title.
VERBATIM = re.compile(
    "code.*|sourcecode|.*include|.*literal|(glue:)?math|raw.*|eval.*|csv-table|.*bibliography|index"
    "|glossary|line-block"
)
UNTITLED = re.compile(
    "image|figure.*|glue.*|only|container|div|class|grid|grid-item|card-carousel|button-.*"
    "|version.*|deprecated"
)
CODE = r"(?P<ticks>`+).*?(?P=ticks)"


@cache
def _parser() -> Any:
    syntax = {"amsmath", "colon_fence", "deflist", "dollarmath", "fieldlist", "attrs_block"}
    return create_md_parser(MdParserConfig(enable_extensions=syntax), RendererHTML)


def _tokens(markdown: str, offset: int = 0) -> Iterator[tuple[Token, int]]:
    """Each block's token and first line, those inside directives too."""
    tokens: list[Token] = []
    _parser().block.parse(markdown + "\n", _parser(), {}, tokens)
    line = offset
    for token in tokens:
        line = offset + token.map[0] if token.map else line
        yield token, line
        found = re.match(r"\s*\{([\w:-]+)\}(.*)", token.info) if "fence" in token.type else None
        if found and not VERBATIM.fullmatch(found[1]):
            if found[2].strip() and not UNTITLED.fullmatch(found[1]):
                yield Token("inline", "", 0, content=found[2].strip(), info="title"), line
            options = re.match(r"(?s:---.*?\n---\n)?(?::[\w-]+:(?: .*)?\n)*", token.content)
            head = options[0] if options else ""
            yield from _tokens(token.content[len(head) :], line + 1 + head.count("\n"))


def _each_paragraph(markdown: str, change: Callable[[str, str], str]) -> str:
    """`change` takes a heading, paragraph or cell as it is typed, and on one line."""
    starts, parts, done = [0, *(end.end() for end in re.finditer("\n", markdown))], [], 0
    for token, line in _tokens(markdown):
        if token.type == "inline" and (words := token.content.split()):
            start = markdown.index("}", starts[line]) if token.info else max(done, starts[line])
            last = line + token.content.count("\n") + 1
            pattern = re.compile(r"[\s>]+".join(map(re.escape, words)))
            if typed := pattern.search(markdown, start, [*starts, len(markdown)][last]):
                parts += [markdown[done : typed.start()], change(typed[0], " ".join(words))]
                done = typed.end()
    return "".join(parts) + markdown[done:]


def rewrite(markdown: str, translate: Callable[[str], str]) -> str:
    """Translate each heading, paragraph, item and cell. Line breaks inside one do not count."""

    def change(typed: str, source: str) -> str:
        # Roles and maths alone, with no word around them, read the same in every language.
        if not re.search(r"[^\W\d]", re.sub(r"\{[\w:]+\}`.*?`|\$.*?\$", "", _prices(source))):
            return _prices(typed)
        return _prices(typed if (translated := translate(source)) == source else translated)

    return _each_paragraph(markdown, change)


def messages(markdown: str) -> list[str]:
    found: list[str] = []

    def note(source: str) -> str:
        found.append(source)
        return source

    rewrite(markdown, note)
    return found


def _prices(text: str) -> str:
    """Escapes the dollar signs that are money. MyST's own options would also break 10$^3$."""
    parts, done = [], 0
    sign = re.compile(rf"\\.|{CODE}|\]\(\S*\)|https?://\S+|\$\$.*?\$\$|\$", re.DOTALL)
    while "$" in text and (found := sign.search(text, done)):
        end, piece = found.end(), found[0]
        if piece == "$" and (
            inside := re.compile(r"(?:\\.|[^$\\])+(?=\$)", re.DOTALL).match(text, end)
        ):
            if _is_money(text[: found.start()], inside[0], text[inside.end() + 1 :]):
                piece = r"\$"
            else:
                end, piece = inside.end() + 1, f"${inside[0]}$"
        parts += [text[done : found.start()], piece]
        done = end
    return "".join(parts) + text[done:]


def _is_money(before: str, inside: str, after: str) -> bool:
    """Whether a dollar sign is a currency's, given the text up to the next and on either side."""
    if "`" not in inside and re.search(r"\\[A-Za-z]|\^|(?<![a-z]{2})_[\w{]", inside):
        return False
    opens, closes = not inside[0].isspace(), not inside[-1].isspace()
    return bool(
        "`" in inside
        or opens != closes
        or re.match(r"\d" if closes else r"\s*\d", after)
        or re.search(r"[\dA-Z]$", before)
        or (
            re.search(r"\d\s$", before)
            and re.match(r"[\s/,.;)]", inside)
            and re.search(r"\d", inside)
        )
        or (re.match(r"\s?\d", inside) and re.search(r"\s[a-z]{2,}\s", inside))
    )


def losses(markdown: str) -> Iterator[tuple[str, str]]:
    """Each line of which MyST would drop words without a warning, and what to do about it."""
    lines, columns, notes = markdown.split("\n"), 0, set()
    for token, line in _tokens(markdown):
        text = lines[min(line, len(lines) - 1)]
        if token.type == "footnote_reference_open":
            if markdown.count(mark := f"[^{token.meta['label']}]") == 1:
                yield text, "nothing refers to this footnote. Refer to it, or delete it."
            elif mark in notes:
                yield text, f"another footnote of this page is called {mark}. Rename one."
            notes.add(mark)
        elif cause := _misread(token.type, text, lines[min(line, len(lines)) - 1] if line else ""):
            yield text, cause
        elif token.type in ("table_open", "tr_open"):
            cells = len(re.split(r"(?<!\\)\|", text.lstrip("> ").rstrip("| ").removeprefix("|")))
            if token.type == "table_open":
                columns = len(re.findall("-+", lines[line + 1]))
            elif cells > columns:
                yield text, r"this row has more cells than the header. Write a | in a cell as \|."


def _misread(kind: str, line: str, before: str) -> str:
    if kind == "myst_line_comment" and re.search(r"\d\s*$", before) and before[:1] != "%":
        return "a line that starts with % is a comment. Keep the sign by its number."
    if kind == "paragraph_open" and re.match(r"[\s>]*```+\{[\w:-]+\}.*`", line):
        return "a fence of backticks can have none on its first line. Fence it with ::: instead."
    return ""


def open_directives(markdown: str) -> list[str]:
    """Those between colons that have not ended where this text does, outermost first."""
    names: list[str] = []
    for name in re.findall(r"(?m)^ *:{3,} *(?:\{?([\w:-]+)\}?.*)?$", markdown):
        names = [*names, name] if name else names[:-1]
    return names


def as_sections(parts: list[str]) -> list[str]:
    """These pieces of one text, with its highest headings moved to the second level."""
    found = [
        {
            line: len(t.markup)
            for t, line in _tokens(part)
            if t.type == "heading_open" and "#" in t.markup
        }
        for part in parts
    ]
    shift = 2 - min((level for levels in found for level in levels.values()), default=2)
    return [
        "\n".join(
            re.sub("#+", "#" * min(levels[n] + shift, 6), line, count=1) if n in levels else line
            for n, line in enumerate(part.split("\n"))
        )
        for part, levels in zip(parts, found, strict=True)
    ]
