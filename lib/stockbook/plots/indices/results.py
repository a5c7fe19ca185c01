"""A standardised index, by year and by month, and its two components."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.indices import diagnostics
from stockbook.plots import style
from stockbook.plots.indices.axes import intervals
from stockbook.settings.indices import YEAR
from stockbook.studies.indices.standardising import StandardisedStudy
from stockbook.text import tr


def index(study: StandardisedStudy) -> Figure:
    figure, (ax,) = style.panels(height=2.8)
    _by_year(ax, study.fit.index[["index", "lower", "upper"]], tr("Standardised"))
    style.yearly(ax, study.fit.years["nominal"], tr("Nominal"), **style.look(1))
    if study.truth is not None:
        style.yearly(ax, study.truth, tr("True"), color=style.BLACK, linestyle=":")
    ax.set_ylabel(style.wrap(study.unit, 36))
    style.from_zero(ax)
    style.legend(figure)
    return figure


def components(study: StandardisedStudy) -> Figure:
    figure, (left, right) = style.panels(2, height=2.1)
    table = diagnostics.effect(study.fit, YEAR)
    _by_year(left, table.filter(like="presence"))
    _by_year(right, table.filter(like="density"))
    left.set(title=tr("Probability of a catch"), ylim=(0, 1))
    right.set(title=tr("Density where present"), ylabel=style.wrap(study.unit))
    style.from_zero(right)
    return figure


def by_month(study: StandardisedStudy, table: pd.DataFrame) -> Figure:
    figure, (ax,) = style.panels(height=2)
    table = table.asfreq("MS")
    time = [date.year + (date.month - 1) / 12 for date in table.index]
    ax.vlines(time, table["lower"], table["upper"], color=style.BLUE, linewidth=0.5, alpha=0.4)
    ax.plot(time, table["index"], ".-", color=style.BLUE, linewidth=0.8)
    ax.set_ylabel(style.wrap(study.unit))
    style.from_zero(ax)
    style.year_axis(ax)
    return figure


def _by_year(ax: Axes, table: pd.DataFrame, label: str | None = None) -> None:
    style.yearly(ax, table.iloc[:, 0], color=style.BLUE)
    intervals(ax, table.index, table, label)
