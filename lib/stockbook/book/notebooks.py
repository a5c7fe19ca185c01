"""A chapter as a notebook to download, in Markdown that any Jupyter shows as the site does."""

import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes

from stockbook.book.chapters import tagged
from stockbook.book.pages import Page, notebook_file
from stockbook.text import display, tr

SOLUTIONS = "solutions"
ROLE = re.compile(r"\{(val|numref|eq|ref|doc|term|cite(?::\w+)?)\}`([^`]*)`")
BOX = re.compile(r"(?ms)^(:{3,}|`{3,})\{(admonition|note|warning|tip)\} *([^\n]*)\n(.*?)\n\1 *$")
EQUATION = re.compile(r"(?m)^\$\$ *\(([\w-]+)\) *$")


def write(page: Page, tree: nodes.document, numbers: dict[str, str], site: Path) -> None:
    """`tree` is the page as resolved; `numbers` holds what each label is called in the report."""
    cited = deque(node.astext() for node in tree.findall(_is_citation))
    notebook = page.notebook()

    def filled(role: re.Match[str]) -> str:
        if role[1] == "val":
            name, _, spec = role[2].partition(":")
            return re.sub(r"[^\w\s,.%()-]|_", _entity, display(page.values.get(name, ""), spec))
        if role[1].startswith("cite"):
            return cited.popleft() if cited else role[2]
        return numbers.get(role[2], role[2].partition(" <")[0])

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            text = EQUATION.sub(lambda found: _numbered(numbers.get(found[1])), cell.source)
            cell.source = BOX.sub(_quoted, ROLE.sub(filled, text))
    for path, each in with_and_without_solutions(notebook, site / notebook_file(page.chapter)):
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(each, path)


def with_and_without_solutions(notebook: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    """The student's copy, then the teacher's if that has more."""
    cells = [cell for cell in notebook.cells if not tagged(cell, "solution")]
    yield path, nbformat.from_dict(notebook | {"cells": cells})
    if len(cells) < len(notebook.cells):
        yield path.parent / SOLUTIONS / path.name, notebook


def _is_citation(node: nodes.Node) -> bool:
    return isinstance(node, nodes.inline) and "bibtex-citation" in node["classes"]


def _entity(sign: re.Match[str]) -> str:
    return f"&#{ord(sign[0])};"  # a label from the data stays text


def _numbered(number: str | None) -> str:
    return rf"\tag{{{number.strip('()')}}}" + "\n$$" if number else "$$"


def _quoted(box: re.Match[str]) -> str:
    title = box[3] or {"warning": tr("Caution")}.get(box[2], tr("Notes"))
    return "\n".join(f"> {line}" for line in [f"**{title}**", "", *box[4].split("\n")])
