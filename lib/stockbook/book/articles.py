"""The site's pages as one document for pandoc, so that every format has the same numbers."""

import posixpath
import re
import subprocess
from pathlib import Path
from typing import Any

import pypandoc
from bs4 import BeautifulSoup, SoupStrainer

from stockbook.errors import BuildError

TEMPLATES = Path(__file__).parent / "templates"
WEB_ONLY = "a.headerlink, script, style, svg, .web-only, .toctree-wrapper, .backrefs"


def article(site: Path, document: str) -> str:
    page = (site / f"{document}.html").read_text("utf-8")
    soup = BeautifulSoup(page, "html.parser", parse_only=SoupStrainer("article"))
    body: Any = soup.select_one("article.bd-article")
    for tag in body.select(WEB_ONLY):
        tag.decompose()
    _maths(soup, body)
    _anchors(soup, body, document)
    _links(body, document)
    _unfold(body)
    for cell in body.select("td, th"):
        cell["style"] = f"text-align: {'right' if 'number' in cell.get('class', ()) else 'left'}"
        for paragraph in cell.find_all("p"):
            paragraph.unwrap()
    return body.decode_contents()


def pandoc(content: bytes, site: Path, what: str, *arguments: str) -> bytes:
    command = [pypandoc.get_pandoc_path(), "--fail-if-warnings", *arguments]
    done = subprocess.run(command, input=content, capture_output=True, cwd=site, check=False)
    if done.returncode:
        raise BuildError(f"{what} cannot be typeset:\n{done.stderr.decode(errors='replace')}")
    return done.stdout


def _maths(soup: BeautifulSoup, body: Any) -> None:
    for tag in body.select(".math"):
        number = tag.select_one(".eqno")
        number = number.extract().get_text() if number else ""
        block = tag.name == "div"
        tex = re.sub(r"^\\[(\[]|\\[)\]]$", "", tag.get_text().strip())
        tex = re.sub(r"(?s)^\\begin{split}(\s*\\begin.*)\\end{split}$", r"\1", tex)
        # pandoc writes \! as -1em and \; as 0em.
        tex = re.sub(r"\\.", lambda m: {r"\!": "", r"\;": r"\,"}.get(m[0], m[0]), tex)
        tex = re.sub(r"(\d+)\{,\}(\d+)", r"\\text{\1,\2}", tex)  # a decimal comma has no space
        script = soup.new_tag("script", type="math/tex" + "; mode=display" * block)
        script.string = tex
        tag.clear()
        tag.append(script)
        tag["class"], tag["data-number"] = "equation" if block else "inline", number


def _label(document: str, anchor: str) -> str:
    return re.sub(r"[^\w-]", "-", f"{document}--{anchor}")


def _anchors(soup: BeautifulSoup, body: Any, document: str) -> None:
    """Make anchors unique in the book, and put them where pandoc keeps them."""
    for tag in body.select("[id]"):
        tag["id"] = _label(document, tag["id"])
    for section in body.select("section"):
        heading = section.find(re.compile("^h[1-6]$"))
        heading["id"] = section["id"]
        for anchor in section.find_all("span", id=True, recursive=False):
            heading.insert_after(anchor)
        section.unwrap()
    if body.h1:
        body.h1.insert_after(soup.new_tag("span", id=_label(document, "")))
    for table in body.select("table[id]"):
        table.wrap(soup.new_tag("div", id=table.attrs.pop("id")))


def _links(body: Any, document: str) -> None:
    def from_root(path: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(document), path))

    for link in body.select("a[href]"):
        if not re.match(r"\w+:", link["href"]):
            page, _, anchor = link["href"].partition("#")
            target = from_root(page).removesuffix(".html") if page else document
            link["href"] = "#" + _label(target, anchor)
    for image in body.select("img"):
        image["src"] = from_root(image["src"])


def _unfold(body: Any) -> None:
    """Paper has no folds: a solution becomes a box."""
    for fold in body.select("details"):
        fold.name, fold.attrs = "div", {"class": "admonition solution"}
        fold.summary.name = "p"
