"""One report on stocks of every kind, built in both languages."""

import json
import shutil
import zipfile
from unittest.mock import patch

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from books import CASES, ROOT, build, command, edit, in_process, pdf_text, start, with_few_cases
from stockbook import InputError
from stockbook.advice import assessing
from stockbook.advice.assessing import gathered, standings
from stockbook.book.chapters import read_chapters
from stockbook.book.edition import prepare
from stockbook.schema import Folder

AGES = CASES / "no-summary" / "data"
KEYS = ["fish", "cod", "ling", "octopus", "rockfish", "hake-b-b"]
OWN = "# Stock identity\n\nOne stock, see {cite:t}`chassot2006` and {numref}`tab-summary-status`.\n"


def add(folder, name, *options):
    done = command("add", folder, "--name", name, *options)
    assert done.exit_code == 0, done.output


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder, seasons = tmp_path_factory.mktemp("stocks"), tmp_path_factory.mktemp("data") / "m.csv"
    pd.read_csv(ROOT / "data/simulated/depletion_monthly.csv").head(36).to_csv(seasons, index=False)
    start(folder, CASES / "fishing-year-labels/stock.csv")
    add(folder, "Cod", "--data", AGES / "catch.csv", "--data", AGES / "weights.csv", "--m", 0.2)
    add(folder, "Ling", "--data", AGES / "catch.csv", "--m", 0.4)
    add(folder, "Octopus", "--data", seasons, "--m", 0.05)
    add(folder, "Rockfish", "--data", CASES / "no-way-in/hauls.csv")
    add(folder, "Hake *b* #b")
    (folder / "sheets").mkdir()
    (folder / "sheets/fish.md").write_text(OWN)
    return with_few_cases(folder)


@pytest.mark.book
def test_chapters_that_share_a_stock_s_standing_show_and_depend_on_the_same(tmp_path):
    start(tmp_path, CASES / "fishing-year-labels/stock.csv")
    with_few_cases(tmp_path)

    def runs(shared):
        shutil.rmtree(tmp_path / "_build/cache/chapters", ignore_errors=True)
        with in_process(shared), patch.object(assessing, "gathered", wraps=gathered) as spy:
            pages = prepare(Folder(tmp_path)).pages
        return spy.call_count, {name: page.run for name, page in pages.items()}

    (often, apart), (once, together) = runs(False), runs(True)
    assert once == 1 < often and together == apart and "2002/03" in str(together["sheets/fish"])


@pytest.mark.book
def test_every_stock_has_its_sheet_in_every_format_and_language(report):
    for language in ("fr", "en"):
        build(report, "--language", language)
    built = report / "_build"
    assert list(pd.read_csv(built / "results/summary-status.csv")["key"]) == KEYS
    word = zipfile.ZipFile(built / "report.docx").read("word/document.xml").decode()
    whole = pdf_text(built / "report.pdf")
    for standing in standings(Folder(report)):
        key, advice = standing.stock.key, standing.finding.advice
        page = BeautifulSoup((built / f"html/sheets/{key}.html").read_text("utf-8"), "html.parser")
        alone = pdf_text(built / f"sheets/{key}.pdf")
        assert standing.stock.name in page.article.h1.get_text() and standing.stock.name in alone
        assert all(
            advice.partition(". ")[0][:45] in text for text in (page.get_text(), word, whole, alone)
        )
        assert all(
            len(PdfReader(e / f"sheets/{key}.pdf").pages) <= 2 for e in (built, built / "fr")
        )
        assert "Fiche d’avis" in pdf_text(built / f"fr/sheets/{key}.pdf")

    fish = pdf_text(built / "sheets/fish.pdf")
    order = "Advice on,over time,tation status,Catch options,Quality,identity,Reference p"
    assert [fish.index(h) for h in order.split(",")] == sorted(
        fish.index(h) for h in order.split(",")
    )
    assert "One stock, see Chassot" in fish and "2001/02" in fish and "Figure" not in fish
    assert "overfished in 2002/03" in whole and "1995/96 – 2002/03" in whole

    tables = json.loads((built / "results/manifest.json").read_text("utf-8"))["tables"]
    m = [pd.read_csv(built / f"results/cohort-{key}-ages.csv")["m"][0] for key in ("cod", "ling")]
    assert m == pytest.approx([0.2, 0.4]) and "depletion-octopus-seasons" in tables

    (report / "sheets/cod.md").write_text("Words of the group. " * 2500 + "The end.")
    said = build(report)
    assert "0 of" in said and "the sheet of cod runs to" in said
    assert (
        "From the working group" in (cod := pdf_text(built / "sheets/cod.pdf"))
        and "The end." in cod
    )


def test_paragraphs_that_would_be_on_no_sheet_are_refused(report, tmp_path):
    folder = shutil.copytree(report, tmp_path / "r", ignore=shutil.ignore_patterns("_build"))
    (folder / "sheets/fish.md").rename(folder / "sheets/fsh.md")
    with pytest.raises(InputError, match=r"sheets/fsh\.md would be on no sheet"):
        read_chapters(Folder(folder))


def test_the_settings_say_which_method_leads(tmp_path):
    start(tmp_path, CASES / "no-way-in/hauls.csv", AGES / "catch.csv", options=["--m", "0.2"])
    assert [f.method for f in standings(Folder(tmp_path))[0].findings] == [
        "Cohort analysis",
        "Index trend",
    ]
    edit(tmp_path / "assessment.yml", "    cohort:", "    advice_from: indices\n    cohort:")
    assert standings(Folder(tmp_path))[0].finding.method == "Index trend"
    edit(tmp_path / "assessment.yml", "advice_from: indices", "advice_from: dynamic")
    assert "must be one of: cohort, indices" in command("check", tmp_path).output
