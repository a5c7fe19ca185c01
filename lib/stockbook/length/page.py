"""What the chapter on lengths shows."""

from typing import Any

from stockbook.core.page import Item, Items, Page, View, Views
from stockbook.length import figures, finding, tables
from stockbook.length.ranges import UNSTEADY
from stockbook.length.slips import in_lengths
from stockbook.length.study import Study
from stockbook.text import words


def facts(page: Page) -> dict[str, Any]:
    study, settings = page.study, page.study.settings
    return {
        "stock": study.name,
        "simulated": page.inputs.simulated(settings),
        "lc": study.indicators()["lc"].iloc[0],
        "pooled": study.calendar.spans(study.recent.columns),
        "projected": bool(study.cohort),
        "linf_error": settings.linf_error,
        "m_error": settings.m_over_k_error,
        "least_sd": UNSTEADY,
        "target": settings.target,
    }


def _stock(page: Page) -> Views:
    yield View((page.study,), page.on(page.study.settings), facts(page))


def _cautions(study: Study) -> list[str]:
    slips = in_lengths(study.sample.numbers, study.biology.linf, study.calendar)
    return [*(said for _, said in finding.checks(study)), *slips]


def _projected(study: Study) -> bool:
    return bool(study.cohort)


ITEMS: Items = {
    _stock: {
        "say-data": Item(lambda study: study.sample.choices),
        "fig-frequencies": Item(
            figures.frequencies,
            words(
                "{stock}: lengths in the catch, with the line that LBSPR fits. The dashed lines are"
                " the length at maturity and L∞."
            ),
            words("A histogram of lengths for each year, under a fitted curve."),
        ),
        "tab-frequencies": Item(
            tables.frequencies, words("{stock}: numbers by length class and year."), printed=False
        ),
        "say-spr": Item(lambda s: [tables.state(s), tables.moves(s), *tables.against_truth(s)]),
        "notes-checks": Item(_cautions, words("Read this with caution")),
        "tab-estimates": Item(
            tables.estimates,
            words("{stock}: indicators and LBSPR’s estimates by year, with the 95% range of SPR."),
        ),
        "fig-spr": Item(
            figures.spr,
            words("{stock}: SPR with its 95% range, and the mean length, against their targets."),
            words("Two charts against year."),
        ),
        "say-mortality": Item(tables.mortality),
        "fig-pooled": Item(
            figures.pooled,
            words(
                "{stock}, {pooled}: the catch curve, fitted to the filled points; fishing by"
                " length, from Jones’s analysis; and the yield under other effort and mesh."
            ),
            words("Points against age, and curves against length and effort."),
            when=lambda study: study.curve or study.cohort,
        ),
        "tab-cohort": Item(
            tables.cohort,
            words(
                "{stock}, {pooled}: Jones’s cohort analysis. The last class holds all longer fish."
            ),
            when=_projected,
            printed=False,
        ),
        "notes-cohort": Item(tables.cohort_notes, when=_projected),
        "tab-measures": Item(
            tables.measures,
            words(
                "{stock}: long-term changes under other effort and mesh, with their span over the"
                " cases of L∞ and M/K. The first effort is that of F0.1, if the curve reaches it."
            ),
            when=_projected,
        ),
        "tab-sensitivity": Item(
            tables.sensitivity,
            words(
                "{stock}: the latest results under other L∞ and M/K. The middle row is the base"
                " case. A dash marks a value that is not defined."
            ),
        ),
    }
}
