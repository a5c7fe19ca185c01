"""The PDF: the site's pages through pandoc to Typst, with no TeX and no system font."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import typst

from stockbook.book.articles import TEMPLATES, pandoc
from stockbook.errors import BuildError
from stockbook.settings.root import Settings
from stockbook.text import language, tr


def write_pdf(articles: dict[str, str], settings: Settings, site: Path, target: Path) -> None:
    def convert(document: str) -> str:
        options = (
            "-f",
            "html",
            "-t",
            "typst",
            "--wrap=none",
            "-L",
            str(TEMPLATES / "typst.lua"),
        )
        return pandoc(articles[document].encode(), site, f"Chapter {document}", *options).decode()

    with ThreadPoolExecutor() as pool:
        front, *chapters = pool.map(convert, articles)
    cover = (settings.title, settings.author, language(), tr("Contents"))
    # Read as data by the template, so that no title can be taken for Typst code.
    inputs = {"cover": json.dumps(cover)}
    source = site / "report.typ"
    style = Path(shutil.copy(TEMPLATES / "style.typ", site))
    header = f'#import "style.typ": *\n#show: book.with([\n{front}\n])\n'
    source.write_text(header + "\n".join(chapters), "utf-8")
    try:
        typst.compile(str(source), output=str(target), sys_inputs=inputs, ignore_system_fonts=True)
    except typst.TypstError as error:
        raise BuildError(f"The PDF cannot be typeset: {error}") from None
    source.unlink()
    style.unlink()
