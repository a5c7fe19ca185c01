"""Results as document nodes. Text is never parsed, so a user's label cannot become markup."""

import base64
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote
from weakref import WeakKeyDictionary

from docutils import nodes
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective, SphinxRole

from stockbook.book import pictures
from stockbook.book.edition import Edition
from stockbook.book.pages import Page
from stockbook.text import MISSING, display, isolated

UNSTYLED = (nodes.emphasis, nodes.FixedTextElement, nodes.literal, nodes.math)
RESULTS = "results"  # the site's own copy of that folder
EDITIONS: WeakKeyDictionary[BuildEnvironment, Edition] = WeakKeyDictionary()


class Value(SphinxRole):
    """{val}`name` or {val}`name:spec`: what the chapter gave to `report.quote`."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        name, _, spec = self.text.partition(":")
        value = EDITIONS[self.env].pages[self.env.docname].values.get(name)
        if value is None:
            logging.getLogger(__name__).warning(
                f"the prose quotes {name!r}, to which no `report.quote` gives a finite value",
                location=self.get_location(),
            )
            return [nodes.Text(MISSING)], []
        return [plain(nodes.inline, display(value, spec))], []


class Result(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        self.edition = EDITIONS[self.env]
        page = self.edition.pages[self.env.docname]
        item = page.items[int(self.arguments[0])]
        node = getattr(self, f"_{item['kind']}")(item)
        if not item.get("printed", True):
            node = _unnumbered(node)
            node["ids"] += [anchor(page, item)] if "name" in item else []
        elif "name" in item:
            self.options["name"] = _label(page, item)
            self.add_name(node)
        self.set_source_info(node)
        if item["kind"] != "table":
            return [node]
        file = f"{RESULTS}/{page.chapter.name}-{item['name']}.csv"
        line = nodes.paragraph("", "", link(self.env.docname, file, "CSV"))
        return [node, nodes.container("", line, classes=["web-only", "table-file"])]

    def _table(self, item: dict[str, Any]) -> nodes.Element:
        header, *rows = cells(self.edition, item, self.env.docname)
        table = result_table(header, rows)
        table["classes"] += ["stacked"] * _is_summary(self.edition, self.env.docname)
        table.insert(0, plain(nodes.title, item["caption"]))
        return table

    def _figure(self, item: dict[str, Any]) -> nodes.Element:
        return nodes.figure("", self._image(item), plain(nodes.caption, item["caption"]))

    def _image(self, item: dict[str, Any]) -> nodes.Element:
        uri = picture(Path(self.env.srcdir), item)
        return nodes.image(uri=uri, alt=item["alt"], classes=["result"])

    def _paragraph(self, item: dict[str, Any]) -> nodes.Element:
        paragraph = plain(nodes.paragraph, item["text"].removeprefix(item["lead"]))
        if item["lead"]:
            lead = plain(nodes.strong, item["lead"])
            if sheet := self.edition.sheet_of.get(item["lead"]):
                to = address(self.env.docname, f"{sheet}.html")
                lead = nodes.reference("", "", lead, refuri=to, internal=True)
            paragraph.insert(0, lead)
        return paragraph

    def _notes(self, item: dict[str, Any]) -> nodes.Element:
        lines = (nodes.list_item("", plain(nodes.paragraph, line)) for line in item["lines"])
        title = plain(nodes.title, item["title"])
        return nodes.admonition("", title, nodes.bullet_list("", *lines), classes=["note"])

    def _text(self, item: dict[str, Any]) -> nodes.Element:
        return nodes.literal_block(item["text"], item["text"], language="none")


def _label(page: Page, item: dict[str, Any]) -> str:
    return f"{item['kind'][:3]}-{page.chapter.name}-{item['name']}"


def anchor(page: Page, item: dict[str, Any]) -> str:
    """Of a table or a figure, in its page."""
    return nodes.make_id(_label(page, item))


def picture(root: Path, item: dict[str, Any]) -> str:
    form = "svg" if "svg" in item else "png"
    return pictures.stored(root, base64.b64decode(item[form]), f".{form}")


def _is_summary(edition: Edition, document: str) -> bool:
    return document in edition.pages and edition.pages[document].chapter.role == "summary"


def result_table(header: list[str], rows: Iterable[Iterable[str]]) -> nodes.Element:
    """Of cells from `entry`. As nodes, they would take half of Sphinx's time."""
    raw = nodes.raw("", head_and_body(header, rows), format="html")
    return nodes.table("", raw, classes=["result"])


def head_and_body(header: list[str], rows: Iterable[Iterable[str]]) -> str:
    """The spaces keep the cells apart in a search."""
    lines = "".join(f"<tr>{' '.join(row)}</tr>\n" for row in rows)
    return f"<thead>\n<tr>{' '.join(header)}</tr>\n</thead>\n<tbody>\n{lines}</tbody>\n"


def cells(edition: Edition, item: dict[str, Any], document: str = "") -> list[list[str]]:
    """A table's header, then its rows. In a `document`, a stock's name leads to its sheet."""

    def row(texts: list[str], tag: str) -> Iterator[str]:
        for text, numeric, label in zip(texts, item["numeric"], item["header"], strict=True):
            inside = html(edition, text)
            if document and (sheet := edition.sheet_of.get(text, document)) != document:
                inside = f'<a href="{address(document, sheet + ".html")}">{inside}</a>'
            yield entry(text, numeric, tag, inside, label * stacked)

    stacked = _is_summary(edition, document)
    return [[*row(item["header"], "th")], *([*row(each, "td")] for each in item["rows"])]


def entry(
    cell: str, numeric: bool = False, tag: str = "td", inside: str = "", label: str = ""
) -> str:
    """On a narrow screen a cell may break before its interval, or inside a long file name.

    `inside` is the cell as HTML, and `label` its header where a phone shows the row as a card.
    """
    classes = ["number"] * numeric + ["long"] * any(len(word) > 24 for word in cell.split())
    text = inside or escape(isolated(cell), quote=False)
    if numeric:
        text = text.replace(" (", '<span class="may-break"> </span>(', 1)
    labelled = f' data-label="{escape(label)}"' * bool(label)
    return f'<{tag} class="{" ".join(classes)}"{labelled}>{text}</{tag}>'


def html(edition: Edition, text: str) -> str:
    parts = [escape(part, quote=False) for part in edition.latin.split(isolated(str(text)))]
    return "".join(f"<em>{part}</em>" if odd % 2 else part for odd, part in enumerate(parts))


def italicise(edition: Edition, tree: nodes.document) -> None:
    """The stocks' scientific names, wherever they are not in italics already."""
    for text in list(tree.findall(nodes.Text)):
        parts = edition.latin.split(text)
        if parts[1:] and not isinstance(text.parent, UNSTYLED):
            styled = (
                nodes.emphasis("", p) if n % 2 else nodes.Text(p) for n, p in enumerate(parts)
            )
            text.parent.replace(text, list(styled))


def address(document: str, file: str) -> str:
    """From a page to a file of the site."""
    return "../" * document.count("/") + quote(file)


def link(document: str, file: str, text: str, part: str = "") -> nodes.reference:
    to = address(document, file) + f"#{part}" * bool(part)
    return nodes.reference("", "", plain(nodes.inline, text), refuri=to, internal=True)


def _unnumbered(node: nodes.Element) -> nodes.Element:
    """Sphinx numbers whatever has a caption, and the printed report would skip that number."""
    parts = [node]
    for caption in [part for part in node if isinstance(part, nodes.title | nodes.caption)]:
        if not isinstance(node, nodes.admonition):
            node.remove(caption)
            parts.insert(0, plain(nodes.paragraph, caption.astext()))
    return nodes.container("", *parts, classes=["web-only"])


def plain(kind: Any, text: str) -> Any:
    return kind("", isolated(text), support_smartquotes=False)
