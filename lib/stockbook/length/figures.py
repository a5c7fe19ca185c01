"""The figures of the chapter on lengths."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.length import classes
from stockbook.length.study import Study
from stockbook.length.tables import HIGHEST_EFFORT, with_unit
from stockbook.plots import style
from stockbook.text import tr


def frequencies(study: Study) -> Figure:
    fit, (linf, l50, *_) = study.ranges.fit, study.biology
    held = fit.observed.index[fit.observed.any(axis=1)]
    figure, axes = style.panels(fit.observed.shape[1], 4, 1.05, sharex=True, sharey=True)
    for ax, (year, shares) in zip(axes, fit.observed.items(), strict=True):
        edges = np.append(classes.limits(shares)[0], classes.limits(shares)[1][-1])
        ax.stairs(100 * shares, edges, fill=True, color=style.SKY)
        ax.plot(100 * fit.fitted[year], color=style.BLACK, linewidth=0.9)
        for length in (l50, linf):
            ax.axvline(length, **style.GUIDE)
        ax.set(title=str(study.calendar(year)), xlim=(0.8 * held[0], 1.05 * max(held[-1], linf)))
        ax.tick_params(labelbottom=True)
        ax.grid(False)
    style.side_label(figure, tr("Share of the fish (%)"))
    for page in style.pages(figure):
        page.supxlabel(with_unit(study, tr("Length")), size="medium")
    return figure


def spr(study: Study) -> Figure:
    figure, (left, right) = style.panels(2, height=1.6)
    found = study.ranges.spr
    left.vlines(found.index, found["lower"], found["upper"], alpha=0.3, linewidth=3)
    style.yearly(left, found["estimate"], tr("Estimate"), marker="o")
    if study.truth is not None:
        style.yearly(left, study.truth, tr("Truth"), color=style.BLACK, linestyle=":")
        style.legend(figure)
    style.guide(left, study.settings.target)
    left.set(title="SPR", ylim=(0, 1.02))
    style.yearly(right, study.indicators()["ratio"], marker="o")
    style.guide(right, 1)
    right.set(title=tr("Mean length, over that at F = M"))
    if len(found) == 1:
        for ax in (left, right):
            ax.set_xlim(study.year - 1.5, study.year + 1.5)
    return figure


def pooled(study: Study) -> Figure:
    draw = [_catch_curve] * bool(study.curve) + [_fishing, _yields] * bool(study.cohort)
    figure, axes = style.panels(len(draw), 3, 1.8)
    for ax, panel in zip(axes, draw, strict=True):
        panel(ax, study)
    style.legend(figure)
    return figure


def _catch_curve(ax: Axes, study: Study) -> None:
    assert study.curve
    points = study.curve.points.set_index("age")
    used = points[points["used"]]
    ax.plot(points["y"], "o", color=style.GREY, markerfacecolor="white")
    ax.plot(used["y"], "o", color=style.BLACK)
    ax.plot(used["fitted"], color=style.BLACK)
    age = tr("Relative age (years)") if study.settings.k else tr("Relative age, times K")
    ax.set(title=tr("Log catch per unit of age"), xlabel=age)


def _fishing(ax: Axes, study: Study) -> None:
    assert study.cohort
    ax.plot(study.cohort.f / study.m, color=style.BLACK, marker="o")
    ax.set(title="F/M", xlabel=with_unit(study, tr("Length")), ylim=(0, None))


def _yields(ax: Axes, study: Study) -> None:
    assert study.cohort
    efforts, now = np.linspace(0, HIGHEST_EFFORT, 76), study.cohort.thompson_bell(1)["yield"][1]
    for number, mesh in enumerate([1, *study.settings.mesh]):
        curve = study.cohort.thompson_bell(efforts, study.with_mesh(mesh))["yield"] / now
        label = tr("Mesh × {factor:g}", factor=mesh)
        ax.plot(curve, label=label, **style.look(number, marker=""))
    ax.axvline(1, **style.GUIDE)
    ax.set(title=tr("Yield, over the present one"), xlabel=tr("Effort multiplier"), ylim=(0, None))
