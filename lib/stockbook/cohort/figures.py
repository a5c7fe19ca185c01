"""Figures of the cohort chapter."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, LogNorm
from matplotlib.figure import Figure

from stockbook.cohort import grid
from stockbook.cohort.study import Study
from stockbook.cohort.tables import measures as words
from stockbook.cohort.tables.advice import POINTS, recent_f
from stockbook.cohort.tables.vpa import RECENT, f_label
from stockbook.cohort.tuning import Xsa
from stockbook.plots import style
from stockbook.text import display, month_name, tr

DECADES = 4  # of catch that the colour scale spans
AREA = 70  # square points, for a residual of 1


def catch(study: Study) -> Figure:
    cells = study.fit.catch.where(study.fit.catch > 0)
    top, bottom = cells.max().max(), cells.min().min()
    floor = max(bottom, top / 10**DECADES)
    extend = "min" if floor > bottom else "neither"
    return _map(study, cells, tr("Catch (thousands)"), extend, norm=LogNorm(floor, top))


def fishing(study: Study) -> Figure:
    """F by step and age, above the exploitation pattern."""
    # A few cells with almost no catch left can have an F that would flatten the colour scale.
    top = np.quantile(study.fit.f.to_numpy()[study.fit.f > 0], 0.99)
    figure = _map(study, study.fit.f, f_label(study), "max", rows=2, vmin=0, vmax=top)
    ax, ages = figure.axes[1], grid.ages(study.fit.f.columns)
    for i, (year, f) in enumerate(study.by_year(study.fit.f).tail(RECENT).iterrows()):
        ax.plot(ages, f, label=display(study.calendar(year)), linewidth=0.9, **style.look(i))
    ax.plot(ages, study.fit.f.mean(), color=style.BLACK, lw=2, label=words.year_name("mean"))
    ax.set_xticks(*_age_ticks(study))
    ax.set(xlabel=_age_label(study), ylabel=f_label(study), ylim=(0, None))
    style.legend(figure, [ax], columns=6)
    return figure


def stock(study: Study) -> Figure:
    labels = {
        "recruits": tr("Recruits (millions)"),
        **(
            {"ssb": tr("SSB (t)")}
            if study.review and "ssb" in study.series
            else {"biomass": tr("Biomass (t)")}
        ),
        "f": f_label(study),
    }
    keys = [key for key in labels if key in study.series]
    figure, axes = style.panels(len(keys), columns=1, height=1.3, sharex=True)
    time = _time(study)
    for ax, key in zip(axes, keys, strict=True):
        unit = 1000 if key == "recruits" else 1
        ax.plot(time, study.series[key] / unit, label=tr("Estimate"), zorder=3)
        if study.review:
            for peel in study.review.peels.values():
                ax.plot(
                    peel[key] / unit,
                    "-o",
                    color=style.GREY,
                    lw=0.7,
                    markevery=[-1],
                    label=tr("Without the last years"),
                )
        span = tr("95% interval") if study.review else tr("Last F halved or doubled")
        style.band(ax, time, *(bound[key] / unit for bound in study.bounds), label=span)
        if study.truth is not None and key in study.truth:
            ax.plot(time, study.truth[key] / unit, "--", color=style.VERMILION, label=tr("Truth"))
        ax.set(ylabel=labels[key], ylim=(0, None))
        style.from_zero(ax)
        style.year_axis(ax)
    style.legend(figure, columns=4)
    return figure


def biomass(study: Study) -> Figure:
    figure, (ax,) = style.panels(height=2.0)
    tonnes = study.biomass
    colours = colormaps[style.SEQUENTIAL](np.linspace(0, 1, tonnes.shape[1]))
    labels = [str(age) for age in tonnes]
    ax.stackplot(
        _time(study), tonnes.T, colors=colours, labels=labels, edgecolor="white", linewidth=0.2
    )
    ax.set(ylabel=tr("Biomass (t)"), xmargin=0)
    style.year_axis(ax)
    ax.legend(title=_age_label(study), ncols=5, loc="upper left", fontsize=7)
    return figure


def curves(study: Study) -> Figure:
    figure, (left, right) = style.panels(2, height=2.4)
    curves, years = study.curves, words.shown_years(study)
    for i, year in enumerate(years):
        look = {"color": style.BLACK, "linewidth": 2} if year == "mean" else _line(i)
        left.plot(curves.yields[year], label=display(words.year_name(year, study.calendar)), **look)
        right.plot(curves.biomass[year], **look)
    points = curves.reference_points.loc[years]
    for key, label, marker in (
        ("f_01", tr("A tenth of the slope"), "o"),
        ("f_max", tr("Peak"), "^"),
    ):
        effort = points[key].dropna()
        tonnes = [np.interp(x, curves.yields.index, curves.yields[y]) for y, x in effort.items()]
        if tonnes:
            left.plot(effort, tonnes, marker, color=style.BLACK, mfc="white", ms=5, label=label)
    for ax, label in ((left, tr("Annual yield (t)")), (right, tr("Biomass (t)"))):
        _effort_axis(ax)
        ax.set(ylabel=label, ylim=(0, None))
    style.legend(figure)
    return figure


def minimum_weights(study: Study) -> Figure:
    variants = words.m_variants(study)
    figure, axes = style.panels(len(variants), columns=3, height=2.3, sharey=True)
    for ax, variant in zip(axes, variants, strict=True):
        ax.plot(variant.curves.yields["mean"], color=style.BLACK, lw=2, label=tr("No minimum"))
        for i, measure in enumerate(m for m in study.measures if m.minimum_weight):
            yields = variant.curves_under(measure).yields["mean"]
            ax.plot(yields, label=words.measure_name(measure), **_line(i))
        ax.set_title(words.variant_name(variant))
        _effort_axis(ax)
    axes[0].set(ylabel=tr("Annual yield (t)"), ylim=(0, None))
    style.legend(figure)
    return figure


def closures(study: Study) -> Figure:
    gains = 100 * study.closure_map
    figure, (ax,) = style.panels(height=0.8 + 0.3 * len(gains))
    norm = CenteredNorm(0, gains.abs().max().max())
    mesh = ax.pcolormesh(gains.columns, gains.index, gains, cmap=style.DIVERGING, norm=norm)
    for (length, start), gain in gains.stack().items():
        colour = "white" if abs(norm(gain) - 0.5) > 0.3 else style.BLACK
        label = display(gain, "+.1f") if round(gain, 1) else display(0)
        ax.text(start, length, label, ha="center", va="center", size=7, color=colour)
    ax.set_xticks(gains.columns, [month_name(month, "abbreviated") for month in gains.columns])
    ax.set(yticks=gains.index, xlabel=tr("First month closed"), ylabel=tr("Length (months)"))
    ax.grid(False)
    figure.colorbar(mesh, label=tr("Change in yield (%)"))
    return figure


def _map(
    study: Study, cells: pd.DataFrame, label: str, extend: Any, rows: int = 1, **scale: Any
) -> Figure:
    figure, (ax, *_) = style.panels(rows, columns=1, height=1.8)
    middle = _time(study) + (1 / 24 if study.monthly else 0)
    mesh = ax.pcolormesh(middle, grid.ages(cells.columns), cells.T, **scale)
    ax.set_yticks(*_age_ticks(study))
    ax.set_ylabel(_age_label(study))
    ax.grid(False)
    style.year_axis(ax)
    figure.colorbar(mesh, ax=ax, label=label, extend=extend)
    return figure


def _time(study: Study) -> np.ndarray:
    steps = study.fit.steps
    return np.asarray(steps.year + (steps.month - 1) / 12 if study.monthly else steps)


def _age_ticks(study: Study) -> tuple[np.ndarray, list[str]]:
    labels = study.fit.f.columns
    every = slice(None, None, -(1 + len(labels) // 14))  # from the oldest, which may be a group
    return grid.ages(labels)[every], [str(label) for label in labels[every]]


def _age_label(study: Study) -> str:
    return tr("Age (months)") if study.monthly else tr("Age (years)")


def _line(number: int) -> dict[str, Any]:
    return style.look(number) | {"marker": ""}  # markers are kept for the reference points


def _effort_axis(ax: Axes) -> None:
    ax.axvline(1, **style.GUIDE)
    ax.set_xlabel(tr("Effort multiplier"))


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
