"""A simulation study: draw a season whose truth is known, fit it, and score the posterior."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import brentq

from stockbook.arrays import Array
from stockbook.depletion import simulation
from stockbook.depletion.state_space import fit_state_space
from stockbook.errors import InputError

N1 = 1e8
Q = {"index": 1e-7, "index_2": 1e-8, "index_3": 1e-6}
MORTALITIES = ("assumed", "constant", "logistic", "linear")
DRAWS = 1600
SD = stats.loguniform(*np.sqrt(np.log1p(np.array([1e-3, 100]) ** 2)))  # from a range of CVs
ALPHA = stats.uniform(0, 1)


@dataclass(frozen=True)
class Scenario:
    """Scenarios with the same `data` meet the same random errors. Defaults give the base case."""

    data: int = 1
    prior_mode: float = 1e8  # of N1
    prior_cv: float = 10
    harvest: float = 0.25  # share of the stock caught in a step
    harvest_swing: float = 0  # its relative rise and fall through the season
    cv: float = 0.1
    steps: int = 12
    indices: int = 1
    alpha: float = 0
    mortality: str = "assumed"  # the true curve; the fit always takes the assumed one
    dead: float = np.nan  # the share that this curve kills in 11 steps

    def __post_init__(self) -> None:
        shaped = self.mortality in MORTALITIES[1:] and 0.43 < self.dead < 0.997
        rules = {
            "prior_mode, prior_cv and cv must be positive": all(
                value > 0 for value in (self.prior_mode, self.prior_cv, self.cv)
            ),
            "the harvest must stay between 0 and 1": 0 <= self.harvest_swing < 1
            and 0 < self.harvest * (1 + self.harvest_swing) < 1,
            "give 1 to 12 steps and 1 to 3 indices": 1 <= self.steps <= 12
            and 1 <= self.indices <= len(Q),
            "data and alpha must be 0 or more": self.data >= 0 and self.alpha >= 0,
            f"mortality is one of {', '.join(MORTALITIES)}; all but the first need `dead`, between"
            " 0.43 and 0.997": self.mortality == "assumed" or shaped,
        }
        if broken := [f"{rule}." for rule, holds in rules.items() if not holds]:
            raise InputError(*broken)

    def true_mortality(self) -> Array:
        steps, total = np.arange(1, 13), -np.log1p(-self.dead)
        if self.mortality in ("constant", "linear"):
            shape = steps if self.mortality == "linear" else np.ones(12)
            return shape * total / shape[:11].sum()

        def excess(delay: float) -> float:
            return simulation.logistic_mortality(steps[:11], delay).sum() - total

        delay = brentq(excess, -40, 40) if self.mortality == "logistic" else 0
        return simulation.logistic_mortality(steps, delay)

    def records(self, random: np.random.Generator) -> pd.DataFrame:
        known = simulation.biology(12, second_pulse=self.alpha > 0)
        harvest = self.harvest * (1 + self.harvest_swing * np.sin(np.pi * known["step"] / 6))
        true, q = known.assign(m=self.true_mortality()), dict(list(Q.items())[: self.indices])
        steps, _ = simulation.season(true, harvest, N1, self.alpha * N1, q, self.cv, random)
        return steps.assign(season=1, m=known["m"]).head(self.steps)

    def priors(self) -> dict[str, Any]:
        """Those of Robert (2008)."""
        return {
            "n1": _by_mode(self.prior_mode, self.prior_cv),
            "q": _by_mode(1e-7, 1000),
            "sd": SD,
            "alpha": ALPHA,
        }


@cache
def _by_mode(mode: float, cv: float) -> Any:
    return stats.lognorm(np.sqrt(np.log1p(cv**2)), scale=mode * (1 + cv**2))


def replicate(
    scenario: Scenario, number: int, seed: int, catch_model: str = "given"
) -> dict[str, float]:
    """Posterior mean squared error and relative bias, and whether the interval has the truth."""
    random = np.random.default_rng([seed, scenario.data, number])
    records = scenario.records(random)
    stream, priors = int(random.integers(2**32)), scenario.priors()
    fit = fit_state_space(records, "pooled", stream, priors, draws=DRAWS, catch_model=catch_model)
    estimates = {
        "log_n1": (np.log(fit.of("n1", 1)), np.log(N1)),
        "q": (fit.draws["q"], Q["index"]),
        "cv": (fit.draws["cv"], scenario.cv),
    }
    if scenario.alpha:
        estimates["n2"] = fit.of("n2", 1), scenario.alpha * N1
    scores = {"converged": fit.converged, "flagged": fit.evidence["verdict"].iloc[0] != "data"}
    scores["log_ratio"] = np.log(fit.of("n1", 1).median() / N1)
    for name, (column, truth) in estimates.items():
        lower, upper = np.quantile(draws := column.to_numpy(), [0.025, 0.975])
        scores[f"mse_{name}"] = ((draws - truth) ** 2).mean()
        scores[f"bias_{name}"] = draws.mean() / truth - 1
        scores[f"covered_{name}"] = lower <= truth <= upper
    return {name: float(score) for name, score in scores.items()}
