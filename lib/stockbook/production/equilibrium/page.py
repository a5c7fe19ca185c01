"""What the equilibrium chapter shows."""

from functools import partial
from typing import Any

from stockbook.core.page import Item, Items, Page, Paragraph, View, Views, in_short_report
from stockbook.core.stocks import StockData
from stockbook.production.equilibrium import figures, tables
from stockbook.production.equilibrium.study import REPLICATES, against_published
from stockbook.text import words

FEW = 4  # stocks, up to which every figure is printed


def facts(page: Page) -> dict[str, Any]:
    rows = [view.results[0] for view in _published(page)]
    supposed = any(each["supposed"].notna().any() for each in rows)
    return {"replicates": REPLICATES, "published": bool(rows), "supposed": supposed}


def _stocks(page: Page) -> list[StockData]:
    return list({trial.stock.key: trial.stock for trial in page.trials}.values())


def _few(page: Page, *_: Any) -> bool:
    return len(_stocks(page)) <= FEW


def _all(page: Page) -> Views:
    yield View((page.trials,), page.on(simulated=any(s.simulated for s in _stocks(page))))


def _published(page: Page) -> Views:
    if len(rows := against_published(page.inputs, _stocks(page))):
        yield next(_all(page))._replace(results=(rows,))


ITEMS: Items = {
    _all: {
        "tab-choices": Item(
            tables.choices, words("Data and choices of the base equilibrium fits.")
        ),
        "say-verdicts": Item(lambda trials: map(Paragraph, tables.verdicts(trials))),
        "tab-fits": Item(
            tables.fits,
            words(
                "Equilibrium fits with the base curve, and 95% bootstrap intervals. R² and p"
                " measure the fall of the log index with effort. A dash means that there is no"
                " MSY."
            ),
        ),
        "notes-fits": Item(tables.notes, printed=_few),
        "fig-index": Item(
            partial(figures.against_effort, quantity="index"),
            words("Abundance index against effort, with each fitted curve that has an MSY."),
            words("Scatter plots of the index against the effort multiplier, with fitted curves."),
        ),
        "fig-yield": Item(
            partial(figures.against_effort, quantity="yield"),
            words("Catch against effort, with the yield that each curve sustains at equilibrium."),
            words("Scatter plots of the catch against the effort multiplier, with yield curves."),
            printed=_few,
        ),
        "tab-indicators": Item(
            tables.indicators,
            words(
                "Indicators from the base fits, as fractions, with 95% intervals. Excess effort is"
                " 1 minus the multiplier at MSY. Yield loss is the share of MSY forgone at the"
                " recent effort. Bv is the unfished biomass and Be the equilibrium biomass at the"
                " recent effort. Bcur and Ycur are the biomass and catch of the reference years."
            ),
        ),
        "tab-unfished": Item(
            tables.unfished,
            words(
                "The fitted unfished level of each index, beside its earliest values, which may"
                " come before the years fitted. A dash means that there is no MSY."
            ),
        ),
        "tab-curves": Item(
            tables.curves,
            words(
                "The base fits with each curve, and 95% intervals. A dash means that there is no"
                " MSY."
            ),
        ),
        "fig-residuals": Item(
            figures.residuals,
            words("Residuals of the log index from the base equilibrium fits, by year."),
            words("Line charts of the residuals against year, about a line at zero."),
            printed=_few,
        ),
        "tab-creep": Item(
            tables.creep,
            words(
                "MSY and the effort multiplier at MSY if commercial fleets have gained in fishing"
                " power: by 1% a year (low), or by several times that (high). A dash means that"
                " there is no MSY."
            ),
            printed=in_short_report,
        ),
    },
    _published: {
        "tab-published": Item(
            tables.published, words("Published and recomputed MSY, and effort multiplier at MSY.")
        )
    },
}
