"""The whole build. It works in a draft folder, so that a failure leaves the last report alone."""

import gc
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from filelock import FileLock, Timeout

from stockbook.book.articles import article
from stockbook.book.edition import Edition, prepare
from stockbook.book.pdf import write_pdfs
from stockbook.book.saving import write_results
from stockbook.book.site import write_site
from stockbook.book.word import write_word
from stockbook.errors import BuildError
from stockbook.inputs import Inputs
from stockbook.text import language

# Documents first: a viewer that holds one open stops the move before anything else has changed.
PRODUCTS = ("report.pdf", "report.docx", "sheets", "results", "html")
# Tables are a great many small objects, which Python's collector would otherwise keep revisiting.
COLLECT_EVERY = 1_000_000


def build(inputs: Inputs, only: str | None = None) -> Path:
    """Build the current language's edition, and return its folder."""
    gc.set_threshold(COLLECT_EVERY)
    work = inputs.root / "_build"
    target = work if language() == "en" else work / language()
    target.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(work / ".lock", timeout=0):
            _publish(target)  # in case the last build was stopped while it moved its files
            edition = prepare(inputs, only)
            _tell_untranslated(edition)
            _draft(edition, work / ".draft", only)
            (work / ".draft").rename(target / ".ready")
            _publish(target)
    except Timeout:
        raise BuildError(f"Another build is running in {inputs.root}. Wait for it.") from None
    return target


def _draft(edition: Edition, draft: Path, only: str | None) -> None:
    shutil.rmtree(draft, ignore_errors=True)
    write_results(edition, draft / "results")
    print("Writing the site", file=sys.stderr)
    site = write_site(edition.inputs.root, draft, only)
    print("Writing the PDF and the Word copy", file=sys.stderr)
    articles = {document: article(site, document) for document in edition.pages}
    with ThreadPoolExecutor() as pool:
        word = pool.submit(
            write_word, articles, edition.inputs.settings, site, draft / "report.docx"
        )
        write_pdfs(articles, edition, site, draft)
        word.result()


def _publish(target: Path) -> None:
    ready = target / ".ready"
    for name in PRODUCTS:
        if not (ready / name).exists():
            continue
        try:
            if (target / name).is_dir():
                (target / name).rename(ready / f"old-{name}")
            (ready / name).replace(target / name)
        except PermissionError:
            raise BuildError(f"{target / name} is in use. Close it and build again.") from None
    if ready.exists():
        shutil.rmtree(ready)


def _tell_untranslated(edition: Edition) -> None:
    for page in edition.pages.values():
        if missing := dict.fromkeys(page.untranslated):
            print(
                f"Notice: {len(missing)} passages of {page.chapter.name} have no translation and"
                f" are shown as written, starting with: {next(iter(missing))[:60]}",
                file=sys.stderr,
            )
