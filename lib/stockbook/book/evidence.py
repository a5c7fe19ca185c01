"""A page of the site for each stock, with all that the chapters show of it; and the way there."""

from collections.abc import Iterator
from html import escape
from typing import Any

from docutils import nodes

from stockbook.book import markup
from stockbook.book.chapters import SHEETS, file_stem
from stockbook.book.edition import Edition
from stockbook.book.pages import Page
from stockbook.core.results import slug
from stockbook.text import tr

Item = dict[str, Any]
Parts = dict[str, list[tuple[Page, Item]]]
# An item's part goes by the first word of its name, or else by its chapter; or else it is "fit".
BY_NAME = {
    "data": "catch categories frequencies records data",
    "priors": "priors",
    "checks": "checklist residuals retrospective sensitivity convergence study",
    "projections": "reference assumptions options projections kobe forecast risk rules stresses"
    " targets limits gains measures",
}
BY_CHAPTER = {"fishery": "data", "indices": "data", "advice": "checks", "runs": "runs"}
BY_CHAPTER |= {"status": "status"}


def titles() -> dict[str, str]:
    return {
        "data": tr("Data"),
        "priors": tr("Priors"),
        "fit": tr("Fit"),
        "checks": tr("Checks"),
        "status": tr("Status"),
        "projections": tr("Projections"),
        "runs": tr("Runs"),
    }


def document(sheet: Page) -> str:
    return f"evidence/{slug(str(sheet.chapter.stock))}"


def gather(edition: Edition, sheet: Page) -> Parts:
    found: Parts = {part: [] for part in titles()}
    for page in edition.pages.values():
        if not (page.chapter.is_sheet or page.chapter.role == "summary"):
            for item in filter(None, (_own(edition, item, page, sheet) for item in page.items)):
                found[_part(item, page.chapter.role)].append((page, item))
    return {part: items for part, items in found.items() if items}


def _own(edition: Edition, item: Item, page: Page, sheet: Page) -> Item | None:
    """All of it; or, of a table on several stocks, this one's rows."""
    key, document = sheet.chapter.stock, sheet.chapter.document
    if item["kind"] in ("image", "text") or item.get("name") == "example":
        return None
    if key in item.get("stocks", ()) or (key == page.chapter.stock and "stocks" in item):
        return item
    rows = [row for row in item.get("rows", ()) if edition.sheet_of.get(row[0]) == document]
    return item | {"rows": rows, "cut": len(rows) < len(item["rows"])} if rows else None


def _part(item: Item, chapter: str) -> str:
    label = item.get("label", "")
    if chapter == "advice" and label.startswith(("catch", "effort", "verdict")):
        return "projections"
    named = (part for part, words in BY_NAME.items() if label.partition("-")[0] in words.split())
    return next(named, BY_CHAPTER.get(chapter, "fit"))


def way_from_sheet(edition: Edition, sheet: Page, with_papers: bool) -> nodes.Element:
    here, links = sheet.chapter.document, nodes.paragraph()
    for part in gather(edition, sheet):
        links += markup.link(here, f"{document(sheet)}.html", titles()[part], part)
    if with_papers:
        links += markup.link(here, paper(sheet), "PDF")
    return nodes.container("", links, classes=["web-only", "downloads", "evidence"])


def paper(sheet: Page) -> str:
    return f"{SHEETS}/{file_stem(str(sheet.chapter.stock))}.pdf"


def pages(edition: Edition, with_papers: bool) -> Iterator[tuple[str, dict[str, str], str]]:
    """As Sphinx collects them. They are made from no source, so a search finds no result twice."""
    for sheet in edition.sheets.values():
        if parts := gather(edition, sheet):
            title = tr("Evidence: {stock}", stock=sheet.values["stock_name"])
            body = "\n".join(_body(edition, sheet, parts, with_papers))
            body = f"<section><h1>{markup.html(edition, title)}</h1>\n{body}</section>"
            yield document(sheet), {"title": escape(title), "body": body}, "page.html"


def _body(edition: Edition, sheet: Page, parts: Parts, with_papers: bool) -> Iterator[str]:
    links = {f"../{sheet.chapter.document}.html": tr("Advice sheet")}
    links |= {f"#{part}": titles()[part] for part in parts}
    links |= {markup.address(document(sheet), paper(sheet)): "PDF"} if with_papers else {}
    anchors = "".join(f'<a href="{escape(to)}">{escape(text)}</a>' for to, text in links.items())
    yield f'<p class="downloads evidence">{anchors}</p>'
    for part, items in parts.items():
        yield f'<section id="{part}"><h2>{escape(titles()[part])}</h2>'
        for page, item in items:
            yield _shown(edition, item)
            yield _source(page, item) if "name" in item else ""
        yield "</section>"


def _shown(edition: Edition, item: Item) -> str:
    def text(key: str) -> str:
        return markup.html(edition, item[key])

    if item["kind"] == "paragraph":
        return f"<p>{text('text')}</p>"
    if item["kind"] == "notes":
        lines = "".join(f"<li>{markup.html(edition, line)}</li>" for line in item["lines"])
        title = f'<p class="admonition-title">{text("title")}</p>'
        return f'<div class="admonition note">{title}<ul>{lines}</ul></div>'
    if item["kind"] == "figure":
        source = "../_images/" + markup.picture(edition.inputs.root, item).rpartition("/")[2]
        image = f'<img class="result" src="{source}" alt="{escape(item["alt"])}">'
        return f"<figure>{image}<figcaption><p>{text('caption')}</p></figcaption></figure>"
    cut = tr("Only this stock’s rows are shown.")
    caption = text("caption") + f" {cut}" * item.get("cut", 0)
    header, *rows = markup.cells(edition, item)
    inside = f"<caption>{caption}</caption>{markup.head_and_body(header, rows)}"
    table = f'<table class="result table">{inside}</table>'
    return f'<div class="pst-scrollable-table-container">{table}</div>'


def _source(page: Page, item: Item) -> str:
    """The chapter explains the method."""
    name = f"{page.chapter.name}-{item['name']}"
    chapter = markup.address("evidence/", f"{page.chapter.document}.html")
    label = tr("In its chapter")
    links = [f'<a href="{chapter}#{markup.anchor(page, item)}">{label}</a>']
    links += [f'<a href="../{markup.RESULTS}/{name}.csv">CSV</a>'] * (item["kind"] == "table")
    return f'<div class="table-file"><p>{" · ".join(links)}</p></div>'
