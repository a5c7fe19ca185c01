"""The pages of a report, read from _toc.yml."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jupytext
from nbformat import NotebookNode

from stockbook.errors import InputError
from stockbook.inputs import Inputs
from stockbook.settings.yaml_files import YamlFile
from stockbook.studies.registry import TURNED_ON_BY


@dataclass(frozen=True)
class Chapter:
    document: str  # as Sphinx names it: chapters/cohort
    notebook: NotebookNode

    @property
    def name(self) -> str:
        return self.document.rpartition("/")[2]

    @property
    def code(self) -> list[str]:
        return [cell.source for cell in self.notebook.cells if cell.cell_type == "code"]


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def contents(inputs: Inputs) -> dict[str, Any]:
    """_toc.yml without the chapters that the settings leave off."""
    toc = YamlFile(inputs.root / "_toc.yml").data
    if not (isinstance(toc, dict) and "root" in toc and isinstance(toc.get("chapters"), list)):
        raise InputError("_toc.yml: give a `root` page and a flat list of `chapters`.")
    entries = toc["chapters"]
    if not all(isinstance(entry, dict) and set(entry) == {"file"} for entry in entries):
        raise InputError("_toc.yml: write each chapter as `- file: chapters/NAME`.")

    def on(entry: dict[str, str]) -> bool:
        rule = TURNED_ON_BY.get(Path(entry["file"]).stem)
        return rule is None or bool(rule(inputs.settings))

    return toc | {"chapters": list(filter(on, entries))}


def read_chapters(inputs: Inputs) -> list[Chapter]:
    """The front page, then the chapters."""
    toc = contents(inputs)
    documents = [toc["root"], *(entry["file"] for entry in toc["chapters"])]
    return [
        read_chapter(inputs.root, document.removesuffix(".md"), inputs.settings.teaching)
        for document in documents
    ]


def read_chapter(root: Path, document: str, teaching: bool = True) -> Chapter:
    try:
        notebook = jupytext.reads((root / f"{document}.md").read_text("utf-8-sig"), fmt="md:myst")
    except FileNotFoundError:
        raise InputError(f"_toc.yml: {document}.md does not exist. Add or unlist it.") from None
    except Exception as error:  # jupytext's errors have no common base
        raise InputError(f"{document}.md: not a MyST notebook in UTF-8: {error}") from None
    notebook.cells = [cell for cell in notebook.cells if teaching or not tagged(cell, "teaching")]
    return Chapter(document, notebook)
