"""Learning a proposal. Nothing drawn here is kept, so nothing here can bias the posterior."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from stockbook.arrays import Array
from stockbook.errors import InputError
from stockbook.sampling import chains
from stockbook.sampling.mixture import Mixture
from stockbook.sampling.move import IndependenceMove, Proposal
from stockbook.sampling.target import Points, Target

MAX_ROUNDS = 60
MANY, FEWER = 192, 64  # walkers
SETTLED = 0.4  # standard deviations by which the walkers' centre may still move in two rounds
EVEN_ENOUGH = 0.6  # the effective share of its draws at which a mixture needs no more refining
NOTHING_FITS = (
    "The priors leave no stock large enough to have given the catches. Check their units, and"
    " widen the prior on the stock's size."
)


def by_importance(target: Target, effort: int, random: Any) -> tuple[Proposal, float]:
    """For one group: refit a mixture to its own weighted draws until it matches the posterior.

    Also returns the share of its proposals that a chain would accept.
    """
    dimension = len(target.local)
    count = min(128 * dimension**2, 4096) * effort
    mixture = _approach(target, count, random)
    used: list[Mixture] = []
    x, density, proposed = np.empty((0, dimension)), np.empty(0), np.empty(0)
    for _ in range(8 if dimension <= 8 else 5):  # a round costs more in many dimensions
        new, new_density = _draws(target, mixture, 2 * count, random)
        weights = np.exp((ratios := new_density - mixture.logpdf(new)) - ratios.max())
        acceptance = _acceptance(weights) * len(new) / (2 * count)
        if used and effort == 1 and _ess(weights) > EVEN_ENOUGH * 2 * count:
            break
        used.append(mixture)
        by_all = np.logaddexp.reduce([earlier.logpdf(new) for earlier in used])
        proposed = np.concatenate([np.logaddexp(proposed, mixture.logpdf(x)), by_all])
        x, density = np.concatenate([x, new]), np.concatenate([density, new_density])
        # All rounds count, so that a narrow corner of the posterior, once found, is not forgotten.
        log_weights = density - proposed
        bulk = _fit(x, log_weights, count / 4, random)
        # A second mixture goes where the first is too thin, which is where chains would stick.
        corners = _fit(x, log_weights + density - bulk.logpdf(x), count / 8, random)
        mixture = Mixture.blend([bulk, corners], np.array([0.7, 0.3]))
    return Proposal([mixture], np.zeros((1, 0, dimension))), acceptance


def _approach(target: Target, count: int, random: Any) -> Mixture:
    """From the model's rough guess to the neighbourhood of the posterior."""
    mixture = Mixture.fit(target.start(count, random).local[:, 0], np.ones(count), 1, random)
    for _ in range(MAX_ROUNDS):
        x, density = _draws(target, mixture, count, random)
        log_weights = density - mixture.logpdf(x)
        mixture = _fit(x, log_weights, count / 6, random)
        if _power(log_weights - log_weights.max(), count / 6) > 0.5:
            break
    return mixture


def _draws(target: Target, mixture: Mixture, count: int, random: Any) -> tuple[Array, Array]:
    """The draws that have any posterior density, and its logarithm."""
    x = mixture.sample(count, random)
    noise = random.standard_normal((count, 1, target.states))
    density = target.log_density(Points(x[:, :0], x[:, None], noise))[:, 0]
    possible = np.isfinite(density)
    if possible.sum() <= 2 * x.shape[1]:
        raise InputError(NOTHING_FITS)
    return x[possible], density[possible]


def _fit(x: Array, log_weights: Array, ess: float, random: Any) -> Mixture:
    """Flattening the weights to `ess` moves the mixture only as far as the draws can support."""
    log_weights = log_weights - log_weights.max()
    weights = np.exp(_power(log_weights, ess) * log_weights)
    size = min(_ess(weights), 300 * x.shape[1])
    components = int(np.clip(size // (15 * x.shape[1]), 1, 8))
    # Resampling drops the many points of negligible weight, which would only slow the fit.
    rows, copies = np.unique(
        random.choice(len(x), int(3 * size), p=weights / weights.sum()), return_counts=True
    )
    return Mixture.fit(x[rows], copies.astype(float), components, random)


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


def by_ensemble(
    target: Target, effort: int, random: Any, earlier: Points | None
) -> tuple[Proposal, Points]:
    """For several groups: alternate runs with refits to where the walkers went.

    Many walkers make the approach in short runs, unless there are the points of an `earlier`
    attempt. Fewer then make longer ones, since what the groups share is slow to spread out.
    """
    visited = earlier or target.start(MANY, random)
    for _ in range(0 if earlier else 5):
        visited = _without_stragglers(
            target, _run(target, visited, visited, 1, 2, random)[1], random
        )
    last = Points(*(part[np.linspace(0, len(part) - 1, FEWER).astype(int)] for part in visited))
    centres = [visited.shared.mean(0)]
    for _ in range(MAX_ROUNDS // 3):
        visited, last = _run(target, visited, last, 2, 8, random)
        last = _without_stragglers(target, last, random)
        centres.append(visited.shared.mean(0))
        if (
            len(centres) > 2
            and (abs(centres[-1] - centres[-3]) < SETTLED * visited.shared.std(0)).all()
        ):
            break
    visited, last = _run(target, visited, last, 2, 20 * effort, random)
    return Proposal.fit(visited.shared, visited.local, 3, random), last


def _run(
    target: Target, visited: Points, start: Points, components: int, steps: int, random: Any
) -> tuple[Points, Points]:
    """All the points of a run whose proposal is fitted to `visited`, and its last ones."""
    proposal = Proposal.fit(visited.shared, visited.local, components, random)
    points = chains.run(IndependenceMove(target, proposal, tries=2), start, steps, 1, random)
    return points, Points(*(part[-len(start.local) :] for part in points))


def _without_stragglers(target: Target, points: Points, random: Any) -> Points:
    density = target.log_density(points).sum(1)
    if not np.isfinite(density).any():
        raise InputError(NOTHING_FITS)
    middle, upper = np.quantile(density[np.isfinite(density)], [0.5, 0.9])
    good = density >= middle - 4 * (upper - middle)
    rows = np.where(good, np.arange(len(good)), random.choice(np.flatnonzero(good), len(good)))
    return Points(*(part[rows] for part in points))
