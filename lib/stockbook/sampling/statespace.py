"""The state-space likelihood that the production and depletion models share.

With x the log of the stock, and every array laid out as (time, batch):

    x[0]   ~ Normal(start.mean, start.sd)
    x[t+1] ~ Normal(log(growth(x[t]) - removal[t]), sd)
    log I[t] ~ Normal(log q + (1 - s) x[t] + s x[t+1], ...), or the log of the step's mean stock

A removal may itself be uncertain, and lognormal about its recorded value. Or it may follow the
stock, and so measure it: log C[t] ~ Normal(log h + x[t], ...), with a flat prior on log h.

Samplers mix badly over the states themselves, which the parameters pin down tightly. So the states
are written as `mode + spread(noise)`, from a Gaussian fitted to them for each set of parameters,
and `noise` is sampled in their place. The Gaussian only guides: the density is the exact model's.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from stockbook.arrays import Array

PASSES = 2  # of Gauss-Newton; fewer would slow the sampler, but not bias it
TINY = 1e-30
LOG_2PI = math.log(2 * math.pi)


class Start(NamedTuple):
    mean: Array
    sd: Array | float


class Observations(NamedTuple):
    """Several indices reduced to one Gaussian measurement of the log stock at each step."""

    mean: Array
    weight: Array  # zero where nothing was observed
    constant: Array  # the part of the log likelihood that no state affects
    timing: float = 0.0  # the share of the step that has passed when it is taken


def pool(implied: Array, variance: Array, seen: Array) -> Observations:
    """From (index, time, batch) arrays, and one variance for all indices and times.

    `implied` is log(I / q), and is finite even if unseen.
    """
    count = seen.sum(0)
    mean, scatter = implied[0], 0
    if len(implied) > 1:
        mean = (seen * implied).sum(0) / np.maximum(count, 1)
        scatter = (seen * (implied - mean) ** 2).sum((0, 1))
    constant = scatter / variance + count.sum(0) * (np.log(variance) + LOG_2PI)
    return Observations(mean, count / variance, -0.5 * constant)


def pool_listed(implied: Array, variance: Array, steps: Any, timing: float) -> Observations:
    """The same from (value, batch) arrays, so that many indices cost only the values they have.

    `steps` is a sparse (time, value) matrix, with a 1 where a value was taken.
    """
    weights, constant = 1 / variance, np.log(variance).sum(0) + len(variance) * LOG_2PI
    weight = steps @ weights
    mean = steps @ (weights * implied) / np.maximum(weight, TINY)
    scatter = implied - steps.T @ mean
    squares = np.einsum("vb,vb,vb->b", weights, scatter, scatter)
    return Observations(mean, weight, -0.5 * (squares + constant), timing)


class Spell(NamedTuple):
    """Steps that no index saw, and the sum of their noise as a standard normal score.

    A stock can linger at a low level far longer than the Gaussian expects. With that sum among
    the parameters, the sampler learns to propose it.
    """

    steps: slice
    score: Array


class _Gaussian(NamedTuple):
    """A chain read backwards: x[t] = level[t] + gain[t] x[t+1] + noise[t] / sqrt(precision[t])."""

    level: Array
    gain: Array
    precision: Array

    def path(self, noise: Array | None = None) -> Array:
        x = self.level.copy() if noise is None else self.level + noise / np.sqrt(self.precision)
        for now, gain, later in zip(x[-2::-1], self.gain[::-1], x[:0:-1], strict=True):
            now += gain * later
        return x

    def solve(self, right: Array) -> Array:
        """The covariance matrix times `right`, which has no row for the last state."""
        right = np.concatenate([right, np.zeros_like(right[:1])])
        for t in range(len(self.gain)):
            right[t + 1] += self.gain[t] * right[t]
        return self._replace(level=right / self.precision).path()


class _Harvest(NamedTuple):
    """The Gaussian of log h, and how far each state falls when it rises by one."""

    mean: Array
    precision: Array
    fall: Array


class _Guide(NamedTuple):
    chain: _Gaussian  # at log h = 0
    mode: Array
    slope: Array  # of each step's tangent
    intercept: Array
    z: Array  # the removals' likeliest errors
    harvest: _Harvest | None


class _Measure(NamedTuple):
    """A measurement of (1 - share) x[t] + share x[t+1]; with no share, of x[t]."""

    mean: Array
    weight: Array
    share: Array | float | None


@dataclass(frozen=True)
class Process:
    start: Start
    sd: Array
    growth: Callable[[Array], tuple[Array, Array]]  # stock before removal, and its slope in x
    removal: Array
    observations: Observations
    mid_step: bool = False  # whether `observations` measure the mean stock over each step
    others: Sequence[Observations] = ()  # taken at other times
    removal_sd: Array | None = None  # of the log of each true removal
    catches: Observations | None = None  # of log h + x[t]; not with `removal_sd`
    sequel: Callable[[Array], Array] | None = None  # log density of whatever a path leads to
    spells: Sequence[Spell] = ()
    bent: bool = False  # slower, but closer. `growth` must then take one step's states alone

    def evaluate(self, noise: Array, passes: int = PASSES) -> tuple[Array, Array]:
        """Two mirrored paths (2, time, batch), and the log importance weight of each.

        Their mean weight, over standard normal `noise`, is the likelihood. Mirroring cancels the
        skewness that the Gaussian misses. With uncertain removals, `noise` and the paths have one
        more row for each step, which in a path is the log of the true removal over the recorded.
        With `catches` they have one more row, which in a path is log h.
        """
        guide, mode, slope, intercept, z, harvest = fitted = self._guide(passes)
        noise, further = noise[: len(mode)], noise[len(mode) :]
        noise = _with_spells(noise, self.spells)
        path = guide.path(noise)
        log_guide = 0.5 * (np.log(guide.precision) - noise**2).sum(0)
        if harvest:
            away = further / np.sqrt(harvest.precision)
            path -= (harvest.mean + away) * harvest.fall
            log_guide += 0.5 * (np.log(harvest.precision) - further[0] ** 2)
        paths, weights = [], np.empty((2, len(log_guide)))
        pair: Any = path, 2 * mode - path
        if self.bent:
            pair = self._bend(np.stack(pair, axis=1), fitted).swapaxes(0, 1)
        for sign, x, weight in zip((1, -1), pair, weights, strict=True):
            grown, weight[:] = self.growth(x[:-1])[0], -log_guide
            # NaN where a catch could not be taken: such a path has no density.
            if self.removal_sd is None:
                expected = np.log(grown - self.removal)
                # Few data tame the last state, so it follows the true dynamics, not their tangent.
                x[-1] += expected[-1] - (intercept[-1] + slope[-1] * x[-2])
                paths.append(np.concatenate([x, harvest.mean + sign * away]) if harvest else x)
            else:
                errors, log_ratio = self._removal_errors(x, grown, z, sign * further)
                expected = np.log(grown - self.removal * np.exp(errors))
                weight += log_ratio
                paths.append(np.concatenate([x, errors]))
            weight += self._log_joint(x, x[1:] - expected, paths[-1][-1])
        return np.stack(paths), np.where(np.isfinite(weights), weights, -np.inf)

    def _bend(self, x: Array, guide: _Guide) -> Array:
        """Move the paths (time, 2, batch) from the tangents to the true dynamics.

        A state moves by the share of its precision that it owes to the step before it, and not to
        later data. That depends on earlier states alone, so the Jacobian is one.
        """
        later, shares = np.zeros_like(self.sd), np.empty_like(guide.slope)
        weight = sum(each.weight for each in (self.observations, *self.others)) * self.sd**2
        for t in reversed(range(len(shares))):
            shares[t] = 1 / (1 + later)
            later = weight[t] + guide.slope[t] ** 2 * later * shares[t]
        tangent = guide.intercept[:, None] + guide.slope[:, None] * x[:-1]
        straight = x[-2].copy()
        for t in range(len(shares) - 1):
            left = self.growth(x[t])[0] - self.removal[t]
            x[t + 1] += shares[t] * (_log_left(left, tangent[t])[0] - tangent[t])
        x[-1] += guide.slope[-1] * (x[-2] - straight)
        return x

    def _removal_errors(
        self, x: Array, grown: Array, z: Array, noise: Array
    ) -> tuple[Array, Array]:
        """Drawn from a Gaussian fitted to them given the path; and log prior over that density."""
        assert self.removal_sd is not None
        for _ in range(PASSES):
            removal = self.removal * np.exp(self.removal_sd * z)
            expected, pivot = _log_left(grown - removal, x[1:])
            pull = self.removal_sd * removal / pivot  # how far one sd of removal lowers the state
            precision = 1 + (pull / self.sd) ** 2
            z = z + np.clip(
                pull * (expected + pull * z - x[1:]) / self.sd**2 / precision - z, -1, 1
            )
        z = z + noise / np.sqrt(precision)
        return self.removal_sd * z, 0.5 * (noise**2 - z**2 - np.log(precision)).sum(0)

    def _log_joint(self, x: Array, deviations: Array, log_h: Array) -> Array:
        """Without the factors of 2 pi that the guide's density also has."""
        squares = ((x[0] - self.start.mean) / self.start.sd) ** 2
        squares += (deviations**2).sum(0) / self.sd**2
        constant = -np.log(self.start.sd) - len(deviations) * np.log(self.sd)
        for each in (self.observations, *self.others):
            squares += (each.weight * (each.mean - self._observed(x, each)) ** 2).sum(0)
            constant = constant + each.constant
        if catches := self.catches:
            squares += (catches.weight * (catches.mean - log_h - x[:-1]) ** 2).sum(0)
            constant = constant + catches.constant
        return constant - 0.5 * squares + (self.sequel(x) if self.sequel else 0)

    def _observed(self, x: Array, each: Observations) -> Array:
        """What an index measures."""
        if self.mid_step and each is self.observations:
            return x[:-1] + np.log(0.5 + 0.5 * np.exp(x[1:] - x[:-1]))
        return x[:-1] + each.timing * (x[1:] - x[:-1]) if each.timing else x[:-1]

    def _linear(self, x: Array, each: Observations) -> _Measure:
        """Its tangent about the path `x`."""
        if not (self.mid_step and each is self.observations):
            return _Measure(each.mean, each.weight, each.timing or None)
        change = x[1:] - x[:-1]
        middle = 0.5 + 0.5 * np.exp(change)  # the mean stock over the first
        share = 1 - 0.5 / middle
        return _Measure(each.mean - np.log(middle) + share * change, each.weight, share)

    def _guide(self, passes: int) -> _Guide:
        every, flat = (self.observations, *self.others), np.zeros_like(self.observations.mean)
        # A loose random walk through the observations gives the first path to linearise about.
        rough = [_Measure(each.mean, each.weight, each.timing or None) for each in every]
        x, z = _smooth(self.start, np.full_like(self.sd, 0.2), flat + 1, flat, rough).path(), flat
        caught = [_Measure(self.catches.mean, self.catches.weight, None)] if self.catches else []
        for _ in range(passes):
            slope, intercept, pull = self._tangent(x, z)
            sd = self.sd if pull is None else np.hypot(self.sd, pull)
            measures = [self._linear(x, each) for each in every] + caught
            guide = _smooth(self.start, sd, slope, intercept, measures)
            mode = guide.path()
            if harvest := _harvest(guide, mode, self.catches) if self.catches else None:
                mode -= harvest.mean * harvest.fall
            x = x + np.clip(mode - x, -1, 1)
            if pull is not None:
                z = np.clip(pull * (intercept + slope * mode[:-1] - mode[1:]) / sd**2, z - 1, z + 1)
        return _Guide(guide, mode, slope, intercept, z, harvest)

    def _tangent(self, x: Array, z: Array) -> tuple[Array, Array, Array | None]:
        """Each step's slope and intercept about the path `x`, and its removal's pull."""
        grown, slope = self.growth(x[:-1])
        removal = self.removal
        if self.removal_sd is not None:
            removal = removal * np.exp(self.removal_sd * z)
        expected, pivot = _log_left(grown - removal, x[1:])
        slope = slope / pivot
        if self.removal_sd is None:
            return slope, expected - slope * x[:-1], None
        pull = self.removal_sd * removal / pivot
        return slope, expected - slope * x[:-1] + pull * z, pull


def _with_spells(noise: Array, spells: Sequence[Spell]) -> Array:
    """It stays standard normal."""
    noise = noise.copy() if spells else noise
    for steps, score in spells:
        noise[steps] += score / len(noise[steps]) ** 0.5 - noise[steps].mean(0)
    return noise


def _harvest(chain: _Gaussian, mode: Array, catches: Observations) -> _Harvest:
    """Log h touches every state, so it is solved for beside the chain, which stays tridiagonal."""
    fall = chain.solve(catches.weight)
    precision = (catches.weight * (1 - fall[:-1])).sum(0)
    mean = (catches.weight * (catches.mean - mode[:-1])).sum(0) / precision
    return _Harvest(mean, precision, fall)


def _log_left(left: Array, after: Array) -> tuple[Array, Array]:
    """Where a trial path leaves (almost) nothing, a straight line continues the logarithm."""
    pivot = np.maximum(left, 0.2 * np.exp(after))
    return np.log(pivot) + left / pivot - 1, pivot


def _smooth(
    start: Start, sd: Array, slope: Array, intercept: Array, measures: list[_Measure]
) -> _Gaussian:
    """Cholesky factorisation of the linear model's tridiagonal precision matrix."""
    process = 1 / sd**2
    coupling = process * slope
    diagonal, right = np.empty((2, len(slope) + 1, sd.shape[-1]), sd.dtype)
    diagonal[0], diagonal[1:] = start.sd**-2.0, process
    diagonal[:-1] += coupling * slope
    right[0], right[1:] = start.mean / start.sd**2, process * intercept
    right[:-1] -= coupling * intercept
    for mean, weight, share in measures:
        if share is None:
            diagonal[:-1] += weight
            right[:-1] += weight * mean
            continue
        now, later = weight * (1 - share), weight * share
        diagonal[:-1] += now * (1 - share)
        diagonal[1:] += later * share
        right[:-1] += now * mean
        right[1:] += later * mean
        coupling = coupling - now * share
    gain = np.empty_like(coupling)
    pivots, sums = pairwise(diagonal), pairwise(right)
    for g, c, (pivot, next_pivot), (r, next_r) in zip(gain, coupling, pivots, sums, strict=True):
        np.divide(c, pivot, g)
        next_pivot -= g * c
        next_r += g * r
    return _Gaussian(right / diagonal, gain, diagonal)
