"""Axes and marks that the figures of indices share."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from scipy import special

from stockbook.core.creep import scenario_names
from stockbook.indices import diagnostics
from stockbook.indices.settings import LATITUDE, LONGITUDE, YEAR
from stockbook.indices.study import CombinedStudy, StandardisedStudy
from stockbook.indices.terms import Term, in_order
from stockbook.plots import maps, style
from stockbook.text import joined, tr

MOST_NAMED = 40  # levels; more are ranked
MOST_PAIRS = 4
MOST_POINTS = 3000


def intervals(ax: Axes, x: pd.Index, table: pd.DataFrame, label: str | None = None) -> None:
    """Points and bars, from the columns value, lower, upper. A band would hide a lone year."""
    value, lower, upper = (table[key].to_numpy() for key in table)
    ax.vlines(x, lower, upper, color=style.BLUE, linewidth=1, alpha=0.6)
    ax.plot(x, value, "o", color=style.BLUE, label=label, clip_on=False)


def name_levels(axis: Axis, levels: pd.Index, most: int = 12, room: int = 30) -> None:
    """Label positions 0, 1, ... with the levels, or with evenly spaced ones if there are many."""
    shown = np.arange(0, len(levels), math.ceil(len(levels) / most))
    labels = [text if len(text) <= 18 else text[:17] + "…" for text in map(str, levels[shown])]
    slanted = isinstance(axis, XAxis) and max(map(len, labels)) * len(labels) > room
    slant: dict[str, Any] = {"rotation": 40, "ha": "right"} if slanted else {}
    axis.set_ticks(shown, labels, **slant)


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


def effects(study: StandardisedStudy) -> Figure | None:
    """None if the model has no term but the year."""
    if not (found := study.effects):
        return None
    figure, axes = style.panels(len(found), 2 if len(found) == 4 else 3, 1.9)
    for ax, (title, table) in zip(axes, found, strict=True):
        _draw(ax, table, ["index", "lower", "upper"], style.wrap(title, 18))
    axes[0].set_ylabel(style.wrap(study.unit))
    return figure


def effects_by_part(study: StandardisedStudy) -> Figure | None:
    """A column for each term: presence above, and density below."""
    found = [each for each in study.effects if each[1].index.nlevels == 1]
    if not (found and study.fit.presence):
        return None
    across = min(len(found), 4)
    figure, axes = style.panels(2 * across * -(-len(found) // across), across, 1.5)
    labels = {"presence": tr("Probability of a catch"), "density": tr("Density where present")}
    for row, (key, label) in enumerate(labels.items()):
        for number, (title, table) in enumerate(found):
            ax = axes[(2 * (number // across) + row) * across + number % across]
            named = "" if row else style.wrap(title, 56 // across)
            _draw(ax, table, [key, f"{key}_lower", f"{key}_upper"], named)
            ax.set_ylabel("" if number % across else style.wrap(label, 14))
            ax.set_ylim(top=None if row else 1)
    for ax in (ax for ax in axes if not ax.has_data()):
        ax.remove()
    return figure


def _draw(ax: Axes, table: pd.DataFrame, keys: list[str], title: str) -> None:
    ax.set_title(title)
    if table.index.nlevels == 2:
        return _surface(ax, table[keys[0]])
    value, lower, upper = (table[key] for key in keys)
    if table.index.dtype.kind == "f":
        ax.plot(value, color=style.BLUE)
        style.band(ax, table.index, lower, upper)
    elif len(table) > MOST_NAMED:
        ax.plot(np.arange(1, len(table) + 1), value.sort_values().to_numpy(), color=style.BLUE)
        ax.set_xlabel(tr("Rank"))
    else:
        intervals(ax, pd.RangeIndex(len(table)), table[keys])
        name_levels(ax.xaxis, table.index, 6 if len(table) > 8 else 8, room=16)
        ax.set_xlim(-0.5, len(table) - 0.5)
    style.from_zero(ax)


def _surface(ax: Any, values: pd.Series) -> None:
    on_earth = set(values.index.names) == {LONGITUDE, LATITUDE}
    table = values.unstack(LONGITUDE if on_earth else 0)
    mesh = ax.pcolormesh(table.columns, table.index, table, shading="nearest")
    ax.figure.colorbar(mesh, ax=ax)
    if on_earth:
        maps.frame(ax)


def sampling(study: StandardisedStudy) -> Figure:
    """Records by year, and each level's share of them."""
    count = 1 + len(study.factors)
    figure, (top, *axes) = style.panels(count, 1, max(0.8, 2.4 / max(count, 2)), sharex=True)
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


def combined(studies: Sequence[CombinedStudy]) -> Figure:
    figure, axes = _panels(studies, tr("Relative index"))
    # The legend is shared, so a name keeps its look from panel to panel.
    names = [*dict.fromkeys(s.series_name(key) for s in studies for key in s.result.series)]
    for ax, study in zip(axes, studies, strict=True):
        for key, values in study.result.series.items():
            name = study.series_name(key)
            look = style.look(names.index(name)) | {"linewidth": 0.7, "markersize": 2.2}
            style.yearly(ax, values, name, **look)
        index = study.result.index
        style.yearly(ax, index, tr("Combined"), color=style.BLACK, marker=".", linewidth=1.5)
        if study.published is not None:
            rings = {"marker": "o", "markersize": 5, "fillstyle": "none", "linestyle": ""}
            style.yearly(ax, study.published, tr("Published"), color=style.GREY, **rings)
        ax.set_ylim(bottom=0)
    style.legend(figure)
    return figure


def creep(studies: Sequence[CombinedStudy]) -> Figure:
    """As ratios to the index without creep: the indices themselves would overlap."""
    studies = [study for study in studies if study.scenarios]
    figure, axes = _panels(studies, tr("Ratio to the index without creep"), sharey=True)
    for ax, study in zip(axes, studies, strict=True):
        plain, rates = study.scenarios["none"].index, []
        for number, (key, name) in enumerate(list(scenario_names().items())[1:]):
            result, look = study.scenarios[key], style.look(number) | {"markersize": 2}
            style.yearly(ax, result.index / plain, name, **look)
            rates.append(tr("{rate:.1%}", rate=result.creep.max()))
        style.guide(ax, 1)
        ax.set_xlabel(joined(rates, " / "), size="small")
    style.legend(figure)
    return figure


def _panels(
    studies: Sequence[CombinedStudy], label: str, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    count = len(studies)
    columns = 4 if count > 6 else 3 if count > 4 else 2
    figure, axes = style.panels(count, columns, 1.7 if count > 2 else 2.4, sharey=sharey)
    for ax, study in zip(axes, studies, strict=True):
        ax.set_title(style.wrap(study.name, 88 // min(columns, count)))
    style.side_label(figure, label)
    return figure, axes
