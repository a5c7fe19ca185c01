"""A short notebook for each method, which holds its own data and needs no report."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from stockbook.book import prose
from stockbook.book.chapters import read_chapter
from stockbook.book.notebooks import with_and_without_solutions
from stockbook.book.pages import in_language
from stockbook.core.fingerprint import PACKAGE
from stockbook.text import catalogue, language

FOLDER = "practicals"


def names() -> list[str]:
    """Each is that of its chapter."""
    return sorted(path.stem for path in (PACKAGE / FOLDER).glob("*.md"))


def source(name: str) -> NotebookNode:
    return read_chapter(PACKAGE / FOLDER, name).notebook


def notebook(name: str) -> NotebookNode:
    """In the edition's language. Its code has plain strings, for a student to read."""
    found = source(name)
    found.metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    for number, cell in enumerate(found.cells):
        cell.id = str(number)
        if cell.cell_type == "markdown":
            cell.source = prose.rewrite(cell.source, _translated)
        else:
            cell.source = re.sub(r'\btr\("([^"]*)"\)', _literal, cell.source)
    return in_language(found)


def _translated(text: str) -> str:
    return catalogue(language()).get(text, text)


def _literal(call: re.Match[str]) -> str:
    return json.dumps(_translated(call[1]), ensure_ascii=False)


def files(solutions: bool) -> Iterator[tuple[Path, str]]:
    """Each one's place in the practicals' folder, and its text."""
    for name in names():
        for path, each in with_and_without_solutions(notebook(name), Path(f"{name}.ipynb")):
            if solutions or not path.parent.name:
                yield path, nbformat.writes(each)
