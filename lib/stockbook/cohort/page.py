"""What the cohort chapter shows."""

from collections.abc import Callable
from typing import Any

from stockbook.cohort import figures
from stockbook.cohort.outlook import Outlook
from stockbook.cohort.study import Study
from stockbook.cohort.tables import advice, measures, tuning, vpa
from stockbook.core.finding import Exhibit
from stockbook.core.page import Item, Items, Page, View, Views
from stockbook.text import tr, words


def facts(page: Page) -> dict[str, Any]:
    simulated = page.inputs.simulated(page.study.settings)
    return vpa.facts(page.study) | {"simulated": simulated, "forecast": any(_forecast(page))}


def _view(page: Page, *results: Any, **about: Any) -> View:
    study = page.study
    young, old = study.mean_ages
    about |= {"stock": study.name, "young": young, "old": old, "rate": vpa.f_label(study)}
    return View(results or (study,), page.on(study.settings), about)


def _where(test: Callable[[Study], Any]) -> Callable[[Page], list[View]]:
    return lambda page: [_view(page)] if test(page.study) else []


def _caddy(page: Page) -> Views:
    if page.study.gnomonic:
        yield _view(page, eggs=page.study.settings.caddy.eggs)


def _tuned(page: Page) -> Views:
    if review := page.study.review:
        yield _view(page, review, largest=review.fit.residuals["residual"].abs().max())


def _forecast(page: Page) -> Views:
    if page.outlook and not page.study.review.faults:
        yield _view(page, page.outlook)


def _no_forecast(page: Page) -> Views:
    if (review := page.study.review) and not (review.faults or page.outlook):
        yield _view(page)


def _risk(page: Page) -> Views:
    if page.risk:
        yield _view(page, page.study, page.risk, draws=len(page.risk.gains))


def _stock_caption(study: Study) -> str:
    young, old = study.mean_ages
    about = {"stock": study.name, "young": young, "old": old}
    if study.review:
        return tr(
            "{stock}: estimates by year, with F averaged over ages {young} to {old}, and their 95%"
            " intervals. Each grey line is the analysis as it would have been in the year at which"
            " it ends.",
            **about,
        )
    return tr(
        "{stock}: VPA estimates for each step, with F averaged over ages {young} to {old}. The"
        " band shows the effect of halving and doubling the F of the last step; it is not a"
        " confidence interval.",
        **about,
    )


def _options(outlook: Outlook) -> Exhibit:
    table = advice.options(outlook)
    note = advice.options_caption(outlook, table)
    return Exhibit(table, tr("{name}. {note}", name=outlook.study.name, note=note))


ITEMS: Items = {
    _where(bool): {
        "fig-catch": Item(
            figures.catch,
            words(
                "{stock}: catch in number by age. Cohorts run diagonally upwards; a blank cell has"
                " no catch."
            ),
            words("Heat map of catch by time and age."),
        ),
        "tab-catch": Item(
            lambda study: vpa.at_age(study, study.fit.catch, ",.0f", summed=True),
            words("{stock}: annual catch at age, in thousands."),
            printed=False,
        ),
        "tab-ages": Item(
            vpa.ages,
            words(
                "{stock}: the catch and the natural mortality M of each age, over the whole period."
            ),
        ),
        "notes-data": Item(vpa.data_notes),
        "say-terminal": Item(vpa.terminal_rules),
        "say-findings": Item(lambda study: [*vpa.findings(study), *vpa.against_truth(study)]),
        "notes-fit": Item(lambda study: study.fit.notes),
        "fig-stock": Item(
            figures.stock, _stock_caption, words("Line charts of the VPA's estimates against time.")
        ),
        "tab-biomass": Item(
            lambda study: vpa.at_age(study, study.biomass, ",.0f"),
            words("{stock}: mean biomass at each age, in tonnes."),
            when=lambda study: study.weighed,
            printed=False,
        ),
        "tab-summary": Item(
            vpa.summary,
            words(
                "{stock}: VPA estimates by year. Recruits are the annual total at the first age; F"
                " is the mean over ages {young} to {old}. Any brackets hold 95% intervals."
            ),
        ),
        "tab-numbers": Item(
            lambda study: vpa.at_age(study, study.fit.n, ",.0f"),
            words(
                "{stock}: thousands of animals at each age at the start of a step, as the mean of"
                " each year's steps."
            ),
            printed=False,
        ),
        "fig-fishing": Item(
            figures.fishing,
            words(
                "{stock}: fishing mortality by step and age (top), and the exploitation pattern"
                " (bottom)."
            ),
            words(
                "Heat map of fishing mortality by time and age, above lines of its mean against"
                " age."
            ),
        ),
        "tab-fishing": Item(
            lambda study: vpa.at_age(study, study.fit.f, ".3f"),
            words("{stock}: {rate} at each age."),
            printed=False,
        ),
        "tab-sensitivity": Item(
            measures.sensitivity,
            words(
                "{stock}: means over the period under other assumptions, with F at ages {young} to"
                " {old}."
            ),
        ),
        "notes-sensitivity": Item(lambda study: study.variants[1]),
        "say-influence": Item(lambda study: [vpa.terminal_influence(study), *vpa.balances(study)]),
    },
    _where(lambda study: study.sliced): {
        "tab-categories": Item(
            vpa.categories,
            words("{stock}: commercial categories, with their catch over the whole period."),
        ),
        "tab-conversion": Item(
            vpa.conversions,
            words("{stock}: means over the period, by conversion of weights into ages."),
        ),
        "say-conversion": Item(vpa.better_conversion),
    },
    _caddy: {
        "tab-caddy": Item(
            vpa.intervals,
            words(
                "{stock}: natural mortality by Caddy's method, for a spawning of {eggs:,.0f} eggs."
            ),
        )
    },
    _tuned: {
        "say-retrospective": Item(
            lambda r: [*tuning.late(r.fit, r.study), tuning.retrospective(r)]
        ),
        "notes-tuning": Item(
            lambda review: [*review.faults, *review.cautions], words("Read this with caution")
        ),
        "tab-fleets": Item(
            tuning.fleets,
            words(
                "{stock}: the fleets that tune the VPA. Errors are on a logarithmic scale. The"
                " last column is the share of the variance of a fleet’s yearly changes that the"
                " stock explains; under a quarter, it is not counted as following the year"
                " classes."
            ),
        ),
        "fig-residuals": Item(
            lambda review: figures.residuals(review.fit),
            words(
                "{stock}: log residuals of each fleet, by year and age. Area is in proportion to"
                " size, and the largest is {largest:.2f}."
            ),
            words("Filled and open circles by year and age, one panel for each fleet."),
        ),
        "tab-survivors": Item(
            lambda review: tuning.survivors(review.fit),
            words(
                "{stock}: survivors at the end of the last year, by their age in it; the errors of"
                " their logarithm; and each source’s share of the weight."
            ),
        ),
        "tab-catchability": Item(
            lambda review: tuning.catchability(review.fit),
            words("{stock}: catchability and error by fleet and age."),
            printed=False,
        ),
    },
    _where(lambda study: study.per_recruit): {
        "say-recruit": Item(advice.diagnosis),
        "fig-recruit": Item(
            figures.per_recruit,
            words(
                "{stock}: yield per recruit against mean F; and, where maturity is known, spawners"
                " per recruit, and recruits against the spawners that produced them."
            ),
            words("Curves against fishing mortality, with the reference points marked."),
        ),
        "tab-recruit": Item(
            advice.per_recruit,
            words(
                "{stock}: reference points per recruit, as F at ages {young} to {old}. A dash"
                " marks a point that is not defined."
            ),
        ),
    },
    _forecast: {
        "tab-targets": Item(
            advice.reference_points, words("{stock}: the reference points of the advice.")
        ),
        "tab-assumptions": Item(
            advice.assumptions, words("{stock}: what is assumed before the advice applies.")
        ),
        "tab-options": Item(_options),
    },
    _no_forecast: {
        "say-no-advice": Item(lambda s: [tr("Catch advice cannot be given."), advice.needs(s)])
    },
    _where(lambda study: study.replays): {
        "say-curves": Item(measures.diagnosis),
        "fig-curves": Item(
            figures.curves,
            words(
                "{stock}: projected yield and mean biomass against effort. The dashed vertical"
                " line is the observed effort."
            ),
            words(
                "Curves of yield and of biomass against the effort multiplier, by year and on"
                " average."
            ),
        ),
        "tab-points": Item(
            measures.reference_points,
            words(
                "{stock}: two points of each replayed curve, as multiples of the observed effort,"
                " and the observed F at ages {young} to {old}. A dash marks a point that the curve"
                " does not reach."
            ),
        ),
    },
    _where(lambda study: study.weighed and study.settings.minimum_weights): {
        "fig-limits": Item(
            figures.minimum_weights,
            words(
                "{stock}: yield in the mean year against effort, by minimum weight and natural"
                " mortality M."
            ),
            words(
                "Curves of yield against the effort multiplier, with a panel for each natural"
                " mortality."
            ),
        ),
        "tab-yearly": Item(
            measures.yearly_gains,
            words(
                "{stock}: change in each year’s yield from a minimum weight, by effort multiplier"
                " and natural mortality M, from the observed fishery under the same M. Any"
                " published value is in brackets."
            ),
        ),
        "tab-limits": Item(
            measures.minimum_weights,
            words(
                "{stock}: change in yield over the period by minimum weight, effort and natural"
                " mortality M, from the observed fishery under the same M."
            ),
            printed=False,
        ),
    },
    _where(lambda study: study.weighed and study.monthly): {
        "fig-biomass": Item(
            figures.biomass,
            words("{stock}: mean biomass in each month, by age."),
            words("Stacked areas of biomass against time, one for each age."),
        ),
        "say-closures": Item(measures.best_closure),
        "fig-closures": Item(
            figures.closures,
            words(
                "{stock}: percentage change in yield over the period, by start and length of a"
                " yearly closure."
            ),
            words("Grid of changes in yield by first month and length of the closure."),
        ),
    },
    _where(lambda study: study.measures): {
        "tab-gains": Item(
            measures.gains_by_case,
            words(
                "{stock}: change in yield over the period from each measure, under each assumption."
            ),
        ),
    },
    _risk: {
        "tab-risk": Item(
            measures.risks,
            words(
                "{stock}: changes from each measure in the reference case, then the median and 95%"
                " interval of the change in yield over {draws:,.0f} draws of the assumptions."
            ),
        ),
        "say-risk": Item(measures.verdict),
        "notes-risk": Item(lambda _, risk: risk.notes),
    },
}
