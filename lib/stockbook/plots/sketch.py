"""A fit's table and panels for a notebook, alone or over those of other fits."""

from collections.abc import Iterable
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.errors import InputError
from stockbook.plots import style
from stockbook.text import display, tr

BOUNDS = {"estimate": 0.5, "lower": 0.025, "upper": 0.975}


class Lines(NamedTuple):
    """An estimate along some axis, with any band and observations."""

    values: pd.DataFrame  # estimate, and perhaps lower and upper
    observed: pd.Series | None = None
    x: str = ""  # the axis's title; none for years
    guide: float | None = None


class Density(NamedTuple):
    draws: pd.Series  # positive
    prior: Any = None


class Sketch(NamedTuple):
    table: pd.DataFrame  # by quantity: estimate, and perhaps lower and upper
    panels: dict[str, Lines | Density]  # by title


def quantiles(draws: pd.DataFrame) -> pd.DataFrame:
    return draws.quantile(list(BOUNDS.values())).T.set_axis(list(BOUNDS), axis=1)


def line(values: pd.Series, **others: Any) -> Lines:
    return Lines(values.to_frame("estimate"), **others)


def estimates(values: pd.Series, intervals: pd.DataFrame | None = None) -> pd.DataFrame:
    table = values.to_frame("estimate")
    return table if intervals is None else table.join(intervals[["lower", "upper"]])


def _labels(count: int, given: list[str] | None) -> list[str]:
    if given and not len(given) == len(set(given)) == count:
        raise InputError(f"labels: give {count} different ones, one for each fit.")
    default = [tr("Before"), tr("After")] if count == 2 else range(1, count + 1)
    return list(map(str, given or default))


class Summary(pd.DataFrame):
    """Whatever their sizes, its numbers are shown with three significant digits."""

    def _repr_html_(self) -> str:
        headers = {"estimate": tr("Estimate"), "lower": display(0.025, ".1%")}
        headers["upper"] = display(0.975, ".1%")
        return str(self.map(display).rename(columns=headers).to_html())


def summary(sketches: list[Sketch], labels: list[str] | None) -> Summary:
    if len(sketches) == 1:
        return Summary(sketches[0].table)
    tables = dict(zip(_labels(len(sketches), labels), (s.table for s in sketches), strict=True))
    whole = pd.concat(tables).swaplevel()
    quantity = pd.factorize(whole.index.get_level_values(0))[0]
    return Summary(whole.iloc[np.argsort(quantity, kind="stable")])


def html(sketch: Sketch, notes: Iterable[str]) -> str:
    cautions = "".join(f"<p><b>{escape(note)}</b></p>" for note in notes)
    return Summary(sketch.table)._repr_html_() + cautions


def plot(sketches: list[Sketch], labels: list[str] | None, title: str) -> Figure:
    titles = list(dict.fromkeys(name for sketch in sketches for name in sketch.panels))
    if not titles:
        raise InputError("this fit has no estimate to draw. Its `notes` say why.")
    figure, axes = style.panels(len(titles), 3 if len(titles) != 4 else 2, height=2.1)
    names = _labels(len(sketches), labels) if sketches[1:] else [""]
    for ax, name in zip(axes, titles, strict=True):
        ax.set_title(style.wrap(name))
        for number, (sketch, label) in enumerate(zip(sketches, names, strict=True)):
            look = style.look(number)
            if isinstance(panel := sketch.panels.get(name), Density):
                _density(ax, panel, label, look["color"])
            elif panel:
                _lines(ax, panel, label, look)
    if any(ax.get_legend_handles_labels()[1] for ax in axes):
        style.legend(figure)
    if title:
        figure.suptitle(title, style="italic")
    style.localise(figure)
    return figure


def _lines(ax: Axes, panel: Lines, label: str, look: dict[str, Any]) -> None:
    values, colour = panel.values, look["color"]
    ax.plot(values["estimate"], label=label or None, color=colour, linestyle=look["linestyle"])
    if "lower" in values:
        style.band(ax, values.index, values["lower"], values["upper"], colour, alpha=0.15)
    if panel.observed is not None:
        ax.plot(panel.observed, look["marker"], color=colour, fillstyle="none")
    if panel.guide is not None:
        style.guide(ax, panel.guide)
    if panel.x:
        ax.set_xlabel(panel.x)
    else:
        style.year_axis(ax)


def _density(ax: Axes, panel: Density, label: str, colour: str) -> None:
    """On a log scale, over the draws' range and half as much again on each side."""
    low, high = np.log(panel.draws.quantile([0.002, 0.998]))
    edges = np.exp(np.linspace(1.5 * low - high / 2, 1.5 * high - low / 2, 80))
    width = np.log(edges[1] / edges[0])
    heights = np.histogram(panel.draws, edges)[0] / len(panel.draws) / width
    ax.stairs(heights, edges, fill=True, color=colour, alpha=0.35)
    if panel.prior is not None:
        prior = np.diff(panel.prior.cdf(edges)) / panel.prior.sf(0) / width
        name = tr("{subject}: prior", subject=label) if label else tr("Prior")
        ax.plot(np.sqrt(edges[1:] * edges[:-1]), prior, ":", color=colour, label=name)
    ax.set(xscale="log", yticks=[])
