"""Running emcee from given points."""

from typing import Any

import emcee
import numpy as np

from stockbook.arrays import Array
from stockbook.progress import Progress
from stockbook.sampling.move import IndependenceMove, log_prob
from stockbook.sampling.target import Points


def run(move: IndependenceMove, start: Points, steps: int, burn: int, random: Any) -> Points:
    """The points visited after `burn` steps, ordered by step and then by walker."""
    target = move.target

    def log_prob_and_blobs(coords: Array) -> list[tuple[float, Array]]:
        points = target.unpack(coords)
        density = target.log_density(points)
        return list(zip(log_prob(points, density), density, strict=True))

    coords = target.pack(start)
    sampler = emcee.EnsembleSampler(*coords.shape, log_prob_and_blobs, moves=move, vectorize=True)
    stream = np.random.RandomState(random.integers(2**32))
    state = emcee.State(coords, random_state=stream.get_state())
    # The check is for moves that need the walkers to span the space; this one does not.
    progress = Progress("steps of the sampler", burn + steps)
    for _ in sampler.sample(state, iterations=burn + steps, skip_initial_state_check=True):
        progress.step()
    return target.unpack(sampler.get_chain(discard=burn, flat=True))
