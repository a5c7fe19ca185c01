"""What each factor and measurement does to the catch rate."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.plots import maps, style
from stockbook.plots.indices.axes import intervals, name_levels
from stockbook.settings.indices import LATITUDE, LONGITUDE
from stockbook.studies.indices.standardising import StandardisedStudy
from stockbook.text import tr

MOST_NAMED = 40  # levels; more are ranked


def effects(study: StandardisedStudy) -> Figure | None:
    """None if the model has no term but the year."""
    if not (found := study.effects):
        return None
    figure, axes = style.panels(len(found), 2 if len(found) == 4 else 3, 1.9)
    for ax, (title, table) in zip(axes, found, strict=True):
        _draw(ax, table, ["index", "lower", "upper"], title)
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
            _draw(ax, table, [key, f"{key}_lower", f"{key}_upper"], "" if row else title)
            ax.set_ylabel("" if number % across else style.wrap(label, 14))
            ax.set_ylim(top=None if row else 1)
    for ax in (ax for ax in axes if not ax.has_data()):
        ax.remove()
    return figure


def _draw(ax: Axes, table: pd.DataFrame, keys: list[str], title: str) -> None:
    ax.set_title(style.wrap(title, 18))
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
