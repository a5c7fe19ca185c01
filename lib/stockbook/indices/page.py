"""What the indices chapter shows."""

from typing import Any

from stockbook.core.page import Item, Items, Page, View, Views, in_short_report
from stockbook.indices import figures, figures_raw, tables
from stockbook.indices.study import StandardisedStudy, by_month
from stockbook.text import words


def facts(page: Page) -> dict[str, Any]:
    studies = page.standardised
    return {
        "standardised": bool(studies),
        "simulated": any(view.show.simulated for view in _each(page)),
        "searched": any(len(study.fit.selection) for study in studies),
        "pruned": any(study.settings.prune for study in studies),
        "curved": any(study.fit.model.grid.cells.bases for study in studies),
        "shrunken": any(study.shrunken for study in studies),
        "clustered": any(study.settings.cluster for study in studies),
        "combined": bool(page.combined),
        "commercial": any(study.scenarios for study in page.combined),
    }


def _each(page: Page) -> Views:
    for study in page.standardised:
        about = {"name": study.name, "unit": study.unit}
        users = tuple(
            key
            for key, stock in page.inputs.stocks.items()
            if any(getattr(i, "standardised", None) == study.key for i in stock.indices.values())
        )
        yield View((study,), page.on(study.settings), about, study.key, users)


def _monthly(page: Page) -> Views:
    for study, view in zip(page.standardised, _each(page), strict=True):
        if month := study.settings.monthly:
            yield view._replace(results=(study, by_month(page.inputs, study, month)))


def _all(page: Page) -> Views:
    if studies := page.standardised:
        yield View((studies,), page.on([study.settings for study in studies]))


def _combined(page: Page) -> Views:
    """Real series are kept apart from simulated ones, so that the label is on the right ones."""
    kinds = [page.inputs.simulated(study.origins) for study in page.combined]
    for place, simulated in enumerate(sorted(set(kinds))):
        group = [study for study, own in zip(page.combined, kinds, strict=True) if own == simulated]
        yield View((group,), page.on([study.origins for study in group]), key="simulated" * place)


def _effects_printed(page: Page, study: StandardisedStudy) -> bool:
    """Unless the figure by part says it all."""
    by_part = study.fit.presence and any(table.index.nlevels == 1 for _, table in study.effects)
    return study.mapped or not by_part


ITEMS: Items = {
    _each: {
        "tab-records": Item(
            tables.preparation,
            words("{name}: records dropped by each rule."),
            printed=lambda _, study: study.records.dropped,
        ),
        "fig-sampling": Item(
            figures.sampling,
            words(
                "{name}: records by year, and their shares among the levels of each factor. White"
                " cells have no record. In a balanced design, each row would keep one colour."
            ),
            words("Bars of records by year, above a grid of levels by years for each factor."),
            printed=in_short_report,
        ),
        "fig-raw": Item(
            figures_raw.rates,
            words(
                "{name}: catch rates before any model ({unit}). The boxes are of those above zero:"
                " median, quartiles, and 5% and 95% points."
            ),
            words("A histogram with a bar for the zeros, then box plots by level."),
            printed=lambda page, study: in_short_report(page) or study is page.standardised[0],
        ),
        "tab-raw": Item(
            tables.raw,
            words("{name}: catch rates ({unit}) by level, before any model."),
            printed=False,
        ),
        "say-model": Item(tables.description),
        "tab-selection": Item(
            tables.selection,
            words(
                "{name}: moves of the stepwise search, with the change that each makes to the"
                " degrees of freedom (df) and to AIC."
            ),
            when=lambda study: len(study.fit.selection),
            printed=False,
        ),
        "tab-deviance": Item(
            tables.deviance,
            words(
                "{name}: deviance explained by each term after those above it, with its degrees of"
                " freedom (df). Any p-values are from χ² tests for presence and F tests otherwise."
            ),
        ),
        "say-findings": Item(tables.findings),
        "notes-index": Item(lambda study: study.notes, words("Notes: {name}")),
        "fig-index": Item(
            figures.index,
            words(
                "{name}: standardised index with 95% intervals, and nominal catch rate ({unit})."
            ),
            words("Line chart of the standardised index and the nominal catch rate against year."),
        ),
        "tab-index": Item(
            tables.index,
            words("{name}: index by year ({unit}), with its coefficient of variation (CV)."),
        ),
        "fig-parts": Item(
            figures.components,
            words("{name}: presence and density, whose product is the index, with 95% intervals."),
            words("Two line charts against year: probability of a catch, and density."),
            when=lambda study: study.fit.presence,
            printed=False,
        ),
        "fig-levels": Item(
            figures.effects_by_part,
            words(
                "{name}: presence and density ({unit}) predicted for each level, averaged over the"
                " years and the other terms, with 95% intervals."
            ),
            words("Points with intervals for the levels of each factor."),
        ),
        "fig-effects": Item(
            figures.effects,
            words(
                "{name}: catch rate predicted for each level ({unit}), averaged over the years and"
                " the other factors, with 95% intervals."
            ),
            words("Points with intervals for the levels of each factor."),
            printed=_effects_printed,
        ),
        "fig-steps": Item(
            figures.steps,
            words("{name}: the index, divided by its mean, as each term joins the model."),
            words("A line chart for each term, of the index before and after it is added."),
        ),
        "fig-residuals": Item(
            figures.residuals,
            words(
                "{name}: quantile residuals of the catch rates, which are standard normal if the"
                " model is right; by year, their median and quartiles. For a delta model, the last"
                " panel checks presence in groups of similar records."
            ),
            words("Residuals against fitted values, against normal quantiles and against year."),
            printed=False,
        ),
        "fig-interactions": Item(
            figures.interactions,
            words(
                "{name}: observed (points) and fitted (lines) means of the same records, for up to"
                " four pairs of factors, the model's interactions first. Catch rates ({unit}) are"
                " geometric means, unless the model is gamma."
            ),
            words(
                "Observed and fitted means against one factor, with a line per level of another."
            ),
            printed=False,
        ),
    },
    _monthly: {
        "fig-months": Item(
            figures.by_month,
            words("{name}: index by year and month ({unit}), with 95% intervals."),
            words("Line chart of the index against time."),
        ),
        "tab-months": Item(
            lambda _, table: tables.monthly(table),
            words("{name}: index by year and month ({unit}), with 95% intervals."),
            printed=False,
        ),
    },
    _all: {
        "tab-models": Item(
            tables.final_models,
            words(
                "The final models. A pruned term is shown with its share of the explained deviance."
            ),
        )
    },
    _combined: {
        "fig-combined": Item(
            figures.combined,
            words("Combined indices, and the rescaled series that they are made from."),
            words("A line chart for each combined index, with its series, against year."),
        ),
        "say-published": Item(tables.published),
        "tab-combined": Item(
            tables.combinations,
            words(
                "Combined indices: the highest yearly creep applied to one of their series, the"
                " lowest correlation between two of them, and the mean yearly change of the index"
                " under each scenario of effort creep."
            ),
        ),
        "notes-combined": Item(lambda group: (note for study in group for note in study.notes)),
        "fig-creep": Item(
            figures.creep,
            words(
                "Effect on each combined index of effort creep in its commercial series. Under"
                " each panel are the low, medium and high yearly rates (the highest, if its series"
                " differ)."
            ),
            words("A line chart for each combined index, with a line for each scenario."),
            when=lambda group: any(study.scenarios for study in group),
            printed=lambda page, group: group[0] is next(_combined(page)).results[0][0],
        ),
    },
}
