"""Results as document nodes. Text is never parsed, so a user's label cannot become markup."""

import base64
from collections.abc import Iterable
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
from stockbook.book.pages import Page
from stockbook.text import MISSING, display, isolated

RESULTS = "results"  # the site's own copy of that folder
PAGES: WeakKeyDictionary[BuildEnvironment, dict[str, Page]] = WeakKeyDictionary()


class Value(SphinxRole):
    """{val}`name` or {val}`name:spec`: what the chapter gave to `report.quote`."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        name, _, spec = self.text.partition(":")
        value = PAGES[self.env][self.env.docname].values.get(name)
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
        page = PAGES[self.env][self.env.docname]
        item = page.items[int(self.arguments[0])]
        node = getattr(self, f"_{item['kind']}")(item)
        if not item.get("printed", True):
            node = _unnumbered(node)
        elif "name" in item:
            self.options["name"] = f"{item['kind'][:3]}-{page.chapter.name}-{item['name']}"
            self.add_name(node)
        self.set_source_info(node)
        if item["kind"] != "table":
            return [node]
        file = f"{RESULTS}/{page.chapter.name}-{item['name']}.csv"
        line = nodes.paragraph("", "", link(self.env.docname, file, "CSV"))
        return [node, nodes.container("", line, classes=["web-only", "table-file"])]

    def _table(self, item: dict[str, Any]) -> nodes.Element:
        def row(cells: list[str], tag: str = "td") -> list[str]:
            return [entry(str(c), n, tag) for c, n in zip(cells, item["numeric"], strict=True)]

        table = result_table(row(item["header"], "th"), map(row, item["rows"]))
        table.insert(0, plain(nodes.title, item["caption"]))
        return table

    def _figure(self, item: dict[str, Any]) -> nodes.Element:
        return nodes.figure("", self._image(item), plain(nodes.caption, item["caption"]))

    def _image(self, item: dict[str, Any]) -> nodes.Element:
        forms = {f".{key}": base64.b64decode(item[key]) for key in ("svg", "png") if key in item}
        root, suffix = Path(self.env.srcdir), next(iter(forms))
        uri = pictures.stored(root, forms[suffix], suffix, forms.get(".png"))
        return nodes.image(uri=uri, alt=item["alt"], classes=["result"])

    def _paragraph(self, item: dict[str, Any]) -> nodes.Element:
        paragraph = plain(nodes.paragraph, item["text"].removeprefix(item["lead"]))
        if item["lead"]:
            paragraph.insert(0, plain(nodes.strong, item["lead"]))
        return paragraph

    def _notes(self, item: dict[str, Any]) -> nodes.Element:
        lines = (nodes.list_item("", plain(nodes.paragraph, line)) for line in item["lines"])
        title = plain(nodes.title, item["title"])
        return nodes.admonition("", title, nodes.bullet_list("", *lines), classes=["note"])

    def _text(self, item: dict[str, Any]) -> nodes.Element:
        return nodes.literal_block(item["text"], item["text"], language="none")


def result_table(header: list[str], rows: Iterable[Iterable[str]]) -> nodes.Element:
    """Of cells from `entry`. As nodes, they would take half of Sphinx's time."""
    lines = "".join(f"<tr>{''.join(row)}</tr>\n" for row in rows)
    cells = f"<thead>\n<tr>{''.join(header)}</tr>\n</thead>\n<tbody>\n{lines}</tbody>\n"
    return nodes.table("", nodes.raw("", cells, format="html"), classes=["result"])


def entry(cell: str, numeric: bool = False, tag: str = "td") -> str:
    """On a narrow screen a cell may break before its interval, or inside a long file name."""
    classes = ["number"] * numeric + ["long"] * any(len(word) > 24 for word in cell.split())
    text = escape(isolated(cell), quote=False)
    if numeric:
        text = text.replace(" (", '<span class="may-break"> </span>(', 1)
    return f'<{tag} class="{" ".join(classes)}">{text}</{tag}>'


def address(document: str, file: str) -> str:
    """From a page to a file of the site."""
    return "../" * document.count("/") + quote(file)


def link(document: str, file: str, text: str) -> nodes.reference:
    shown = plain(nodes.inline, text)
    return nodes.reference("", "", shown, refuri=address(document, file), internal=True)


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
