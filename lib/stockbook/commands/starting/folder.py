"""Laying out a new report's folder."""

import shutil
import tempfile
from pathlib import Path

import jupytext

from stockbook.book.chapters import tagged
from stockbook.commands.starting.columns import Layout
from stockbook.commands.starting.settings import settings_text, sources_text
from stockbook.errors import InputError
from stockbook.fingerprint import PACKAGE
from stockbook.inputs import SETTINGS_FILE

BOOK_FILES = ("_config.yml", "_toc.yml", "index.md", "references.bib")
LEFTOVERS = shutil.ignore_patterns(".ipynb_checkpoints", "__pycache__")


def sample_folder() -> Path:
    """In a checkout, its root; in an installed wheel, the copy beside the package."""
    installed = PACKAGE.parent / "stockbook_sample"
    return installed if installed.is_dir() else PACKAGE.parents[1]


def refuse_occupied(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not empty. Name a new or empty folder.")


def start(folder: Path, layout: Layout | None = None) -> None:
    """It is drafted elsewhere, so that a failure leaves no half-made report."""
    refuse_occupied(folder)
    sample = sample_folder()
    with tempfile.TemporaryDirectory() as temporary:
        draft = Path(temporary, "report")
        shutil.copytree(
            sample / "chapters", draft / "chapters", ignore=LEFTOVERS, copy_function=shutil.copyfile
        )
        for name in BOOK_FILES:
            shutil.copyfile(sample / name, draft / name)
        (draft / ".gitignore").write_text("_build/\n", "utf-8")
        if layout:
            _own_stock(draft, layout)
        else:
            shutil.copytree(sample / "data", draft / "data", copy_function=shutil.copyfile)
            shutil.copyfile(sample / SETTINGS_FILE, draft / SETTINGS_FILE)
        try:
            shutil.copytree(draft, folder, dirs_exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder} cannot be written: {error}") from None


def _own_stock(draft: Path, layout: Layout) -> None:
    (draft / "data").mkdir()
    for path in layout.paths:
        shutil.copyfile(path, draft / "data" / path.name)
    (draft / SETTINGS_FILE).write_text(settings_text(layout), "utf-8")
    (draft / "data" / "sources.yml").write_text(sources_text(layout), "utf-8")
    for path in draft.rglob("*.md"):
        notebook = jupytext.read(path, fmt="md:myst")
        if any(tagged(cell, "sample") for cell in notebook.cells):
            notebook.cells = [cell for cell in notebook.cells if not tagged(cell, "sample")]
            jupytext.write(notebook, path, fmt="md:myst")
