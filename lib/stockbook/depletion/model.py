"""The depletion model as a target for the sampler. The state is the log of the numbers alive."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array, Distribution
from stockbook.depletion.records import Seasons
from stockbook.sampling.space import Space
from stockbook.sampling.statespace import Process, Start, pool
from stockbook.sampling.target import Points, Target


def q_name(index: str) -> str:
    """q for the column `index`, q_NAME for `index_NAME`."""
    return "q" + index.removeprefix("index")


class Model(Target):
    def __init__(
        self, seasons: Seasons, sharing: str, priors: Mapping[str, Distribution], sd_ratio: float
    ) -> None:
        self.seasons, self.sharing, self.sd_ratio = seasons, sharing, sd_ratio
        self.states, self.groups = len(seasons.catch) + 1, len(seasons.labels)
        self.q = [q_name(index) for index in seasons.indices]
        size = "exploitation" if "exploitation" in priors else "n1"
        local = {name: priors[name] for name in [size, *["alpha"] * seasons.second_pulse]}
        common = {name: priors[name] for name in [*self.q, "sd"]}
        if sharing == "independent":
            local, common = local | common, {}
        elif sharing == "hierarchical":  # log q = its mean + q_sd * a standard normal deviate
            local, common = local | {"deviate": None}, common | {"q_sd": priors["q_sd"]}
        self.shared, self.local = (
            Space(common),
            Space(local, logged=size if "deviate" in local else ""),
        )

    def values(self, points: Points) -> tuple[dict[str, Array], Array]:
        if self.sharing == "hierarchical":
            # The data fix N1 times the season's q. Sampling that product lets q_sd move freely.
            spread = self.shared.natural(points.shared[:, None])[0]["q_sd"]
            sign = -1 if "n1" in self.local.scales else 1
            local = points.local.copy()
            local[..., 0] += sign * spread * local[..., -1]
            points = points._replace(local=local)
        return super().values(points)

    def _expand(self, values: dict[str, Array]) -> dict[str, Array]:
        """With n1, n2 and each season's own q, however the model is parameterised."""
        v = dict(values)
        second = v.get("alpha", 0) * self.seasons.arrival.sum(0)
        if "exploitation" in v:
            v["n1"] = self.seasons.catch.sum(0) / v["exploitation"] / (1 + second)
        v["n2"] = second * v["n1"]
        if "deviate" in v:
            v |= {name: v[name] * np.exp(v["q_sd"] * v["deviate"]) for name in self.q}
        return v

    def process(self, values: dict[str, Array]) -> Process:
        v = {name: value.ravel() for name, value in self._expand(values).items()}
        s, repeats = self.seasons, len(v["n1"]) // self.groups

        def tiled(by_season: Array) -> Array:
            return by_season if self.groups == 1 else np.tile(by_season, repeats)

        survival, removal = tiled(np.exp(-s.m)), tiled(s.catch * np.exp(-s.m / 2))
        recruits: Any = 0
        if s.second_pulse:
            recruits = tiled(s.arrival * np.exp(-s.m_recruits / 2)) * (v["alpha"] * v["n1"])

        def growth(x: Array) -> tuple[Array, Array]:
            survivors = np.exp(x) * survival
            return survivors + recruits, survivors

        log_q = np.log([v[name] for name in self.q])[:, None]
        implied = tiled(np.nan_to_num(np.log(s.index))) - log_q
        observations = pool(implied, v["sd"][None, None] ** 2, tiled(np.isfinite(s.index) * 1.0))
        start = Start(np.log(v["n1"]), 1e-6)  # N1 is the first state itself, with no error
        return Process(start, self.sd_ratio * v["sd"], growth, removal, observations, mid_step=True)

    def guess(self, count: int, random: Any) -> dict[str, Array]:
        s, shape = self.seasons, (count, self.groups)
        values = self.local.draw(shape, random) | self.shared.draw((count, 1), random)
        # A stock that just supplies the catches, times a factor from barely to far above one.
        least = (s.catch * np.exp(s.m.cumsum(0) - s.m / 2)).sum(0)
        scale = random.normal(0, 1.5 if self.groups == 1 else 0.8, (count, 1))
        n1 = least * (0.8 + np.exp(scale + random.normal(0, 0.4, shape)))
        values |= {"n1": n1, "exploitation": np.minimum(s.catch.sum(0) / n1, 0.99)}
        for name, index in zip(self.q, s.index, strict=True):
            seen = np.isfinite(index).any(0)
            ratios = np.log(np.nanmax(index[:, seen], 0) / n1[:, seen])
            values[name] = np.exp(ratios.mean(1, keepdims=True) + random.normal(0, 0.3, (count, 1)))
        values["sd"] = random.lognormal(np.log(0.3), 0.7, (count, 1))
        return values

    def quantities(self, values: dict[str, Array], paths: Array) -> pd.DataFrame:
        s, v = self.seasons, self._expand(values)
        v["cv"] = np.sqrt(np.expm1(np.minimum(v["sd"], 20) ** 2))
        v["escapement"] = np.exp(paths[:, np.arange(self.groups), s.lengths])
        v["exploitation"] = s.catch.sum(0) / (v["n1"] + v["n2"])
        own = ["n1", *["alpha", "n2"] * s.second_pulse, "exploitation", "escapement"]
        own += {"independent": [*self.q, "sd", "cv"], "hierarchical": self.q}.get(self.sharing, [])
        columns = {
            f"{name}[{label}]": v[name][:, i] for name in own for i, label in enumerate(s.labels)
        }
        columns |= {name: values[name][:, 0] for name in self.shared.scales}
        if "sd" in self.shared.scales:
            columns["cv"] = v["cv"][:, 0]
        return pd.DataFrame(columns)
