"""One language's pages, with their outputs brought up to date."""

import re
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from stockbook import text, translations
from stockbook.book import contents
from stockbook.book.chapters import Chapter, read_chapters
from stockbook.book.originals import is_shipped
from stockbook.book.pages import Page, Proof
from stockbook.book.places import find
from stockbook.book.staleness import Runs
from stockbook.core import batches
from stockbook.core.inputs import Inputs
from stockbook.errors import BuildError, InputError
from stockbook.io.decoding import read_text
from stockbook.schema import Folder

CHANGED = "Chapter {}: an input changed during the build. Build again."


@dataclass(frozen=True)
class Edition:
    inputs: Inputs
    pages: dict[str, Page]  # by document, in reading order
    is_proof: bool = False  # of the prose, before any chapter is run
    is_extract: bool = False  # one stock's pages, for a meeting

    @cached_property
    def toc(self) -> contents.Tree:
        """_toc.yml, with the documents in place of the files."""

        def documents(item: contents.Tree) -> list[str]:
            return [name for name, page in self.pages.items() if page.chapter.file == item["file"]]

        toc = contents.replaced(contents.read(self.inputs.root), documents)
        return contents.translated(toc) | {"root": next(iter(self.pages))}

    @cached_property
    def sheets(self) -> dict[str, Page]:
        """By document; those that have been run."""
        return {name: p for name, p in self.pages.items() if p.chapter.is_sheet and p.run}

    @cached_property
    def sheet_of(self) -> dict[str, str]:
        """The document, by its stock's name, alone or with its unit; none for a shared name."""
        found: dict[str, list[str]] = {}
        for document, page in self.sheets.items():
            stock = self.inputs.stocks[str(page.chapter.stock)]
            for name in (
                stock.name,
                text.tr("{stock} ({unit})", stock=stock.name, unit=stock.unit),
            ):
                found.setdefault(str(name), []).append(document)
        return {name: first for name, (first, *others) in found.items() if not others}

    @cached_property
    def latin(self) -> re.Pattern[str]:
        """Splits a text at the stocks' scientific names."""
        names = {stock.scientific_name for stock in self.inputs.stocks.values()} - {""}
        either = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        return re.compile(rf"(?<!\w)({either or '(?!)'})(?!\w)")

    @property
    def has_own_writing(self) -> bool:
        """Whether anything is to be typeset that Stockbook's tests have not."""
        root = self.inputs.root
        files = [root / "_config.yml", root / "references.bib"]
        return bool(
            self.inputs.settings.logo
            or translations.files(root / "locales" / text.language())
            or not all(path.is_file() and is_shipped(read_text(path)) for path in files)
            or not all(page.chapter.as_shipped("markdown", "raw") for page in self.pages.values())
        )

    def place(self, document: str | None, words: str, near: str = "") -> str:
        """The file and line where these words were typed, as closely as that can be told."""
        root = self.inputs.root
        pages = [self.pages[document]] if document in self.pages else list(self.pages.values())
        files = [file for page in pages for file in page.files()]
        french = translations.files(root / "locales" / text.language())
        files += [path.relative_to(root).as_posix() for path in french]
        return find(root, files, words, near) or (pages[0].chapter.file if document else "")


def prepare(inputs: Inputs, only: str | None = None, check: Callable[[], Any] = bool) -> Edition:
    """Run every stale chapter; or `only` that one, leaving out the other stale ones.

    `check` is called before any is run.
    """
    text.use_locales(inputs.root / "locales", inputs.settings.french_msy)
    chapters, runs = read_chapters(inputs), Runs(inputs)
    names = [chapter.name for chapter in chapters if chapter.code]
    chosen = [
        chapter for chapter in chapters if chapter.code and only in (chapter.name, chapter.stem)
    ]
    if only and not chosen:
        raise InputError(f"--only: no chapter {only!r} to run. Choose among: {', '.join(names)}.")
    todo = chosen if only else [c for c in chapters if runs.current(c) is None]
    return Edition(inputs, _pages(chapters, todo, runs, check, partial=bool(only)))


def extract(inputs: Inputs, stock: str) -> Edition:
    """The front page, and this stock's sheet and runs, with the references that they may cite."""
    text.use_locales(inputs.root / "locales", inputs.settings.french_msy)
    (front, *others), runs = read_chapters(inputs), Runs(inputs)
    sheets = {chapter.stock for chapter in others if chapter.is_sheet}
    if stock not in sheets:
        raise InputError(
            f"--stock: no sheet for {stock!r}. Choose among: {', '.join(sorted(map(str, sheets)))}."
        )
    own = [c for c in others if c.stock == stock and (c.is_sheet or c.role == "runs")]
    cited = [c for c in others if not c.code and "{bibliography}" in str(c.notebook.cells)]
    todo = [chapter for chapter in own if runs.current(chapter) is None]
    return Edition(inputs, _pages([front, *own, *cited], todo, runs, bool, True), is_extract=True)


def _pages(
    chapters: list[Chapter],
    todo: list[Chapter],
    runs: Runs,
    check: Callable[[], Any],
    partial: bool,
) -> dict[str, Page]:
    _drop_old_fits(inputs := runs.inputs)

    def announce() -> None:
        if todo:
            check()
        print(
            f"{len(todo)} of {sum(bool(c.code) for c in chapters)} chapters to run", file=sys.stderr
        )

    if todo:
        from stockbook.book import execute  # spares a prose edit Jupyter's imports

        execute.execute(todo, runs, announce)
    else:
        announce()
    written = inputs.settings.language
    pages = {
        c.document: Page(c, runs.current(c), _values(inputs, c.stock), written) for c in chapters
    }
    for page in pages.values():
        _refuse_repeated_names(page)
        if page.run is None and not partial:
            raise BuildError(CHANGED.format(page.chapter.name))
    return pages


def unrun(inputs: Inputs) -> Edition:
    text.use_locales(inputs.root / "locales", inputs.settings.french_msy)
    pages = {c.document: Proof(c, _values(inputs, c.stock)) for c in read_chapters(inputs)}
    return Edition(inputs, dict(pages), is_proof=True)


def confirm(edition: Edition) -> None:
    """Refuse the results of inputs that were edited while the chapters ran."""
    runs = Runs(Folder(edition.inputs.root))
    ran = (page.chapter for page in edition.pages.values() if page.run)
    if changed := [chapter for chapter in ran if runs.current(chapter) is None]:
        for chapter in changed:
            runs.forget(chapter)
        raise BuildError(CHANGED.format(changed[0].name))


def _values(inputs: Inputs, stock: str | None) -> dict[str, str]:
    """What any page may quote."""
    names = {} if stock is None else {"stock_name": inputs.stocks[stock].name}
    return {key: str(name) for key, name in (names | {"title": inputs.settings.title}).items()}


def _refuse_repeated_names(page: Page) -> None:
    for kind in ("table", "figure"):
        names = [item["name"] for item in page.items if item["kind"] == kind]
        if repeated := {name for name in names if names.count(name) > 1}:
            raise BuildError(f"Chapter {page.chapter.name}: two {kind}s are {min(repeated)!r}.")


def _drop_old_fits(inputs: Inputs) -> None:
    current = batches.fits_folder(inputs.root)
    for folder in current.parent.glob("*"):
        if folder != current:
            shutil.rmtree(folder, ignore_errors=True)
