"""The depletion model's equations, for many draws at once. The state is log(N / N1)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from stockbook.arrays import Array
from stockbook.depletion.records import Seasons, q_name
from stockbook.depletion.recruitment import log_normal, log_shortfall
from stockbook.depletion.structure import Structure
from stockbook.sampling.statespace import Observations, Process, Start, pool

Values = dict[str, Array]


class _Known(NamedTuple):
    """What no parameter affects, with seasons along the last axis."""

    survival: Array
    recruit_survival: Array
    arrival: Array
    removal: Array
    log_index: Array  # over `index_unit`
    seen: Array
    log_taken: Array  # over `catch_unit`
    fished: Array
    steps_fished: Array
    length: Array
    has_young: Array


class Equations:
    def __init__(
        self, seasons: Seasons, structure: Structure, sd_ratio: float, has_parents: Any, dtype: Any
    ) -> None:
        self.seasons, self.structure, self.sd_ratio = seasons, structure, sd_ratio
        self.drifts = np.array([index not in structure.steady for index in seasons.indices])
        self.within, s = seasons.within.astype(dtype), seasons
        # Logarithms near zero lose least in single precision.
        self.index_unit = np.nanmax(s.index, (1, 2))[:, None].astype(dtype)
        self.catch_unit = float(s.catch.max())
        known = _Known(
            np.exp(-s.m),
            np.exp(-s.m_recruits / 2),
            s.arrival,
            s.catch * np.exp(-s.m / 2),
            np.nan_to_num(np.log(s.index / self.index_unit[:, None])),
            np.isfinite(s.index),
            np.log(np.where(s.regular, s.catch / self.catch_unit, 1)) + s.m / 2,
            s.regular,
            s.regular.sum(0),
            np.array(s.lengths),
            np.roll(has_parents, -1),
        )
        self._tiled = {1: _Known(*(part.astype(dtype) for part in known))}  # by number of points

    def _known(self, size: int) -> _Known:
        points = 1 if len(self.seasons.labels) == 1 else size // len(self.seasons.labels)
        if points not in self._tiled:
            self._tiled[points] = _Known(*(np.tile(part, points) for part in self._tiled[1]))
        return self._tiled[points]

    def process(self, v: Values) -> Process:
        known, s = self._known(len(v["n1"])), self.seasons
        recruits: Any = 0
        if s.second_pulse:
            arrival = (
                s.delayed(v["delay"]).astype(v["delay"].dtype) if "delay" in v else known.arrival
            )
            recruits = arrival * known.recruit_survival * v["own_alpha"]

        def growth(x: Array) -> tuple[Array, Array]:
            survivors = np.exp(x) * known.survival
            return survivors + recruits, survivors

        return Process(
            Start(np.zeros_like(v["n1"]), 1e-6),  # N1 is the first state itself, with no error
            self.sd_ratio * v["own_sd"],
            growth,
            known.removal / v["n1"],
            self._indices(v, known),
            mid_step=True,
            catches=self._catches(v, known) if self.structure.catch_model == "harvest" else None,
            sequel=_next_recruitment(v, known) if self.structure.spawners else None,
        )

    def _indices(self, v: Values, known: _Known) -> Observations:
        q = np.array([v[f"own_{q_name(index)}"] for index in self.seasons.indices])
        implied = known.log_index - np.log(q * v["n1"] / self.index_unit)[:, None]
        if "drift_within" in v:
            implied -= self.drifts[:, None, None] * self.within * np.log(v["drift_within"])
        return pool(implied, v["own_sd"] ** 2, known.seen)

    def _catches(self, v: Values, known: _Known) -> Observations:
        """Of log h, less a constant, which its flat prior ignores."""
        mean = known.log_taken - self.within * np.log(v["harvest_trend"])
        constant = -known.steps_fished * np.log(v["catch_sd"])
        return Observations(mean, known.fished / v["catch_sd"] ** 2, constant)


def _next_recruitment(v: Values, known: _Known) -> Callable[[Array], Array]:
    end, log_n1 = (known.length.astype(int), np.arange(len(v["n1"]))), np.log(v["n1"])

    def density(x: Array) -> Array:
        shortfall = log_shortfall(v, log_n1 + x[end])
        return np.where(known.has_young, log_normal(v["next_surplus"], shortfall, v["n1_sd"]), 0)

    return density
