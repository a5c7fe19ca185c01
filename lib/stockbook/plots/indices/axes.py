"""Axes and marks that the figures of indices share."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis

from stockbook.plots import style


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
