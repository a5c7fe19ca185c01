"""Pope's back-calculation on arrays of steps by ages by draws. The draws are solved together."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stockbook.cohort.grid import ratio

TOLERANCE = 1e-9  # relative, so that an F drifting to zero never counts as settled
MAX_ITERATIONS = 300
FIRST_GUESS = 0.3


@dataclass(frozen=True)
class Rules:
    """How each cohort gets the F of its terminal cell, the last in which it was caught."""

    terminal_f: np.ndarray | None  # for cohorts present in the last step; None to iterate
    oldest_f: np.ndarray | None  # for the others; None for the mean of `oldest_ages` ages
    oldest_ages: int
    plus_group: bool
    per_year: int
    terminal_years: int | None


class Solution(NamedTuple):
    n: np.ndarray
    f: np.ndarray
    terminal: np.ndarray  # cells solved by Baranov's equation
    stuck: np.ndarray  # terminal cells to which the rules give no positive F
    unsettled: np.ndarray  # terminal cells still moving at the last iteration
    iterations: int


def exploitation(f: np.ndarray, m: np.ndarray) -> np.ndarray:
    """Baranov's equation: the share of the animals present that is caught during a step."""
    z = f + m
    return ratio(-f * np.expm1(-z), z)


def mean_share(z: np.ndarray) -> np.ndarray:
    """The mean number alive over a step, as a share of that at its start."""
    return ratio(-np.expm1(-z), z, 1.0)


def pope_step(
    survivors: np.ndarray, catch: np.ndarray, half: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """N at the start of a step, and F. `half` is exp(M / 2)."""
    survived, fished = survivors * half**2, catch * half
    return survived + fished, np.log1p(ratio(fished, survived))


def solve(catch: np.ndarray, m: np.ndarray, rules: Rules) -> Solution:
    cohorts = _Cohorts(catch, m, rules)
    if rules.terminal_f is not None:
        n, f, stuck = cohorts.back_calculate(rules.terminal_f[..., None])
        moving, iterations = np.zeros_like(stuck), 0
    else:
        guess = np.where(cohorts.recent, FIRST_GUESS, 0.0)
        for iterations in range(1, MAX_ITERATIONS + 1):  # noqa: B007
            n, f, stuck = cohorts.back_calculate(guess)
            guess, last = cohorts.usual_f(f), guess
            moving = np.abs(guess - last) > TOLERANCE * last
            if not moving.any():
                break
    cohorts.carry_survivors(n, f)
    return Solution(n, f, cohorts.terminal, stuck, moving, iterations)


class _Cohorts:
    def __init__(self, catch: np.ndarray, m: np.ndarray, rules: Rules) -> None:
        self.catch, self.m, self.rules = catch, m, rules
        self.half = np.exp(m / 2)
        steps, ages, _ = catch.shape
        self.oldest = oldest = ages - 1 - rules.plus_group
        self.caught = catch > 0
        self.caught_later = later = np.zeros_like(self.caught)
        for t in reversed(range(steps - 1)):
            later[t, :oldest] = (later[t + 1] | self.caught[t + 1])[1 : oldest + 1]
        self.terminal = self.caught & ~later
        final_age = np.arange(ages) + np.arange(steps)[::-1, None]
        in_last_step = final_age <= oldest
        in_last_step[-1] = True
        self.recent = self.terminal & in_last_step[..., None]

    def back_calculate(self, terminal_f: np.ndarray) -> tuple[np.ndarray, ...]:
        n, f = np.zeros_like(self.catch), np.zeros_like(self.catch)
        stuck = np.zeros_like(self.caught)
        for t in reversed(range(len(n))):
            if t + 1 < len(n):
                survivors = n[t + 1, 1:] * self.caught_later[t, :-1]
                n[t, :-1], f[t, :-1] = pope_step(survivors, self.catch[t, :-1], self.half[t, :-1])
            f[t] = np.where(self.recent[t], terminal_f[t], f[t])
            f[t] = np.where(self.terminal[t] & ~self.recent[t], self._old_f(t, f[t]), f[t])
            stuck[t] = self.terminal[t] & (f[t] < TOLERANCE)
            baranov = ratio(self.catch[t], exploitation(f[t], self.m[t]) * ~stuck[t])
            n[t] = np.where(self.terminal[t], baranov, n[t])
        return n, f, stuck

    def _old_f(self, t: int, f: np.ndarray) -> np.ndarray:
        """The mean F of the reference ages; failing them, the F of the oldest age that has one."""
        if self.rules.oldest_f is not None:
            return self.rules.oldest_f[t]
        reference = slice(self.oldest - self.rules.oldest_ages, self.oldest)
        known = (self.caught_later[t] | self.recent[t])[reference]
        mean = ratio(f[reference].sum(0), known.sum(0))
        if mean.all():
            return mean
        last = len(f) - 1 - (f[::-1] > 0).argmax(0)
        return np.where(mean > 0, mean, f[last, np.arange(f.shape[1])])

    def usual_f(self, f: np.ndarray) -> np.ndarray:
        """For the recent terminal cells, the mean F of that age and season in earlier years."""
        usual = np.zeros_like(f)
        for t in np.flatnonzero(self.recent.any((1, 2))):
            lag = self.rules.per_year
            earlier = np.arange(t - lag, -1, -lag)[: self.rules.terminal_years]
            usual[t] = ratio(f[earlier].sum(0), self.caught[earlier].sum(0)) * self.recent[t]
        return usual

    def carry_survivors(self, n: np.ndarray, f: np.ndarray) -> None:
        """After its last catch a cohort lives on under natural mortality alone."""
        unseen = ~(self.caught | self.caught_later)
        for t in range(1, len(n)):
            survivors = grow_older(n[t - 1], f[t - 1] + self.m[t - 1], self.rules.plus_group)
            n[t, 1:] = np.where(unseen[t, 1:], survivors, n[t, 1:])


def grow_older(n: np.ndarray, z: np.ndarray, plus_group: bool) -> np.ndarray:
    """The numbers at every age but the first, one step later."""
    survivors = n * np.exp(-z)
    if plus_group:
        survivors[-2] += survivors[-1]
    return survivors[:-1]
