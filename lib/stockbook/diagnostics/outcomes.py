"""What the diagnostics need of a fit, in one form for both models."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockbook.diagnostics import cases
from stockbook.diagnostics.cases import Case
from stockbook.errors import InputError
from stockbook.production.dynamic import DynamicFit
from stockbook.production.state_space import StateSpaceFit
from stockbook.text import tr

HEADLINE = ["msy", "b_bmsy", "f_fmsy"]
QUANTILES = {"lower": 0.025, "estimate": 0.5, "upper": 0.975}
REFIT_DRAWS = 3200


def no_estimates() -> pd.DataFrame:
    return pd.DataFrame(np.nan, HEADLINE, list(QUANTILES))


@dataclass(frozen=True)
class Outcome:
    failure: str | None  # why there is no estimate
    estimates: pd.DataFrame = field(default_factory=no_estimates)  # HEADLINE by QUANTILES
    trajectory: pd.DataFrame = field(default_factory=pd.DataFrame)  # by year: b, f, b_bmsy, f_fmsy
    predicted: pd.DataFrame = field(default_factory=pd.DataFrame)  # each index, to the year after
    ess: float = np.inf
    log_error: float = 0.0  # a bound on the Monte Carlo error of the log of any of those medians


def summarise(draws: pd.DataFrame) -> pd.DataFrame:
    """Median and 95% interval of each column."""
    return draws.quantile(list(QUANTILES.values())).set_axis(list(QUANTILES)).T


def refit(case: Case, seed: int | None) -> Outcome:
    """The state-space model with this seed, or with None the observation-error model."""
    try:
        if seed is None:
            return outcome(cases.fit_dynamic(case, profile=False))
        return outcome(cases.fit_state_space(case, seed, REFIT_DRAWS))
    except InputError:  # the base case has passed; a shorter or altered one need not
        return Outcome(tr("cannot be fitted"))


def outcome(fit: DynamicFit | StateSpaceFit) -> Outcome:
    if isinstance(fit, DynamicFit):
        return _of_maximum(fit) if fit.identified else Outcome(tr("not identified"))
    return _of_posterior(fit) if fit.converged else Outcome(tr("not converged"))


def _of_maximum(fit: DynamicFit) -> Outcome:
    best, b = fit.estimates, fit.biomass.iloc[:-1]
    f = fit.data.catch / b
    trajectory = {"b": b, "f": f, "b_bmsy": b / best["bmsy"], "f_fmsy": f / best["fmsy"]}
    predicted = {name: best[fit.data.parameter("q", name)] * fit.biomass for name in fit.data.index}
    estimates = fit.intervals.reindex(HEADLINE).assign(estimate=best)[list(QUANTILES)]
    return Outcome(None, estimates, pd.DataFrame(trajectory), pd.DataFrame(predicted))


def _of_posterior(fit: StateSpaceFit) -> Outcome:
    trajectory = pd.DataFrame({name: draws.median() for name, draws in trajectories(fit).items()})
    predicted = pd.DataFrame({name: fit.predicted(name).median() for name in fit.data.index})
    ess = fit.convergence["ess"].min()
    spread = np.log(
        pd.concat([fit.biomass.iloc[:, -1], fit.draws[["msy", "b_bmsy"]]], axis=1)
    ).std()
    error = 1.25 * spread.max() / np.sqrt(ess)
    return Outcome(None, summarise(fit.draws[HEADLINE]), trajectory, predicted, ess, error)


def trajectories(fit: StateSpaceFit) -> dict[str, pd.DataFrame]:
    """Draws by year of b, f, b_bmsy and f_fmsy."""
    b, f, curves = fit.biomass.iloc[:, :-1], fit.fishing_mortality, fit.curves
    return {"b": b, "f": f, "b_bmsy": b / curves.bmsy, "f_fmsy": f / curves.fmsy}
