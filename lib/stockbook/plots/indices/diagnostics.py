"""Sampling, residuals, interactions and the influence of each term."""

from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from stockbook.indices import diagnostics
from stockbook.indices.terms import Term, in_order
from stockbook.plots import style
from stockbook.plots.indices.axes import name_levels
from stockbook.settings.indices import YEAR
from stockbook.studies.indices.standardising import StandardisedStudy
from stockbook.text import tr

MOST_PAIRS = 4
MOST_POINTS = 3000


def sampling(study: StandardisedStudy) -> Figure:
    """Records by year, and each level's share of them."""
    figure, (top, *axes) = style.panels(1 + len(study.factors), 1, 0.8, sharex=True)
    years = study.fit.years
    top.bar(years.index, years["records"], color="#C8C8C8", label=tr("All records"))
    top.bar(years.index, years["positives"], color=style.BLUE, label=tr("Positive records"))
    top.set_title(tr("Records"))
    style.year_axis(top)
    cells, every = study.fit.model.grid.cells, np.arange(years.index[0], years.index[-1] + 1)
    for ax, factor in zip(axes, study.factors, strict=True):
        counts = cells.total((factor, YEAR), cells.records).reshape(cells.shape((factor, YEAR)))
        shares = pd.DataFrame(counts / counts.sum(axis=0), columns=cells.levels[YEAR])
        shares = shares.where(shares > 0).reindex(columns=every)
        edges = np.append(every, every[-1] + 1) - 0.5, np.arange(len(shares) + 1) - 0.5
        mesh = ax.pcolormesh(*edges, shares, vmin=0, vmax=1, rasterized=shares.size > 500)
        name_levels(ax.yaxis, cells.levels[factor], 4)
        ax.set_title(study.factor_name(factor))
        ax.grid(False)
    if axes:
        label = style.wrap(tr("Share of the year’s records"), 18 * len(axes))
        style.colour_bar(figure, mesh, axes, fraction=0.03, pad=0.01, label=label)
    style.legend(figure, [top])
    return figure


def residuals(study: StandardisedStudy) -> Figure:
    table, delta = diagnostics.residuals(study.fit), study.fit.presence is not None
    figure, (fitted, normal, yearly, *presence) = style.panels(3 + delta, 2 if delta else 3, 2.1)
    shown = table.iloc[:: -(-len(table) // MOST_POINTS)]
    fitted.plot(shown["fitted"], shown["residual"], ".", alpha=0.3, markeredgewidth=0)
    fitted.set(title=tr("Residuals"), xlabel=tr("Fitted log catch rate"))
    _quantiles(normal, table["residual"].to_numpy())
    quartiles = table.groupby("year")["residual"].quantile([0.25, 0.5, 0.75]).unstack()
    yearly.vlines(quartiles.index, quartiles[0.25], quartiles[0.75], linewidth=1)
    yearly.plot(quartiles[0.5], "o")
    yearly.set_title(tr("Residuals by year"))
    style.year_axis(yearly)
    for ax in (fitted, yearly):
        style.guide(ax, 0)
    for ax in presence:
        groups = diagnostics.calibration(study.fit)
        ax.plot(groups["fitted"], groups["observed"], "o")
        _diagonal(ax)
        ax.set(title=tr("Share of positive records"), xlabel=tr("Fitted"), ylabel=tr("Observed"))
    return figure


def _quantiles(ax: Axes, residual: np.ndarray) -> None:
    """Points are evenly spaced along the normal axis, so that thinning keeps the tails."""
    expected = special.ndtri((np.arange(len(residual)) + 0.5) / len(residual))
    shown = np.unique(np.searchsorted(expected, np.linspace(expected[0], expected[-1], 300)))
    ax.plot(expected[shown], np.sort(residual)[shown], ".")
    _diagonal(ax)
    ax.set(title=tr("Normal Q–Q plot"), xlabel=tr("Expected"), ylabel=tr("Observed"))


def _diagonal(ax: Axes) -> None:
    ax.axline((0, 0), slope=1, **style.GUIDE)


def steps(study: StandardisedStudy) -> Figure:
    found = {term: index / index.mean() for term, index in diagnostics.steps(study.fit).items()}
    columns = 2 if len(found) in (2, 4) else 3
    figure, axes = style.panels(len(found), columns, 1.5, sharex=True, sharey=True)
    before = None
    for ax, (term, index) in zip(axes, found.items(), strict=True):
        if before is not None:
            style.yearly(ax, before, tr("Previous step"), **style.look(1) | {"markersize": 2})
        style.yearly(ax, index, tr("This step"), **style.look(0) | {"markersize": 2})
        name, before = study.term_name(term), index
        ax.set_title(style.wrap(name if term == (YEAR,) else tr("+ {term}", term=name)))
        ax.tick_params(labelbottom=True)
    axes[0].set_ylim(bottom=0)
    style.legend(figure)
    return figure


def interactions(study: StandardisedStudy) -> Figure | None:
    """None if no pair of factors has one with few enough levels to draw as lines."""
    pairs, delta = _pairs(study), study.fit.presence is not None
    if not pairs:
        return None
    panels: dict[str, str] = {"presence": tr("Share of positive records")} if delta else {}
    panels["density"] = tr("Mean positive catch rate") if delta else tr("Mean catch rate")
    figure, axes = style.panels(len(pairs) * len(panels), len(panels), 1.75)
    for row, pair in enumerate(pairs):
        table = diagnostics.observed_and_fitted(study.fit, pair)
        for ax, (key, title) in zip(axes[row * len(panels) :], panels.items(), strict=False):
            _lines(ax, table[[key, f"fitted_{key}"]])
            ax.set(title=title if row == 0 else "", xlabel=study.factor_name(pair[0]))
        ax = axes[(row + 1) * len(panels) - 1]
        ax.set_yscale("log")
        lines = [line for line in ax.lines if line.get_linestyle() == "None"]
        levels = ["\u200b" + style.wrap(level, 16) for level in table.index.unique(1)]
        title = style.wrap(study.factor_name(pair[1]), 16)
        ax.legend(lines, levels, title=title, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def _pairs(study: StandardisedStudy) -> list[Term]:
    """(Factor along the axis, factor drawn as lines): the model's own pairs, then the others."""
    model, cells = study.fit.model, study.fit.model.grid.cells
    terms = model.presence.terms + model.positive.terms
    fitted = [term for term in terms if len(term) == 2 and set(term) <= set(cells.levels)]
    pairs = in_order([*fitted, *combinations([YEAR, *study.factors], 2)])
    turned = [tuple(sorted(p, key=lambda f: (f != YEAR, -cells.size([f])))) for p in pairs]
    few = (pair for pair in turned if cells.size(pair[1:]) <= len(style.COLOURS))
    return [pair for pair in few if pair[0] == YEAR or cells.size(pair[:1]) <= 40][:MOST_PAIRS]


def _lines(ax: Axes, table: pd.DataFrame) -> None:
    """Observed values as points and fitted ones as lines, for each level of the second factor."""
    for number, (_, rows) in enumerate(table.groupby(level=1, sort=False)):
        rows, look = rows.droplevel(1), style.look(number)
        if rows.index.name == YEAR:
            style.whole_numbers(ax.xaxis)
        else:
            name_levels(ax.xaxis, rows.index)
            rows = rows.reset_index(drop=True)
        rows = rows.reindex(range(rows.index.min(), rows.index.max() + 1))
        ax.plot(rows.iloc[:, 0], look["marker"], color=look["color"], markersize=2.8)
        ax.plot(rows.iloc[:, 1], look["linestyle"], color=look["color"], linewidth=1)
