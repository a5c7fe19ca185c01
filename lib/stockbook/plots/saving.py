"""A figure as a drawing for the site and the PDF, and as pixels for Word."""

import base64
from io import BytesIO

import matplotlib as mpl
import numpy as np
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

DPI = 180
MOST_MARKS = 800  # in one line or mesh; more would swell a drawing, and go in as pixels


def saved(figure: Figure, for_word: bool) -> dict[str, str]:
    """In base 64, by suffix. The same figure always gives the same bytes."""
    for line in figure.findobj(Line2D):
        if line.get_linestyle() == "None" and len(line.get_xydata()) > MOST_MARKS:  # type: ignore[arg-type]
            line.set_rasterized(True)
    for mesh in figure.findobj(QuadMesh):
        if np.size(mesh.get_coordinates()) > 2 * MOST_MARKS:
            mesh.set_rasterized(True)
    found = {}
    with mpl.rc_context({"svg.hashsalt": "stockbook", "svg.fonttype": "path"}):
        found["svg"] = _encoded(figure, "svg", {"Date": None, "Creator": None})
    if for_word:
        figure.set_layout_engine(None)  # laying out takes longer than drawing
        found["png"] = _encoded(figure, "png", {"Software": None})
    return found


def _encoded(figure: Figure, suffix: str, metadata: dict[str, None]) -> str:
    content = BytesIO()
    figure.savefig(content, format=suffix, dpi=DPI, metadata=metadata)
    return base64.b64encode(content.getvalue()).decode()
