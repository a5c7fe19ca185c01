"""The pages of a report. Some of Stockbook's chapters give one for each stock, or none."""

import os
import re
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath

import jupytext
import nbformat
from jupytext.myst import myst_to_notebook
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from stockbook.book import contents as toc
from stockbook.book import prose
from stockbook.book.originals import is_shipped
from stockbook.core.inputs import Inputs, matching
from stockbook.core.methods import pages
from stockbook.core.results import DEVICE, slug
from stockbook.core.settings.base import files_in
from stockbook.errors import InputError, Problems, located
from stockbook.io.decoding import read_text

SHEETS = "sheets"  # the folder of the group's own paragraphs, and that of the sheets' pages
# How the chapters of version 1.0 are known, since their metadata do not say so.
CALLS_A_STUDY = re.compile(r"\bstockbook(\.| import .*)(studies|tables|findings)\b")


@dataclass(frozen=True)
class Chapter:
    file: str  # chapters/cohort.md
    notebook: NotebookNode
    stock: str | None = None  # its key, on a page about one stock
    has_namesake: bool = False  # in another folder
    has_others: bool = False  # pages from the same file
    is_last: bool = True  # of those

    @property
    def source(self) -> str:
        return self.file.rpartition(".")[0]

    @property
    def stem(self) -> str:
        return self.source.rpartition("/")[2]

    @property
    def role(self) -> str:
        """Which of Stockbook's chapters it is, if any. The group's own may have the same name."""
        if isinstance(role := self.notebook.metadata.get("stockbook"), str):
            return role
        ours = self.source == "chapters/glossary" or CALLS_A_STUDY.search("\n".join(self.code))
        return self.stem if ours else ""

    @property
    def is_sheet(self) -> bool:
        return self.stem == "sheet" and self.stock is not None

    @property
    def name(self) -> str:
        """In its labels and its results' files."""
        path = self.source.removeprefix("chapters/").replace("/", "-")
        name = path if self.has_namesake else self.stem
        return name if self.stock is None else f"{name}-{slug(self.stock)}"

    @property
    def document(self) -> str:
        """As Sphinx names it. A sheet lies beside the group's file, so that its links hold."""
        if self.stock is None:
            return self.source
        return (
            f"{SHEETS}/{slug(self.stock)}" if self.is_sheet else f"{self.source}-{slug(self.stock)}"
        )

    @property
    def files(self) -> list[str]:
        """Those that its text comes from."""
        stems = _text_stems(str(self.stock)) if self.is_sheet else []
        return [*(f"{SHEETS}/{stem}.md" for stem in stems), self.file]

    @property
    def code_cells(self) -> list[NotebookNode]:
        return [cell for cell in self.notebook.cells if cell.cell_type == "code"]

    @property
    def code(self) -> list[str]:
        return [cell.source for cell in self.code_cells]

    def as_shipped(self, *cell_types: str) -> bool:
        """Whether all its cells of these types are Stockbook's own, unedited."""
        cells = (cell.source for cell in self.notebook.cells if cell.cell_type in cell_types)
        return all(
            is_shipped(c.replace(f"Report(stock={self.stock!r})", "Report()")) for c in cells
        )


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def file_stem(key: str) -> str:
    """A stock's key as the name of a file: itself, unless some system would refuse it."""
    plain = key.replace("-", "").replace("_", "").isalnum() and not DEVICE.fullmatch(key)
    return key if plain else slug(key)


def _text_stems(key: str) -> list[str]:
    """The names that the group's text on a stock may have: 1.0 let it keep that of a device."""
    return [file_stem(key), *[key] * bool(DEVICE.fullmatch(key) and os.name != "nt")]


def read_chapters(inputs: Inputs) -> list[Chapter]:
    """The front page, then the chapters that the settings turn on."""
    files, problems, chapters = toc.files(toc.read(inputs.root)), Problems(), []
    stems = Counter(PurePosixPath(file).stem.casefold() for file in files)
    for file in files:
        with problems.gather():
            stem = PurePosixPath(file).stem
            if not (inputs.root / file).exists() and not _stocks(inputs, stem, stems):
                continue
            chapter = read_chapter(inputs.root, file, inputs.settings.teaching)
            chapter = replace(chapter, has_namesake=stems[stem.casefold()] > 1)
            chapter.notebook.cells = [c for c in chapter.notebook.cells if _has_data(inputs, c)]
            for key in (keys := _stocks(inputs, chapter.role, stems)):
                page = replace(chapter, has_others=len(keys) > 1, is_last=key == keys[-1])
                chapters.append(page if key is None else _on(page, key, inputs))
    problems.raise_any()
    _refuse_clashes(inputs.root, chapters)
    return chapters


def _has_data(inputs: Inputs, cell: NotebookNode) -> bool:
    """A cell that `needs` a file is left out of a report whose settings do not name it."""
    needed = cell.metadata.get("needs")
    return not needed or any(f.file == needed for f in files_in(inputs.all_settings))


def _stocks(inputs: Inputs, role: str, stems: Counter[str]) -> list[str | None]:
    """Those that get a page each; None stands for a page on no one stock."""
    # With no stock, the first release's summary would say that all are simulated.
    unfit = role == "summary" and "sheet" not in stems and not inputs.stocks
    return [] if unfit else pages(inputs, role)


def read_chapter(root: Path, file: str, teaching: bool = True) -> Chapter:
    """From MyST Markdown, a notebook, a script in percent format, or reStructuredText."""
    file += "" if file.endswith(toc.SUFFIXES) else ".md"
    if not (root / file).is_file():
        raise InputError(f"_toc.yml: {file} does not exist. Add or unlist it.")
    with located(file):
        notebook = deepcopy(_parse(read_text(root / file), PurePosixPath(file).suffix))
    notebook.cells = [cell for cell in notebook.cells if teaching or not tagged(cell, "teaching")]
    return Chapter(file, notebook)


@lru_cache(64)  # a build reads each page several times
def _parse(text: str, suffix: str) -> NotebookNode:
    try:
        if suffix == ".rst":
            return new_notebook(cells=[new_markdown_cell(text)])
        if suffix == ".ipynb":
            return nbformat.reads(text, as_version=4)
        if suffix == ".md":
            return _from_myst(text)
        return jupytext.reads(text, fmt="py:percent")
    except Exception as error:  # jupytext's errors have no common base
        raise InputError(f"it cannot be read as a notebook: {error}") from None


def _from_myst(text: str) -> NotebookNode:
    """jupytext would take the +++ before a card's footer for the start of a cell."""

    def masked(mark: re.Match[str]) -> str:
        inside = prose.open_directives(text[: mark.start()])
        return "\0" if inside and inside[-1].endswith("card") else mark[0]

    notebook = myst_to_notebook(re.sub(r"(?m)^\+\+\+ *$", masked, text))
    for cell in notebook.cells:
        cell.source = cell.source.replace("\0", "+++")
    return notebook


def _on(chapter: Chapter, key: str, inputs: Inputs) -> Chapter:
    """The chapter with this stock in hand, and the group's paragraphs in their place."""
    if not any("Report()" in source for source in chapter.code):
        raise InputError(f"{chapter.file} is run for each stock, so it must call `Report()`.")
    notebook = deepcopy(chapter.notebook)
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = cell.source.replace("Report()", f"Report(stock={key!r})")
        own = (each for stem in _text_stems(key) for each in group_cells(inputs.root, stem, cell))
        cells += own if tagged(cell, "group") else [cell]
    notebook.cells = cells
    return replace(chapter, notebook=notebook, stock=key)


def group_cells(root: Path, stem: str, heading: NotebookNode | None = None) -> list[NotebookNode]:
    """Those of sheets/STEM.md, as sections of a sheet; under `heading` if they start with none."""
    if not (root / SHEETS / f"{stem}.md").is_file():
        return []
    cells = read_chapter(root, f"{SHEETS}/{stem}.md").notebook.cells
    written = [cell for cell in cells if cell.cell_type == "markdown"]
    for cell, source in zip(written, prose.as_sections([c.source for c in written]), strict=True):
        cell.source = source
    headed = not cells or cells[0].source.lstrip().startswith("## ")
    return cells if headed or heading is None else [heading, *cells]


def _refuse_clashes(root: Path, chapters: list[Chapter]) -> None:
    names = [chapter.name.casefold() for chapter in chapters]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise InputError(f"Two pages would be called {min(repeated)}. Rename a stock or a chapter.")
    stems = [file_stem(str(chapter.stock)) for chapter in chapters if chapter.is_sheet]
    if len({stem.casefold() for stem in stems}) < len(stems):
        raise InputError("The keys of two stocks differ only in their case. Rename one.")
    listed = {chapter.source for chapter in chapters}
    known = {stem for each in chapters if each.is_sheet for stem in _text_stems(str(each.stock))}
    for path in matching(root / SHEETS, "*.md") if stems else ():
        if path.stem not in known and f"{SHEETS}/{path.stem}" not in listed:
            raise InputError(
                f"{SHEETS}/{path.name} would be on no sheet. Name it after one of these stocks,"
                f" or move it: {', '.join(stems)}."
            )
