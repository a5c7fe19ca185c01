"""Many small minimisations at once, by differential evolution.

A profile likelihood is dozens of searches over a surface with a cliff where the stock crashes.
SciPy would take them one at a time; here they share every call of the objective.
"""

from collections.abc import Callable

import numpy as np

from stockbook.arrays import Array


def minimise(
    objective: Callable[[Array], Array], bounds: Array, problems: int, seed: int = 0
) -> tuple[Array, Array]:
    """Each problem's best point and value. `objective` maps (problems, members, dimension)."""
    random, (low, high) = np.random.default_rng(seed), bounds.T
    members, rows = 10 + 10 * len(low), np.arange(problems)[:, None]
    x = random.uniform(low, high, (problems, members, len(low)))
    value = objective(x)
    for _ in range(150 * len(low)):
        a, b = (x[rows, random.integers(members, size=value.shape)] for _ in range(2))
        leader = x[rows, value.argsort(1)[rows, random.integers(members // 4, size=value.shape)]]
        step = random.uniform(0.4, 1, (*value.shape, 1))
        trial = np.clip(x + step * (leader - x + a - b), low, high)
        tried = objective(trial)
        x, value = np.where((tried <= value)[..., None], trial, x), np.minimum(tried, value)
        if (np.median(value, 1) - value.min(1)).max() < 1e-10:
            break
    return x[rows[:, 0], value.argmin(1)], value.min(1)
