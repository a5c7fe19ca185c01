"""What the chapter of diagnostics and advice shows."""

from collections.abc import Callable, Iterable
from typing import Any

from stockbook.advice.outlook import figures, tables, tables_trials
from stockbook.advice.outlook.study import Advised
from stockbook.advice.outlook.trials import Trials
from stockbook.advice.words import limits_in_words, rule_in_words
from stockbook.core.page import Item, Items, Page, View, Views
from stockbook.core.tables import unit_of
from stockbook.production.diagnostics import figures as residuals
from stockbook.production.diagnostics import tables as checks
from stockbook.text import tr, words

FEW = 2  # stocks, up to which every detail is printed


def facts(page: Page) -> dict[str, Any]:
    usable, sound = (any(map(test, page.stocks)) for test in (_usable, _testable))
    return {"usable": usable, "sound": sound, "many": not _few(page)}


def _converged(stock: Advised) -> bool:
    return stock.fitted.posterior.converged


def _testable(stock: Advised) -> bool:
    return stock.posterior.base.sound


def _usable(stock: Advised) -> bool:
    return stock.posterior.usable


def _few(page: Page, *_: Any) -> bool:
    return len(page.stocks) <= FEW


def _in_print(page: Page, stock: Advised, *_: Any) -> bool:
    return _few(page) or _usable(stock)


def _view(page: Page, stock: Advised, *more: Any, **about: Any) -> View:
    data = stock.fitted.stock
    about |= {"stock": data.name, "year": stock.fitted.year}
    return View((stock, *more), page.on(data.origins), about, data.key, (data.key,))


def _each(test: Callable[[Advised], Any] = bool) -> Callable[[Page], Iterable[View]]:
    return lambda page: (_view(page, stock) for stock in filter(test, page.stocks))


def _all(test: Callable[[Advised], Any]) -> Callable[[Page], Views]:
    def views(page: Page) -> Views:
        if stocks := list(filter(test, page.stocks)):
            show = page.on(simulated=any(s.fitted.stock.simulated for s in page.stocks))
            yield View((stocks,), show, {"unit": unit_of(s.fitted.stock for s in stocks)})

    return views


def _projected(page: Page) -> Views:
    for stock, runs in zip(filter(_usable, page.stocks), page.projections, strict=True):
        yield _view(page, stock, *runs)


def _tested(page: Page) -> Views:
    for stock, trials in zip(page.stocks, page.trials, strict=True):
        if trials:
            yield _view(page, stock, trials, years=tables_trials.years(trials))


def _verdict(stock: Advised, trials: Trials) -> str:
    verdict = tables_trials.verdict(trials, stock.settings.limit)
    return tr("{name}. {note}", name=stock.fitted.stock.name, note=verdict)


ITEMS: Items = {
    _all(bool): {
        "tab-checks": Item(
            checks.overview,
            words("The checks that each state-space fit fails."),
            when=lambda stocks: len(stocks) > FEW,
        ),
    },
    _each(): {
        "tab-checklist": Item(checks.checklist, words("{stock}: checklist."), printed=_in_print),
        "say-sensitivity": Item(lambda stock: checks.sensitivity_findings(stock, stock.variants)),
        "tab-sensitivity": Item(
            lambda stock: checks.sensitivity(stock, stock.variants),
            words(
                "{stock}: MSY, the last year’s status and the catch before any limit, in each"
                " case. Medians and 95% intervals. A star marks a case that fails a lesser check."
            ),
            printed=_in_print,
        ),
    },
    _each(_converged): {
        "fig-residuals": Item(
            residuals.residuals,
            words("{stock}: one-step-ahead residuals of each index, by year."),
            words("Line charts of the residuals against year, about a line at zero."),
            printed=_few,
        ),
        "fig-retrospective": Item(
            residuals.retrospective,
            words("{stock}: retrospective fits. A symbol marks the end of each peel."),
            words("Relative biomass and F against year, for the full fit and each peel."),
            when=lambda stock: stock.posterior.peels,
            printed=_few,
        ),
        "tab-indices": Item(
            checks.by_index,
            words("{stock}: one-step-ahead residuals and forecast skill, by index."),
            printed=_in_print,
        ),
        "fig-hindcast": Item(
            residuals.hindcast,
            words("{stock}: state-space forecasts of the indices, made a year ahead."),
            words("The latest values of each index, with the forecasts as squares."),
            when=lambda stock: len(stock.posterior.forecasts),
            printed=_few,
        ),
    },
    _all(_converged): {
        "fig-deviations": Item(
            residuals.process_deviations,
            words("Process deviations of the state-space model: median and 95% band."),
            words("The deviation of log biomass from its expected value, against year."),
            printed=_few,
        ),
        "tab-predictive": Item(
            checks.predictive, words("Posterior predictive p-values."), printed=False
        ),
    },
    _all(lambda stock: stock.posterior.peels): {
        "tab-rho": Item(checks.rho, words("Mohn’s rho over five peels."))
    },
    _each(_usable): {
        "tab-reference-points": Item(
            tables.reference_points, words("{stock}: reference points, and the state in {year}.")
        ),
        "tab-assumptions": Item(
            tables.assumptions,
            words("{stock}: what is assumed before the advice applies."),
            when=lambda stock: stock.terms.interim,
            printed=_few,  # its sheet has it too
        ),
        "tab-effort": Item(
            tables.effort_cuts,
            words("{stock}: change from keeping the recent effort. Medians and 95% intervals."),
            when=lambda stock: not stock.closed,
        ),
    },
    _all(_usable): {
        "fig-kobe": Item(
            figures.kobe,
            words(
                "Kobe plot: the path of the stock from its first year (square) to its last (star)."
                " Each corner gives the probability of that quadrant in the last year."
            ),
            words("F/Fmsy against B/Bmsy, over four coloured quadrants."),
        ),
        "tab-kobe": Item(tables.kobe, words("Probability of each Kobe quadrant."), printed=_few),
        "say-rule": Item(lambda stocks: dict.fromkeys(rule_in_words(s.settings) for s in stocks)),
        "say-limits": Item(
            lambda stocks: dict.fromkeys(limits_in_words(s.settings) for s in stocks)
        ),
        "tab-catch-options": Item(
            tables.catch_options, words("The catch ({unit}) under each rule, and the advice.")
        ),
    },
    _projected: {
        "fig-projections": Item(
            figures.projections,
            words(
                "{stock}: median biomass under each constant catch, and each share of the recent"
                " effort."
            ),
            words("Relative biomass against year, branching into one line for each scenario."),
            printed=_few,
        ),
        "tab-projections": Item(
            tables.projections,
            words(
                "{stock}: projections. Catches are medians; biomass, with its 95% interval, and"
                " the probabilities are those of the last year."
            ),
        ),
        "tab-kobe-matrix": Item(
            lambda stock, by_catch, _: tables.kobe_matrix(stock, by_catch),
            words(
                "{stock}: Kobe II matrix. Probability that B ≥ Bmsy and F ≤ Fmsy, by constant"
                " catch and year. The last row is the catch advised."
            ),
        ),
    },
    _tested: {
        "say-rules": Item(_verdict),
        "fig-rules": Item(
            figures.trade_off,
            words(
                "{stock}: median catch against the peak risk in {years}. Any large symbol is the"
                " rule used."
            ),
            words("One symbol for each rule, placed by its risk and its catch."),
            printed=_few,
        ),
        "tab-rules": Item(
            tables_trials.performance, words("{stock}: how each rule performs over twenty years.")
        ),
        "tab-stresses": Item(
            tables_trials.stresses,
            words(
                "{stock}: risk 3 in {years}, when the stock or the fishery is not as the rule"
                " assumes."
            ),
            printed=_few,
        ),
    },
}
