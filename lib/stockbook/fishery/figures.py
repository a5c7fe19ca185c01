"""Figures of the fishery chapter."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stockbook.core.stocks import StockData
from stockbook.fishery.coverage import CLOSE
from stockbook.fishery.effort import Effort
from stockbook.fishery.fleets import Fleets
from stockbook.fishery.months import months_from
from stockbook.fishery.study import Allocated, Landings, Monthly, Series, Trends
from stockbook.fishery.tables import effort as efforts
from stockbook.fishery.tables import logbooks
from stockbook.fishery.tables.allocation import borrowed_share
from stockbook.fishery.tables.formats import fleet_name
from stockbook.fishery.tables.months import headers
from stockbook.fishery.tables.stocks import named_series
from stockbook.plots import maps, style
from stockbook.text import month_name, tr

MOST_PANELS = 24
MAIN_TAXA = 9
HOLLOW: dict[str, Any] = {"linestyle": "none", "markerfacecolor": "white", "zorder": 3}
TRUTH = {"color": style.BLACK, "linestyle": "--", "linewidth": 1}


def _grid(count: int) -> tuple[Figure, list[Axes]]:
    columns = 2 if count in (2, 4) else 3 if count <= 15 else 4
    return style.panels(count, columns, height=1.5 if count > 1 else 2.3)


def _finish(axes: list[Axes]) -> None:
    """Amounts start from zero, and every panel covers the same years."""
    spans = [ax.dataLim.intervalx for ax in axes if np.isfinite(ax.dataLim.intervalx).all()]
    for ax in axes:
        if spans:
            ax.set_xlim(np.min(spans) - 0.8, np.max(spans) + 0.8)
        top = ax.dataLim.y1
        ax.set_ylim(0 if ax.dataLim.y0 >= 0 else None, 1.08 * top if top > 0 else 1)
        style.whole_numbers(ax.xaxis)
        if len(axes) > 2:
            ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))


def stock(data: StockData) -> Figure:
    """Each series in its own units: indices that cover different years share no scale."""
    series = named_series(data)
    figure, axes = _grid(len(series))
    for ax, (key, (label, values)) in zip(axes, series.items(), strict=True):
        ax.set_title(style.wrap(label))
        if values.notna().any():
            style.yearly(ax, values, marker="o", color=style.GREY if key == "catch" else style.BLUE)
    for ax, key in zip(axes[bool(data.settings.catch) :], data.index, strict=True):
        if key in data.se:
            values = data.index[key]
            factor = np.exp(1.96 * data.se[key].reindex(values.index))
            ax.vlines(values.index, values / factor, values * factor, linewidth=0.6, alpha=0.6)
    _finish(axes)
    return figure


def theoretical_effort(_: StockData, effort: Effort) -> Figure:
    figure, (left, right) = style.panels(2, height=1.5)
    for number, fleet in enumerate(effort.by_fleet):
        style.yearly(left, effort.by_fleet[fleet], efforts.fleet_name(fleet), **style.look(number))
        style.yearly(right, 100 * effort.shares[fleet], **style.look(number))
    _finish([left, right])
    left.set_title(tr("Effort multiplier"))
    right.set(title=tr("Share (%)"), ylim=(0, 102))
    style.legend(figure, columns=5)
    return figure


def _abundance(ax: Axes, series: Series, label: str, number: int) -> None:
    look = style.look(number)
    style.yearly(ax, series.used.reindex(series.values.index), label, **look)
    if len(left_out := series.values.drop(series.used.index).dropna()):
        ax.plot(left_out.index, left_out, **look | HOLLOW)


def areas(study: Trends) -> Figure:
    label = study.settings.label
    groups = list(dict.fromkeys(series.group for series in study.series))
    levels = list(dict.fromkeys(series.level for series in study.series))
    figure, axes = style.panels(len(groups), 1, height=1.6 if len(groups) > 1 else 2.5)
    for series in study.series:
        ax = axes[groups.index(series.group)]
        _abundance(ax, series, label(series.level), levels.index(series.level))
        ax.set(title=label(series.group), ylabel=tr("Index"))
    _finish(axes)
    style.legend(figure)
    return figure


def surveys(study: Trends) -> list[Figure]:
    figures = []
    for start in range(0, len(study.series), MOST_PANELS):
        page = study.series[start : start + MOST_PANELS]
        figure, axes = _grid(len(page))
        for ax, series in zip(axes, page, strict=True):
            _abundance(ax, series, tr("Survey"), 0)
            for line in ax.lines:
                line.set(markersize=2.4, linewidth=0.8)
            if series.trend:
                fitted = series.trend.fitted
                ax.plot(fitted.index, fitted, "--", color=style.VERMILION, label=tr("Trend"))
            ax.set_title(style.wrap(study.settings.label(series.level), 20), size=8)
            ax.tick_params(labelsize=7)
        _finish(axes)
        style.legend(figure)
        figures.append(figure)
    return figures


def fleets(study: Landings) -> Figure:
    part, vague = study.settings, bool(study.result.unidentified)
    figure, axes = style.panels(1 + vague, height=2.2)
    for number, (key, years) in enumerate(study.result.fleets.groupby("fleet")):
        years, look = years.droplevel("fleet"), style.look(number)
        style.yearly(axes[0], years["catch"], part.label(key) or part.name, **look)
        if vague:
            style.yearly(axes[1], 100 * years["unidentified"] / years["catch"], **look)
    axes[0].set_title(tr("Catch ({unit})", unit=part.unit))
    _finish(axes)
    if vague:
        axes[1].set(title=tr("Unidentified (%)"), ylim=(0, 102))
    style.legend(figure)
    return figure


def taxa(study: Landings) -> Figure:
    yearly = study.result.yearly
    named = yearly.drop(columns=list(study.result.unidentified))
    shown = (named if named.shape[1] else yearly).columns[:MAIN_TAXA]
    figure, axes = _grid(len(shown))
    for ax, key in zip(axes, shown, strict=True):
        style.yearly(ax, yearly[key], **style.look(0))
        ax.set_title(style.wrap(study.settings.label(key)), size=8)
    _finish(axes)
    return figure


def allocation(study: Allocated) -> Figure:
    shown, borrowed = study.landed.columns[:MAIN_TAXA], borrowed_share(study) > 0
    figure, axes = _grid(len(shown))
    for ax, key in zip(axes, shown, strict=True):
        landed = study.landed[key]
        style.yearly(ax, landed, tr("Allocated"), **style.look(0))
        if borrowed.any():
            ax.plot(landed[borrowed], label=tr("Borrowed profile"), **style.look(0) | HOLLOW)
        if study.truth is not None:
            style.yearly(ax, study.truth[key], tr("Truth"), **TRUTH)
        ax.set_title(style.wrap(study.settings.label(key)))
    _finish(axes)
    style.legend(figure)
    return figure


def effort(study: Monthly) -> Figure:
    """A row of panels for each fleet, since fleets do not share a unit of effort."""
    years = study.result.years
    keys, across = years.index.unique("fleet"), len(headers(study, ""))
    figure, axes = style.panels(len(keys) * across, across, height=1.7)
    for row, fleet in enumerate(keys):
        values, panels = years.loc[fleet], axes[row * across : (row + 1) * across]
        for ax, (key, header) in zip(panels, headers(study, fleet).items(), strict=True):
            style.yearly(ax, values[key], **style.look(0))
            ax.set_title(header)
        panels[0].set_ylabel(style.wrap(fleet_name(study, fleet), 22))
        if study.truth is not None:
            pairs = pd.DataFrame({"cpue": values["cpue"], "truth": study.truth}).dropna()
            if len(pairs := pairs[(pairs > 0).all(axis=1)]):
                scaled = pairs["truth"] * pairs["cpue"].iloc[0] / pairs["truth"].iloc[0]
                label = tr("True abundance, scaled to the first CPUE")
                style.yearly(panels[-1], scaled, label, **TRUTH)
    _finish(axes)
    if study.truth is not None:
        style.legend(figure, columns=1)
    return figure


def seasonality(study: Monthly) -> Figure:
    part = study.settings
    order = months_from(part.first_month)
    figure, (ax,) = style.panels(height=2.1)
    for number, (fleet, months) in enumerate(study.result.months.groupby("fleet", sort=False)):
        catch = months.pivot(index="biological_year", columns="month", values="catch")[order]
        shares = 100 * catch.div(catch.sum(axis=1, skipna=False), axis=0)
        ax.plot(range(12), shares.mean(), label=fleet_name(study, fleet), **style.look(number))
    for key, month in part.seasons.items():
        edge = order.index(month) - 0.5
        ax.axvline(edge, color=style.GREY, linewidth=0.8, linestyle=":")
        ax.text(edge + 0.1, 1.02, part.label(key), transform=ax.get_xaxis_transform())
    ax.set_xticks(range(12), [month_name(month, "abbreviated") for month in order])
    ax.set(ylabel=tr("Share of the year's catch (%)"), xlim=(-0.5, 11.5), ylim=(0, None))
    style.legend(figure)
    return figure


def squares(study: Fleets) -> Figure:
    assert study.squares is not None and study.settings.position
    return maps.by_square(study.squares, study.settings.position.square, logbooks.headers(study))


def logged(study: Fleets) -> Figure:
    """A line for each of the fleets with most records."""
    titles = logbooks.headers(study) | ({"vessels": tr("Vessels")} if study.settings.vessel else {})
    figure, axes = _grid(len(titles))
    sizes = study.years.groupby("fleet")["records"].sum()
    for number, fleet in enumerate(sizes.nlargest(len(style.COLOURS)).index):
        for ax, (key, title) in zip(axes, titles.items(), strict=True):
            name = fleet_name(study, fleet)
            style.yearly(ax, study.years.loc[fleet, key], name, **style.look(number))
            ax.set_title(title)
    _finish(axes)
    style.legend(figure)
    return figure


def agreement(study: Fleets) -> Figure:
    assert study.coverage
    figure, (left, right) = style.panels(2, height=1.9)
    both = study.coverage.trips.dropna()
    ratios = (both["landed"] / both["logged"]).dropna().clip(upper=3)
    left.hist(ratios, 30, range=(0, 3), color=style.BLUE)
    left.axvspan(1 - CLOSE, 1 + CLOSE, color=style.GREY, alpha=0.15, linewidth=0)
    left.set(title=tr("Trips"), xlabel=tr("Landed / logged"))
    for number, (key, label) in enumerate(
        {"raising": tr("Raising factor"), "ratio": tr("Landed / logged")}.items()
    ):
        style.yearly(right, study.coverage.years[key], label, **style.look(number))
    _finish([right])
    style.guide(right, 1)
    right.legend()
    return figure
