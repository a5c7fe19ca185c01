"""What a fit shows of itself in a notebook."""

import numpy as np

from stockbook.plots.sketch import Density, Lines, Sketch, estimates, line, quantiles
from stockbook.production.equilibrium.model import EquilibriumFit
from stockbook.production.maximum import DynamicFit
from stockbook.production.priors import rate_of
from stockbook.production.state_space import StateSpaceFit
from stockbook.text import tr


def sketch(fit: EquilibriumFit | DynamicFit | StateSpaceFit) -> Sketch:
    if isinstance(fit, EquilibriumFit):
        return _equilibrium(fit)
    return _maximum(fit) if isinstance(fit, DynamicFit) else _posterior(fit)


def _equilibrium(fit: EquilibriumFit) -> Sketch:
    seen = fit.series.set_index("mf_mean")
    curve = fit.predict(np.linspace(0, 1.2 * max(seen.index.max(), 1), 100))
    axis = tr("Effort, as a multiple of the recent one")
    panels: dict[str, Lines | Density] = {
        tr("Index"): line(curve["index"], observed=seen["index"], x=axis),
        tr("Catch"): line(curve["yield"], observed=fit.series.set_index("mf")["catch"], x=axis),
    }
    shown = fit.estimates[["msy", "mf_msy", "bcur_bv", "r2", "p_value"]]
    return Sketch(estimates(shown, fit.intervals), panels)


def _indices(fit: DynamicFit | StateSpaceFit) -> dict[str, Lines | Density]:
    fitted, several = fit.fitted, fit.data.index.shape[1] > 1
    return {
        str(name) if several else tr("Index"): line(fitted[name], observed=seen)
        for name, seen in fit.data.index.items()
    }


def _maximum(fit: DynamicFit) -> Sketch:
    table = estimates(fit.estimates[["r", "K", "msy", "b_bmsy", "f_fmsy"]], fit.intervals)
    panels = _indices(fit) | {tr("Biomass"): line(fit.biomass)} if fit.identified else {}
    return Sketch(table, panels)


def _posterior(fit: StateSpaceFit) -> Sketch:
    size = fit.biomass[fit.data.catch.index] / fit.curves.bmsy
    pressure = fit.fishing_mortality / fit.curves.fmsy
    names = [rate_of(fit.priors), "K"]
    last = {"b_bmsy": size.iloc[:, -1], "f_fmsy": pressure.iloc[:, -1]}
    panels: dict[str, Lines | Density] = {
        **_indices(fit),
        "B/Bmsy": Lines(quantiles(size), guide=1),
        "F/Fmsy": Lines(quantiles(pressure), guide=1),
        **{name: Density(fit.draws[name], fit.priors[name]) for name in names},
        tr("MSY"): Density(fit.draws["msy"]),
    }
    return Sketch(quantiles(fit.draws[[*names, "msy", "process_sd"]].assign(**last)), panels)
