"""Learning the proposal of a lone group, by adaptive importance sampling.

Nothing drawn here is kept, so nothing here can bias the posterior.
"""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from stockbook.arrays import Array
from stockbook.errors import InputError
from stockbook.sampling.conditionals import Conditionals
from stockbook.sampling.mixture import Mixture
from stockbook.sampling.target import NOTHING_FITS, Target

APPROACHES, ROUNDS = 60, 9  # the most rounds of each stage
COUNT = 2400  # the least draws in a round that refines the mixture
COMPONENTS = 10
MOST_MIXED = 12  # parameters; of more, the mixture takes only the target's core
SCOUTS = 0.2  # their share of the proposals
# The effective share of a round's draws at which no more are needed: twice running, or once.
EVEN_ENOUGH, VERY_EVEN = 0.4, 0.6


class Learner:
    """A mixture, refitted to all its own weighted draws until it matches the posterior."""

    def __init__(self, target: Target, random: Any) -> None:
        self.random, dimension = random, len(target.local)
        self.count = max(min(COUNT, 100 * dimension**2), 6 * dimension**2)
        self.core = target.core if dimension > MOST_MIXED else dimension
        start = _approach(target, max(self.count // 3, 400), random)
        self.bulk = start.marginal(self.core)
        self.mixture: Mixture | Conditionals = start
        self.used: list[
            tuple[Mixture | Conditionals, int]
        ] = []  # with how many points each proposed
        self.x = np.empty((0, dimension))
        self.density = self.mass = self.proposed = np.empty(0)  # logarithms, for each of `x`
        self.acceptance, even = 0.0, 0
        while even < 2 and len(self.used) < min(ROUNDS, max(4, 36_000 // self.count)):
            x, density = _draws(target, self.mixture, self.count, random)
            share = self.learn(x, density, self.count)
            even = even + 1 + (share > VERY_EVEN) if share > EVEN_ENOUGH else 0

    def learn(self, x: Array, density: Array, count: int) -> float:
        """From the points that have any density, of `count` that the mixture proposed.

        Returns the effective share of those. `acceptance` is the share that a chain would take.
        """
        own = self.mixture.logpdf(x)
        weights = np.exp((ratios := density - own) - ratios.max())
        self.acceptance = _acceptance(weights) * len(x) / count
        # Light points are thinned, and those that are left stand for the others.
        chance = np.minimum(weights * self.count / weights.sum(), 1)
        rows = self.random.random(len(x)) < chance
        x, mass = x[rows], density[rows] - np.log(chance[rows])
        # All rounds count, so that a narrow corner of the posterior, once found, is not forgotten.
        by_all = [own[rows] + np.log(count), *(q.logpdf(x) + np.log(n) for q, n in self.used)]
        earlier = np.logaddexp(self.proposed, self.mixture.logpdf(self.x) + np.log(count))
        self.proposed = np.concatenate([earlier, np.logaddexp.reduce(by_all)])
        self.x, self.mass = np.concatenate([self.x, x]), np.concatenate([self.mass, mass])
        self.density = np.concatenate([self.density, density[rows]])
        self.used.append((self.mixture, count))
        self._refit()
        return _ess(weights) / count

    def _refit(self) -> None:
        log_weights, dimension = self.mass - self.proposed, self.x.shape[1]
        least = max(self.count / 20, 10 * dimension)
        weights = _capped(np.exp(log_weights - log_weights.max()), least)
        rows, copies, components = _resampled(weights, self.core, self.random)
        x, whole = self.x[rows], self.core == dimension
        excess = self.density[rows] - (self.bulk if whole else self.mixture).logpdf(x)
        components = components if whole else components // 2
        self.bulk = self.bulk.refitted(x[:, : self.core], copies, components, excess, self.random)
        share = SCOUTS if whole else SCOUTS / 2
        self.mixture = Mixture.blend([self.bulk, self.bulk.scouts()], np.array([1 - share, share]))
        if not whole:
            rows = np.flatnonzero(weights > 0.02 * weights.mean())[-3 * self.count :]
            self.mixture = Conditionals(self.mixture, self.x[rows], weights[rows])


def _approach(target: Target, count: int, random: Any) -> Mixture:
    """From the model's rough guess to the neighbourhood of the posterior."""
    mixture = Mixture.fit(target.start(count, random).local[:, 0], np.ones(count), 1, random)
    for _ in range(APPROACHES):
        x, density = _draws(target, mixture, count, random)
        log_weights = (ratios := density - mixture.logpdf(x)) - ratios.max()
        # Flattening the weights moves the mixture only as far as the draws can support.
        power = _power(log_weights, count / 6)
        rows, copies, components = _resampled(np.exp(power * log_weights), x.shape[1], random)
        mixture = Mixture.fit(x[rows], copies, components, random)
        if power > 0.5:
            break
    return mixture


def _draws(target: Target, mixture: Any, count: int, random: Any) -> tuple[Array, Array]:
    """The draws that have any posterior density, and its logarithm."""
    x = mixture.sample(count, random)
    density = target.log_density(target.lone(x, random))[:, 0]
    possible = np.isfinite(density)
    if possible.sum() <= 2 * x.shape[1]:
        raise InputError(NOTHING_FITS)
    return x[possible], density[possible]


def _capped(weights: Array, ess: float) -> Array:
    """Cut off at the highest level that leaves them this effective size."""
    levels = np.sort(weights)
    above = np.arange(len(levels))[::-1]
    sums, squares = (power.cumsum() + power * above for power in (levels, levels**2))
    enough = np.flatnonzero((sums**2 >= ess * squares) & (squares > 0))
    return np.minimum(weights, levels[enough[-1]] if len(enough) else levels[levels > 0][0])


def _resampled(weights: Array, dimension: int, random: Any) -> tuple[Any, Array, int]:
    """Rows and their copies, less the many of no weight; and the components they can support."""
    size = min(_ess(weights), 400 * dimension)
    marks = (np.arange(count := int(2 * size)) + random.random()) / count * weights.sum()
    rows, copies = np.unique(np.searchsorted(weights.cumsum()[:-1], marks), return_counts=True)
    components = np.clip(size // (dimension * (dimension + 10)), 1, COMPONENTS)
    return rows, copies.astype(float), int(components)


def _acceptance(weights: Array) -> float:
    """The mean of min(w, w') over pairs of draws, over the mean weight."""
    weights = np.sort(weights)[::-1]
    return float((weights * (2 * np.arange(len(weights)) + 1)).mean() / weights.sum())


def _ess(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())


def _power(log_weights: Array, ess: float) -> float:
    """The greatest power, up to 1, at which the weights keep this effective size."""

    def excess(log_power: float) -> float:
        return _ess(np.exp(np.exp(log_power) * log_weights)) - min(ess, len(log_weights) / 2)

    if excess(0) >= 0:
        return 1.0
    return float(np.exp(brentq(excess, -700, 0, xtol=0.01)))
