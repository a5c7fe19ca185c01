"""A figure as a drawing, from which the site, the PDF and the Word copy all take it."""

import base64
from functools import cache
from io import BytesIO

import matplotlib as mpl
import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator, MaxNLocator

DPI = 180
MOST_MARKS = 800  # in one line or mesh; more would swell a drawing, and go in as pixels


def saved(figure: Figure, for_word: bool = False) -> dict[str, str]:
    """In base 64, by suffix. The same figure always gives the same bytes.

    Only programs written for 1.0.0 ask for the pixels `for_word`: a build draws its own.
    """
    _rasterise_crowds(figure)
    _lay_out(figure)
    with mpl.rc_context({"svg.hashsalt": "stockbook", "svg.fonttype": "path"}):
        found = {"svg": _encoded(figure, "svg", {"Date": None, "Creator": None})}
    return found | ({"png": _encoded(figure, "png", {"Software": None})} if for_word else {})


def _rasterise_crowds(figure: Figure) -> None:
    for ax in figure.axes:
        for line in ax.lines:
            if line.get_linestyle() == "None" and np.size(line.get_xydata()) > 2 * MOST_MARKS:
                line.set_rasterized(True)
        for mesh in ax.collections:
            if isinstance(mesh, QuadMesh) and np.size(mesh.get_coordinates()) > 2 * MOST_MARKS:
                mesh.set_rasterized(True)


def _lay_out(figure: Figure) -> None:
    """Once. Left to itself, matplotlib would lay out and rehearse the drawing for each format."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            _settle(axis)
        for spine in ax.spines.values():
            spine.set_in_layout(False)
    if engine := figure.get_layout_engine():
        # A renderer remembers the size of each text, and most recur from figure to figure.
        FigureCanvasAgg(figure).get_renderer = _measurer  # type: ignore[method-assign]
        figure.set_dpi(DPI)
        engine.execute(figure)
        if any(ax.get_aspect() != "auto" for ax in figure.axes):  # a map's box moves with its room
            engine.execute(figure)
        for ax in figure.axes:  # the solver's last digits vary, and a drawing's ids hash them
            ax.set_position(np.round(ax.get_position(original=True).bounds, 7))
        figure.set_layout_engine(None)
        FigureCanvasAgg(figure)


@cache
def _measurer() -> RendererAgg:
    return RendererAgg(1, 1, DPI)


def _settle(axis: Axis) -> None:
    """Ticks take most of a figure's time. They are chosen once, and none is made out of view."""
    by_value = not isinstance(axis.get_major_formatter(), FixedFormatter)
    if by_value and isinstance(axis.get_major_locator(), MaxNLocator):
        (low, high), ticks = sorted(axis.get_view_interval()), axis.get_majorticklocs()
        slack = 1e-9 * (high - low)
        axis.set_major_locator(FixedLocator([t for t in ticks if low - slack <= t <= high + slack]))
    if not axis.get_label_text():  # placing it would still measure every tick
        axis.set_label_coords(0.5, 0.5)


def _encoded(figure: Figure, suffix: str, metadata: dict[str, None]) -> str:
    content = BytesIO()
    figure.savefig(content, format=suffix, dpi=DPI, metadata=metadata)
    return base64.b64encode(content.getvalue()).decode()
