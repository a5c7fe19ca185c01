"""Released calls that made or showed the book."""

import re
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from stockbook.advice.assessing import standing
from stockbook.advice.summary import tables
from stockbook.book import contents as toc
from stockbook.book import paper
from stockbook.book.articles import TEMPLATES, _read
from stockbook.book.chapters import read_chapters
from stockbook.book.edition import Edition
from stockbook.book.originals import RELEASES, released
from stockbook.book.pdf import _convert, _typeset
from stockbook.book.staleness import Runs
from stockbook.core.fingerprint import PACKAGE
from stockbook.core.inputs import Inputs
from stockbook.core.previous import WORDS
from stockbook.core.show import emit
from stockbook.errors import InputError
from stockbook.report import Report
from stockbook.schema import Folder, Settings

FIRST_RELEASE = PACKAGE / "_released" / "pages" / f"{RELEASES[0]}.zip"
PREPARED_VARIABLE = "STOCKBOOK_PREPARED"
LAST_CELL = "import stockbook.report; stockbook.report.emit_sections_read()"
UNIT = re.compile(
    r"""
      ^```.*\n(?:.*\n)*?```$                  # code, or a directive that holds no prose
    | ^\$\$(?:.|\n)*?\$\$.*$                  # display maths
    | ^\(.+\)=$                               # a label
    | ^:[\w-]+:.*$ | ^:::+(?:\{.+\})?$        # a directive's option, or its bare fence
    | ^(?P<mark>\#+\ |:::+\{.+?\}\ )(?P<title>.+)$
    | ^(?P<bullet>[-*:]\ |\d+\.\ )?(?P<text>\S.*(?:\n(?![-*:]\ |\d+\.\ |:::|```|\$\$).*\S.*)*)
    """,
    re.MULTILINE | re.VERBOSE,
)


SECTIONS = {
    "advice": "say-advice say-status notes-caveats",
    "history": "fig-history",
    "status": "tab-evidence say-method tab-status",
    **{key: f"tab-{key.replace('_', '-')}" for key in ("options", "reference_points")},
    **{key: f"say-{key}" for key in ("rule", "quality", "basis")},
    "previous": "say-previous tab-managed",
}


class Sheet:
    def __init__(self, report: Report) -> None:
        self._page = report.page("sheet", standing=standing(report))

    def show(self, section: str) -> None:
        self._page.show(*SECTIONS[section].split())


def first_release(own: bool) -> dict[str, str]:
    return released(RELEASES[0], own)


def emit_sections_read() -> None:
    emit("sections", {"sections": sorted(Inputs.sections_read)}, {})


def contents(inputs: Inputs) -> dict[str, Any]:
    used, whole = {chapter.source for chapter in read_chapters(inputs)}, toc.read(inputs.root)
    entries = (entry["file"].removesuffix(".md") for entry in whole["chapters"])
    return whole | {"chapters": [{"file": file} for file in entries if file in used]}


def all_current(root: Path) -> bool:
    try:
        return all(map(Runs(inputs := Folder(root)).current, read_chapters(inputs)))
    except InputError:
        return False


def article(site: Path, document: str) -> str:
    list(paper.adapt(body := _read(site, document)))
    for image in body.find_all("img"):
        source = (site / document).parent / unquote(image["src"])
        paper.place_picture(image, site, source, site / "pictures")
    for link in body.find_all("a", href=re.compile(r"^(?!\w+:)")):
        link.unwrap()
    for section in body.find_all("section"):
        section.unwrap()
    return body.decode_contents()


def write_pdf(articles: dict[str, str], settings: Settings, site: Path, target: Path) -> None:
    cover = str(paper.tag("div", settings.title, kind="report-title"))
    cover, first, *chapters = (_convert(html, site) for html in (cover, *articles.values()))
    source = f"#show: book.with([\n{cover}\n], [\n{first}\n], true)\n" + "\n".join(chapters)
    style = Path(shutil.copy(TEMPLATES / "style.typ", site))
    target.write_bytes(_typeset(source, Edition(Folder(site, settings), {}), site))
    style.unlink()


def status_name(quadrant: str | None, saved: Any = None) -> str:
    return tables.status_name(quadrant or WORDS.get(saved, ""))
