"""What the environment chapter shows."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from stockbook.core.page import Item, Items, Page, View, Views
from stockbook.environment import figures
from stockbook.environment.tables import links, production, productivity
from stockbook.text import words


def facts(page: Page) -> dict[str, Any]:
    return links.facts(page.study)


def _view(page: Page, *results: Any, key: Any = "", **about: Any) -> View:
    show = page.on(simulated=page.study.simulated)
    return View(results, show, facts(page) | about, str(key))


def _where(fact: str) -> Callable[[Page], Iterable[View]]:
    return lambda page: [_view(page, page.study)] if facts(page)[fact] else []


def _at_equilibrium(page: Page) -> Views:
    for number, each in enumerate(production.fitted(page.study), 1):
        unit = each.subject.stock.unit
        yield _view(page, page.study, each, key=number, stock=each.name, unit=unit)


def _by_year(page: Page) -> Views:
    for number, each in enumerate(page.productivities, 1):
        yield _view(page, each, key=number, stock=each.name)


ITEMS: Items = {
    lambda page: [_view(page, page.study)]: {
        "fig-series": Item(
            figures.series,
            words(
                "{variable}: monthly values (top), and the anomaly of the months tested (bottom)."
            ),
            words("Line charts of the monthly series and of its yearly anomalies."),
        ),
        "notes-series": Item(lambda study: study.notes),
        "say-links": Item(links.findings),
        "notes-links": Item(partial(links.cautions, kind="link")),
        "notes-scans": Item(partial(links.cautions, kind="scan")),
        "notes-production": Item(production.cautions),
    },
    _where("linked"): {
        "tab-slopes": Item(
            links.slopes,
            words(
                "{variable}: slope of the logarithm of each series on the anomaly, with its 95%"
                " interval. The p-value is before Holm's correction, the verdict after it."
            ),
        ),
        "fig-links": Item(
            figures.links,
            words(
                "{variable}: each series against the anomaly. The band is the 95% interval of the"
                " slope; a bar is the 95% interval of a year that comes from a Bayesian fit."
            ),
            words("Scatter plots of each series against the anomaly, with fitted lines."),
        ),
    },
    _where("controlled"): {
        "say-escapement": Item(links.escapement_findings),
        "notes-escapement": Item(partial(links.cautions, kind="controlled")),
        "tab-escapement": Item(
            links.with_escapement,
            words(
                "{variable}: log recruitment on the log escapement of the season before and on the"
                " anomaly, with 95% intervals. The p-value and the verdict are those of the"
                " anomaly's slope."
            ),
        ),
    },
    _where("curved"): {
        "say-windows": Item(links.window_findings),
        "notes-windows": Item(partial(links.cautions, kind="window")),
        "tab-windows": Item(
            links.windows,
            words(
                "{variable}: curvature of each series against the anomaly, with its 95% interval,"
                " and the test of a peak within the range observed."
            ),
        ),
    },
    _where("scanned"): {
        "say-scans": Item(links.scan_findings),
        "fig-scans": Item(
            figures.scans,
            words(
                "Correlation of the anomaly with each series, by last month and lag in years,"
                " without trend or autocorrelation. Months averaged in a cell: {width}. Dark grey"
                " cells come after the recruits arrive, or lack data."
            ),
            words(
                "Grids of correlations by month and lag, with the cells that pass a test marked."
            ),
        ),
        "tab-scans": Item(
            links.scans,
            words(
                "The strongest cell of each scan. R² is that of the detrended series; one scan in"
                " twenty of an unrelated series would exceed the R² by chance. The last p-value is"
                " corrected for autocorrelation and for the search."
            ),
        ),
    },
    _at_equilibrium: {
        "say-production": Item(
            lambda _, each: [*production.findings(each), production.on_catchability(each)]
        ),
        "tab-models": Item(
            lambda _, each: production.models(each),
            words(
                "{stock}: Fox's model with and without a covariate ({variable}), and the 95%"
                " interval of its effect d. The lowest AICc is set to zero; mf is effort as a"
                " multiple of the recent effort."
            ),
        ),
        "fig-production": Item(
            figures.production,
            words(
                "{stock}: the index and its fits by year, and any MSY against the covariate V"
                " ({variable}). The band is the 95% interval of the linear model."
            ),
            words(
                "The observed and fitted index by year, beside curves of MSY against the covariate."
            ),
        ),
        "tab-msy": Item(
            production.yields,
            words(
                "{stock}: MSY ({unit}) by model, with 95% intervals, over the observed range of"
                " the covariate V ({variable})."
            ),
            when=lambda _, each: production.has_msy(each),
        ),
    },
    _by_year: {
        "say-dynamic": Item(productivity.findings),
        "notes-dynamic": Item(productivity.cautions),
        "tab-dynamic": Item(
            productivity.models,
            words(
                "{stock}: the state-space model with and without the covariate ({variable}):"
                " medians and 95% intervals. The forecast error is the mean absolute error of the"
                " log index."
            ),
            when=lambda each: each.plain.fit and each.linked.fit,
        ),
    },
}
