"""What the summary shows."""

from typing import Any

from stockbook.advice.meeting import figures as revisions
from stockbook.advice.meeting import tables as meeting
from stockbook.advice.summary import cecaf, picture, tables, verdicts
from stockbook.core.page import Item, Items, Page, Paragraph, View, Views
from stockbook.core.previous import previous_status
from stockbook.text import words


def facts(page: Page) -> dict[str, Any]:
    settings = page.inputs.settings.advice
    return {
        "known": any(stock.quadrant for stock in page.stocks),
        "b": settings.overfished_below,
        "f": settings.overfishing_above,
        "previous": any(_since_last(page)),
    }


def _all(page: Page) -> Views:
    if page.stocks:
        yield View((page.stocks,), page.on())


def _report(page: Page) -> Views:
    yield View(([verdicts.rules(page.stocks), verdicts.unassessed(page.inputs)],), page.on())


def _in_cecaf_style(page: Page) -> Views:
    if stocks := [stock for stock in page.stocks if stock.settings.style == "cecaf"]:
        yield View((stocks,), page.on())


def _since_last(page: Page) -> Views:
    if (previous := previous_status(page.inputs)) is not None and page.stocks:
        yield View((page.stocks, previous), page.on())


ITEMS: Items = {
    _all: {
        "tab-status": Item(
            tables.status,
            words(
                "Status and advice. Brackets hold 95% ranges. Each stock’s advice sheet says more."
            ),
        ),
        "say-stocks": Item(
            lambda stocks: [
                *(Paragraph(text, lead) for lead, text in verdicts.beyond_the_table(stocks)),
                *map(Paragraph, verdicts.provisos(stocks)),
            ]
        ),
        "notes-cautions": Item(verdicts.cautions, words("Read this with caution")),
        "fig-status": Item(
            picture.overview,
            picture.caption,
            words(
                "A row for each stock: its range of B/Bmsy, its confidence, its trend and its"
                " advice."
            ),
            when=lambda stocks: any(stock.quadrant for stock in stocks),
        ),
    },
    _report: {"say-scope": Item(list)},
    _in_cecaf_style: {
        "tab-cecaf": Item(
            cecaf.table,
            words(
                "The stocks in CECAF’s terms. B0.1 and F0.1 are the targets; above FSYcur a stock"
                " is expected to fall. A class that the group has not decided is proposed from the"
                " overall Bcur/B0.1, by cut-offs that are this report’s own."
            ),
        ),
    },
    _since_last: {
        "tab-changes": Item(
            tables.changes,
            words(
                "The last assessment’s results, then this one’s. A single value has not changed."
            ),
        ),
        "tab-steps": Item(
            lambda stocks, _: meeting.steps(stocks),
            words(
                "Why the catch advised has changed, in steps that add up. A dash marks a step that"
                " the last results do not let be told apart. A season’s catch is its total."
            ),
        ),
        "tab-revised": Item(
            lambda stocks, _: meeting.revised(stocks),
            words("The values that have been revised most. The table’s file has them all."),
        ),
        "fig-revised": Item(
            lambda stocks, _: revisions.revised(stocks),
            words("The series that have been revised most, as they were and as they are now."),
            words("Two lines against year for each series."),
        ),
        "say-dropped": Item(verdicts.dropped),
    },
}
