"""The depletion model's parameters: against their priors, by season, and in the link."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.depletion import recruitment as link
from stockbook.depletion.terms import estimated_target
from stockbook.plots import style
from stockbook.studies.depletion import DepletionStudy
from stockbook.tables.depletion import terms
from stockbook.tables.depletion.words import quantity_name
from stockbook.text import tr

BINS = 30


def priors(study: DepletionStudy) -> Figure:
    found = terms.estimated(study)
    figure, axes = style.panels(len(found), 5, 1.1)
    for ax, (name, (fit, draws)) in zip(axes, found.items(), strict=True):
        prior, size = fit.priors[name], study.unit[0] if name == "n1" else 1
        low, high = draws.quantile([0.01, 0.99])
        edges = np.geomspace(low * (low / high) ** 0.3, high * (high / low) ** 0.3, BINS + 1)
        shares = np.histogram(draws, edges)[0] / len(draws)
        ax.stairs(shares, edges / size, fill=True, alpha=0.6, label=tr("Posterior"))
        middle = np.sqrt(edges[1:] * edges[:-1]) / size
        ax.plot(
            middle, np.diff(prior.cdf(edges)) / prior.sf(0), color=style.BLACK, label=tr("Prior")
        )
        ax.set(xscale="log", yticks=[])
        ax.set_title(style.wrap(terms.label(study, name), 20), size=7)
    style.legend(figure)
    return figure


def by_season(study: DepletionStudy) -> Figure:
    table = terms.by_season(study)
    keys = [key for key in table.columns if key not in ("model", "season")]
    figure, axes = style.panels(len(keys), height=1.8)
    for ax, key in zip(axes, keys, strict=True):
        for number, (model, rows) in enumerate(table.frame.groupby("model", sort=False)):
            rows, look = rows.set_index("season"), style.look(number, lw=0.8, markersize=2.2)
            if rows[key].notna().any():
                style.yearly(ax, rows[key], model, **look, zorder=3 - min(number, 1))
            if number == 0:
                ax.vlines(rows.index, rows[f"{key}_lower"], rows[f"{key}_upper"], lw=3, alpha=0.25)
        ax.set(title=table.columns[key][0], yscale="linear" if key == "delay" else "log")
    style.legend(figure)
    return figure


def recruitment(study: DepletionStudy) -> Figure:
    fit, (size, unit), source = study.fit, study.unit, study.settings.recruitment.covariate
    figure, axes = style.panels(fit.structure.spawners + bool(source), height=2.2, sharey=True)
    n1, v = study.by_season("n1").dropna() / size, dict(fit.draws.items())
    if fit.structure.spawners:
        parents = study.by_season("escapement")["median"].rename(lambda year: year + 1).dropna()
        grid = np.linspace(0.01, 1.05, 80) * parents.max()
        curves = [v["recruits"] * np.exp(link.log_shortfall(v, np.log(x))) for x in grid]
        _relation(axes[0], parents / size, n1, grid / size, np.array(curves) / size)
        axes[0].set_xlabel(tr("Escapement of the season before ({unit})", unit=unit))
        if (target := estimated_target(fit)) is not None:
            axes[0].axvline(target.median() / size, **style.GUIDE)
    if source and (values := fit.structure.covariate) is not None:
        fitted = values[fit.evidence.index]
        grid = np.linspace(fitted.min(), fitted.max(), 40)
        curves = [np.exp(link.log_ceiling(v, 0, (x - fitted.mean()) / fitted.std())) for x in grid]
        _relation(axes[-1], fitted, n1, grid, np.array(curves) / size)
        axes[-1].set_xlabel(source.name)
    axes[0].set(ylabel=style.wrap(quantity_name("n1", unit)), ylim=(0, None))
    return figure


def _relation(
    ax: Axes, x: pd.Series, n1: pd.DataFrame, grid: np.ndarray, curves: np.ndarray
) -> None:
    lower, median, upper = np.quantile(curves, terms.LEVELS, axis=1)
    style.band(ax, grid, lower, upper)
    ax.plot(grid, median, color=style.BLUE)
    x = x.reindex(n1.index)
    ax.vlines(x, n1["lower"], n1["upper"], color=style.GREY, linewidth=0.6)
    ax.plot(x, n1["median"], "o", color=style.BLACK)
