"""What the dynamic chapter shows."""

from collections.abc import Iterable
from typing import Any

from stockbook.core.page import Item, Items, Page, View, Views
from stockbook.production.dynamic import figures, tables
from stockbook.production.dynamic.study import Fitted, against_published
from stockbook.text import words

FEW = 2  # stocks, up to which every detail is printed


def facts(page: Page) -> dict[str, Any]:
    return {
        "draws": len(page.stocks[0].posterior.draws),
        "lnk": any(fitted.case.curve == "fox-lnk" for fitted in page.stocks),
        "published": any(_published(page)),
        "many": not _few(page),
        "short_lived": any(fitted.stock.settings.short_lived for fitted in page.stocks),
    }


def _few(page: Page, *_: Any) -> bool:
    return len(page.stocks) <= FEW


def _in_print(page: Page, fitted: Fitted, *_: Any) -> bool:
    return _few(page) or fitted.outcome.usable


def _identified(page: Page, fitted: Fitted, curves: dict[str, Any]) -> bool:
    return _few(page) or (fitted.outcome.usable and any(m.identified for m, _ in curves.values()))


def _converged(fitted: Fitted) -> bool:
    return fitted.posterior.converged


def _all(page: Page) -> Views:
    yield View((page.stocks,), page.on(simulated=any(f.stock.simulated for f in page.stocks)))


def _each(page: Page, *further: Iterable[Any]) -> Views:
    for fitted, *more in zip(page.stocks, *further, strict=True):
        stock = fitted.stock
        about = {"stock": stock.name, "year": fitted.year}
        yield View((fitted, *more), page.on(stock.origins), about, stock.key, (stock.key,))


def _published(page: Page) -> Views:
    pairs = [(fitted, against_published(page.inputs, fitted)) for fitted in page.stocks]
    if any(len(rows) for _, rows in pairs):
        yield next(_all(page))._replace(results=(pairs,))


ITEMS: Items = {
    _all: {
        "tab-models": Item(
            tables.models,
            words(
                "Data and base cases of the dynamic models. Initial depletion is B/K in the first"
                " year."
            ),
        ),
        "notes-options": Item(lambda stocks: (line for s in stocks for line in tables.options(s))),
        "say-identified": Item(tables.identified),
    },
    _each: {
        "tab-priors": Item(
            tables.priors, words("{stock}: priors of the state-space model."), printed=_in_print
        ),
        "fig-profile": Item(
            figures.profiles,
            words(
                "{stock}: profile likelihoods with the base curve. Values below the dashed line"
                " are inside the 95% interval."
            ),
            words("Three curves of the fall in log likelihood, against MSY, r and K."),
            when=lambda fitted: fitted.maximum.identified,
            printed=_few,
        ),
        "tab-posterior": Item(
            tables.posterior,
            words("{stock}: posterior of the state-space model, with the status in {year}."),
            printed=_in_print,
        ),
        "fig-posterior": Item(
            figures.priors_and_posteriors,
            words(
                "{stock}: priors and posteriors, as densities on a log scale. Where the two"
                " coincide, the data have added nothing."
            ),
            words("A histogram of each parameter’s posterior, with its prior as a dashed line."),
            when=_converged,
            printed=_in_print,
        ),
        "fig-traces": Item(
            figures.traces,
            words("{stock}: four of the chains. Each should cover the same range, with no trend."),
            words("Fmsy, K and the process error against the sampler’s iteration."),
            when=_converged,
            printed=_few,
        ),
        "fig-yield": Item(
            figures.yield_curve,
            words("{stock}: the catch that each fishing mortality sustains. Median and 95% band."),
            words("A dome-shaped curve of yield against fishing mortality, with the last catch."),
            when=_converged,
            printed=_few,
        ),
        "fig-trajectory": Item(
            figures.trajectories,
            words(
                "{stock}: biomass and fishing mortality, with the state-space model’s median and"
                " 95% band."
            ),
            words(
                "Biomass and F against year, in absolute terms and relative to their MSY levels."
            ),
            when=_converged,
            printed=_few,
        ),
        "tab-yearly": Item(
            tables.yearly,
            words(
                "{stock}: state-space medians and 95% intervals for the latest years. The results"
                " folder has every year."
            ),
            when=_converged,
            printed=_few,
        ),
        "fig-indices": Item(
            figures.index_fits,
            words(
                "{stock}: observed and fitted indices. The dark band is the 95% interval of the"
                " expected index, and the light band that of a new observation."
            ),
            words("Each index against year, as points over the fitted lines and their bands."),
            printed=_in_print,
        ),
    },
    lambda page: _each(page, page.curves): {
        "tab-maximum": Item(
            tables.maxima,
            words(
                "{stock}: observation-error fits, with 95% profile-likelihood intervals and the"
                " status in {year}. A bound of 0 or ∞ is open. A dash means not identified."
            ),
            printed=_identified,
        ),
        "notes-maximum": Item(tables.maximum_notes, printed=_identified),
        "tab-curves": Item(
            tables.posterior_by_curve,
            words("{stock}: the state-space model with each curve. Medians and 95% intervals."),
            printed=_few,
        ),
    },
    lambda page: _each(page, page.wide_k): {
        "say-findings": Item(tables.findings, printed=_in_print)
    },
    _published: {
        "tab-published": Item(
            tables.published,
            words(
                "Published and recomputed results of the dynamic models. For a published range,"
                " ours is the 5% to 95% interval."
            ),
        )
    },
}
