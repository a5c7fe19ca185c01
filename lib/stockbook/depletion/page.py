"""What the depletion chapter shows."""

from functools import partial
from typing import Any

from stockbook.core.finding import Exhibit
from stockbook.core.page import Item, Items, Page, View, Views
from stockbook.depletion import figures
from stockbook.depletion.outlook import Outlook
from stockbook.depletion.study import DepletionStudy
from stockbook.depletion.tables import outlook, seasons, terms, trials
from stockbook.text import words


def facts(page: Page) -> dict[str, Any]:
    return seasons.facts(page.study) | {"simulated": _view(page).show.simulated}


def _view(page: Page, *more: Any, **about: Any) -> View:
    settings = page.study.settings
    show = page.on(page.inputs.origins(settings))
    return View((page.study, *more), show, about | {"stock": settings.name})


def _last_season(page: Page) -> Views:
    season = page.study.fit.evidence.index[-1]
    yield _view(page, season, season=season)


def _measured(page: Page) -> Views:
    if page.study.measured:
        yield _view(page, season=page.study.weakest)


def _ahead(page: Page, which: str) -> Views:
    if view := getattr(page.study, which):
        yield _view(page, view)


def _risk(study: DepletionStudy, view: Outlook) -> Exhibit | None:
    if view.risk.notes:
        return None
    return Exhibit(outlook.risk(study, view), outlook.caption(study, view))


def _outlook(name: str) -> dict[str, Item]:
    return {
        f"say-{name}": Item(outlook.outlook_summary),
        f"notes-{name}": Item(lambda _, view: view.risk.notes),
        f"tab-{name}": Item(_risk),
    }


def _trials(page: Page, fits: str) -> Views:
    if found := page.trials:
        count = len(getattr(found, fits)) // len(found.scenarios)
        yield View((found,), page.on(simulated=True), {"count": count})


ITEMS: Items = {
    lambda page: [_view(page)]: {
        "fig-records": Item(
            figures.records,
            words(
                "{stock}: catch and catch rate through each season. A gap is a step with no catch"
                " rate."
            ),
            words("Bars of catch, and lines of catch rate, against time."),
        ),
        "notes-records": Item(lambda study: study.data.notes),
        "tab-classic": Item(
            seasons.classic,
            words(
                "{stock}: the stock at the opening of each season by regression, with 95%"
                " confidence intervals. An upper limit of ∞ means that the fall in the catch rate"
                " may be chance. A dash means no estimate: too few steps, or no fall beyond that"
                " of natural mortality."
            ),
        ),
        "tab-priors": Item(
            terms.parameters,
            words(
                "{stock}: priors and posteriors, with 95% intervals. A parameter is identified if"
                " the records remove at least half of its prior’s variance; a size or a"
                " catchability only if its season rests on the data, and a breakpoint only if"
                " seasons lie on both sides of it. Each is from the first model that has it, and"
                " from the last season if seasons do not share it."
            ),
        ),
        "say-unidentified": Item(terms.unidentified),
        "fig-priors": Item(
            figures.priors,
            words(
                "{stock}: each posterior, and its prior over the same range, on logarithmic scales."
            ),
            words("A histogram and a line for each parameter."),
            printed=False,
        ),
        "say-summary": Item(seasons.summary),
        "say-truth": Item(seasons.against_truth),
        "notes-fit": Item(lambda study: study.fit.notes),
        "tab-seasons": Item(
            seasons.results,
            words(
                "{stock}: posterior medians and 95% intervals by season. No estimate is given for"
                " a season that is too short or that contradicts the model."
            ),
        ),
        "fig-seasons": Item(
            figures.seasons,
            words(
                "{stock}: recruitment, exploitation rate and escapement by season. Points are"
                " posterior medians and bars 95% intervals."
            ),
            words("Estimates with intervals against season, one panel for each quantity."),
            when=lambda study: len(study.measured) > 1,
        ),
        "say-recruitment": Item(terms.recruitment),
        "fig-recruitment": Item(
            figures.recruitment,
            words(
                "{stock}: main recruitment against what it may depend on, with 95% intervals. Each"
                " line is the median relation, with the other term at its mean or its ceiling."
            ),
            words("Recruitments with intervals, and a fitted line with a band."),
            when=lambda study: study.settings.linked,
        ),
        "tab-convergence": Item(
            seasons.convergence, words("{stock}: convergence of the depletion models.")
        ),
    },
    _last_season: {
        "fig-lines": Item(
            figures.lines,
            words(
                "{stock}: the two regressions in {season}, on values raised for natural mortality."
                " No line is drawn where there is no estimate."
            ),
            words(
                "Catch rate against cumulative catch, and its logarithm against cumulative effort."
            ),
            printed=False,
        ),
    },
    _measured: {
        "fig-abundance": Item(
            figures.abundance,
            words(
                "{stock}: the mean stock in each step, on a logarithmic scale, with its 95%"
                " interval. Points are the index divided by its catchability."
            ),
            words("The stock through each season, with a band and the scaled index."),
        ),
        "fig-ridge": Item(
            lambda study: figures.ridge(study, study.weakest),
            words(
                "{stock}: posterior draws of main recruitment and catchability in {season}, the"
                " season whose index falls most slowly. Both scales are logarithmic."
            ),
            words("Clouds of draws along a falling line, one panel for each model."),
        ),
        "tab-models": Item(
            seasons.models,
            words(
                "{stock}: the median season under each model, with a 95% interval for N1. Width is"
                " the upper limit of a season's N1 over its lower limit."
            ),
        ),
        "fig-by-season": Item(
            figures.by_season,
            words(
                "{stock}: each season’s medians under each model, with 95% intervals for the first."
            ),
            words("One panel for each parameter, and one line for each model."),
        ),
        "tab-by-season": Item(
            terms.by_season,
            words("{stock}: each season’s parameters under each model, with 95% intervals."),
            printed=False,
        ),
        "fig-residuals": Item(
            figures.residuals,
            words(
                "{stock}: logarithm of the observed over the fitted index, by step, for all"
                " seasons with an estimate."
            ),
            words("Residuals against the step of the season."),
        ),
    },
    partial(_ahead, which="next"): _outlook("forecast"),
    partial(_ahead, which="outlook"): _outlook("risk"),
    partial(_trials, fits="scores"): {
        "say-study": Item(lambda found: [*trials.summary(found), trials.both_summary(found)]),
        "tab-study-size": Item(
            trials.size,
            words(
                "Simulation study: error in ln N1, from {count} seasons a scenario, beside any"
                " printed value. The last columns are the shares of fits whose 95% interval holds"
                " the truth, and that are flagged for any reason. The priors that change are those"
                " on N1; the mortality is the true one, while the fit keeps that of the base case."
            ),
        ),
        "tab-study-others": Item(
            trials.others,
            words(
                "Simulation study: error in catchability and in the CV, beside any printed value,"
                " and the share of fits that converged."
            ),
            printed=False,
        ),
    },
    partial(_trials, fits="harvest"): {
        "tab-study-both": Item(
            trials.both,
            words(
                "Simulation study: the geometric mean of the estimate of N1 over its truth, and"
                " the share of 95% intervals that hold the truth. Both models are fitted to the"
                " same {count} seasons of each scenario."
            ),
        ),
    },
}
