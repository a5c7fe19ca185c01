"""A stock's history, for its sheet; and the ground of a Kobe plot."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from stockbook.core.finding import Panel
from stockbook.plots import style

# The Kobe plot's customary green and red, in shades that colour-blind readers can tell apart.
QUADRANT_COLOURS = (style.GREEN, style.ORANGE, style.YELLOW, style.VERMILION)
ROOM = 1.08  # above the highest value


def history(panels: Sequence[Panel]) -> Figure:
    columns = 2 if len(panels) == 4 else 3
    figure, axes = style.panels(
        len(panels), columns, 1.5 if len(panels) <= 3 else 1.25, sharex=True
    )
    for ax, panel in zip(axes, panels, strict=True):
        (title, values, guide, bars, limit), top = panel, _top(panel)
        estimate = values["estimate"]
        if bars:
            ax.bar(estimate.index, estimate, color=style.GREY)
            top = _managed(ax, values)
        else:
            style.yearly(ax, estimate, marker="o", markersize=2)
        if "lower" in values and values["upper"].notna().any():
            ax.vlines(values.index, values["lower"], values["upper"], alpha=0.3, linewidth=2)
        if len(years := cut(panel)):  # an empty line that is not clipped would upset the layout
            ax.plot(years, [ROOM * top] * len(years), "^", color=style.BLUE, ms=3, clip_on=False)
        if guide:
            style.guide(ax, guide)
        if limit:
            ax.axhline(limit, color=style.VERMILION, linewidth=0.8)
        style.year_axis(ax)
        ax.locator_params("x", nbins=4)
        if len(values) == 1:
            ax.set_xlim(values.index[0] - 1.5, values.index[0] + 1.5)
        ax.tick_params(labelbottom=True)
        ax.set(title=style.wrap(title, 90 // min(columns, len(panels))), ylim=(0, ROOM * top or 1))
    return figure


def _top(panel: Panel) -> float:
    """A few long intervals must not flatten the estimates."""
    top = max(panel.values["estimate"].max(), panel.guide or 0, panel.limit or 0)
    return float(min(max(top, panel.values.filter(["upper"]).max().max()), 2.5 * top))


def cut(panel: Panel) -> pd.Index:
    """The years whose interval runs off the panel."""
    above = panel.values.filter(["upper"]) > ROOM * _top(panel)
    return panel.values.index[above.any(axis=1)]


def _managed(ax: style.Axes, values: pd.DataFrame) -> float:
    """Returns the height that the panel needs."""
    looks: dict[str, Any] = {
        "tac": {"marker": "_", "color": style.BLACK, "markersize": 6},
        "advice": {"marker": "o", "color": style.VERMILION, "markersize": 2.5},
    }
    for key in (key for key in looks if key in values):
        ax.plot(values[key], linestyle="", clip_on=False, **looks[key])
    return float(values.max(axis=None))


def quadrants(ax: style.Axes, right: float, top: float, b: float = 1, f: float = 1) -> None:
    """The Kobe plot's background."""
    cells = (((b, right), 0, f), ((b, right), f, top), ((0, b), 0, f), ((0, b), f, top))
    for (x, low, high), colour in zip(cells, QUADRANT_COLOURS, strict=True):
        style.band(ax, x, low, high, colour, alpha=0.3 if colour == style.VERMILION else 0.16)
    ax.axvline(b, **style.GUIDE)
    style.guide(ax, f)
    ax.grid(False)
    ax.set(xlim=(0, right), ylim=(0, top), xlabel="B/Bmsy", ylabel="F/Fmsy")
