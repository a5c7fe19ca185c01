"""The likelihood of the observation-error model, with q and the error concentrated out."""

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.production.curves import Curve
from stockbook.production.search import minimise
from stockbook.production.series import Series

# Above r = 2 the yearly model oscillates of itself, and can mimic noise.
BOUNDS = {"r": (1e-3, 2.0), "initial_depletion": (0.05, 2.0), "m": (0.2, 6.0)}
K_BOUNDS = (0.5, 2000)  # times the greatest catch
MIN_SD = 0.05  # among several indices; a short one could otherwise be fitted exactly
CRASH = 1e6


class Likelihood:
    """Parameters are dictionaries of arrays, with r as in `Curve` whatever the curve's name."""

    def __init__(self, data: Series, curve: str, depletion: float | None, m: float | None) -> None:
        self.data, self.curve = data, curve
        options = {"initial_depletion": depletion, "m": m}
        self.fixed = {name: value for name, value in options.items() if value is not None}
        self.bounds = {"K": np.multiply(K_BOUNDS, data.catch.max())} | {
            name: np.array(pair) for name, pair in BOUNDS.items() if name not in self.fixed
        }
        self.catch = data.catch.to_numpy()
        self.indices = [
            (seen, np.log(values.to_numpy()[seen, None]), data.se[name].to_numpy()[seen, None] ** 2)
            for name, values in data.index.items()
            for seen in [values.notna().to_numpy()]
        ]

    def search(self, problems: int, **held: Array) -> tuple[dict[str, Array], Array]:
        """Maximise in each problem, with a parameter or MSY held at that problem's value."""
        taken = {"K" if name == "msy" else name for name in held}
        names = [name for name in self.bounds if name not in taken]

        def parameters(x: Array) -> dict[str, Array]:
            p = dict(zip(names, np.exp(x.reshape(-1, len(names)).T), strict=True))
            p |= {name: np.repeat(value, x[0].size // len(names)) for name, value in held.items()}
            if "msy" in p:
                p["K"] = p.pop("msy") / self._curve(p | {"K": np.ones(1)}).msy
            elif "r" in held and self.curve == "fox-lnk":
                p["r"] = p["r"] / np.log(np.maximum(p["K"], 1.01))
            return p

        def objective(x: Array) -> Array:
            return self.negative_log(parameters(x)).reshape(x.shape[:2])

        x, values = minimise(objective, np.log([self.bounds[name] for name in names]), problems)
        return parameters(x), values

    def _curve(self, p: dict[str, Array]) -> Curve:
        return Curve(p["r"], p["K"], (self.fixed | p)["m"])

    def _project(self, p: dict[str, Array]) -> tuple[Array, Array]:
        """Biomass by (year, point), and how much of the catch each point fails to supply."""
        curve = self._curve(p)
        biomass, short = [curve.K * (self.fixed | p)["initial_depletion"]], 0 * curve.K
        floor = 1e-9 * curve.K
        for catch in self.catch:
            left = biomass[-1] + curve.production(biomass[-1]) - catch
            biomass.append(np.maximum(left, floor))
            short += biomass[-1] - left
        return np.array(biomass), short / self.catch.max()

    def _observation(self, biomass: Array) -> list[tuple[Array, Array, Array]]:
        """For each index: log q, its error's variance, and the negative log likelihood."""
        least = MIN_SD**2 if len(self.indices) > 1 else 1e-12
        log_biomass = np.log(biomass[:-1])
        return [_concentrate(y - log_biomass[seen], se2, least) for seen, y, se2 in self.indices]

    def negative_log(self, p: dict[str, Array]) -> Array:
        biomass, short = self._project(p)
        fit = sum(value for _, _, value in self._observation(biomass))
        return np.where(short > 0, CRASH + short, fit)

    def biomass(self, p: dict[str, Array]) -> pd.Series:
        years = self.data.catch.index
        return pd.Series(self._project(p)[0][:, 0], range(years[0], years[-1] + 2))

    def estimates(self, p: dict[str, Array]) -> pd.Series:
        curve, biomass = self._curve(p), self._project(p)[0]
        r = p["r"] * np.log(p["K"]) if self.curve == "fox-lnk" else p["r"]
        found = {"r": r, "K": p["K"]} | curve.reference_points()
        found |= {name: (self.fixed | p)[name] for name in ("initial_depletion", "m")}
        last = biomass[-2]
        found |= {"b1": biomass[0], "b_k": last / curve.K, "b_bmsy": last / curve.bmsy}
        found["f_fmsy"] = self.catch[-1] / last / curve.fmsy
        for name, (log_q, variance, _) in zip(
            self.data.index, self._observation(biomass), strict=True
        ):
            found[self.data.parameter("q", name)] = np.exp(log_q)
            found[self.data.parameter("observation_sd", name)] = np.sqrt(variance)
        return pd.Series({name: np.ravel(value)[0] for name, value in found.items()})


def _concentrate(ratios: Array, se2: Array, least: float) -> tuple[Array, Array, Array]:
    """The best log q and variance for log(I / B), by (year, point). Closed forms without se."""
    log_q, variance = ratios.mean(0), np.maximum(ratios.var(0), least)
    for _ in range(8 if se2.any() else 0):  # Fisher scoring
        weights = 1 / (variance + se2)
        log_q = (weights * ratios).sum(0) / weights.sum(0)
        excess = (weights**2 * ((ratios - log_q) ** 2 - se2)).sum(0) / (weights**2).sum(0)
        variance = np.maximum(excess, least)
    total = variance + se2
    terms = np.log(2 * np.pi * total) + (ratios - log_q) ** 2 / total
    return log_q, variance, 0.5 * terms.sum(0)
