"""The title page: logos, authors and affiliations, number, date and how to cite."""

import datetime
import re

from babel.dates import format_date
from docutils import nodes

from stockbook.book.markup import plain
from stockbook.core.settings.root import Settings
from stockbook.text import LOCALE, display, isolated, language, tr


def byline(settings: Settings) -> str:
    return display([author.name for author in settings.authors])


def footer(settings: Settings) -> str:
    """What a page needs, once it has been parted from its report."""
    parts = (settings.title, byline(settings), settings.number, _date(settings))
    return " · ".join(isolated(part) for part in parts if part)


def title_page(settings: Settings, logos: list[str]) -> nodes.Element:
    pictures = (nodes.image(uri=f"/{logo}", alt=str(tr("Logo"))) for logo in logos)
    places = list(dict.fromkeys(p for author in settings.authors for p in author.affiliation))
    numbered = len({author.affiliation for author in settings.authors}) > 1
    names = nodes.paragraph()
    for author in settings.authors:
        marks = ",".join(str(places.index(place) + 1) for place in author.affiliation)
        names += [nodes.Text(", ")] * bool(names.children) + [plain(nodes.inline, author.name)]
        names += [nodes.superscript("", marks)] * bool(numbered and marks)
    lines = [plain(nodes.paragraph, place) for place in places]
    for number, line in enumerate(lines * numbered, 1):
        line[:0] = [nodes.superscript("", str(number)), nodes.Text("\u00a0")]
    imprint = filter(None, (settings.publisher, settings.number, _date(settings)))
    parts = {
        "logos": [nodes.paragraph("", "", *pictures)] * bool(logos),
        "byline": [names] * bool(settings.authors),
        "affiliations": lines,
        "imprint": [plain(nodes.paragraph, line) for line in imprint],
        "how-to-cite": [
            plain(nodes.paragraph, line) for line in filter(None, [_citation(settings)])
        ],
    }
    boxes = (nodes.container("", *part, classes=[name]) for name, part in parts.items() if part)
    return nodes.container("", *boxes, classes=["title-page"])


def _date(settings: Settings) -> str | None:
    if isinstance(settings.date, datetime.date):
        return format_date(settings.date, "long", LOCALE[language()])
    return settings.date


def _citation(settings: Settings) -> str:
    """With no date or no one to credit, there is too little to cite."""
    credited = byline(settings) or settings.publisher
    if not (settings.citation or (settings.date and credited)):
        return ""
    year = [*re.findall(r"\d{4}", str(settings.date)), settings.date][0]
    publisher = settings.publisher if settings.authors else None
    parts = (f"{credited} ({year})", settings.title, settings.number, publisher)
    made = " ".join(part if part[-1] in ".?!" else part + "." for part in parts if part)
    return tr("How to cite: {citation}", citation=settings.citation or made)
