"""The site's pages as pandoc's input, so that every format has the same words and numbers."""

import os
import posixpath
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pypandoc
from bs4 import BeautifulSoup

from stockbook.book import contents, paper
from stockbook.book.edition import Edition
from stockbook.book.paper import tag
from stockbook.book.places import refusal
from stockbook.core.fingerprint import digest
from stockbook.errors import BuildError, InputError

TEMPLATES = Path(__file__).parent / "templates"
COVER = ""  # the title page's key among the documents


def articles(edition: Edition, site: Path, pictures: Path) -> dict[str, Any]:
    """By document, after the cover."""
    front = next(iter(edition.pages))
    wanted = {
        document: page
        for document, page in edition.pages.items()
        if not (edition.is_proof and document != front and page.chapter.as_shipped("markdown"))
    }
    bodies, problems = {document: _read(site, document) for document in wanted}, []
    for document, body in bodies.items():
        faults = [*paper.adapt(body), *_pictures(body, edition, (site / document).parent, pictures)]
        problems += [f"{edition.place(document, words)}: {cause}" for words, cause in faults]
    if problems:
        raise refusal(problems)
    _link(bodies)
    _arrange(bodies, edition.toc)
    return {COVER: _cover(bodies[front], edition.inputs.settings.title)} | bodies


def pandoc(content: str, folder: Path, *arguments: str | Path) -> bytes:
    # pypandoc would take a newer one from the PATH, whose maths Typst may refuse.
    pinned = Path(pypandoc.__file__).parent / "files" / ("pandoc" + ".exe" * (os.name == "nt"))
    command = [str(pinned), "--fail-if-warnings", *map(str, arguments)]
    done = subprocess.run(command, input=content.encode(), capture_output=True, cwd=folder)
    if done.returncode:
        raise BuildError(done.stderr.decode(errors="replace"))
    return done.stdout


def _read(site: Path, document: str) -> Any:
    page = (site / f"{document}.html").read_text("utf-8")
    # The theme's frame would take as long to parse as the page.
    inner = page[page.index('<article class="bd-article"') : page.rindex("</article>")]
    return BeautifulSoup(inner, "html.parser").article


def _pictures(body: Any, edition: Edition, base: Path, folder: Path) -> Iterator[tuple[str, str]]:
    for image in body.find_all("img"):
        source = image.get("src", "")
        try:
            paper.place_picture(image, edition.inputs.root, base / unquote(source), folder)
        except (InputError, OSError):
            yield source[:60], "a picture inside other HTML is not copied. Write it as ![](FILE)."


def _label(document: str, anchor: str) -> str:
    return "x" + digest(f"{document}#{anchor}")[:12]


def _link(bodies: dict[str, Any]) -> None:
    """Links lead to anchors that are unique in the book. On paper, one to a file is plain text."""
    targets = {}
    for document, body in bodies.items():
        targets[_label(document, "")] = body.h1 or body
        for element in body.find_all(id=True):
            targets[_label(document, element.attrs.pop("id"))] = element
    used = set()
    for document, body in bodies.items():
        for link in body.find_all("a"):
            if re.match(r"\w+:", href := link.get("href", "")):
                continue
            page, _, anchor = map(unquote, href.partition("#"))
            path = posixpath.normpath(posixpath.join(posixpath.dirname(document), page))
            label = _label(path.removesuffix(".html") if page else document, anchor)
            if href and label in targets:
                link["href"] = "#" + label
                used.add(label)
            else:
                link.name, link.attrs = "span", {}
    for label in sorted(used):
        _anchor(targets[label], label)


def _anchor(element: Any, label: str) -> None:
    """Put it where pandoc keeps it, and on the same page as the element."""
    if "footnote" in element.get("class", ()):
        element["id"] = label
        return
    if element.name in ("section", "figure", "table"):
        element = (
            element.find(["h1", "h2", "h3", "h4", "h5", "h6", "caption", "figcaption"]) or element
        )
    if re.fullmatch("h[1-6]", element.name):  # the contents would repeat a label inside it
        element.insert_after(tag("span", id=label))
    elif element.name in ("table", "ul", "ol", "dl", "pre", "img", "tr", "figure"):
        element.insert_before(tag("span", id=label))
    else:
        (element.p or element).insert(0, tag("span", id=label))


def _arrange(bodies: dict[str, Any], toc: contents.Tree) -> None:
    """Parts get a heading, sections go under their chapter's, and links a line."""
    last, parts = next(iter(bodies.values())), []
    for item, depth in contents.walk(toc):
        if item.get("caption"):
            parts.append(tag(f"h{min(depth + 1, 6)}", item["caption"], kind="part"))
        elif "url" in item:
            link = tag("a", item["url"], href=item["url"])
            last.extend([*parts, tag("p", f"{item.get('title', '')} ", link)])
            parts = []
        elif item.get("file") in bodies:
            last = bodies[item["file"]]
            for heading in last.find_all(re.compile("^h[1-6]$")):
                heading.name = f"h{min(int(heading.name[1]) + depth, 6)}"
            while parts:
                last.insert(0, parts.pop())
    for body in bodies.values():
        for section in body.find_all("section"):
            section.unwrap()


def _cover(front: Any, title: str) -> Any:
    """The title page's parts leave the front page, and so does its heading if that is the title."""
    cover = front.select_one(".title-page").extract()
    heading = tag("div", title, kind="report-title")
    if logos := cover.select_one(".logos"):
        logos.insert_after(heading)
    else:
        cover.insert(0, heading)
    if front.h1 and paper.letters(front.h1.get_text()) == paper.letters(title):
        front.h1.decompose()
    return cover
