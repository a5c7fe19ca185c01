"""What a web page can do and paper cannot: folds, tabs, scrolling tables and elastic pictures."""

import re
from collections.abc import Iterator
from copy import copy
from pathlib import Path
from typing import Any

from bs4 import Tag

from stockbook.book import pictures

WEB_ONLY = (
    "a.headerlink, script, style, svg[aria-hidden], .toctree-wrapper, .backrefs,"
    " .sd-tab-set > input, hr.footnotes, .footnote > .label,"
    " .citation > .label, .sd-hide-link-text, details.hide > summary"
)
BOXES = (
    ".admonition, details:not(.hide), aside.sidebar, .topic, .contents, .sd-card, .sd-tab-content"
)
TITLES = (
    ".admonition-title, .sidebar-title, .topic-title, summary, .sd-card-title, .rubric,"
    " .sd-tab-label, .centered"
)
PRINTABLE = set(
    "a abbr article aside b bdi big blockquote br caption center cite code col colgroup dd del"
    " details dfn div dl dt em figcaption figure font footer h1 h2 h3 h4 h5 h6 header hr i img ins"
    " kbd label li mark nav ol p pre q s samp section small span strike strong sub summary sup"
    " table tbody td tfoot th thead time tr tt u ul var wbr".split()
)
NUMBERING = {"loweralpha": "a", "upperalpha": "A", "lowerroman": "i", "upperroman": "I"}
WIDTH, HEIGHT, LOGO_HEIGHT = 16.6, 21.5, 3.0  # cm
CM = {"": 2.54 / 96, "px": 2.54 / 96, "pt": 2.54 / 72, "in": 2.54, "cm": 1, "mm": 0.1, "em": 0.37}
CM |= {"%": WIDTH / 100, "rem": 0.37, "pc": 2.54 / 6}
LETTERS_ACROSS = 100  # of a table; a result's type may shrink to hold more


def tag(name: str, *content: Any, kind: str = "", **attributes: str) -> Tag:
    new = Tag(name=name, attrs=attributes | ({"class": kind} if kind else {}))
    new.extend([str(part) if isinstance(part, str) else part for part in content])
    return new


def letters(text: str) -> str:
    return re.sub(r"\W", "", text)


def adapt(body: Any) -> Iterator[tuple[str, str]]:
    """Yields the words and the remedy for each thing that cannot be printed."""
    _strip(body)
    # Results are most of a page and hold only text, so the searches below are spared their rows.
    results = [
        (table, table.tbody.extract())
        for table in body.find_all("table", class_="result")
        if table.tbody
    ]
    yield from _adapt_prose(body)
    for table, rows in results:
        table.append(rows)
    for table in body.find_all("table"):
        _align(table)
        _split(table)


def _adapt_prose(body: Any) -> Iterator[tuple[str, str]]:
    for box in body.select("input[type=checkbox]"):
        box.replace_with("☑" if box.has_attr("checked") else "☐")
    for element in body.find_all(lambda element: element.name not in PRINTABLE):
        if all(parent.name in PRINTABLE for parent in element.parents if parent.parent):
            yield (
                f"<{element.name}",
                (
                    f"<{element.name}> cannot be printed. If it is for the site, put it in"
                    " {only} html; if it is text, write \\< for its first sign."
                ),
            )
    _maths(body)
    _boxes(body)
    for short in body.select("abbr[title]"):
        short.append(f" ({short['title']})")
    for number in body.select("pre .linenos"):
        number.append("  ")
    for name, kind in NUMBERING.items():
        for items in body.select(f"ol.{name}"):
            items["type"] = kind


def _strip(body: Any) -> None:
    for element in body.find_all(class_="web-only"):  # most of a page, and quick to find
        element.extract()
    for element in body.select(WEB_ONLY):
        element.extract()


def _maths(body: Any) -> None:
    for element in body.select(".math"):
        number = element.select_one(".eqno")
        number = number.extract().get_text() if number else ""
        block = element.name == "div"
        typed = re.sub(r"^\\[(\[]|\\[)\]]$", "", element.get_text().strip())
        tex = re.sub(r"(?s)^\\begin{split}(\s*\\begin.*)\\end{split}$", r"\1", typed)
        # pandoc writes \! as -1em and \; as 0em.
        tex = re.sub(r"\\.", lambda m: {r"\!": "", r"\;": r"\,"}.get(m[0], m[0]), tex)
        tex = re.sub(r"(\d+)\{,\}(\d+)", r"\\text{\1,\2}", tex)  # a decimal comma has no space
        tex = re.sub(r"\{\\(rm|bf|it|cal)\b\s*([^{}]*)\}", r"{\\math\1{\2}}", tex)
        if own := re.search(r"\\tag\{([^{}]*)\}", tex):
            tex, number = tex.replace(own[0], ""), f"({own[1]})"
        element.clear()
        element.append(tag("script", tex, type="math/tex" + "; mode=display" * block))
        element["class"], element["data-number"] = ["equation" if block else "inline"], number
        element["data-typed"] = re.sub(r"^(\\begin\{(split|align|aligned)\}\s*)+", "", typed)


def _boxes(body: Any) -> None:
    """Folds, tabs, cards and margin notes all become the one kind of box."""
    for label in body.select(".sd-tab-label"):
        label.find_next_sibling("div").insert(0, label)
    for box in body.select(BOXES):
        solution = ["solution"] * ("solution" in box.get("class", ()))
        box.name, box["class"] = "div", ["box", *solution]
    for title in body.select(TITLES):
        title.name, title["class"] = "div", ["box-title"]
        if not title.get_text().strip():
            title.extract()
    for element in body.select("aside, nav, details"):
        element.name = "div"
    for element in body.select("[role]"):  # pandoc would take some for notes of its own
        del element["role"]


def _align(table: Any) -> None:
    sides = {"number": "right", "text-right": "right", "text-center": "center"}
    for cell in table.find_all(["td", "th"]):
        given = re.search(r"text-align: *(\w+)", cell.get("style", ""))
        side = given[1] if given else cell.get("align", "left")
        cell["style"] = "text-align: " + next(
            (sides[c] for c in cell.get("class", ()) if c in sides), side
        )
        if len(paragraphs := [part for part in cell.children if part.name == "p"]) == 1:
            paragraphs[0].unwrap()
    for column in table.find_all("col", style=True):
        column["style"] = re.sub(r"\.\d+%", "%", column["style"])
    if table.find("col", style=True):
        table["class"] = [*table.get("class", ()), "widths-given"]


def _split(table: Any) -> None:
    """A table too wide for the page goes on below, with its first column repeated."""
    rows = [row.find_all(["td", "th"], recursive=False) for row in table.find_all("tr")]
    merged = table.table or any(c.attrs.keys() & {"colspan", "rowspan"} for r in rows for c in r)
    if len(set(map(len, rows))) != 1 or merged:
        return
    needs = [max(map(_letters_wide, column)) + 2 for column in zip(*rows, strict=True)]
    if (
        sum(needs) <= LETTERS_ACROSS * (1.5 if "result" in table.get("class", ()) else 1.1)
        or len(needs) < 3
    ):
        return
    count = -(-sum(needs[1:]) // max(LETTERS_ACROSS - needs[0], 1))
    panel = [sum(needs[1:column]) * count // sum(needs[1:]) for column in range(len(needs))]
    whole, last = copy(table), table
    for number in sorted(set(panel)):
        part = copy(whole) if number else table
        for element in part.select("caption, colgroup" if number else "colgroup"):
            element.decompose()
        for row in part.find_all("tr"):
            for column, cell in enumerate(row.find_all(["td", "th"])):
                if column and panel[column] != number:
                    cell.decompose()
        if number:
            part.attrs.pop("id", None)
            last.insert_after(part)
            last = part


def _letters_wide(cell: Any) -> int:
    return max(map(len, cell.get_text().split(" ")), default=0)


def place_picture(image: Any, root: Path, source: Path, folder: Path) -> None:
    """At the size asked for, or else its own; whole, within the page, and never stretched."""
    path, width, height = pictures.for_paper(root, source, folder)
    said = f"{image.get('style', '')};width:{image.get('width')};height:{image.get('height')}"
    found = re.findall(r"(?<!-)(width|height): *([\d.]+)([a-z%]*)", said)
    asked = [
        float(size) * CM[unit] * (1 if side == "width" else width / height)
        for side, size, unit in found
        if unit in CM
    ]
    drawn = path.with_suffix(".svg").exists()
    asked += [WIDTH] * (drawn and "result" in image.get("class", ()))
    tallest = LOGO_HEIGHT if image.find_parent(class_="logos") else HEIGHT
    size = min(min(asked, default=width * CM["px"]), WIDTH, tallest * width / height)
    kept = {key: image[key] for key in ("alt", "id") if image.has_attr(key)}
    sides = [c.removeprefix("align-") for c in image.get("class", ()) if c.startswith("align-")]
    image.attrs = kept | {"src": f"{folder.name}/{path.name}", "width": f"{size:.2f}cm"}
    image.attrs |= {"data-drawing": f"{folder.name}/{path.stem}.svg"} if drawn else {}
    if image.parent.name in ("section", "article", "div"):
        image.wrap(tag("div", kind=f"aligned-{sides[0]}" if sides else "picture"))
