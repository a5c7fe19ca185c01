"""The state-space likelihood that the production and depletion models share.

With x the log of the stock, and every array laid out as (time, batch):

    x[0]   ~ Normal(start.mean, start.sd)
    x[t+1] ~ Normal(log(growth(x[t]) - removal[t]), sd)
    log I[t] ~ Normal(log q + x[t], ...), or the log of the mean stock over the step

Samplers mix badly over the states themselves, which the parameters pin down tightly. So the states
are written as `mode + spread(noise)`, from a Gaussian fitted to them for each set of parameters,
and `noise` is sampled in their place. The Gaussian only guides: the density is the exact model's.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stockbook.arrays import Array

PASSES = 3  # of Gauss-Newton; fewer would slow the sampler, but not bias it
LOG_2PI = np.log(2 * np.pi)


class Start(NamedTuple):
    mean: Array
    sd: Array | float


class Observations(NamedTuple):
    """Several indices reduced to one Gaussian measurement of the log stock at each step."""

    mean: Array
    weight: Array  # zero where nothing was observed
    constant: Array  # the part of the log likelihood that no state affects


def pool(implied: Array, variance: Array, seen: Array) -> Observations:
    """From (index, time, batch) arrays; `implied` is log(I / q), and is finite even if unseen."""
    weights = seen / variance
    weight = weights.sum(0)
    mean = (weights * implied).sum(0) / np.maximum(weight, 1e-300)
    scatter = weights * (implied - mean) ** 2 + seen * (np.log(variance) + LOG_2PI)
    return Observations(mean, weight, -0.5 * scatter.sum((0, 1)))


class _Gaussian(NamedTuple):
    """A chain read backwards: x[t] = level[t] + gain[t] x[t+1] + noise[t] / sqrt(precision[t])."""

    level: Array
    gain: Array
    precision: Array

    def path(self, noise: Array | None = None) -> Array:
        x = self.level.copy() if noise is None else self.level + noise / np.sqrt(self.precision)
        for t in reversed(range(len(self.gain))):
            x[t] += self.gain[t] * x[t + 1]
        return x


@dataclass(frozen=True)
class Process:
    start: Start
    sd: Array
    growth: Callable[[Array], tuple[Array, Array]]  # stock before removal, and its slope in x
    removal: Array
    observations: Observations
    mid_step: bool = False

    def evaluate(self, noise: Array) -> tuple[Array, Array]:
        """Two mirrored paths (2, time, batch), and the log importance weight of each.

        Their mean weight, over standard normal `noise`, is the likelihood. Mirroring cancels the
        skewness that the Gaussian misses.
        """
        guide, mode, last_step = self._guide()
        path = guide.path(noise)
        paths = np.stack([path, 2 * mode - path])
        log_guide = 0.5 * (np.log(guide.precision) - noise**2).sum(0)
        weights = np.empty((2, len(log_guide)))
        for x, weight in zip(paths, weights, strict=True):
            # NaN where a catch could not be taken: such a path has no density.
            expected = np.log(self.growth(x[:-1])[0] - self.removal)
            # No later data tame the last state, so it follows the true dynamics, not their tangent.
            x[-1] += expected[-1] - last_step(x[-2])
            weight[:] = self._log_joint(x, x[1:] - expected) - log_guide
        return paths, np.where(np.isfinite(weights), weights, -np.inf)

    def _log_joint(self, x: Array, deviations: Array) -> Array:
        """Without the factors of 2 pi that the guide's density also has."""
        process = ((x[0] - self.start.mean) / self.start.sd) ** 2
        process += (deviations**2).sum(0) / self.sd**2
        mean, weight, constant = self.observations
        misfit = (weight * (mean - self._observed(x)[0]) ** 2).sum(0)
        log_sds = np.log(self.start.sd) + len(deviations) * np.log(self.sd)
        return constant - 0.5 * (process + misfit) - log_sds

    def _observed(self, x: Array) -> tuple[Array, Array | None]:
        """What the index measures, and the share of that which is the next state."""
        if not self.mid_step:
            return x[:-1], None
        ratio = np.exp(x[1:] - x[:-1])
        return x[:-1] + np.log(0.5 + 0.5 * ratio), ratio / (1 + ratio)

    def _guide(self) -> tuple[_Gaussian, Array, Callable[[Array], Array]]:
        """The Gaussian, its mode, and the tangent that it takes for the last step."""
        mean, weight, _ = self.observations
        # A loose random walk through the observations gives the first path to linearise about.
        loose = np.full_like(self.sd, 0.2)
        x = _smooth(self.start, loose, np.ones_like(mean), np.zeros_like(mean), mean, weight).path()
        for _ in range(PASSES):
            slope, intercept = self._tangent(x)
            observed, share = self._observed(x)
            seen = mean if share is None else mean - observed + x[:-1] + share * np.diff(x, axis=0)
            guide = _smooth(self.start, self.sd, slope, intercept, seen, weight, share)
            mode = guide.path()
            x = x + np.clip(mode - x, -1, 1)
        return guide, mode, lambda state: intercept[-1] + slope[-1] * state

    def _tangent(self, x: Array) -> tuple[Array, Array]:
        """Slope and intercept of each step's dynamics, about the path `x`."""
        grown, slope = self.growth(x[:-1])
        left = grown - self.removal
        # Where a trial path leaves (almost) nothing, the logarithm is continued by a straight line.
        pivot = np.maximum(left, 0.2 * np.exp(x[1:]))
        slope = slope / pivot
        return slope, np.log(pivot) + left / pivot - 1 - slope * x[:-1]


def _smooth(
    start: Start,
    sd: Array,
    slope: Array,
    intercept: Array,
    mean: Array,
    weight: Array,
    share: Array | None = None,
) -> _Gaussian:
    """Cholesky factorisation of the linear model's tridiagonal precision matrix."""
    process = sd**-2.0
    coupling = process * slope
    diagonal = np.empty((len(slope) + 1, len(sd)))
    diagonal[0], diagonal[1:] = start.sd**-2.0, process
    diagonal[:-1] += coupling * slope
    right = np.concatenate([[start.mean / start.sd**2], process * intercept])
    right[:-1] -= coupling * intercept
    if share is None:
        diagonal[:-1] += weight
        right[:-1] += weight * mean
    else:
        now, later = weight * (1 - share), weight * share
        diagonal[:-1] += now * (1 - share)
        diagonal[1:] += later * share
        right[:-1] += now * mean
        right[1:] += later * mean
        coupling = coupling - now * share
    gain = np.empty_like(coupling)
    for t in range(len(gain)):
        np.divide(coupling[t], diagonal[t], out=gain[t])
        diagonal[t + 1] -= gain[t] * coupling[t]
        right[t + 1] += gain[t] * right[t]
    return _Gaussian(right / diagonal, gain, diagonal)
