"""A standardised index, its two components, and the effects of its factors."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.indices import diagnostics
from stockbook.indices.terms import factors_of
from stockbook.plots import style
from stockbook.plots.indices.axes import intervals, name_levels
from stockbook.settings.indices import YEAR
from stockbook.studies.indices.standardising import StandardisedStudy
from stockbook.text import tr


def index(study: StandardisedStudy) -> Figure:
    figure, (ax,) = style.panels(height=2.8)
    _by_year(ax, study.fit.index[["index", "lower", "upper"]], tr("Standardised"))
    style.yearly(ax, study.fit.years["nominal"], tr("Nominal"), **style.look(1))
    if study.truth is not None:
        style.yearly(ax, study.truth, tr("True"), color=style.BLACK, linestyle=":")
    ax.set(ylabel=style.wrap(study.unit, 36), ylim=(0, None))
    style.legend(figure)
    return figure


def components(study: StandardisedStudy) -> Figure:
    figure, (left, right) = style.panels(2, height=2.1)
    table = diagnostics.effect(study.fit, YEAR)
    _by_year(left, table.filter(like="presence"))
    _by_year(right, table.filter(like="density"))
    left.set(title=tr("Probability of a catch"), ylim=(0, 1))
    right.set(title=tr("Density where present"), ylabel=style.wrap(study.unit), ylim=(0, None))
    return figure


def effects(study: StandardisedStudy) -> Figure | None:
    """None if the model has no factor but the year."""
    model = study.fit.model
    factors = [f for f in factors_of(model.presence.terms + model.positive.terms) if f != YEAR]
    if not factors:
        return None
    figure, axes = style.panels(len(factors), 2 if len(factors) == 4 else 3, 1.9, sharey=True)
    for ax, factor in zip(axes, factors, strict=True):
        table = diagnostics.effect(study.fit, factor)[["index", "lower", "upper"]]
        intervals(ax, pd.RangeIndex(len(table)), table)
        name_levels(ax.xaxis, table.index)
        ax.set(title=study.factor_name(factor), xlim=(-0.5, len(table) - 0.5))
    axes[0].set(ylabel=style.wrap(study.unit), ylim=(0, None))
    return figure


def _by_year(ax: Axes, table: pd.DataFrame, label: str | None = None) -> None:
    style.yearly(ax, table.iloc[:, 0], color=style.BLUE)
    intervals(ax, table.index, table, label)
