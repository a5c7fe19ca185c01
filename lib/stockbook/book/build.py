"""The whole build. It works in a draft folder, so that a failure leaves the last report alone."""

import shutil
import sys
from base64 import b64decode
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from stockbook.book import pictures
from stockbook.book.articles import articles
from stockbook.book.chapters import file_stem
from stockbook.book.edition import Edition, confirm, extract, prepare, unrun
from stockbook.book.keeping import carry_over, from_copy
from stockbook.book.pdf import write_extract, write_pdfs
from stockbook.book.publishing import move, publish
from stockbook.book.saving import write_results
from stockbook.book.sharing import add_papers, link_languages
from stockbook.book.site import write_site
from stockbook.book.word import write_word
from stockbook.core.inputs import Inputs
from stockbook.errors import BuildError
from stockbook.text import language


def build(inputs: Inputs, only: str | None = None, check: Callable[[], Any] = bool) -> Path:
    """Build the current language's edition, and return its folder. See `prepare`."""
    target = _folder(inputs)
    with _alone(inputs.root):
        target.mkdir(exist_ok=True)
        publish(target)
        edition = prepare(inputs, only, check)
        with _draft_folder(inputs.root) as draft:
            write_results(edition, draft / "results")
            confirm(edition)
            for notice in (notice for page in edition.pages.values() for notice in page.notices()):
                print(f"Notice: {notice}", file=sys.stderr)
            print("Writing the site, the PDF and the Word copy", file=sys.stderr)
            _typeset(edition, draft)
            add_papers(draft)
            for notice in [*from_copy(inputs.root / "_build"), *carry_over(target, draft)]:
                print(f"Notice: {notice}", file=sys.stderr)
            publish(target, draft)
        link_languages(inputs.root / "_build")
    return target


def build_stock(inputs: Inputs, stock: str) -> Path:
    """One stock's sheet and runs as a PDF of their own. The published report is left as it is."""
    with _alone(inputs.root), _draft_folder(inputs.root) as draft:
        confirm(edition := extract(inputs, stock))
        paper = _site_then_paper(edition, draft)
        target = _folder(inputs) / "meeting" / f"{file_stem(stock)}.pdf"
        target.parent.mkdir(parents=True, exist_ok=True)
        move(write_extract(paper, edition, draft), target)
    return target


def _folder(inputs: Inputs) -> Path:
    return inputs.root / "_build" / ("" if language() == "en" else language())


def proofread(inputs: Inputs) -> None:
    """Typeset the group's own writing with no chapter run, to refuse now what would fail later."""
    if (edition := unrun(inputs)).has_own_writing:
        with _alone(inputs.root), _draft_folder(inputs.root) as draft:
            _typeset(edition, draft)


@contextmanager
def _alone(root: Path) -> Iterator[None]:
    """A build may proofread while it holds the lock."""
    try:
        with FileLock(root / "_build" / ".lock", timeout=0, is_singleton=True):
            yield
    except Timeout:
        raise BuildError(f"Another build is running in {root}. Wait for it.") from None


@contextmanager
def _draft_folder(root: Path) -> Iterator[Path]:
    shutil.rmtree(draft := root / "_build" / ".draft", ignore_errors=True)
    if draft.exists():
        raise BuildError(f"A file in {draft} is open in another program. Close it and try again.")
    draft.mkdir()
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _site_then_paper(edition: Edition, draft: Path) -> dict[str, Any]:
    """Sphinx uses one core, so another turns the printed figures into pixels meanwhile."""
    items = (item for page in edition.pages.values() for item in page.items)
    drawings = [b64decode(item["svg"]) for item in items if "svg" in item and item["printed"]]
    with ThreadPoolExecutor(1) as pool:
        drawn = pool.map(partial(pictures.for_word, edition.inputs.root), drawings)
        site = write_site(edition, draft)
        for drawing, pixels in zip(drawings, drawn, strict=True):
            pictures.stored(edition.inputs.root, drawing, ".svg", pixels)
    return articles(edition, site, draft / "pictures")


def _typeset(edition: Edition, draft: Path) -> None:
    paper = _site_then_paper(edition, draft)
    with ThreadPoolExecutor() as pool:
        word: list[Future[None]] = []
        write_pdfs(
            paper, edition, draft, lambda: word.append(pool.submit(write_word, paper, draft))
        )
        word[0].result()
