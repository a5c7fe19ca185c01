"""Figures of the tuning, of spawners and recruits, and of yield per recruit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.cohort import grid
from stockbook.cohort.tuning import Xsa
from stockbook.plots import style
from stockbook.studies.cohort import Study
from stockbook.tables.cohort import f_label
from stockbook.tables.cohort_advice import POINTS, recent_f
from stockbook.text import display, tr

AREA = 70  # square points, for a residual of 1


def residuals(fit: Xsa) -> Figure:
    fleets = fit.residuals.groupby("fleet", sort=False)
    figure, axes = style.panels(len(fleets), height=1.7, sharex=True, sharey=True)
    for ax, (name, rows) in zip(axes, fleets, strict=True):
        looks = (
            (1, tr("Index above the stock"), style.BLUE, style.BLUE),
            (-1, tr("Index below it"), "none", style.VERMILION),
        )
        for sign, label, face, edge in looks:
            part = rows[sign * rows["residual"] > 0]
            size = AREA * part["residual"].abs()
            ax.scatter(
                part["year"],
                part["age"],
                size,
                facecolors=face,
                edgecolors=edge,
                lw=0.6,
                label=label,
            )
        ax.set(title=style.wrap(name, 45), ylabel=tr("Age"), ymargin=0.1)
        ax.tick_params(labelbottom=True)
        style.year_axis(ax)
        style.whole_numbers(ax.yaxis)
    style.legend(figure)
    return figure


def per_recruit(study: Study) -> Figure:
    """With maturity, also spawners per recruit, and recruits against spawners."""
    curves, mature = study.per_recruit, "ssb" in study.series
    assert curves
    figure, axes = style.panels(3 if mature else 1, 3, 2.0)
    points, now = curves.reference_points.dropna(), recent_f(study)
    f = np.linspace(0, min(2 * max(now, *points, 0.01), 4 * now or 1), 200)
    titles = tr("Yield per recruit (g)"), tr("SSB per recruit (g)")
    for ax, curve, title in zip(axes, (curves.yields, curves.spawners), titles, strict=False):
        ax.plot(f, 1000 * curve(f), color=style.BLACK)
        for number, (key, value) in enumerate(points[points <= f[-1]].items()):
            look = style.look(number, linestyle="", markersize=5)
            ax.plot(value, 1000 * curve(value), label=POINTS[key], **look)
        ax.axvline(now, label=tr("Recent F"), **style.GUIDE)
        ax.set(title=title, xlabel=f_label(study), ylim=(0, None))
    if mature:
        _stock_recruitment(study, axes[-1])
    style.legend(figure)
    return figure


def _stock_recruitment(study: Study, ax: Axes) -> None:
    lag = int(grid.ages(study.fit.n.columns)[0])
    pairs = study.series.assign(recruits=study.series["recruits"].shift(-lag) / 1000).query(
        "recruits > 0"
    )
    ax.plot(pairs["ssb"], pairs["recruits"], "o", color=style.GREY)
    if len(pairs) and not study.monthly:
        last = pairs.iloc[-1]
        ax.annotate(display(study.calendar(last.name)), (last["ssb"], last["recruits"]), size=7)
    ax.set(
        title=tr("Recruits (millions)"),
        xlabel=tr("SSB of their parents (t)"),
        xlim=(0, None),
        ylim=(0, None),
    )
    ax.locator_params("x", nbins=3)
