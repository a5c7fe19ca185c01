"""Warm up, sample, check, and try harder until the diagnostics pass or the limit is reached."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from stockbook.arrays import Array
from stockbook.errors import InputError
from stockbook.sampling import chains, warmup
from stockbook.sampling.convergence import converged, diagnose
from stockbook.sampling.groups import GroupMove
from stockbook.sampling.importance import Learner
from stockbook.sampling.move import IndependenceMove
from stockbook.sampling.target import NOTHING_FITS, Points, Target

STEPS, BURN = 200, 10
EFFORTS = (1, 2, 4, 8)  # the work of each attempt
STICKY_EFFORTS = (1, 1, 1, 2, 2, 4, 8)  # more runs dilute a halt, and each learns from it
THINNING = (2, 3, 4)  # with several groups, the lengths at which an attempt is judged
TRIES = 1.3  # proposals for each draw, if all were accepted
MIN_DRAWS = 800
_threads = ThreadpoolController()


class Posterior(NamedTuple):
    draws: pd.DataFrame
    paths: Array  # log states by (draw, group, step)
    convergence: pd.DataFrame


def sample(
    target: Target,
    quantities: Callable[[dict[str, Array], Array], pd.DataFrame],
    draws: int,
    seed: Any,
) -> Posterior:
    """About `draws` draws of `quantities(values, paths)`, nearly independent if all goes well."""
    if draws < MIN_DRAWS:
        raise InputError(f"draws: {draws} are too few to judge convergence. Ask for {MIN_DRAWS}.")
    random, walkers = np.random.default_rng(seed), math.ceil(draws / _steps(target))
    walkers, enough = max(walkers, 4), 1 / 8 if target.sticky else 1 / 3
    attempts, posterior = _in_groups if len(target.shared) else _alone, None
    runs: list[tuple[pd.DataFrame, Array]] = []
    # Threaded BLAS sums in another order, and a seed must give the same draws on any core count.
    with _threads.limit(limits=1):
        for points in attempts(target, walkers, random):
            if not np.isfinite(target.log_density(points.take(slice(walkers)))).all():
                continue  # a walker has yet to find a stock that could have given the catches
            paths = target.paths(points, random)
            # A lone group's runs are independent, and together may pass where each falls short.
            earlier = runs if attempts is _alone else []
            runs = [*earlier, (quantities(target.values(points)[0], paths), paths)]
            for count in sorted({1, len(runs)}):
                posterior = _end_to_end(runs[-count:], walkers)
                if converged(posterior.convergence, enough * len(posterior.draws)):
                    return posterior
    if posterior is None:
        raise InputError(NOTHING_FITS)
    return posterior


def _steps(target: Target) -> int:
    """A halt in a short chain is taken by R-hat for a failure to mix."""
    return 4 * STEPS if target.sticky else STEPS


def _end_to_end(runs: list[tuple[pd.DataFrame, Array]], walkers: int) -> Posterior:
    """Thinned to the length of one."""
    tables, paths = zip(*runs, strict=True)
    rows = _thinned(sum(map(len, tables)), walkers, len(runs))
    table = pd.concat(tables).iloc[rows].reset_index(drop=True)
    return Posterior(table, np.concatenate(paths)[rows], diagnose(table, walkers))


def _thinned(count: int, walkers: int, thin: int) -> Any:
    return np.arange(count).reshape(-1, walkers)[thin - 1 :: thin].ravel()


def _alone(target: Target, walkers: int, random: Any) -> Iterator[Points]:
    """A run that fails shows where its proposal was too thin, and so trains the next."""
    learner, steps = Learner(target, random), _steps(target)
    least = 32 * STEPS / (walkers * steps)  # in a small run, a halt weighs more in R-hat
    efforts, most = (STICKY_EFFORTS, 15) if target.sticky else (EFFORTS, 30)
    for effort in efforts:
        tries = math.ceil(effort * min(max(TRIES / learner.acceptance**2, least), most))
        move = IndependenceMove(target, learner.mixture, random, tries, BURN + steps)
        # Walkers start scattered far and wide, so that R-hat can see one that fails to come in.
        yield chains.run(move, target.start(walkers, random), steps, BURN)
        x, density = map(np.concatenate, zip(*move.tried, strict=True))
        possible = np.isfinite(density)
        learner.learn(x[possible], density[possible], len(x))
        target.passes += not target.sticky  # the states' Gaussian may be what fell short


def _in_groups(target: Target, walkers: int, random: Any) -> Iterator[Points]:
    """A run that falls short goes on, and is thinned. If it fails, it is the next one's warm-up."""
    points, tries = None, max(3, min(len(target.shared) - 2, 6))
    for effort in EFFORTS:
        proposal, last = warmup.by_ensemble(target, effort, random, points)
        move = GroupMove(target, proposal, random, tries, sweeps=effort)
        chain = chains.run(move, last.take(np.arange(walkers) % len(last.local)), STEPS, BURN)
        for thin in THINNING:
            chain = chain.then(chains.run(move, chain.take(slice(-walkers, None)), STEPS, 0))
            yield (points := chain.take(_thinned(len(chain.local), walkers, thin)))
        target.passes += 1
