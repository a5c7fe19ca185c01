"""The acceptance checklist, after SPiCT's: may this fit be used for advice?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.diagnostics import residuals, retrospective
from stockbook.diagnostics.outcomes import Outcome, outcome
from stockbook.production.dynamic import DynamicFit
from stockbook.production.state_space import StateSpaceFit

CHECKS = (
    "converged",
    "finite",
    "starts",
    "shape",
    "precision",
    "residuals",
    "predictive",
    "retrospective",
    "hindcast",
)
# Without these there is no estimate to speak of. The others qualify the advice.
ESSENTIAL = CHECKS[:5]


@dataclass(frozen=True)
class Review:
    """A fit's diagnostics. Each verdict is True, False, or None where it does not apply."""

    base: Outcome
    peels: dict[int, Outcome]
    runs: pd.Series  # p-value by index
    predictive: pd.Series
    rho: pd.Series
    forecasts: pd.DataFrame
    verdicts: dict[str, bool | None]

    @property
    def failed(self) -> list[str]:
        return [check for check, verdict in self.verdicts.items() if verdict is False]

    @property
    def usable(self) -> bool:
        return not set(self.failed) & set(ESSENTIAL)


def review(
    fit: DynamicFit | StateSpaceFit,
    peels: dict[int, Outcome],
    restart: Outcome | None = None,
    rho_band: tuple[float, float] = (-0.15, 0.2),
    seed: int = 1,
) -> Review:
    """`restart` is the state-space model sampled again, from other starting values."""
    base, predictive = outcome(fit), pd.Series(dtype=float)
    runs = fit.residuals.apply(residuals.runs_test)
    rho, forecasts = (
        retrospective.mohns_rho(base, peels),
        retrospective.hindcast(fit.data.index, peels),
    )
    verdicts: dict[str, bool | None] = dict.fromkeys(CHECKS) | {"converged": not base.failure}
    if not base.failure:
        if isinstance(fit, StateSpaceFit):
            predictive = residuals.predictive_p_values(fit, seed)
            verdicts |= _posterior_verdicts(fit, base, restart)
        else:
            verdicts |= _maximum_verdicts(fit)
        level, low, high = residuals.PREDICTIVE_LEVEL, *rho_band
        verdicts["residuals"] = _all(runs, residuals.RUNS_LEVEL, 1)
        verdicts["predictive"] = _all(predictive, level, 1 - level)
        if peels:  # a peel that cannot be fitted is itself a failure
            verdicts["retrospective"] = bool(_all(rho[["b_bmsy", "f_fmsy"]], low, high))
        verdicts["hindcast"] = _all([retrospective.mase(forecasts)], 0, 1 - 1e-12)
    return Review(base, peels, runs, predictive, rho, forecasts, verdicts)


def _all(values: Any, low: float, high: float) -> bool | None:
    known = pd.Series(values, dtype=float).dropna()
    return bool(known.between(low, high).all()) if len(known) else None


def _within_tenfold(intervals: pd.DataFrame) -> bool:
    return bool((intervals["upper"] <= 10 * intervals["lower"]).all())


def _maximum_verdicts(fit: DynamicFit) -> dict[str, bool | None]:
    known = fit.intervals.dropna()
    return {
        "finite": _all(known.to_numpy().ravel(), 1e-300, 1e300),
        "starts": fit.starts_agreeing >= 0.5,
        "shape": _all([fit.estimates["bmsy"] / fit.estimates["K"]], 0.1, 0.9),
        "precision": _within_tenfold(known.loc[["msy"]]) if len(known) else None,
    }


def _posterior_verdicts(
    fit: StateSpaceFit, base: Outcome, restart: Outcome | None
) -> dict[str, bool | None]:
    return {
        "finite": bool(np.isfinite(base.estimates).all(axis=None)),
        "starts": None if restart is None else same_posterior(base, restart),
        "shape": _all([(fit.draws["bmsy"] / fit.draws["K"]).median()], 0.1, 0.9),
        "precision": _within_tenfold(base.estimates.loc[["b_bmsy", "f_fmsy"]]),
    }


def same_posterior(one: Outcome, other: Outcome) -> bool:
    """The medians agree within a twentieth of the 95% interval: about eight Monte Carlo errors."""
    gap = (one.estimates["estimate"] - other.estimates["estimate"]).abs()
    return bool((gap <= (one.estimates["upper"] - one.estimates["lower"]) / 20).all())
