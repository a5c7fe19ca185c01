"""The likelihood of the observation-error model, with q and the error concentrated out."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.production.curves import Curve
from stockbook.production.options import Data, IndexErrors
from stockbook.production.search import minimise

# Above r = 2 the yearly model oscillates of itself, and can mimic noise.
BOUNDS = {"r": (1e-3, 2.0), "initial_depletion": (0.05, 2.0), "m": (0.2, 6.0)}
K_BOUNDS = (0.5, 2000)  # times the greatest catch
MIN_SD = 0.05  # among several indices; a short one could otherwise be fitted exactly
CRASH = 1e6


class _Points(NamedTuple):
    """The values of the indices that share one error, as columns."""

    errors: IndexErrors  # with a floor for each value
    error_name: str | None
    q_names: list[str]
    block: Array  # (q, value): whether that catchability applies
    log_value: Array
    se: Array
    step: Any
    timing: Array


def _points(data: Data) -> list[_Points]:
    rows = pd.DataFrame(
        (data.error_name(name) or (name,), name, data.q_names(name)[block], np.log(value), se, step)
        for name, values in data.index.items()
        for step, (value, se, block) in enumerate(
            zip(values, data.se[name], data.blocks(name, values.index), strict=True)
        )
        if not np.isnan(value)
    ).set_axis(["error", "index", "q", "log_value", "se", "step"], axis=1)
    found = []
    for _, part in rows.groupby(rows["error"].map(str), sort=False):
        first, qs = part["index"].iloc[0], pd.get_dummies(part["q"], dtype=float)
        floor = np.array([[data.errors[name].floor] for name in part["index"]])
        errors = data.errors[first]._replace(floor=floor if floor.any() else 0)  # type: ignore[arg-type]
        columns = part[["log_value", "se"]].to_numpy().T[..., None]
        timing = part["index"].map(data.timing).to_numpy(float)[:, None]
        design = list(qs), qs.to_numpy().T, columns[0], columns[1], part["step"].to_numpy(), timing
        found.append(_Points(errors, data.error_name(first), *design))
    return found


class Likelihood:
    """Parameters are dictionaries of arrays, with r as in `Curve` whatever the curve's name."""

    def __init__(self, data: Data, curve: str, depletion: float | None, m: float | None) -> None:
        self.data, self.curve = data, curve
        options = {"initial_depletion": depletion, "m": m}
        self.fixed = {name: value for name, value in options.items() if value is not None}
        self.bounds = {"K": np.multiply(K_BOUNDS, data.catch.max())} | {
            name: np.array(pair) for name, pair in BOUNDS.items() if name not in self.fixed
        }
        self.catch, self.points = data.catch.to_numpy(), _points(data)
        self.late = len(data.removals) > len(data.catch)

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
        if self.late:  # for an index taken during the next year, which goes on at the last catch
            left = biomass[-1] + curve.production(biomass[-1]) - catch
            biomass.append(np.maximum(left, 0.05 * biomass[-1]))
        return np.array(biomass), short / self.catch.max()

    def _observation(self, biomass: Array) -> list[tuple[Array, Array, Array]]:
        """For each error: log q, the error's own parameter, and the negative log likelihood."""
        least = MIN_SD**2 if self.data.index.shape[1] > 1 else 1e-12
        logs, found = np.log(biomass), []
        for points in self.points:
            seen = logs[points.step]
            if points.timing.any():
                later = logs[np.minimum(points.step + 1, len(logs) - 1)]
                seen = seen + points.timing * (later - seen)
            found.append(_concentrate(points.log_value - seen, points, least))
        return found

    def negative_log(self, p: dict[str, Array]) -> Array:
        biomass, short = self._project(p)
        fit = sum(value for _, _, value in self._observation(biomass))
        for year, (median, sd) in self.data.depletion_priors.items():
            depletion = biomass[year - self.data.catch.index[0]] / p["K"]
            fit = fit + 0.5 * (np.log(depletion / median) / sd) ** 2
        return np.where(short > 0, CRASH + short, fit)

    def biomass(self, p: dict[str, Array]) -> pd.Series:
        years = self.data.catch.index
        return pd.Series(self._project(p)[0][: len(years) + 1, 0], range(years[0], years[-1] + 2))

    def estimates(self, p: dict[str, Array]) -> pd.Series:
        curve, biomass = self._curve(p), self._project(p)[0]
        r = p["r"] * np.log(p["K"]) if self.curve == "fox-lnk" else p["r"]
        found = {"r": r, "K": p["K"]} | curve.reference_points()
        found |= {name: (self.fixed | p)[name] for name in ("initial_depletion", "m")}
        last = biomass[len(self.catch) - 1]
        found |= {"b1": biomass[0], "b_k": last / curve.K, "b_bmsy": last / curve.bmsy}
        found["f_fmsy"] = self.catch[-1] / last / curve.fmsy
        for points, (log_q, error, _) in zip(self.points, self._observation(biomass), strict=True):
            found |= dict(zip(points.q_names, np.exp(log_q), strict=True))
            found |= {points.error_name: error} if points.error_name else {}
        return pd.Series({name: np.ravel(value)[0] for name, value in found.items()})


def _concentrate(ratios: Array, points: _Points, least: float) -> tuple[Array, Array, Array]:
    """The best log q and error for log(I / B), by (value, point). Closed forms without se."""
    errors, block, se = points.errors, points.block, points.se
    log_q = block @ ratios / block.sum(1, keepdims=True)
    squares = (ratios - block.T @ log_q) ** 2
    start = (squares / se**2 if errors.scaled else squares).mean(0)
    value = np.sqrt(np.maximum(start, least)) if errors.fixed is None else errors.fixed + 0 * start
    for _ in range(8 if se.any() or np.any(errors.floor) else 0):  # Fisher scoring
        weights = 1 / errors.variance(value, se)
        log_q = block @ (weights * ratios) / (block @ weights)
        squares = (ratios - block.T @ log_q) ** 2
        if errors.scaled:
            value = np.sqrt(np.maximum((squares / se**2).mean(0), least))
        elif errors.fixed is None:
            excess = (weights**2 * (squares - se**2)).sum(0) / (weights**2).sum(0)
            value = np.sqrt(np.maximum(excess, least))
    total = errors.variance(value, se if se.any() else 0)
    return log_q, value, 0.5 * (np.log(2 * np.pi * total) + squares / total).sum(0)
