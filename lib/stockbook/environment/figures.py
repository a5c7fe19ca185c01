"""Figures of the environment chapter."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.environment.study import Production, Relation, Study
from stockbook.environment.tables import wording
from stockbook.environment.tables.production import form_name
from stockbook.plots import style
from stockbook.text import display, month_name, tr

MONTHS = range(1, 13)


def series(study: Study) -> Figure:
    figure, (top, bottom) = style.panels(2, columns=1, height=1.7, sharex=True)
    time = [year + (month - 6.5) / 12 for year, month in study.monthly.index]
    top.plot(time, study.monthly, color=style.GREY, linewidth=0.7, marker=".", markersize=1)
    top.set_title(wording.with_unit(study.settings.name, study.settings))
    for number, (months, anomaly) in enumerate(study.anomalies.items()):
        style.yearly(bottom, anomaly, wording.months(months), **style.look(number))
    style.guide(bottom, 0)
    bottom.set_title(wording.anomaly(study.settings))
    style.legend(figure, [bottom])
    return figure


def links(study: Study) -> Figure:
    tested = [relation for relation in study.relations if relation.link.tested]
    figure, axes = style.panels(len(tested), columns=2 if len(tested) <= 8 else 3, height=2.3)
    for ax, relation in zip(axes, tested, strict=True):
        _link(ax, relation)
        ax.set_title(style.wrap(relation.name, 40))
        ax.set_xlabel(
            tr(
                "{anomaly}, {months}",
                anomaly=wording.anomaly(study.settings),
                months=wording.season(relation.response.season),
            )
        )
    style.side_label(figure, tr("Logarithm, less its mean and trend"))
    style.legend(figure)
    return figure


def _link(ax: Axes, relation: Relation) -> None:
    points = relation.link.adjusted
    x, level = points["covariate"], points["response"].mean()
    grid = np.linspace(x.min(), x.max(), 100)
    # The lines pivot on the means, so that the band shows the slope and nothing else.
    line, lower, upper = np.outer(relation.link.estimates.loc["slope"], grid - x.mean())
    ax.vlines(x, points["lower"] - level, points["upper"] - level, color=style.GREY, linewidth=0.6)
    ax.plot(x, points["response"] - level, "o", color=style.BLACK, label=tr("One year"))
    ax.plot(grid, line, color=style.BLUE, label=tr("Straight line"))
    style.band(ax, grid, lower, upper)
    if relation.window.tested:
        curve = relation.window.predict(grid)["estimate"]
        curve -= np.interp(x, grid, curve).mean()
        ax.plot(grid, curve, ":", color=style.GREEN, label=tr("Quadratic"))
    if np.isfinite(relation.true_slope):
        truth = relation.true_slope * (grid - x.mean())
        ax.plot(grid, truth, "--", color=style.VERMILION, label=tr("True slope"))


def scans(study: Study) -> Figure:
    tested = [relation for relation in study.relations if relation.scan.tested]
    lags = sorted(set(study.settings.scan.lags))
    variables = study.settings.variables
    across = min(len(variables), 2)
    rows = -(-len(tested) * len(variables) // across)
    height = 0.3 + 0.2 * (len(lags) + across) + 0.6 / rows
    figure, axes = style.panels(len(tested) * len(variables), across, height=height, sharex=True)
    for ax, (relation, number) in zip(axes, product(tested, range(len(variables))), strict=True):
        cells = relation.scan.cells
        image = _scan(ax, cells[cells.index.get_level_values(0) == number].droplevel(0), lags)
        names = [relation.name, *[variables[number].name] * (across > 1)]
        ax.set_title("\n".join(style.wrap(name, 90 // across) for name in names), size=8.5)
        if across > 1:
            ax.set_xticks(range(12), [month_name(month, "narrow") for month in MONTHS])
    style.colour_bar(figure, image, axes, label=tr("Correlation"))
    style.legend(figure, axes, columns=2)
    return figure


def _scan(ax: Axes, cells: pd.DataFrame, lags: list[int]) -> Any:
    grid = cells["r"].unstack().reindex(index=lags, columns=MONTHS)
    image = ax.imshow(grid, cmap=style.DIVERGING, vmin=-1, vmax=1, aspect="auto")
    passed, plain = cells["p_value"] <= wording.LEVEL, cells["p_plain"] <= wording.LEVEL
    marks = [
        (plain & ~passed, "o", 4, tr("Passes an ordinary test only")),
        (passed, "*", 10, tr("Passes the corrected test")),
    ]
    for chosen, marker, size, label in marks:
        where = cells.index[chosen]
        x, y = [month - 1 for _, month in where], [lags.index(lag) for lag, _ in where]
        ax.plot(x, y, marker, ms=size, mfc="white", mec=style.BLACK, mew=0.7, label=label)
    ax.set_xticks(range(12), [month_name(month, "abbreviated") for month in MONTHS])
    ax.set_yticks(range(len(lags)), [display(lag) for lag in lags])
    ax.set(ylabel=tr("Lag"), facecolor="#BBBBBB")
    ax.grid(False)
    return image


def production(study: Study, each: Production) -> Figure:
    """The fits by year, and MSY against the covariate for those that have one."""
    fits = {form: fit for form, fit in each.fits.items() if fit.tested}
    figure, axes = style.panels(1 + any(fit.has_msy for fit in fits.values()), height=2.8)
    observed = {"color": style.BLACK, "marker": "o", "linestyle": ""}
    style.yearly(axes[0], fits["linear"].series["index"], tr("Observed"), **observed)
    axes[0].set_ylabel(tr("Index"))
    grid = np.linspace(each.covariate.min(), each.covariate.max(), 30)
    lines = {"none": (style.GREY, "-."), "linear": (style.BLUE, "-"), "power": (style.GREEN, ":")}
    lines["catchability"] = style.PURPLE, "--"
    for form, fit in fits.items():
        look: dict[str, Any] = dict(zip(("color", "linestyle"), lines[form], strict=True))
        style.yearly(axes[0], fit.series["fitted"], form_name(form), **look)
        if fit.has_msy:
            axes[1].plot(grid, fit.msy(grid)["msy"], **look)
    axes[0].set_ylim(0, None)
    if len(axes) > 1:
        _msy(axes[1], each, grid)
        label = tr("V, {months}", months=wording.season(each.subject.season))
        axes[1].set_xlabel(wording.with_unit(label, study.settings))
    style.legend(figure, columns=5)
    return figure


def _msy(ax: Axes, each: Production, grid: Any) -> None:
    if each.truth is not None:
        ax.plot(each.truth.index, each.truth, "--", color=style.VERMILION, label=tr("Truth"))
    # An interval with no upper limit runs off the top of the panel.
    top, msy = 3 * ax.get_ylim()[1], each.fits["linear"].msy(grid)
    style.band(ax, grid, msy["lower"].clip(upper=top), msy["upper"].clip(upper=top))
    style.from_zero(ax, top)
    ax.set_ylabel(tr("MSY ({unit})", unit=each.subject.stock.unit))
