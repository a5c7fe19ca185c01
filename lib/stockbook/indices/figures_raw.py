"""The catch rates before any model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.indices.figures import MOST_NAMED, name_levels
from stockbook.indices.settings import RATE, YEAR
from stockbook.indices.study import StandardisedStudy
from stockbook.plots import style
from stockbook.text import tr

BINS = 20


def rates(study: StandardisedStudy) -> Figure:
    shown = {k: v for k, v in study.raw.items() if k == YEAR or len(v) <= MOST_NAMED}
    figure, (first, *axes) = style.panels(1 + len(shown), 2 if len(shown) == 3 else 3, 1.5)
    _histogram(first, study.records.table[RATE])
    first.set_xlabel(style.wrap(study.unit))
    for ax, (factor, table) in zip(axes, shown.items(), strict=True):
        _boxes(ax, table)
        name_levels(ax.xaxis, table.index, 4 if factor == YEAR else 6, 24)
        ax.set_title(tr("Year") if factor == YEAR else style.wrap(study.factor_name(factor)))
    style.legend(figure, [first])
    return figure


def _histogram(ax: Axes, rates: pd.Series) -> None:
    """A logarithmic axis has no place for the zeros, so their bar stands apart."""
    logs = np.log10(rates[rates > 0])
    counts, edges = np.histogram(logs, BINS)
    shares, step = 100 * counts / len(rates), edges[1] - edges[0]
    ax.stairs(shares, 10**edges, fill=True, color=style.BLUE, label=tr("Positive records"))
    apart = 10 ** (edges[0] - step * np.array([4, 2]))
    zeros = [100 * (rates == 0).mean()]
    ax.stairs(zeros, apart, fill=True, color=style.VERMILION, label=tr("Zeros"))
    ax.set(xscale="log", title=tr("Records (%)"))


def _boxes(ax: Axes, table: pd.DataFrame) -> None:
    places = np.arange(len(table))
    ax.vlines(places, table["q05"], table["q95"], color=style.BLUE, linewidth=0.7)
    ax.bar(places, table["q75"] - table["q25"], 0.6, table["q25"], color=style.SKY, zorder=2)
    ax.hlines(table["median"], places - 0.3, places + 0.3, color=style.BLACK, zorder=3)
    ax.set(yscale="log")
    ax.grid(False, axis="x")
