"""Figures stay legible however many stocks there are."""

from base64 import b64decode
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from stockbook.book.pictures import for_word
from stockbook.core.show import Show
from stockbook.plots import style
from stockbook.plots.saving import saved


def test_fifty_panels_run_on_to_further_figures(monkeypatch):
    shown = []
    monkeypatch.setattr("stockbook.core.show.emit", lambda kind, item, views: shown.append(item))
    figure, axes = style.panels(50, 3, height=1.9)
    for number, ax in enumerate(axes):
        ax.plot([0, 1], label="Observed")
        ax.set_title(f"Stock {number}\n1991–2006")
    style.legend(figure)
    Show(simulated=True).figure("fits", figure, "Fits.", "Lines.")
    assert [item["name"] for item in shown] == ["fits", *(f"fits-part-{n}" for n in (2, 3, 4))]
    assert shown[1]["caption"] == "Fits. Continued. Simulated data."
    assert all(page.legends and page.get_figheight() <= 8.3 for page in style.pages(figure))
    assert min(ax.get_position().height * ax.figure.get_figheight() for ax in axes) > 0.8


@pytest.mark.parametrize("printed", [True, False])
def test_a_figure_is_a_drawing_that_repeats_exactly(tmp_path, monkeypatch, printed):
    shown = []
    monkeypatch.setattr("stockbook.core.show.emit", lambda kind, item, views: shown.append(item))
    for _ in range(2):
        figure, (ax,) = style.panels()
        ax.plot(range(5000), ".")
        Show(False).printed_if(printed).figure("a", figure, "Caption.", "Alt.")
    assert shown[0] == shown[1] and shown[0]["printed"] == printed
    # Word's pixels come from the drawing, and must be matplotlib's own but for smoothing.
    ours, own = (
        for_word(tmp_path, b64decode(shown[0]["svg"])),
        b64decode(saved(figure, True)["png"]),
    )
    ours, own = (Image.open(BytesIO(png)).convert("L").resize((100, 50)) for png in (ours, own))
    assert np.abs(np.asarray(ours, float) - own).mean() < 2 < np.std(own)
    assert len(shown[0]["svg"]) < 100_000
