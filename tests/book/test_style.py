import numpy as np
import pandas as pd
import pytest

from stockbook.plots import style


@pytest.mark.parametrize("span", [1.2, 3, 6, 11, 40, 300, 1e6])
@pytest.mark.parametrize("low", [1.1e-7, 0.4, 210_000])
def test_a_narrow_log_axis_can_be_read(low, span):
    figure, axes = style.panels(3, 3)
    axes[0].set(xscale="log", xlim=(low, low * span))
    style.localise(figure)
    shown = [t for t in axes[0].get_xticks() if low <= t <= low * span]
    assert 2 <= len(shown) <= 6


def test_a_gap_breaks_the_line():
    _, (ax,) = style.panels()
    style.yearly(ax, pd.Series({2001: 1.0, 2003: 0.0}))
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), [1, np.nan, 0])


def test_a_legend_keeps_every_label_and_fits_the_page():
    figure, (ax,) = style.panels()
    labels = [f"_{'W' * 12} {n}" for n in range(6)]
    for label in labels:
        ax.plot([0, 1], label=label)
    style.legend(figure, columns=6)
    (legend,) = figure.legends
    assert [text.get_text().lstrip("\u200b") for text in legend.get_texts()] == labels
    assert legend.get_window_extent().width <= figure.bbox.width
