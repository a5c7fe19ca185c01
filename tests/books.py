"""Small reports in temporary folders."""

import os
import shutil
import subprocess
import sys
from contextlib import chdir, contextmanager
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree
from zipfile import ZipFile

import matplotlib as mpl
import pandas as pd
import yaml
from bs4 import BeautifulSoup
from click.testing import CliRunner
from nbformat.v4 import new_output
from pypdf import PdfReader

from stockbook.book import execute, kernel
from stockbook.book.edition import prepare
from stockbook.book.originals import RELEASES, released
from stockbook.commands.cli import main
from stockbook.report import Report

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
FEW_CASES = {"prior_factors": [], "initial_depletion": [], "periods": [], "discards": []}
SEASONS = {
    "records": {
        "file": "data/simulated/depletion_monthly.csv",
        "catch": "catch_t",
        "catch_in": "t",
        "mean_weight": "mean_weight_kg",
        "effort": "effort_days",
    },
    "season": {"dates": "data/published/morocco_seasons.csv", "steps": 12},
    "m": [
        0.0501,
        0.0502,
        0.0505,
        0.0512,
        0.0533,
        0.059,
        0.0737,
        0.1096,
        0.1845,
        0.3,
        0.4155,
        0.4904,
    ],
    "second_pulse": {"arrival": {4: 0.1, 5: 0.2, 6: 0.3, 7: 0.2, 8: 0.12, 9: 0.08}, "m": 0.05},
}


def sample_settings():
    return yaml.safe_load((ROOT / "assessment.yml").read_text("utf-8"))


def make_book(folder, **settings):
    """The sample's chapters and data, with these sections as its assessment.yml."""
    for name in ("chapters", "data"):
        shutil.copytree(ROOT / name, folder / name, dirs_exist_ok=True)
    for name in ("_config.yml", "_toc.yml", "index.md", "references.bib"):
        shutil.copy(ROOT / name, folder)
    text = yaml.safe_dump({"title": "Test report"} | settings, allow_unicode=True, sort_keys=False)
    (folder / "assessment.yml").write_text(text, "utf-8")
    return folder


def case(name, folder):
    """A copy of a case. What it lacks to be a report comes from the first release."""
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    toc = (folder / "_toc.yml").read_text("utf-8")
    for file, text in (released(RELEASES[0], own=True) | {"index.md": "# Report\n"}).items():
        wanted = not file.startswith("chapters/") or f"{file[:-3]}\n" in toc
        if wanted and not (folder / file).exists():
            (folder / file).parent.mkdir(exist_ok=True)
            (folder / file).write_text(text, "utf-8")
    return folder


def own_stock(folder, catch, index, name="Grouper", settings=None, **models):
    """A report on one stock, from data/stock.csv."""
    indices = {key: {"file": "data/stock.csv", "value": key} for key in index}
    stock = {
        "name": name,
        "catch": {"file": "data/stock.csv", "value": "catch"},
        "indices": indices,
    }
    make_book(folder, stocks={"own": stock | models}, **settings or {})
    index.assign(catch=catch).to_csv(folder / "data" / "stock.csv", index_label="year")
    return folder


def stockbook(*arguments, **variables):
    """Run the command, as a user would."""
    command = [sys.executable, "-m", "stockbook", *map(str, arguments)]
    env = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=env, check=False)


def command(*arguments):
    """The command in this process."""
    return CliRunner().invoke(main, list(map(str, arguments)))


@contextmanager
def in_process(shared=True):
    """Chapters run in this process meanwhile, since a kernel takes seconds to start."""

    def run(chapters, runs, first):
        first()
        kept = {} if shared else None
        for chapter in chapters:
            cells, names = execute.cells_to_run(chapter, runs.inputs.root), {}
            with (
                chdir("."),
                mpl.rc_context(),
                pd.option_context("mode.string_storage", "auto"),
                patch.object(Report, "kept", kept if chapter.as_shipped("code") else None),
            ):
                for cell in cells:
                    _run_cell(cell, names)
            execute.keep(chapter, cells, runs)

    with patch.object(execute, "execute", run), patch.dict(os.environ):
        yield


def _run_cell(cell, names):
    def show(data, raw):
        cell.outputs.append(new_output("display_data", data))

    with patch.object(kernel, "display", show), patch("stockbook.core.show.show_in_notebook", show):
        exec(cell.source, names)


def edition(inputs, only=None):
    with in_process():
        return prepare(inputs, only)


def build(folder, *options):
    """`stockbook build`, which must succeed. Returns its messages. tests/book has the kernels."""
    with in_process():
        done = command("build", folder, *options)
    assert done.exit_code == 0, done.output
    return done.stderr


def start(folder, *data, options=(), name="Fish"):
    """`stockbook new`, which must succeed. Returns what it printed."""
    files = [part for path in data for part in ("--data", path)]
    done = command("new", folder, "--name", name, *files, *options)
    assert done.exit_code == 0, done.output
    return done.output


@contextmanager
def settings_of(folder):
    """The report's settings, to change in place."""
    path = folder / "assessment.yml"
    settings = yaml.safe_load(path.read_text("utf-8"))
    yield settings
    path.write_text(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False), "utf-8")


def with_few_cases(folder):
    """Spares a test the sensitivity fits that it has no use for."""
    with settings_of(folder) as settings:
        for stock in settings["stocks"].values():
            if "dynamic" in stock:
                stock["dynamic"] = (stock["dynamic"] or {}) | {"sensitivity": FEW_CASES}
    return folder


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def word_text(path):
    """With its footnotes."""
    with ZipFile(path) as archive:
        parts = [archive.read(f"word/{name}.xml") for name in ("document", "footnotes")]
    paragraphs = (p for part in parts for p in ElementTree.fromstring(part).iterfind(".//{*}p"))
    return " ".join(" ".join("".join(p.itertext()) for p in paragraphs).split())


def article(built, document):
    page = (built / "html" / f"{document}.html").read_text("utf-8")
    return BeautifulSoup(page, "html.parser").article
