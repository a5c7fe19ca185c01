"""The one figure style. Series differ by marker or dash as well as by colour."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import (
    FuncFormatter,
    LogFormatter,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    ScalarFormatter,
)

from stockbook.text import PLAIN_YEARS, Calendar, display, isolated

# Okabe and Ito's palette, which readers with any common colour-vision deficiency can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, YELLOW, GREY = "#E69F00", "#56B4E9", "#000000", "#F0E442", "#6E6E6E"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">")
DASHES = ("-", "--", "-.", ":")
GUIDE: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": "--"}
SEQUENTIAL, DIVERGING = "cividis", "RdBu"
WIDTH = 6.5  # inches: the PDF's text block, so that type is printed at its stated size
HEIGHT = 8.0

STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a user's label is a dollar sign
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # spares a search for a free place, at each drawing
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.2,
    "image.cmap": SEQUENTIAL,
}


class Pages(Figure):
    """A figure, and those that its panels run on to."""

    continued: Sequence[Figure] = ()

    def _repr_png_(self) -> bytes:
        """A notebook shows a figure by itself only once pyplot has been used."""
        self.savefig(content := BytesIO(), format="png", dpi=130)
        return content.getvalue()


def panels(
    count: int = 1, columns: int = 2, height: float = 2.5, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure of `count` panels, each row `height` inches tall, or a little less.

    What a page cannot hold runs on to further figures, which are shown after it.
    """
    mpl.rcParams.update(STYLE)
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    each = math.ceil(rows / math.ceil(rows / max(int(HEIGHT / (0.8 * height)), 1)))
    figures, axes = [], []
    for first in range(0, rows, each):
        own = min(each, rows - first)
        figures.append(
            Pages(figsize=(WIDTH, min(own * height, HEIGHT) + 0.3), layout="constrained")
        )
        axes += list(figures[-1].subplots(own, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    figures[0].continued = figures[1:]
    return figures[0], axes[:count]


def pages(figure: Figure) -> list[Figure]:
    return [figure, *getattr(figure, "continued", ())]


def side_label(figure: Figure, label: str) -> None:
    for page in pages(figure):
        page.supylabel(label, size="medium")


def colour_bar(figure: Figure, image: Any, axes: list[Axes], **options: Any) -> None:
    """One for these panels, on each page that has any."""
    for page in pages(figure):
        if own := [ax for ax in axes if ax.figure is page]:
            scale = ScalarMappable(image.norm, image.cmap)
            page.colorbar(scale, ax=own, aspect=min(8 + 6 * len(own), 40), **options)


def look(number: int, **changes: Any) -> dict[str, Any]:
    """Colour, marker and dash of the n-th series in a panel."""
    styles = {"color": COLOURS, "marker": MARKERS, "linestyle": DASHES}
    return {key: options[number % len(options)] for key, options in styles.items()} | changes


def yearly(ax: Axes, series: pd.Series, label: str | None = None, **style: Any) -> None:
    """Plot by year, with the line broken wherever a year is missing."""
    years = np.arange(series.index.min(), series.index.max() + 1)
    ax.plot(years, series.reindex(years), label=label, **style)
    year_axis(ax)


def band(ax: Axes, x: Any, lower: Any, upper: Any, color: str = BLUE, **style: Any) -> None:
    style.setdefault("alpha", 0.2)
    ax.fill_between(x, lower, upper, color=color, linewidth=0, **style)


def guide(ax: Axes, y: float) -> None:
    """A reference level."""
    ax.axhline(y, **GUIDE)


def from_zero(ax: Axes, most: float | None = None) -> None:
    """Up to `most`, or else to three times the highest line, since an interval may be vast."""
    if most is None:
        most = 3 * np.nanmax(np.hstack([0, *(line.get_ydata(orig=False) for line in ax.lines)]))
    ax.set_ylim(0, min(ax.get_ylim()[1], most or 1))


def whole_numbers(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def year_axis(ax: Axes, calendar: Calendar | None = None) -> None:
    """With no calendar, the years are written as the figure's data write them when it is shown."""
    whole_numbers(ax.xaxis)
    ax.xaxis.set_major_formatter(_Years(calendar))


def wrap(label: str, width: int = 28) -> str:
    return textwrap.fill(str(label), width)


def legend(figure: Figure, axes: Iterable[Axes] | None = None, columns: int = 4) -> None:
    """One legend under each page of the figure, with each label once."""
    entries: dict[str, Any] = {}
    for ax in axes or [ax for page in pages(figure) for ax in page.axes]:
        artists: list[Any] = [*ax.lines, *ax.collections, *ax.patches, *ax.containers]
        for artist in artists:
            # matplotlib would hide every label that starts with "_", a user's included.
            label = str(artist.get_label() or "_child")
            if not label.startswith(("_child", "_nolegend", "_container")):
                entries.setdefault(label, artist)
    labels = ["\u200b" + wrap(label, 100 // columns) for label in entries]
    for page in pages(figure):
        for count in range(columns, 0, -1):
            box = page.legend(
                list(entries.values()), labels, loc="outside lower center", ncols=count
            )
            if count == 1 or box.get_window_extent().width <= page.bbox.width:
                break
            box.remove()


def localise(figure: Figure, calendar: Calendar = PLAIN_YEARS) -> None:
    """Give every numeric axis the book's number format, and keep each label in reading order."""
    for label in _labels(figure):
        label.set_text(isolated(label.get_text()))
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                _log_ticks(axis)
            elif isinstance(axis.get_major_formatter(), ScalarFormatter):
                axis.set_major_formatter(_Ticks())
            elif isinstance(years := axis.get_major_formatter(), _Years):
                years.calendar = years.calendar or calendar
                if years.calendar.digits:  # longer labels
                    room = ax.get_position().width * WIDTH / (0.4 + 0.1 * years.calendar.digits)
                    axis.get_major_locator().set_params(nbins=max(2, int(room)))  # type: ignore[call-arg]


def _labels(artist: Artist) -> Iterator[Text]:
    """Without those of ticks, which are slow to make, and are written afresh at each drawing."""
    if isinstance(artist, Text):
        yield artist
    for child in [artist.label] if isinstance(artist, Axis) else artist.get_children():
        yield from _labels(child)


def _log_ticks(axis: Axis) -> None:
    """The finest round ticks whose labels have room."""
    low, high = sorted(axis.get_view_interval())
    room = min(7.0, axis.axes.get_position().height * axis.axes.figure.bbox_inches.height / 0.2)  # type: ignore[union-attr]
    if axis.axis_name == "x":  # type: ignore[attr-defined]
        width = axis.axes.get_position().width * WIDTH
        room = width / (0.075 * max(len(_shortest(float(f"{v:.1g}"))) for v in (low, high)) + 0.15)
    locators: list[Any] = [LogLocator(subs=subs) for subs in ((1, 2, 5), (1, 3))]
    counts = [sum(low <= t <= high for t in each.tick_values(low, high)) for each in locators]
    fitting = [each for each, count in zip(locators, counts, strict=True) if 2 <= count <= room]
    if high < 4 * low or (high < 12 * low and not fitting):
        axis.set_major_locator(MaxNLocator(max(2, min(4, int(room) - 1))))
    elif fitting and high < 1000 * low:
        axis.set_major_locator(fitting[0])
    elif math.floor(math.log10(high)) <= math.ceil(math.log10(low)):  # one power of ten at most
        axis.set_major_locator(locators[1] if counts[1] >= 2 else locators[0])
    else:
        axis.set_major_locator(LogLocator(numticks=max(3, int(room) + 1)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _shortest(value)))
    axis.set_minor_formatter(NullFormatter())


def _shortest(value: float) -> str:
    digits = next((n for n in range(1, 6) if math.isclose(float(f"{value:.{n}g}"), value)), 6)
    return display(float(value), f"{digits}s")


class _Years(mpl.ticker.Formatter):
    def __init__(self, calendar: Calendar | None) -> None:
        self.calendar = calendar

    def __call__(self, x: float, pos: int | None = None) -> str:
        return str((self.calendar or PLAIN_YEARS)(x)) if x % 1 == 0 else _shortest(x)


class _Ticks(mpl.ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return _shortest(x)

    def format_ticks(self, values: list[float]) -> list[str]:
        top = max(map(abs, values), default=0)
        if not 1e-3 <= top < 1e8:
            return [_shortest(0 if abs(value) < top * 1e-9 else value) for value in values]
        decimals = next((n for n in range(7) if np.allclose(np.round(values, n), values, 1e-9)), 6)
        grouping = "" if min(values) > 1700 and top < 2300 else ","  # years are not grouped
        return [display(float(value), f"{grouping}.{decimals}f") for value in values]
