"""The PDFs: the site's pages through pandoc to Typst, with no TeX and no system font."""

import json
import os
import re
import shutil
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import get_ident
from typing import Any

import typst

from stockbook.book import fonts, front
from stockbook.book.articles import TEMPLATES, pandoc
from stockbook.book.chapters import SHEETS, file_stem
from stockbook.book.edition import Edition
from stockbook.book.places import refusal
from stockbook.errors import BuildError
from stockbook.text import language, tr

SHEET_PAGES = 2
SHEET_SIZES = (10, 9.25, 8.5)  # points: a sheet takes the largest at which it fits
BREAK = "\n#pagebreak(weak: true)\n"
ALONE = "#let link = outward-link\n#show: alone\n"


def write_pdfs(
    articles: dict[str, Any], edition: Edition, folder: Path, meanwhile: Callable[[], Any] = bool
) -> None:
    """report.pdf, and each advice sheet on its own. `meanwhile` is told when a core falls idle."""
    shutil.copyfile(TEMPLATES / "style.typ", folder / "style.typ")
    _check_fonts(articles, edition)
    try:
        _write(articles, edition, folder, meanwhile)
    except BuildError as error:
        faults = [f for document in articles for f in _faults(document, articles, edition, folder)]
        raise refusal(faults or [str(error)]) from None


def _write(articles: dict[str, Any], edition: Edition, folder: Path, meanwhile: Any) -> None:
    def part(document: str) -> str:
        body = _convert(articles[document].decode_contents(), folder)
        if document not in edition.sheets or edition.is_proof:
            return body
        name = file_stem(str(edition.sheets[document].chapter.stock))
        return _write_sheet(body, edition, folder / SHEETS / f"{name}.pdf") + BREAK

    (folder / SHEETS).mkdir()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        cover, first, *chapters = pool.map(part, articles)
    meanwhile()
    headed = json.dumps(bool(articles[next(iter(edition.pages))].h1))
    source = f"#show: book.with([\n{cover}\n], [\n{first}\n], {headed})\n" + "\n".join(chapters)
    (folder / "report.pdf").write_bytes(_typeset(source, edition, folder))


def write_extract(articles: dict[str, Any], edition: Edition, folder: Path) -> Path:
    """One stock's sheet, then its runs."""
    shutil.copyfile(TEMPLATES / "style.typ", folder / "style.typ")
    _check_fonts(articles, edition)
    (target := folder / SHEETS / "extract.pdf").parent.mkdir()
    parts = []
    for document, page in edition.pages.items():
        if page.chapter.stock is not None:
            body = _convert(articles[document].decode_contents(), folder)
            parts.append(_write_sheet(body, edition, target) if page.chapter.is_sheet else body)
    target.write_bytes(_typeset(ALONE + BREAK.join(parts), edition, folder))
    return target


def _convert(html: str, folder: Path) -> str:
    filters = ("-L", TEMPLATES / "notes.lua", "-L", TEMPLATES / "typst.lua")
    return pandoc(
        html, folder, "-f", "html-auto_identifiers", "-t", "typst", "--wrap=none", *filters
    ).decode()


def _write_sheet(body: str, edition: Edition, target: Path) -> str:
    """Returns the sheet as it was set, for the report to have the same pages."""
    for size in SHEET_SIZES:
        sheet = f"#sheet({size}pt)[\n{body}\n]"
        pdf = _typeset(ALONE + sheet, edition, target.parents[1])
        if (pages := _pages(pdf)) <= SHEET_PAGES:
            break
    else:
        print(
            f"Notice: the sheet of {target.stem} runs to {pages} pages even in small type. To keep"
            f" it to {SHEET_PAGES}, shorten {SHEETS}/{target.stem}.md.",
            file=sys.stderr,
        )
    if pages == SHEET_PAGES:  # or the second might hold only a few lines
        *sections, _ = re.split(r"(?m)^(?=== )", body)
        first = "".join(sections[: (len(sections) + 1) // 2])
        tight = f"#sheet({SHEET_SIZES[1]}pt)[\n{body}\n]"
        even = f"#sheet({size}pt)[\n{first}{BREAK}{body.removeprefix(first)}\n]"
        for better, most in [(tight, 1), *[(even, pages)] * bool(first)]:
            if _pages(other := _typeset(ALONE + better, edition, target.parents[1])) == most:
                sheet, pdf = better, other
                break
    target.write_bytes(pdf)
    return sheet


def _pages(pdf: bytes) -> int:
    return len(re.findall(rb"/Type ?/Page\b", pdf))


def _typeset(body: str, edition: Edition, folder: Path) -> bytes:
    settings, source = edition.inputs.settings, folder / f"report-{get_ident()}.typ"
    # Read as data by the template, so that no title can be taken for Typst code.
    names = (settings.title, front.byline(settings), front.footer(settings))
    cover = json.dumps((*names, language(), tr("Contents")))
    source.write_text(f'#import "style.typ": *\n{body}', "utf-8")
    typefaces = fonts.typefaces(edition.inputs.root)
    try:
        return typst.compile(str(source), font_paths=typefaces, sys_inputs={"cover": cover})
    except typst.TypstError as error:
        raise BuildError(str(error)) from None
    finally:
        source.unlink()


def _check_fonts(articles: dict[str, Any], edition: Edition) -> None:
    """What was typed in a page is refused. A label from the data must not stop the report."""
    words = "".join(body.get_text() for body in articles.values())
    places = {
        edition.place(None, sign): sign for sign in fonts.unprintable(edition.inputs.root, words)
    }
    cause = "the PDF's fonts lack “{}”. Put a font that has it in the folder " + fonts.FOLDER + "/."
    if (sign := places.pop("", None)) and not edition.is_proof:
        print("Notice: " + cause.format(sign), file=sys.stderr)
    if places:
        raise BuildError(
            "\n".join(f"{place}: {cause.format(sign)}" for place, sign in places.items())
        )


def _faults(document: str, articles: dict[str, Any], edition: Edition, folder: Path) -> list[str]:
    """Neither pandoc nor Typst knows a page's lines, so its pieces are halved until one fails."""

    def failing(pieces: list[Any]) -> list[tuple[Any, str]]:
        try:
            _typeset(ALONE + _convert("\n".join(map(str, pieces)), folder), edition, folder)
        except BuildError as error:
            half = len(pieces) // 2
            return (
                failing(pieces[:half]) + failing(pieces[half:])
                if half
                else [(pieces[0], str(error))]
            )
        return []

    body = articles[document]
    if formulas := failing([*body.select("[data-typed]")] or [""]):
        return [
            f"{edition.place(document, formula['data-typed'])}: the formula"
            f" {' '.join(formula['data-typed'].split())[:60]} cannot be typeset: {_gist(cause)}"
            for formula, cause in formulas
        ]
    blocks = failing(body.find_all(recursive=False) or [""])
    return [f"{edition.place(document, b.get_text())}: {_gist(cause)}" for b, cause in blocks]


def _gist(cause: str) -> str:
    return (re.findall("unexpected .*", cause) or [cause.strip()])[0]
