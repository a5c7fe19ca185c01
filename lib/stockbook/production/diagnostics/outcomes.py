"""What the diagnostics need of a fit, in one form for both models."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from stockbook.arrays import median
from stockbook.core.status import HEADLINE, QUANTILES, no_estimates
from stockbook.errors import InputError
from stockbook.production.diagnostics import cases
from stockbook.production.diagnostics.cases import Case
from stockbook.production.diagnostics.checks import Verdicts, screen
from stockbook.production.maximum import DynamicFit
from stockbook.production.state_space import StateSpaceFit
from stockbook.text import tr

REFIT_DRAWS = 3200
# A fit that fails one of these is left out of the status. Any other failure lowers its weight.
ESSENTIAL = ("converged", "starts", "shape", "plausible")
FOR_PROJECTION = (*ESSENTIAL, "drift", "signal", "agreement")
FOR_CATCH = (*FOR_PROJECTION, "precision")
CHECKS: tuple[str, ...] = (
    *FOR_CATCH,
    "bias",
    "autocorrelation",
    "normality",
    "outliers",
    "size",
)
CHECKS += ("persistence", "conflict", "priors", "retrospective", "hindcast")


@dataclass(frozen=True)
class Outcome:
    failure: str | None  # why there is no estimate
    estimates: pd.DataFrame = field(default_factory=no_estimates)  # HEADLINE by QUANTILES
    trajectory: pd.DataFrame = field(default_factory=pd.DataFrame)  # by year: b, f, b_bmsy, f_fmsy
    predicted: pd.DataFrame = field(default_factory=pd.DataFrame)  # each index, to the year after
    ess: float = np.inf
    log_error: float = 0.0  # a bound on the Monte Carlo error of the log of any of those medians
    checks: Verdicts = field(default_factory=dict)
    spread: pd.Series | None = None  # log sd of the last b_bmsy and f_fmsy
    forecast_sd: pd.Series | None = None  # log sd of each index in the year after
    fit: StateSpaceFit | None = None  # if it was asked for
    waived: bool = False  # whether the group has set its failures aside

    @property
    def verdicts(self) -> dict[str, bool | None]:
        passed = {check: verdict.passed for check, verdict in self.checks.items()}
        return dict.fromkeys(CHECKS) | passed | {"converged": not self.failure}

    @property
    def failed(self) -> list[str]:
        return [check for check, verdict in self.verdicts.items() if verdict is False]

    @property
    def credible(self) -> bool:
        """Whether it counts towards the status."""
        return self.waived or not set(self.failed) & set(ESSENTIAL)

    @property
    def sound(self) -> bool:
        """Whether it may be projected."""
        return self.waived or not set(self.failed) & set(FOR_PROJECTION)

    @property
    def usable(self) -> bool:
        """Whether it may give a catch."""
        return self.waived or not set(self.failed) & set(FOR_CATCH)


def summarise(draws: pd.DataFrame) -> pd.DataFrame:
    """Median and 95% interval of each column."""
    return draws.quantile(list(QUANTILES.values())).set_axis(list(QUANTILES)).T


def _median(draws: pd.DataFrame) -> pd.Series:
    return pd.Series(median(draws), draws.columns)


def refit(case: Case, seed: int | None, whole: bool = False) -> Outcome:
    """The state-space model with this seed, or with None the observation-error model.

    A `whole` outcome is checked, and keeps its draws.
    """
    try:
        if seed is None:
            return outcome(cases.fit_dynamic(case, profile=False), whole)
        fit = cases.fit_state_space(case, seed, REFIT_DRAWS)
        return replace(outcome(fit), fit=fit) if whole else outcome(fit, checked=False)
    except InputError:  # the base case has passed; a shorter or altered one need not
        return Outcome(tr("cannot be fitted"))


def outcome(fit: DynamicFit | StateSpaceFit, checked: bool = True) -> Outcome:
    if isinstance(fit, DynamicFit):
        found = _of_maximum(fit) if fit.identified else Outcome(tr("not identified"))
    else:
        found = of_posterior(fit) if fit.converged else Outcome(tr("not converged"))
    return replace(found, checks=screen(fit)) if checked and not found.failure else found


def _of_maximum(fit: DynamicFit) -> Outcome:
    best, b = fit.estimates, fit.biomass.iloc[:-1]
    f = fit.data.catch / b
    trajectory = {"b": b, "f": f, "b_bmsy": b / best["bmsy"], "f_fmsy": f / best["fmsy"]}
    predicted = {name: fit.predicted(name) for name in fit.data.index}
    estimates = fit.intervals.reindex(HEADLINE).assign(estimate=best)[list(QUANTILES)]
    sds = pd.Series(
        {name: fit.error_sd(name)[v.last_valid_index()] for name, v in fit.data.index.items()}
    )
    return Outcome(
        None, estimates, pd.DataFrame(trajectory), pd.DataFrame(predicted), forecast_sd=sds
    )


def of_posterior(fit: StateSpaceFit) -> Outcome:
    trajectory = pd.DataFrame({name: _median(draws) for name, draws in trajectories(fit).items()})
    predicted, sds = {}, {}
    for name, values in fit.data.index.items():
        draws, errors = fit.predicted(name), fit.error_sd(name)[:, values.notna()]
        predicted[name] = _median(draws)
        sds[name] = np.sqrt(np.log(draws.iloc[:, -1]).var() + np.mean(errors[:, -1] ** 2))
    ess = fit.convergence["ess"].min()
    spread = np.log(
        pd.concat([fit.biomass.iloc[:, -1], fit.draws[["msy", "b_bmsy"]]], axis=1)
    ).std()
    error = 1.25 * spread.max() / np.sqrt(ess)
    status = fit.draws[HEADLINE[1:]]
    found = (summarise(fit.draws[HEADLINE]), trajectory, pd.DataFrame(predicted), ess, error)
    return Outcome(
        None, *found, spread=np.log(status.where(status > 0)).std(), forecast_sd=pd.Series(sds)
    )


def trajectories(fit: StateSpaceFit) -> dict[str, pd.DataFrame]:
    """Draws by year of b, f, b_bmsy and f_fmsy."""
    b, f, curves = fit.biomass.iloc[:, :-1], fit.fishing_mortality, fit.curves
    return {"b": b, "f": f, "b_bmsy": b / curves.bmsy, "f_fmsy": f / curves.fmsy}
