"""The pages of a report, read from _toc.yml. Some chapters give a page for each stock."""

from copy import deepcopy
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import jupytext
from nbformat import NotebookNode

from stockbook.book import prose
from stockbook.errors import InputError
from stockbook.inputs import Inputs
from stockbook.results import slug
from stockbook.settings.yaml_files import YamlFile
from stockbook.studies.registry import FOR_EACH_OF, TURNED_ON_BY
from stockbook.text import tr

SHEETS = "sheets"  # the folder of the group's own paragraphs, and that of the sheets' pages


@dataclass(frozen=True)
class Chapter:
    source: str  # its file, without .md: chapters/cohort
    notebook: NotebookNode
    stock: str | None = None  # its key, on a page about one stock

    @property
    def stem(self) -> str:
        return self.source.rpartition("/")[2]

    @property
    def is_sheet(self) -> bool:
        return self.stem == "sheet" and self.stock is not None

    @property
    def name(self) -> str:
        return self.stem if self.stock is None else f"{self.stem}-{slug(self.stock)}"

    @property
    def document(self) -> str:
        """As Sphinx names it. A sheet lies beside the group's file, so that its links hold."""
        if self.is_sheet:
            return f"{SHEETS}/{slug(str(self.stock))}"
        return self.source.removesuffix(self.stem) + self.name

    @property
    def code(self) -> list[str]:
        return [cell.source for cell in self.notebook.cells if cell.cell_type == "code"]


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def file_stem(key: str) -> str:
    """A stock's key as the name of a file: itself, unless some system would refuse it."""
    return key if key.replace("-", "").replace("_", "").isalnum() else slug(key)


def _toc(root: Path) -> dict[str, Any]:
    toc = YamlFile(root / "_toc.yml").data
    if not (isinstance(toc, dict) and "root" in toc and isinstance(toc.get("chapters"), list)):
        raise InputError("_toc.yml: give a `root` page and a flat list of `chapters`.")
    if not all(isinstance(entry, dict) and set(entry) == {"file"} for entry in toc["chapters"]):
        raise InputError("_toc.yml: write each chapter as `- file: chapters/NAME`.")
    return toc


def contents(root: Path, chapters: list[Chapter]) -> dict[str, Any]:
    """_toc.yml for these pages. The sheets are a part of their own, with no numbers."""
    toc = _toc(root)
    options = toc.pop("options", None) or {}
    parts: list[dict[str, Any]] = []
    for sheets, pages in groupby(chapters[1:], lambda chapter: chapter.is_sheet):
        own = {"caption": str(tr("Advice sheets"))} if sheets else options
        if parts and not sheets:
            own = {"caption": str(tr("Chapters"))} | own
        parts.append(own | {"chapters": [{"file": page.document} for page in pages]})
    del toc["chapters"]
    return toc | {"parts": parts} if parts else toc


def read_chapters(inputs: Inputs) -> list[Chapter]:
    """The front page, then the chapters that the settings turn on."""
    toc, chapters = _toc(inputs.root), []
    files = [toc["root"], *(entry["file"] for entry in toc["chapters"])]
    sources = {str(file).removesuffix(".md"): Path(str(file)).stem for file in files}
    for source, stem in sources.items():
        stocks = FOR_EACH_OF[stem](inputs) if stem in FOR_EACH_OF else [None]
        # With no stock, the first release's summary would say that all are simulated.
        unfit = stem == "summary" and "sheet" not in sources.values() and not inputs.stocks
        if stocks and not unfit and TURNED_ON_BY.get(stem, bool)(inputs):
            chapter = read_chapter(inputs.root, source, inputs.settings.teaching)
            chapters += [chapter if key is None else _on(chapter, key, inputs) for key in stocks]
    _refuse_clashes(inputs.root, chapters)
    return chapters


def read_chapter(root: Path, document: str, teaching: bool = True) -> Chapter:
    try:
        notebook = jupytext.reads((root / f"{document}.md").read_text("utf-8-sig"), fmt="md:myst")
    except FileNotFoundError:
        raise InputError(f"_toc.yml: {document}.md does not exist. Add or unlist it.") from None
    except Exception as error:  # jupytext's errors have no common base
        raise InputError(f"{document}.md: not a MyST notebook in UTF-8: {error}") from None
    notebook.cells = [cell for cell in notebook.cells if teaching or not tagged(cell, "teaching")]
    return Chapter(document, notebook)


def _on(chapter: Chapter, key: str, inputs: Inputs) -> Chapter:
    """The chapter with this stock in hand, and the group's paragraphs in their place."""
    if not any("Report()" in source for source in chapter.code):
        raise InputError(f"{chapter.source}.md is run for each stock, so it must call `Report()`.")
    notebook = deepcopy(chapter.notebook)
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = cell.source.replace("Report()", f"Report(stock={key!r})")
        cells += group_cells(inputs.root, file_stem(key), cell) if tagged(cell, "group") else [cell]
    notebook.cells = cells
    return Chapter(chapter.source, notebook, key)


def group_cells(root: Path, stem: str, heading: NotebookNode | None = None) -> list[NotebookNode]:
    """Those of sheets/STEM.md, as sections of a sheet; under `heading` if they start with none."""
    if not (root / SHEETS / f"{stem}.md").is_file():
        return []
    cells = read_chapter(root, f"{SHEETS}/{stem}").notebook.cells
    written = [cell for cell in cells if cell.cell_type == "markdown"]
    for cell, source in zip(written, prose.as_sections([c.source for c in written]), strict=True):
        cell.source = source
    headed = not cells or cells[0].source.lstrip().startswith("## ")
    return cells if headed or heading is None else [heading, *cells]


def _refuse_clashes(root: Path, chapters: list[Chapter]) -> None:
    names = [chapter.name for chapter in chapters]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise InputError(f"Two pages would be called {min(repeated)}. Rename a stock or a chapter.")
    stems = [file_stem(str(chapter.stock)) for chapter in chapters if chapter.is_sheet]
    if len({stem.casefold() for stem in stems}) < len(stems):
        raise InputError("The keys of two stocks differ only in their case. Rename one.")
    listed = {chapter.source for chapter in chapters}
    for path in sorted((root / SHEETS).glob("*.md")) if stems else ():
        if path.stem not in stems and f"{SHEETS}/{path.stem}" not in listed:
            raise InputError(
                f"{SHEETS}/{path.name} would be on no sheet. Name it after one of these stocks,"
                f" or move it: {', '.join(stems)}."
            )
