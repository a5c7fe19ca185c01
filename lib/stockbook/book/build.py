"""The whole build. It works in a draft folder, so that a failure leaves the last report alone."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import yaml
from filelock import FileLock, Timeout

from stockbook.book.articles import article
from stockbook.book.edition import Edition, prepare
from stockbook.book.extension import PREPARED_VARIABLE
from stockbook.book.pdf import write_pdf
from stockbook.book.saving import write_results
from stockbook.book.word import write_word
from stockbook.errors import BuildError
from stockbook.inputs import Inputs
from stockbook.settings.yaml_files import YamlFile
from stockbook.text import language

# Documents first: a viewer that holds one open stops the move before anything else has changed.
PRODUCTS = ("report.pdf", "report.docx", "results", "html")
JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


def build(inputs: Inputs, only: str | None = None) -> Path:
    """Build the current language's edition, and return its folder."""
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
    site = _site(edition.inputs.root, draft, only)
    print("Writing the PDF and the Word copy", file=sys.stderr)
    articles = {document: article(site, document) for document in edition.pages}
    shared = (articles, edition.inputs.settings, site)
    with ThreadPoolExecutor() as pool:
        word = pool.submit(write_word, *shared, draft / "report.docx")
        write_pdf(*shared, draft / "report.pdf")
        word.result()


def _site(root: Path, draft: Path, only: str | None) -> Path:
    command = [sys.executable, "-c", JUPYTER_BOOK, "build", str(root), "--path-output", str(draft)]
    # Sphinx picks the language of its own words before it loads any extension.
    config = YamlFile(root / "_config.yml").data
    config.setdefault("sphinx", {}).setdefault("config", {})["language"] = language()
    (draft / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    done = subprocess.run(
        [
            *command,
            "--config",
            str(draft / "_config.yml"),
            "--warningiserror",
            "--keep-going",
            "--quiet",
        ],
        env=os.environ | {PREPARED_VARIABLE: only or "", "PYTHONUTF8": "1", "NO_COLOR": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode:
        found = re.findall(r"^.*\b(?:WARNING|ERROR|CRITICAL)\b.*$", done.stderr, re.MULTILINE)
        # Sphinx counts the lines of the assembled page, which are not the file's.
        causes = re.sub(r"\.md:\d+:", ".md:", "\n".join(found)) or done.stderr
        raise BuildError(f"The site cannot be built:\n{causes}")
    return (draft / "_build" / "html").rename(draft / "html")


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
