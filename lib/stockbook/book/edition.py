"""One language's pages, with their outputs brought up to date."""

import shutil
import sys
from dataclasses import dataclass

from stockbook import batches, text
from stockbook.book.chapters import read_chapters
from stockbook.book.pages import Page
from stockbook.book.staleness import Runs
from stockbook.errors import BuildError, InputError
from stockbook.inputs import Inputs

# Set by `stockbook build`, which has run the chapters already: the --only chapter, or "".
PREPARED_VARIABLE = "STOCKBOOK_PREPARED"


@dataclass(frozen=True)
class Edition:
    inputs: Inputs
    pages: dict[str, Page]  # by document, in reading order


def prepare(inputs: Inputs, only: str | None = None, run: bool = True) -> Edition:
    """Run every stale chapter; or `only` that one, leaving out the other stale ones."""
    text.use_locales(inputs.root / "locales")
    chapters, runs = read_chapters(inputs), Runs(inputs)
    names = [chapter.name for chapter in chapters if chapter.code]
    chosen = [
        chapter for chapter in chapters if chapter.code and only in (chapter.name, chapter.stem)
    ]
    if only and not chosen:
        raise InputError(f"--only: no chapter {only!r} to run. Choose among: {', '.join(names)}.")
    if run:
        _drop_old_fits(inputs)
        todo = chosen if only else [c for c in chapters if runs.current(c) is None]
        print(f"{len(todo)} of {len(names)} chapters to run", file=sys.stderr)
        if todo:
            from stockbook.book.execute import execute  # spares a prose edit Jupyter's imports

            execute(todo, runs)
    pages = {c.document: Page(c, runs.current(c), _values(inputs, c.stock)) for c in chapters}
    for page in pages.values():
        _refuse_repeated_names(page)
        if page.run is None and not only:
            raise BuildError(f"Chapter {page.chapter.name}: an input changed during the build.")
    return Edition(inputs, pages)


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
