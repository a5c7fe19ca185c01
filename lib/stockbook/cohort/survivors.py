"""One pass of Extended Survivors Analysis (Shepherd 1999), on arrays.

Each cohort has one unknown: its survivors P at the end of its last cell, in the last year or at
the oldest true age. Every index value, and each shrinkage, gives an estimate of ln P.
"""

from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.cohort.backward import mean_share, pope_step
from stockbook.cohort.grid import fished, ratio

MIN_POWER_YEARS = 5
TINY = 1e-9  # a weight that counts only where there is no other


@dataclass(frozen=True)
class Controls:
    q_plateau: int
    power_ages: int | None
    shrink_se: float | None
    shrink_years: int
    shrink_ages: int
    taper: tuple[float, float] | None
    passes: int | None
    min_se: float
    shrink_abundance: bool
    late_survey: bool = False


class Estimates(NamedTuple):
    """Of ln P, from one kind of source."""

    cohort: np.ndarray
    value: Array
    weight: Array


class Calibration(NamedTuple):
    """For each index value: ln N = intercept + slope × ln index, give or take `sd`."""

    u: Array  # the log index on 1 January
    intercept: Array
    slope: Array
    residual: Array
    sd: Array
    later_f: Array  # summed along the cohort, from that cell on


class Pass(NamedTuple):
    n: Array
    f: Array
    calibration: Calibration
    estimates: tuple[Estimates, ...]  # from the indices, the late ones, and the two shrinkages
    log_p: Array  # their weighted mean
    recruits: Estimates | None = None  # of ln N in the year after the last, from the late indices


class Survivors:
    """Tables are years by true ages. `rows` are the index values, with positions t and a.

    Any of the year after the last come at their end. They take the catchability of the others.
    """

    def __init__(
        self, catch: Array, m: Array, rows: pd.DataFrame, taper: Array, first_age: int, c: Controls
    ) -> None:
        self.catch, self.m, self.half, self.taper, self.c = catch, m, np.exp(m / 2), taper, c
        years, ages = catch.shape
        self.cohort = np.arange(years)[:, None] - np.arange(ages) + ages - 1
        self.count = years + ages - 1
        self._follow_cohorts()
        rows, late = rows[rows["t"] < years], rows[rows["t"] == years]
        self._place_late(rows, late)
        self.cell = (rows["t"] * ages + rows["a"]).to_numpy()
        self.log_index, self.weight = np.log(rows["index"].to_numpy()), rows["taper"].to_numpy()
        self.start, self.length = rows["start"].to_numpy(), (rows["end"] - rows["start"]).to_numpy()
        self.of = self.cohort.ravel()[self.cell]
        series = pd.factorize(rows["fleet"])[0] * ages
        self.series = series + rows["a"].to_numpy()  # one for each fleet and age
        self.q_series = series + np.minimum(rows["a"].to_numpy(), c.q_plateau - first_age)
        self.total = self._sum(1.0)
        youngest = 0 if c.power_ages is None else max(c.power_ages - first_age + 1, 0)
        self.young = np.arange(youngest if c.shrink_abundance else 0)
        recent = np.bincount(self.series, self.weight > 0)[self.series]
        self.power = (
            (rows["a"].to_numpy() < youngest) & (recent >= MIN_POWER_YEARS) & (self.total > 2)
        )
        self._place_shrinkage()

    def given(self, catch: Array, log_index: Array) -> "Survivors":
        """With other values in the same cells. A catch may not become zero, nor cease to be."""
        other = copy(self)
        other.catch = catch
        other.log_index, other.late_log_index = np.split(log_index, [len(self.log_index)])
        other._follow_cohorts()
        return other

    def _place_late(self, rows: pd.DataFrame, late: pd.DataFrame) -> None:
        latest = rows.assign(row=range(len(rows))).groupby(["fleet", "a"])["row"].last()
        self.late_like = latest[list(zip(late["fleet"], late["a"], strict=True))].to_numpy()
        self.late_age, self.late_log_index = late["a"].to_numpy(), np.log(late["index"].to_numpy())
        self.late_of = self.cohort[-1, self.late_age] + 1

    def _follow_cohorts(self) -> None:
        """Pope's step is linear, so each cell's survivors are `gain` × P + `caught`."""
        self.gain, self.caught = np.ones_like(self.catch), np.zeros_like(self.catch)
        for t in reversed(range(1, len(self.catch))):
            catch, half = self.catch[t, 1:], self.half[t, 1:]
            self.gain[t - 1, :-1] = self.gain[t, 1:] * half**2
            self.caught[t - 1, :-1] = pope_step(self.caught[t, 1:], catch, half)[0]
        self.later_m = np.log(self.gain) + self.m
        self.last = np.zeros(self.count, int)
        self.last[self.cohort.ravel()] = np.arange(self.catch.size)  # later cells overwrite

    def _place_shrinkage(self) -> None:
        """The cell in which each cohort is given a mean F, and the cells that are averaged."""
        # The bycatch of a closed fishery, at an open one's F, would mean next to no fish.
        catch = (self.catch * fished(self.catch)[:, None]).ravel()
        (years, ages), c = self.catch.shape, self.c
        tuned = np.bincount(self.of, self.weight, self.count) > 0
        tuned[self.late_of[self.late_age > 0]] = True
        # With no index and no last catch a cohort would vanish, so it starts from its last catch.
        latest = self.last.copy()
        latest[self.cohort.ravel()[catch > 0]] = np.flatnonzero(catch > 0)
        self.shrunk = np.where(tuned, self.last, latest)
        t, a = (part[:, None] for part in np.divmod(self.shrunk, ages))
        back = np.arange(1, max(c.shrink_years, c.shrink_ages) + 1)
        by_year = (a < ages - 1) & (t == years - 1) | (a == 0)
        rows, columns = t - back * by_year, a - back * ~by_year
        inside = (
            (rows >= 0)
            & (columns >= 0)
            & (back <= np.where(by_year, c.shrink_years, c.shrink_ages))
        )
        self.averaged = np.where(inside, rows * ages + columns, 0)
        counted = inside & (catch[self.averaged] > 0)
        self.shares = ratio(counted, counted.sum(1, keepdims=True))
        possible = (catch[self.shrunk] > 0) & counted.any(1)
        self.shrink_weight = possible * (c.shrink_se**-2 if c.shrink_se else TINY * ~tuned)
        self.restarted = possible & (self.shrunk != self.last)

    def first_guess(self) -> Array:
        return np.log(np.maximum(self.catch.ravel()[self.last], 1))

    def run(self, log_p: Array, power: bool) -> Pass:
        n, f = pope_step(
            self.gain * np.exp(log_p)[self.cohort] + self.caught, self.catch, self.half
        )
        log_n = np.log(np.maximum(n, 1e-300))
        fit = self._calibrate(
            log_n.ravel()[self.cell], (f + self.m).ravel()[self.cell], log_p, power
        )
        weight = self.weight / np.maximum(fit.sd, self.c.min_se) ** 2 * np.exp(-fit.later_f)
        by_index = Estimates(self.of, log_p[self.of] + fit.residual, weight)
        late = self._late(fit, (f + self.m)[-1])
        older, young = (
            Estimates(*(x[new] for x in late)) for new in (self.late_age > 0, self.late_age == 0)
        )
        estimates = by_index, older, self._mean_f(f), self._mean_abundance(log_n)
        cohort, value, weight = map(np.concatenate, zip(*estimates, strict=True))
        sums = (np.bincount(cohort, part, self.count) for part in (weight * value, weight))
        return Pass(n, f, fit, estimates, ratio(*sums, -np.inf), young)  # type: ignore[call-arg]

    def _late(self, fit: Calibration, last_z: Array) -> Estimates:
        """Their year has no catch, so they are brought to 1 January by the last year's Z."""
        like, z = self.late_like, last_z[self.late_age]
        u = self.late_log_index + self.start[like] * z - np.log(mean_share(self.length[like] * z))
        weight = np.maximum(fit.sd[like], self.c.min_se) ** -2
        return Estimates(self.late_of, fit.intercept[like] + fit.slope[like] * u, weight)

    def _sum(self, values: Array | float) -> Array:
        """Tapered, over each value's own fleet and age."""
        return np.bincount(self.series, self.weight * values)[self.series]

    def _calibrate(self, log_n: Array, z: Array, log_p: Array, power: bool) -> Calibration:
        u = self.log_index + self.start * z - np.log(mean_share(self.length * z))
        sums = np.bincount(self.series, self.weight * (log_n - u))[self.q_series]
        intercept, slope = (
            sums / np.bincount(self.series, self.weight)[self.q_series],
            np.ones(len(u)),
        )
        factor = (1 + 1 / self.total) / (self.total - 1)
        if power and self.power.any():
            du, dn = (x - self._sum(x) / self.total for x in (u, log_n))
            b = ratio(self._sum(dn**2), self._sum(dn * du))
            used = self.power & (b > 0)
            intercept, slope = (
                np.where(used, log_n - dn - b * (u - du), intercept),
                np.where(used, b, 1),
            )
            leverage = 1 + 1 / self.total + ratio(du**2, self._sum(du**2))
            factor = np.where(used, ratio(leverage, self.total - 2), factor)
        residual = intercept + slope * u - log_n
        later_f = log_n - log_p[self.of] - self.later_m.ravel()[self.cell]
        sd = np.sqrt(self._sum(residual**2) * factor)
        return Calibration(u, intercept, slope, residual, sd, later_f)

    def _mean_f(self, f: Array) -> Estimates:
        mean = (f.ravel()[self.averaged] * self.shares).sum(1)
        catch, m, gain = (table.ravel()[self.shrunk] for table in (self.catch, self.m, self.gain))
        left = ratio(catch * (mean + m), mean * np.expm1(mean + m) * gain)
        weight = self.shrink_weight * (left > 0)
        return Estimates(np.arange(self.count), np.log(np.where(left > 0, left, 1)), weight)

    def _mean_abundance(self, log_n: Array) -> Estimates:
        older = log_n[:, self.young + 1]  # survivors are a year older
        weights = self.taper[:, None] * (older > -600)
        mean = (weights * older).sum(0) / weights.sum(0)
        variance = (weights * (older - mean) ** 2).sum(0) / (weights.sum(0) - 1)
        return Estimates(self.cohort[-1, self.young], mean, ratio(1, variance))
