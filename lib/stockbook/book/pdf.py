"""The PDFs: the site's pages through pandoc to Typst, with no TeX and no system font."""

import json
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import typst

from stockbook.book.articles import TEMPLATES, pandoc
from stockbook.book.chapters import SHEETS, file_stem
from stockbook.book.edition import Edition
from stockbook.errors import BuildError
from stockbook.text import language, tr

SHEET_PAGES = 2
SHEET_SIZES = (10, 9.25, 8.5)  # points: a sheet takes the largest at which it fits


def write_pdfs(articles: dict[str, str], edition: Edition, site: Path, folder: Path) -> None:
    """report.pdf, and each advice sheet on its own."""

    def convert(document: str) -> str:
        options = ("-f", "html", "-t", "typst", "--wrap=none", "-L", str(TEMPLATES / "typst.lua"))
        return pandoc(articles[document].encode(), site, f"Chapter {document}", *options).decode()

    with ThreadPoolExecutor() as pool:
        parts = dict(zip(articles, pool.map(convert, articles), strict=True))
    style = Path(shutil.copy(TEMPLATES / "style.typ", site))
    (folder / SHEETS).mkdir()
    for document, page in edition.pages.items():
        if page.chapter.is_sheet and page.run:
            target = folder / SHEETS / f"{file_stem(str(page.chapter.stock))}.pdf"
            parts[document] = _write_sheet(parts[document], edition, site, target)
    front, *chapters = parts.values()
    source = f"#show: book.with([\n{front}\n])\n" + "\n".join(chapters)
    (folder / "report.pdf").write_bytes(_typeset(source, edition, site))
    style.unlink()


def _write_sheet(body: str, edition: Edition, site: Path, target: Path) -> str:
    """Returns the sheet as it was set, for the report to have the same pages."""
    for size in SHEET_SIZES:
        sheet = f"#sheet({size}pt)[\n{body}\n]"
        pdf = _typeset(f"#let link = outward-link\n#show: alone\n{sheet}", edition, site)
        if (pages := len(re.findall(rb"/Type ?/Page\b", pdf))) <= SHEET_PAGES:
            break
    else:
        print(
            f"Notice: the sheet of {target.stem} runs to {pages} pages even in small type. To keep"
            f" it to {SHEET_PAGES}, shorten {SHEETS}/{target.stem}.md.",
            file=sys.stderr,
        )
    target.write_bytes(pdf)
    return sheet


def _typeset(body: str, edition: Edition, site: Path) -> bytes:
    settings, source = edition.inputs.settings, site / "report.typ"
    # Read as data by the template, so that no title can be taken for Typst code.
    cover = json.dumps((settings.title, settings.author, language(), tr("Contents")))
    source.write_text(f'#import "style.typ": *\n{body}', "utf-8")
    try:
        return typst.compile(str(source), sys_inputs={"cover": cover}, ignore_system_fonts=True)
    except typst.TypstError as error:
        raise BuildError(f"The PDF cannot be typeset: {error}") from None
    finally:
        source.unlink()
