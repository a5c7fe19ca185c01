"""What a reader meets: the cases of pages, and the ways from a claim to its evidence."""

import copy
import re
import shutil
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

import sentences
from books import CASES, article, build, command, pdf_text, settings_of, start, with_few_cases
from stockbook import advice, fishery, text
from stockbook.fishery import figures
from stockbook.fishery.tables.stocks import catch_sentence
from stockbook.plots.saving import saved
from stockbook.report import Report

PAGES = CASES / "pages"
ARABIC = "محمد ولد أحمد"
NAME, LATIN = "=Ray (Raja miraletus)", "Raja miraletus"


def over(folder, name):
    """A new report, with a case's files in place of its own."""
    start(folder)
    return shutil.copytree(PAGES / name, folder, dirs_exist_ok=True)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ray") / "report"
    start(folder, PAGES / "word-no-pages/ray.csv", name=NAME.replace(LATIN, f"*{LATIN}*"))
    with settings_of(with_few_cases(folder)) as settings:
        settings |= {"author": ["A. Diop", ARABIC], "number": "Report 7", "date": "May 2026"}
        settings["stocks"] = {"ray": next(iter(settings["stocks"].values()))}
    shutil.copytree(PAGES / "sheet-footnote/sheets", folder / "sheets", dirs_exist_ok=True)
    build(folder)
    return folder / "_build"


def on_one_build(test):
    return pytest.mark.book(pytest.mark.xdist_group("reading")(test))


@on_one_build
def test_a_sheet_stands_alone_with_its_footnote_its_number_and_its_pages_in_order(built):
    pages = PdfReader(built / "sheets/ray.pdf").pages
    said = pdf_text(built / "sheets/ray.pdf")
    assert "Since 2019" in said and "Report 7" in said and "May 2026" in said
    assert f"1 / {len(pages)}" in pages[0].extract_text()
    opening = article(built, "sheets/ray").select_one("section section p")
    assert opening.get_text() == opening.strong.get_text() and opening.get_text().count(". ") == 0


@on_one_build
def test_a_scientific_name_is_in_italics(built):
    assert "*" not in pdf_text(built / "sheets/ray.pdf")
    for document, place in [("sheets/ray", "h1"), ("chapters/summary", "td"), ("index", "td")]:
        assert article(built, document).select_one(f"{place} em").get_text() == LATIN
    assert article(built, "chapters/dynamic").select("caption em")


@on_one_build
def test_a_name_leads_to_its_sheet_and_that_to_its_evidence(built):
    summary = article(built, "chapters/summary")
    assert summary.select_one("td a")["href"] == "../sheets/ray.html"
    assert summary.find(["figure", "table"]).name == "figure" and not summary.select(".code-fold")
    links = {a.get_text(): a["href"] for a in article(built, "sheets/ray").select(".evidence a")}
    assert {"Data", "Priors", "Fit", "Checks", "PDF"} <= links.keys()
    evidence = article(built, "evidence/ray")
    for part, words in {"priors": "priors of", "checks": "check", "fit": "posterior of"}.items():
        assert words in evidence.find(id=part).get_text()
    assert all((built / "html/evidence" / i["src"]).is_file() for i in evidence.select("img"))


@on_one_build
def test_the_word_copy_has_contents_a_header_and_numbers_that_are_fields(built):
    with ZipFile(built / "report.docx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist() if ".xml" in name}
    body = parts["word/document.xml"]
    assert "PAGE" in parts["word/footer1.xml"] and LATIN in parts["word/header1.xml"]
    assert "footerReference" in body and " TOC " in body and " SEQ Table " in body
    targets = re.findall(r"PAGEREF (\w+)", body)
    assert len(targets) == body.count('"Heading1"') and all(
        f'w:name="{name}"' in body for name in targets
    )


@on_one_build
def test_the_workbook_has_every_table_as_it_is_shown(built):
    book = openpyxl.load_workbook(built / "html/tables.xlsx")
    assert len(book.sheetnames) == 1 + len(list(built.glob("results/*.csv")))
    table, (title, _, header, row) = article(built, "chapters/summary").table, book["1"].rows
    assert title[0].value.startswith("Table 1.1 Status and advice")
    assert [cell.value for cell in header] == [cell.get_text() for cell in table.select("th")]
    assert (row[0].value, row[0].data_type) == (NAME, "s")
    shown = dict(
        zip((c.value for c in header), zip(row, table.select("td"), strict=True), strict=True)
    )
    cell, printed = shown["Chance overfished"]
    assert f"{cell.value:.0%}" == printed.get_text() and cell.number_format == "0%"


@pytest.mark.book
def test_backticks_in_a_fence_are_named_with_the_remedy(tmp_path):
    start(tmp_path, PAGES / "caption-reference/ray.csv")
    with (tmp_path / "chapters/fishery.md").open("a", encoding="utf-8") as chapter:
        chapter.write((PAGES / "caption-reference/extra.md").read_text("utf-8"))
    lines = (tmp_path / "chapters/fishery.md").read_text("utf-8").split("\n")
    line = 1 + next(n for n, each in enumerate(lines) if "Boats in the ports" in each)
    assert re.search(rf"line {line}: .*Fence it with :::", command("check", tmp_path).output)


def test_a_map_keeps_its_titles_and_has_one_180th_meridian(tmp_path):
    figure = figures.squares(fishery.load(Report(over(tmp_path, "map-titles-cut"))).fleets)
    saved(figure, for_word=False)
    maps = [ax for ax in figure.axes if ax.get_title("left")]
    assert len(maps) == 3 and "180°" in [label.get_text() for label in maps[0].get_xticklabels()]
    assert all(ax.get_tightbbox().y1 <= figure.bbox.y1 for ax in maps)


@pytest.mark.slow
def test_a_rejected_model_is_not_the_basis_and_its_faults_are_named(tmp_path):
    start(tmp_path, PAGES / "rejected-model-on-the-sheet/stock.csv", name="Grouper")
    shutil.copy(PAGES / "rejected-model-on-the-sheet/assessment.yml", tmp_path)
    standing = advice.standing(Report(tmp_path))
    finding, said = standing.finding, " ".join(standing.finding.quality)
    assert "at most a ceiling" in finding.basis and finding.catch.basis == "rb"
    assert "fails these checks" in said and "“amounts”" in finding.catch.rule
    assert not any("shows an effect" in str(other.aside) for other in standing.findings)


@pytest.mark.slow
def test_no_sentence_gives_a_range_from_zero_to_zero(tmp_path):
    start(tmp_path, PAGES / "empty-sentences/depleted.csv")
    finding = advice.standing(Report(with_few_cases(tmp_path))).finding
    said = " ".join([*finding.quality, finding.catch.rule])
    assert finding.catch.amount == 0 and "from 0 to 0" not in said and "with 0%" not in said


def test_a_peak_in_the_last_year_is_said_once(tmp_path):
    catch = pd.DataFrame({"year": range(2019, 2024), "catch": [100, 120, 130, 150, 160]})
    catch.to_csv(tmp_path / "catch.csv", index=False)
    start(tmp_path / "r", tmp_path / "catch.csv")
    said = catch_sentence(fishery.load(Report(tmp_path / "r")).stocks[0])
    assert "highest in the last year, 2023, at 160 t." in said


@pytest.mark.parametrize(
    ("word", "said"),
    [
        ("PME", "La PME vaut 5. la médiane de la PME"),
        ("RMD", "Le RMD vaut 5. la médiane du RMD"),
        ("MSY", "Le MSY vaut 5. la médiane du MSY"),
    ],
)
def test_the_report_chooses_its_french_for_msy(tmp_path, word, said):
    (tmp_path / "assessment.yml").write_text(f"title: T\nfrench_msy: {word}", "utf-8")
    Report(tmp_path)
    french = " ".join(text.catalogue("fr").values())
    first = text.tr("MSY is {msy}.", msy=5).in_language("fr")
    text.use_locales(tmp_path)
    assert said.startswith(first) and said.partition(". ")[2] in french
    assert r"F_\mathrm{MSY}" in french and not re.search(r"\b(le|du|au|un) PME", french)
    assert word == "PME" or french.count("PME") == 1  # in the glossary


@pytest.mark.book
def test_no_sentence_disagrees_with_a_figure_on_real_stocks(tmp_path, public):
    every = sorted(public.glob("assessed/panel/stocks/*"), key=lambda path: path.stat().st_size)
    paths = every[:2]  # the shortest; benchmarks/sentences.py takes them all
    for sheet in sentences.sheets(tmp_path, paths, quick=True):
        claims = sentences.claims(sheet)
        assert len(claims) > 8 and [name for name, holds in claims if not holds] == []
    for before, after in [(r"(chance[^:]*): \d", r"\1: 1"), (r"at most ", "at most 1")]:
        spoilt = copy.copy(sheet)
        spoilt.text = re.sub(before, after, sheet.text)
        assert spoilt.text == sheet.text or not all(ok for _, ok in sentences.claims(spoilt))
