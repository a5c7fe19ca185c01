"""Warm up, sample, check, and try harder until the diagnostics pass or the limit is reached."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from stockbook.arrays import Array
from stockbook.errors import InputError
from stockbook.sampling import chains, warmup
from stockbook.sampling.convergence import converged, diagnose
from stockbook.sampling.move import IndependenceMove
from stockbook.sampling.target import Points, Target

STEPS, BURN = 200, 10
EFFORTS = (1, 2, 4, 8)  # each attempt keeps none of the last one's draws, and does this much work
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
    random, walkers = np.random.default_rng(seed), math.ceil(draws / STEPS)
    posterior, points = None, None
    # Threaded BLAS sums in another order, and a seed must give the same draws on any core count.
    with _threads.limit(limits=1):
        for effort in EFFORTS:
            move, start = _warm_up(target, walkers, effort, random, points)
            points = chains.run(move, start, STEPS, BURN, random)
            paths = target.paths(points, random)
            if not np.isfinite(target.log_density(Points(*(p[:walkers] for p in points)))).all():
                continue  # a walker has yet to find a stock that could have given the catches
            table = quantities(target.values(points)[0], paths)
            posterior = Posterior(table, paths, diagnose(table, walkers))
            if converged(posterior.convergence, len(table) / 3):
                break
    if posterior is None:
        raise InputError(warmup.NOTHING_FITS)
    return posterior


def _warm_up(
    target: Target, walkers: int, effort: int, random: Any, earlier: Points | None
) -> tuple[IndependenceMove, Points]:
    if len(target.shared):
        proposal, last = warmup.by_ensemble(target, effort, random, earlier)
        rows = np.arange(walkers) % len(last.local)
        sweeps = max(3, len(target.shared) - 3)
        move = IndependenceMove(target, proposal, tries=2, sweeps=sweeps * effort)
        return move, Points(*(part[rows] for part in last))
    proposal, acceptance = warmup.by_importance(target, min(effort, 4), random)
    # With few walkers, one that sticks weighs more in R-hat.
    tries = effort * math.ceil(min(max(4 / acceptance**2, 80 / walkers), 30))
    # Walkers start scattered far and wide, so that R-hat can see one that fails to come in.
    return IndependenceMove(target, proposal, tries), target.start(walkers, random)
