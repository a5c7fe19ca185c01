"""What makes the site whole: its front page's status, its downloads and its other language."""

import re
import shutil
from html import escape
from pathlib import Path
from urllib.parse import quote, unquote

from docutils import nodes

from stockbook.book import evidence, practicals, workbook
from stockbook.book.chapters import SHEETS
from stockbook.book.edition import Edition
from stockbook.book.markup import RESULTS, address, entry, html, link, result_table
from stockbook.book.pages import Page, notebook_file
from stockbook.core import results
from stockbook.errors import InputError
from stockbook.text import tr

PAPERS = {"report.pdf": "PDF", "report.docx": "Word"}
NAMES = {"en": "English", "fr": "Français"}
SHOWN = ("stock_name", "stock_status", "stock_advice")  # as each sheet quotes them
SLOT = '<p class="other-language web-only" data-page="{}">{}</p>'


def overview(edition: Edition, front: str, with_papers: bool) -> nodes.Element:
    """`with_papers` is false for a plain Jupyter Book build, which makes none."""
    files = (PAPERS if with_papers else {}) | {workbook.FILE: tr("All tables (Excel)")}
    files |= {f"{RESULTS}.zip": tr("All results (ZIP)")}
    downloads = nodes.paragraph("", "", *(link(front, *each) for each in files.items()))
    parts: list[nodes.Element] = [nodes.container("", downloads, classes=["downloads"])]
    if edition.sheets:
        header = [entry(n, tag="th") for n in (tr("Stock"), tr("Status"), tr("Catch advised"))]
        rows = (_row(edition, page, front, with_papers) for page in edition.sheets.values())
        parts.append(result_table(header, rows))
    return nodes.container("", *parts, classes=["web-only", "overview"])


def _row(edition: Edition, page: Page, front: str, with_papers: bool) -> list[str]:
    name, status, advice = (html(edition, page.values.get(key, "")) for key in SHOWN)
    sheet = address(front, f"{page.chapter.document}.html")
    if with_papers:
        advice += f' · <a href="{address(front, evidence.paper(page))}">PDF</a>'
    return [f"<td>{cell}</td>" for cell in (f'<a href="{sheet}">{name}</a>', status, advice)]


def for_students(page: Page) -> nodes.Element:
    files = {notebook_file(page.chapter): tr("This chapter as a notebook")}
    if page.chapter.role in practicals.names():
        files[f"{practicals.FOLDER}/{page.chapter.role}.ipynb"] = tr("Practical")
    links = nodes.paragraph("", "", *(link(page.chapter.document, *f) for f in files.items()))
    return nodes.container("", links, classes=["web-only", "downloads", "evidence"])


def add_practicals(edition: Edition, site: Path) -> None:
    for name, text in practicals.files(False) if edition.inputs.settings.teaching else ():
        (site / practicals.FOLDER).mkdir(exist_ok=True)
        (site / practicals.FOLDER / name).write_text(text, "utf-8")


def add_papers(draft: Path) -> None:
    for name in PAPERS:
        shutil.copyfile(draft / name, draft / "html" / name)
    shutil.copytree(draft / SHEETS, draft / "html" / SHEETS, dirs_exist_ok=True)


def language_slot(document: str) -> str:
    return SLOT.format(quote(document), "")


def link_languages(build: Path) -> None:
    """The French site is copied into the English, so that one folder holds all there is to share.

    Two editions made from different inputs are not linked.
    """
    english, french = build / "html", build / "fr" / "html"
    alike = _inputs(english) and _inputs(english) == _inputs(french)
    if _inputs(english / "fr"):  # and not a folder of the group's own pages
        shutil.rmtree(english / "fr", ignore_errors=True)
    if alike := alike and not (english / "fr").exists():
        _fill(english, french, "fr/", "fr")
        shutil.copytree(french, english / "fr")
        _fill(english / "fr", english, "../", "en")
        _fill(french, english, "../../html/", "en")
    for site in () if alike else (english, french):
        _fill(site, None, "", "")


def _inputs(site: Path) -> object:
    try:
        return results.read_manifest(site / RESULTS)["inputs"]
    except InputError:
        return None


def _fill(site: Path, other: Path | None, way: str, language: str) -> None:
    def filled(slot: re.Match[str]) -> str:
        if not (other and (other / f"{unquote(slot[1])}.html").exists()):
            return SLOT.format(slot[1], "")
        href = escape("../" * slot[1].count("/") + f"{way}{slot[1]}.html")
        anchor = f'<a href="{href}" hreflang="{language}" lang="{language}">{NAMES[language]}</a>'
        return SLOT.format(slot[1], anchor)

    for path in site.rglob("*.html"):
        before = path.read_text("utf-8", "surrogateescape")
        if (after := re.sub(SLOT.format('([^"]*)', ".*?"), filled, before)) != before:
            path.write_text(after, "utf-8", "surrogateescape")
