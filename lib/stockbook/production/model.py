"""The state-space production model, as the sampler sees it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.arrays import Array, Distribution
from stockbook.production.curves import Curve
from stockbook.production.options import Data
from stockbook.production.priors import FACTOR
from stockbook.sampling.space import Space
from stockbook.sampling.statespace import Observations, Process, Start, pool
from stockbook.sampling.target import Target


class _Reading(NamedTuple):
    """An index's values, or the priors on B/K, as (step, 1) arrays at one time in the step."""

    index: Any  # None for the priors
    log_value: Array
    seen: Array
    se: Array
    blocks: Any


def _readings(data: Data) -> dict[float, list[_Reading]]:
    """By timing. A value at the start of the year after the last step is at that step's end."""
    steps, found = data.removals.index, defaultdict(list)
    known = pd.DataFrame(data.depletion_priors, ["value", "se"], dtype=float).T
    sources = [(name, data.index[name], data.se[name], data.timing[name]) for name in data.index]
    for name, values, se, timing in [*sources, (None, known["value"], known["se"], 0.0)]:
        for years, share in ((steps, timing), ([0] * (len(steps) - 1) + [steps[-1] + 1], 1.0)):
            value = values.reindex(years).to_numpy()[:, None]
            if (seen := ~np.isnan(value)).any():
                errors = np.where(seen, se.reindex(years).to_numpy()[:, None], 1)
                blocks = np.zeros(0) if name is None else data.blocks(name, years)
                found[share].append(
                    _Reading(name, np.nan_to_num(np.log(value)), seen, errors, blocks)
                )
    return found


def stock_curve(curve: str, values: Mapping[str, Any]) -> tuple[Any, Curve]:
    """r as that curve writes it, and the curve, from r or from Fmsy."""
    K, m = values["K"], values["m"]
    if curve == "fox-lnk":  # its rate changes sign below one unit of biomass
        K = np.where(K > 1, K, np.nan)
    r = values["r"] if "r" in values else values["fmsy"] * (np.log(K) if curve == "fox-lnk" else m)
    return r, Curve.named(curve, r, K, m)


class Model(Target):
    """The state is log(B / K)."""

    def __init__(
        self,
        data: Data,
        curve: str,
        priors: dict[str, Distribution],
        fixed: dict[str, float],
        covariate: pd.Series | None = None,
    ) -> None:
        self.covariate = None if covariate is None else covariate.to_numpy()[:, None]
        self.shared, self.local = Space({}), Space(priors)
        self.data, self.curve, self.fixed, self.readings = data, curve, fixed, _readings(data)
        self.catch, sd = data.removals.to_numpy().T[..., None]
        self.catch_sd, self.steps = sd if sd.any() else None, len(sd)
        self.groups, self.states = 1, 1 + self.steps * (1 + bool(sd.any()))
        self.names = {name: (data.q_names(name), data.error_name(name)) for name in data.index}

    def _flat(self, values: dict[str, Array]) -> dict[str, Any]:
        return self.fixed | {name: value[:, 0] for name, value in values.items()}

    def process(self, values: dict[str, Array]) -> Process:
        v = self._flat(values)
        curve, sd = stock_curve(self.curve, v)[1], v["process_sd"]
        first, *others = (self._pooled(v, curve.K, *group) for group in self.readings.items())
        start = Start(np.log(v["initial_depletion"]) + np.zeros_like(curve.K), sd)
        removal = self.catch / curve.K
        if self.covariate is not None:
            curve = curve.times(v[FACTOR] ** self.covariate)
        return Process(start, sd, curve.growth, removal, first, False, others, self.catch_sd)

    def _pooled(self, v: Any, K: Array, timing: float, readings: list[_Reading]) -> Observations:
        implied, variance = np.empty((2, len(readings), self.steps, len(K)))
        for row, (index, log_value, _, se, blocks) in enumerate(readings):
            if index is None:
                implied[row], variance[row] = log_value, se**2
                continue
            (qs, error), errors = self.names[index], self.data.errors[index]
            implied[row] = log_value - np.log([v[q] * K for q in qs])[blocks]
            variance[row] = errors.variance(v[error] if error else errors.fixed, se)
        return pool(
            implied, variance, np.array([reading.seen for reading in readings], float), timing
        )

    def guess(self, count: int, random: Any) -> dict[str, Array]:
        values = self.local.draw((count, 1), random)
        depletion = np.exp(random.normal(-0.7, 1, (count, 1)))
        for index, logs in np.log(self.data.index).items():
            levels = np.exp(logs.groupby(self.data.blocks(index, logs.index)).mean())
            for name, level in zip(self.data.q_names(index), levels, strict=True):
                values[name] = (
                    level / (depletion * values["K"]) * random.lognormal(0, 0.5, (count, 1))
                )
        return values

    def quantities(self, values: dict[str, Array], paths: Array) -> pd.DataFrame:
        v, year = self._flat(values), len(self.data.catch) - 1
        r, curve = stock_curve(self.curve, v)
        last = curve.K * np.exp(paths[:, 0, year])
        error = 1 if self.catch_sd is None else np.exp(paths[:, 0, self.steps + 1 + year])
        status = {
            "b_k": last / curve.K,
            "b_bmsy": last / curve.bmsy,
            "f_fmsy": self.catch[year] * error / last / curve.fmsy,
        }
        sampled = {"r": r} | {name: v[name] for name in values}
        return pd.DataFrame(sampled | curve.reference_points() | status)
