"""Figures of the diagnostics, status and projections."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stockbook.advice import status
from stockbook.advice.projection import project
from stockbook.plots import style
from stockbook.plots.dynamic import by_index, ribbon
from stockbook.studies.advice import Assessment, Runs
from stockbook.studies.rule_trials import MOST_RISK, Trials
from stockbook.tables.advice import rule_name
from stockbook.tables.common import comma
from stockbook.text import tr

# The Kobe plot's customary green and red, in shades that colour-blind readers can tell apart.
QUADRANT_COLOURS = (style.GREEN, style.ORANGE, style.YELLOW, style.VERMILION)


def residuals(stock: Assessment) -> Figure:
    fitted = stock.fitted
    figure, axes = by_index(fitted, 1.7)
    models = {tr("State-space"): stock.posterior, tr("Observation error"): stock.maximum}
    for name, ax in axes.items():
        style.guide(ax, 0)
        for number, (label, review) in enumerate(models.items()):
            if not review.base.failure:
                style.yearly(ax, review.residuals[name].dropna(), label, **style.look(number))
        ax.set_ylabel(tr("Standardised residual"))
    style.legend(figure)
    return figure


def process_deviations(stocks: list[Assessment]) -> Figure:
    figure, axes = style.panels(len(stocks), 3 if len(stocks) > 4 else 2, height=1.5)
    for ax, stock in zip(axes, stocks, strict=True):
        style.guide(ax, 0)
        ribbon(ax, stock.fitted.posterior.process_deviations.iloc[:, :-1])
        style.year_axis(ax, stock.fitted.stock.calendar)
        ax.set(title=style.wrap(stock.fitted.stock.name), ylabel=tr("Log deviation"))
    return figure


def retrospective(stock: Assessment) -> Figure:
    models = {tr("State-space"): stock.posterior, tr("Observation error"): stock.maximum}
    models = {label: review for label, review in models.items() if not review.base.failure}
    figure, axes = style.panels(2 * len(models), height=1.8, sharex=True)
    cases = [
        (m, r, *q) for m, r in models.items() for q in (("b_bmsy", "B/Bmsy"), ("f_fmsy", "F/Fmsy"))
    ]
    for ax, (model, review, key, label) in zip(axes, cases, strict=True):
        style.guide(ax, 1)
        style.yearly(ax, review.base.trajectory[key], tr("All years"), color=style.BLACK)
        for number, (year, peel) in enumerate(review.peels.items()):
            if not peel.failure:
                look = style.look(number) | {"markevery": [-1], "markersize": 4.5, "linewidth": 0.9}
                end = tr("To {year}", year=stock.fitted.stock.calendar(year))
                style.yearly(ax, peel.trajectory[key], end, **look)
        ax.set(title=model, ylabel=label, ylim=(0, None))
    style.legend(figure, columns=6)
    return figure


def hindcast(stock: Assessment) -> Figure:
    forecasts = stock.posterior.forecasts.groupby("index", sort=False)
    figure, axes = style.panels(len(forecasts), 3 if len(forecasts) > 4 else 2, height=1.8)
    for ax, (name, rows) in zip(axes, forecasts, strict=True):
        observed = stock.fitted.case.index[name].iloc[-12:]
        style.yearly(ax, observed, tr("Observed"), color=style.BLACK, marker="o")
        ax.plot(
            rows["year"], rows["forecast"], "s", markersize=5, label=tr("Forecast a year ahead")
        )
        ax.set(
            title=style.wrap(stock.fitted.stock.index_name(name)),
            ylim=(0, None),
            ylabel=tr("Index"),
        )
    style.legend(figure, columns=2)
    return figure


def quadrants(ax: style.Axes, right: float, top: float, b: float = 1, f: float = 1) -> None:
    """The Kobe plot's background."""
    cells = (((b, right), 0, f), ((b, right), f, top), ((0, b), 0, f), ((0, b), f, top))
    for (x, low, high), colour in zip(cells, QUADRANT_COLOURS, strict=True):
        style.band(ax, x, low, high, colour, alpha=0.3 if colour == style.VERMILION else 0.16)
    ax.axvline(b, **style.GUIDE)
    style.guide(ax, f)
    ax.grid(False)
    ax.set(xlim=(0, right), ylim=(0, top), xlabel="B/Bmsy", ylabel="F/Fmsy")


def kobe(stocks: list[Assessment]) -> Figure:
    figure, axes = style.panels(len(stocks), height=3)
    for ax, stock in zip(axes, stocks, strict=True):
        path, draws = stock.posterior.base.trajectory, stock.fitted.posterior.draws
        x, y = path["b_bmsy"], path["f_fmsy"]
        right, top = (1.2 * max(2, v.max(), draws[v.name].quantile(0.95)) for v in (x, y))
        quadrants(ax, right, top)
        cloud = draws.iloc[:: len(draws) // 1500]
        label = tr("Draws for the last year")
        ax.plot(
            cloud["b_bmsy"], cloud["f_fmsy"], ".", color=style.GREY, ms=2, alpha=0.35, label=label
        )
        ax.plot(
            x, y, color=style.BLACK, marker="o", ms=2, linewidth=0.8, label=tr("Medians by year")
        )
        for row, marker, size, label in (
            (0, "s", 7, tr("First year")),
            (-1, "*", 15, tr("Last year")),
        ):
            ax.plot(
                x.iloc[row], y.iloc[row], marker, c=style.BLUE, ms=size, mec="white", label=label
            )
        corners = ((0.98, 0.02), (0.98, 0.94), (0.02, 0.02), (0.02, 0.94))
        for share, corner in zip(
            status.kobe(draws["b_bmsy"], draws["f_fmsy"]), corners, strict=True
        ):
            side = "right" if corner[0] > 0.5 else "left"
            _note(ax, tr("{share:.0%}", share=share), corner, xycoords="axes fraction", ha=side)
        years = stock.fitted.stock.calendar.period(*path.index[[0, -1]])
        ax.set_title(style.wrap(comma(stock.fitted.stock.name, years), 40))
    style.legend(figure)
    return figure


def _note(ax: style.Axes, text: str, place: Any, **options: Any) -> None:
    box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
    ax.annotate(text, place, weight="bold", bbox=box, **options)


def projections(stock: Assessment, by_catch: Runs, by_effort: Runs) -> Figure:
    figure, axes = style.panels(2, height=2.6, sharey=True)
    past, unit = stock.posterior.base.trajectory["b_bmsy"].iloc[-10:], stock.fitted.stock.unit
    if before := stock.interim():
        past = pd.concat(
            [past, project(stock.fitted.posterior, before, stock.seed).b_bmsy.median()]
        )
    panels = {
        tr("Constant catch"): {tr("{x} {unit}", x=x, unit=unit): p for x, p in by_catch},
        tr("Constant effort"): {tr("{share:.0%}", share=x): p for x, p in by_effort},
    }
    for ax, (title, runs) in zip(axes, panels.items(), strict=True):
        style.guide(ax, 1)
        style.yearly(ax, past, color=style.BLACK)
        for number, (label, run) in enumerate(runs.items()):
            line = pd.concat([past.iloc[-1:], run.b_bmsy.median()])
            style.yearly(ax, line, label, **style.look(number), markevery=np.arange(len(line)) > 1)
        ax.set_title(title)
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=3, columnspacing=1, fontsize=7.5
        )
    axes[0].set(ylabel="B/Bmsy", ylim=(0, None))
    return figure


def trade_off(stock: Assessment, trials: Trials) -> Figure:
    figure, (ax,) = style.panels(height=2.2)
    for number, rule in enumerate(trials.risks.index):
        size, edge = (11, style.BLACK) if rule == trials.used else (6, "white")
        look = style.look(
            number, linestyle="", markersize=size, markeredgecolor=edge, clip_on=False
        )
        ax.plot(100 * trials.risks[rule], trials.catches[rule], label=rule_name(rule), **look)
    ax.axvline(100 * MOST_RISK, **style.GUIDE)
    ax.set(xlim=(0, max(ax.get_xlim()[1], 10)), ylim=(0, 1.1 * trials.catches.max() or 1))
    ax.set(xlabel=tr("Risk 3 (%)"), ylabel=tr("Catch ({unit})", unit=stock.fitted.stock.unit))
    figure.legend(loc="outside right center")
    return figure
