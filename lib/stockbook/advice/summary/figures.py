"""The status of every stock in one figure, and one stock's history in another."""

from collections.abc import Sequence
from textwrap import shorten
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stockbook.advice.conclusion import Standing
from stockbook.advice.weighing.scales import Conclusion
from stockbook.core.finding import Panel
from stockbook.core.status import side
from stockbook.plots import style
from stockbook.text import joined, tr

MOST_STOCKS = 40  # in one panel
SHOWN = (0.02, 10)  # B/Bmsy
# The Kobe plot's customary green and red, in shades that colour-blind readers can tell apart.
QUADRANT_COLOURS = (style.GREEN, style.ORANGE, style.YELLOW, style.VERMILION)


def status(standings: list[Standing]) -> Figure:
    known = [(s, s.conclusion) for s in standings if s.conclusion]
    parts = [known[first:][:MOST_STOCKS] for first in range(0, len(known), MOST_STOCKS)]
    figure, axes = style.panels(len(parts), 1, height=0.6 + 0.135 * len(parts[0]))
    for ax, part in zip(axes, parts, strict=True):
        for row, (standing, found) in enumerate(part):
            _ranges(ax, row, found, standing.cuts[0])
        names = [shorten(standing.stock.name, 48, placeholder="…") for standing, _ in part]
        ax.set_yticks(range(len(part)), ["\u200b" + name for name in names])
        ax.set(xscale="log", xlim=SHOWN, ylim=(len(part) - 0.5, -0.5), xlabel="B/Bmsy")
        ax.grid(False)
    return figure


def _ranges(ax: Any, row: int, found: Conclusion, cut: float) -> None:
    colour = (style.GREEN, style.GREY, style.VERMILION)[side(found.p_overfished)]
    lower, estimate, upper = np.clip(found.size, *SHOWN)
    ax.plot([cut, cut], [row - 0.5, row + 0.5], color=style.GREY, linewidth=0.8)
    ax.plot([lower, upper], [row, row], color=colour)
    ax.plot(estimate, row, "o", color=colour, markersize=5, clip_on=False)
    for line in found.lines:
        own = np.clip(line.size.estimate, *SHOWN)
        ax.plot(own, row, "x", color=style.BLACK, markersize=4, clip_on=False)


def caption(standings: list[Standing]) -> str:
    dots = tr(
        "Each stock’s B/Bmsy from all the evidence, with its 95% range. Left of the upright line it"
        " is overfished."
    )
    modelled = any(s.conclusion and s.conclusion.lines for s in standings)
    return joined([dots, *[tr("A cross is a model’s own estimate.")] * modelled])


def history(panels: Sequence[Panel]) -> Figure:
    columns = 2 if len(panels) == 4 else 3
    figure, axes = style.panels(
        len(panels), columns, 1.5 if len(panels) <= 3 else 1.25, sharex=True
    )
    for ax, (title, values, guide, bars, limit) in zip(axes, panels, strict=True):
        estimate, top = values["estimate"], max(values["estimate"].max(), guide or 0, limit or 0)
        if bars:
            ax.bar(estimate.index, estimate, color=style.GREY)
            top = _managed(ax, values)
        else:
            style.yearly(ax, estimate, marker="o", markersize=2)
        if "lower" in values and values["upper"].notna().any():
            ax.vlines(values.index, values["lower"], values["upper"], alpha=0.3, linewidth=2)
            top = min(max(values["upper"].max(), top), 2.5 * top)
        if guide:
            style.guide(ax, guide)
        if limit:
            ax.axhline(limit, color=style.VERMILION, linewidth=0.8)
        style.year_axis(ax)
        ax.locator_params("x", nbins=4)
        if len(values) == 1:
            ax.set_xlim(values.index[0] - 1.5, values.index[0] + 1.5)
        ax.tick_params(labelbottom=True)
        ax.set(title=style.wrap(title, 90 // min(columns, len(panels))), ylim=(0, 1.08 * top or 1))
    return figure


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
