"""The Bayesian production model, with error in both the dynamics and the indices."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array, Distribution
from stockbook.errors import InputError
from stockbook.production import priors as default_priors
from stockbook.production.curves import Curve, shape_of
from stockbook.production.series import Series, line_up
from stockbook.sampling import convergence, driver
from stockbook.sampling.space import Space
from stockbook.sampling.statespace import Process, Start, pool
from stockbook.sampling.target import Target
from stockbook.text import tr


@dataclass(frozen=True)
class StateSpaceFit:
    draws: pd.DataFrame
    convergence: pd.DataFrame  # by column of `draws`: ess, r_hat
    biomass: pd.DataFrame  # draws by year, at its start; one year past the catch
    data: Series
    curve: str
    priors: dict[str, Distribution]
    fixed: dict[str, float]  # m and initial_depletion, where they are not estimated

    @property
    def converged(self) -> bool:
        return convergence.converged(self.convergence)

    @property
    def notes(self) -> tuple[str, ...]:
        failed = tr("The sampler did not converge, so its estimates cannot be used.")
        return self.data.notes + (() if self.converged else (failed,))

    @property
    def curves(self) -> Curve:
        """Each draw's curve, as columns that broadcast against years."""
        r, K = (self.draws[[name]].to_numpy() for name in ("r", "K"))
        m = self.draws[["m"]].to_numpy() if "m" in self.draws else self.fixed["m"]
        return Curve.named(self.curve, r, K, m)

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """Catch over biomass: draws by year."""
        return self.data.catch / self.biomass[self.data.catch.index]

    @property
    def process_deviations(self) -> pd.DataFrame:
        """Log of next year's biomass over its expected value: draws by year."""
        now, after = self.biomass.iloc[:, :-1], self.biomass.to_numpy()[:, 1:]
        return np.log(after / (now + self.curves.production(now.to_numpy()) - self.data.catch))

    def predicted(self, index: Any) -> pd.DataFrame:
        """q B for one index: draws by year."""
        return self.biomass.mul(self.draws[self.data.parameter("q", index)], axis=0)

    @property
    def fitted(self) -> pd.DataFrame:
        """The median of q B, shaped like the index."""
        medians = {name: self.predicted(name).median() for name in self.data.index}
        return pd.DataFrame(medians).iloc[:-1]

    @property
    def residuals(self) -> pd.DataFrame:
        return np.log(self.data.index / self.fitted)


def fit_state_space(
    catch: pd.Series,
    index: pd.Series | pd.DataFrame,
    curve: str = "schaefer",
    initial_depletion: float | None = 1.0,
    seed: int = 1,
    priors: Mapping[str, Distribution] | None = None,
    *,
    se: pd.Series | pd.DataFrame | None = None,
    shape: float | None = None,
    draws: int = 12_800,
) -> StateSpaceFit:
    """Sample the posterior with emcee.

    `priors` may hold r, K, q, process_sd and observation_sd; "q[NAME]" and "observation_sd[NAME]"
    for one index; initial_depletion if that is None; and m for a Pella-Tomlinson curve with no
    `shape`. Those left out are wide and scaled to the data. `se`, the yearly standard errors of
    the log index, add to observation_sd in quadrature.
    """
    data = line_up(catch, index, se)
    check_depletion(initial_depletion)
    options = {"initial_depletion": initial_depletion, "m": shape_of(curve, shape)}
    fixed = {name: value for name, value in options.items() if value is not None}
    free = [name for name in options if name not in fixed]
    priors = default_priors.complete(priors or {}, data, curve, free)
    model = _Model(data, curve, priors, fixed)
    posterior = driver.sample(model, model.quantities, draws, seed)
    years = pd.RangeIndex(data.catch.index[0], data.catch.index[-1] + 2, name="year")
    biomass = np.exp(posterior.paths[:, 0]) * posterior.draws[["K"]].to_numpy()
    biomass = pd.DataFrame(biomass, columns=years)
    return StateSpaceFit(
        posterior.draws, posterior.convergence, biomass, data, curve, priors, fixed
    )


def check_depletion(initial_depletion: float | None) -> None:
    if initial_depletion is not None and not 0 < initial_depletion <= 2:
        raise InputError(
            f"initial_depletion is {initial_depletion}. Give the first year's biomass as a share"
            " of K, such as 0.9, or None to estimate it."
        )


class _Model(Target):
    """The state is log(B / K)."""

    def __init__(
        self, data: Series, curve: str, priors: dict[str, Distribution], fixed: dict[str, float]
    ) -> None:
        self.shared, self.local = Space({}), Space(priors)
        self.groups, self.states = 1, len(data.catch) + 1
        self.data, self.curve, self.fixed = data, curve, fixed
        self.catch = data.catch.to_numpy()[:, None]
        self.log_index, self.seen, self.se = (
            frame.to_numpy(float).T[..., None]
            for frame in (np.log(data.index).fillna(0), data.index.notna(), data.se)
        )
        self.q, self.sd = (
            [data.parameter(name, index) for index in data.index]
            for name in ("q", "observation_sd")
        )

    def _flat(self, values: dict[str, Array]) -> tuple[dict[str, Any], Curve]:
        v: dict[str, Any] = self.fixed | {name: value[:, 0] for name, value in values.items()}
        if self.curve == "fox-lnk":  # its rate changes sign below one unit of biomass
            v["K"] = np.where(v["K"] > 1, v["K"], np.nan)
        return v, Curve.named(self.curve, v["r"], v["K"], v["m"])

    def process(self, values: dict[str, Array]) -> Process:
        v, curve = self._flat(values)
        q, sd = (np.array([v[name] for name in names])[:, None] for names in (self.q, self.sd))
        variance = sd**2 + self.se**2 if self.se.any() else sd**2
        observations = pool(self.log_index - np.log(q * curve.K), variance, self.seen)
        start = Start(np.log(v["initial_depletion"]) + np.zeros_like(curve.K), v["process_sd"])
        return Process(start, v["process_sd"], curve.growth, self.catch / curve.K, observations)

    def guess(self, count: int, random: Any) -> dict[str, Array]:
        values = self.local.draw((count, 1), random)
        depletion = np.exp(random.normal(-0.7, 1, (count, 1)))
        for name, level in zip(self.q, np.exp(np.log(self.data.index).mean()), strict=True):
            values[name] = level / (depletion * values["K"]) * random.lognormal(0, 0.5, (count, 1))
        return values

    def quantities(self, values: dict[str, Array], paths: Array) -> pd.DataFrame:
        v, curve = self._flat(values)
        last = curve.K * np.exp(paths[:, 0, -2])
        status = {
            "b_k": last / curve.K,
            "b_bmsy": last / curve.bmsy,
            "f_fmsy": self.catch[-1] / last / curve.fmsy,
        }
        return pd.DataFrame({name: v[name] for name in values} | curve.reference_points() | status)
