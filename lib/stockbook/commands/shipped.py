"""The pages that Stockbook gives a report, and the record of those that a report was given."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import jupytext
from filelock import FileLock, Timeout

from stockbook.book.chapters import tagged
from stockbook.book.originals import sample_folder
from stockbook.book.publishing import patiently
from stockbook.core.fingerprint import digest
from stockbook.errors import BuildError
from stockbook.io.decoding import read_text

BOOK_FILES = ("_config.yml", "_toc.yml", "index.md", "references.bib")
RECORD = ".stockbook/pages.json"
PATIENCE = 300  # seconds

Pages = dict[str, str]  # by path from the report's folder


def current(own: bool) -> Pages:
    """A user's `own` report has none of the cells about the sample."""
    root = sample_folder()
    paths = [*sorted((root / "chapters").glob("*.md")), *(root / name for name in BOOK_FILES)]
    pages = {path.relative_to(root).as_posix(): path.read_text("utf-8") for path in paths}
    return {n: _without_sample(t) if own and n.endswith(".md") else t for n, t in pages.items()}


def _without_sample(text: str) -> str:
    notebook = jupytext.reads(text, fmt="md:myst")
    kept = [cell for cell in notebook.cells if not tagged(cell, "sample")]
    if len(kept) == len(notebook.cells):
        return text
    notebook.cells = kept
    return jupytext.writes(notebook, fmt="md:myst").rstrip("\n") + "\n"


def version() -> str:
    return digest(repr(current(own=False)))[:16]


def record(root: Path, pages: Pages, files: Pages | None = None) -> None:
    """An update merges against these `pages`. Any `files` are written in the same step."""
    text = json.dumps({"version": version(), "pages": pages}, indent=1, ensure_ascii=False)
    write(root, (files or {}) | {RECORD: text + "\n"})


def recorded(root: Path) -> tuple[str, Pages] | None:
    with suppress(ValueError, KeyError, TypeError):
        found = json.loads(read(root / RECORD) or "")
        return found["version"], dict(found["pages"])
    return None


def read(path: Path) -> str | None:
    return read_text(path) if path.is_file() else None


def write(root: Path, pages: Pages) -> None:
    """All of the files are replaced or none is, and each keeps its kind of line ending."""
    before = {root / name: _content(root / name) for name in pages}
    done = []
    try:
        for (path, old), text in zip(before.items(), pages.values(), strict=True):
            _replace(path, text.replace("\n", "\r\n" if b"\r\n" in (old or b"") else "\n").encode())
            done.append(path)
    except BaseException:
        for path in done:
            _replace(path, before[path])
        raise


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _replace(path: Path, content: bytes | None) -> None:
    if content is None:
        return path.unlink()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.tmp")
    try:
        draft.write_bytes(content)
        patiently(draft.replace, path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def editing(root: Path) -> Iterator[None]:
    """Commands that change a report's own files take turns, or one would undo another."""
    try:
        with FileLock(root / "_build" / ".editing", timeout=PATIENCE):
            yield
    except Timeout:
        raise BuildError(f"Another command is changing {root}. Wait for it.") from None
