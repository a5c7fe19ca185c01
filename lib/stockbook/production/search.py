"""Many small minimisations at once, by differential evolution.

A profile likelihood is dozens of searches over a surface with a cliff where the stock crashes.
SciPy would take them one at a time; here they share every call of the objective.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from stockbook.arrays import Array

STEP = 1e-5


def minimise(
    objective: Callable[[Array], Array], bounds: Array, problems: int, seed: int = 0
) -> tuple[Array, Array]:
    """Each problem's best point and value. `objective` maps (problems, members, dimension)."""
    random, (low, high) = np.random.default_rng(seed), bounds.T
    members, rows = 10 + 10 * len(low), np.arange(problems)[:, None]

    def pick(chosen: NDArray[np.integer]) -> Array:
        return x.reshape(-1, len(low)).take(chosen + members * rows, 0)

    x = random.uniform(low, high, (problems, members, len(low)))
    value = objective(x)
    for _ in range(150 * len(low)):
        a, b = (pick(random.integers(members, size=value.shape)) for _ in range(2))
        leader = pick(value.argsort(1)[rows, random.integers(members // 4, size=value.shape)])
        step = random.uniform(0.4, 1, (*value.shape, 1))
        trial = np.clip(x + step * (leader - x + a - b), low, high)
        tried = objective(trial)
        x, value = np.where((tried <= value)[..., None], trial, x), np.minimum(tried, value)
        if (value < value.min(1, keepdims=True) + 1e-10).sum(1).min() > members / 2:
            break
    return x[rows[:, 0], value.argmin(1)], value.min(1)


def settled(objective: Callable[[Array], Array], x: Array) -> Array:
    """A minimum found again, by Newton's method. `objective` maps rows of points to values.

    Comparing values places it only to about 1e-7, so that two processors would disagree there.
    A minimum on a bound or a cliff stays as it is.
    """
    steps = STEP * np.eye(len(x))

    def slope(at: Array) -> Array:
        above, below = objective(np.concatenate([at + steps, at - steps])).reshape(2, -1)
        return (above - below) / (2 * STEP)

    moved, curvature = x, np.array([slope(x + h) - slope(x - h) for h in steps]) / (2 * STEP)
    for _ in range(3 if np.isfinite(curvature).all() else 0):
        moved = moved - np.linalg.pinv(curvature) @ slope(moved)
        if not abs(moved - x).max() < 10 * STEP:
            return x
    return moved
