"""A proposal for many parameters: a mixture for the first few, then each other given those before.

A mixture in sixty dimensions matches a posterior badly. But once the stock's own parameters are
known, each index's error and catchability are nearly normal. They only have to be given a mean and
a spread that depend on what came before, and a little skew.
"""

from typing import Any

import numpy as np

from stockbook.arrays import Array
from stockbook.sampling.mixture import Mixture

TAIL = 0.22  # sinh(TAIL z) / TAIL is near z within 3, and has longer tails than a posterior
SKEW, OFFSET = 1.85, 1.35  # the skewness and mean that z + a sqrt(1 + z²) has, for each unit of a
FAR = 4  # standard deviations, beyond which products stop growing
PLAIN = 0.1  # the share of one wide-tailed normal, which frees a walker where the rest is wrong
BLOCK = 2000  # points at once


class Conditionals:
    def __init__(self, core: Mixture, x: Array, weights: Array) -> None:
        """Fitted to weighted points, whose first columns are those of `core`."""
        self.core, self.dimension, weights = core, x.shape[1], weights / weights.sum()
        self.plain = Mixture.fit(x, weights, 1, None)
        self.centre, self.unit = self.plain.centre, np.sqrt(self.plain.covariance.diagonal())
        rows = self._rows(x).astype(float)
        gram = (rows * weights) @ rows.T + 1e-6 * np.eye(len(rows))
        self.first = len(rows) - self.dimension + core.dimension
        # By parameter: the slopes on the rows before it, of its mean and of its log spread.
        self.slopes = np.zeros((2, len(rows) - self.first, len(rows)), np.float32)
        self.sd, self.skew = np.empty((2, len(rows) - self.first, 1), np.float32)
        for k, j in enumerate(range(self.first, len(rows))):
            mean = np.linalg.solve(gram[:j, :j], gram[:j, j])
            residual = rows[j] - mean @ rows[:j]
            spread = _spread(residual, rows[:j], weights, gram.diagonal()[:j])
            residual /= np.exp(_bounded(spread @ rows[:j]))
            sd = np.sqrt(weights @ residual**2) + 1e-9
            self.slopes[:, k, :j], self.sd[k] = (mean, spread), sd
            self.skew[k] = np.clip(weights @ (residual**2 * residual) / sd**3 / SKEW, -0.4, 0.4)

    def _rows(self, x: Array) -> Array:
        """By (row, point): 1, the products of the core's parameters, then every parameter."""
        one, other = np.triu_indices(self.core.dimension)
        rows = np.zeros((1 + len(one) + self.dimension, len(x)), np.float32)
        z, given = rows[1 + len(one) :], slice(x.shape[1])
        rows[0], z[given] = 1, ((x - self.centre[given]) / self.unit[given]).T
        core = np.clip(z[: self.core.dimension], -FAR, FAR)
        rows[1 : 1 + len(one)] = (core[one] * core[other] - (one == other)[:, None]) / 2
        return rows

    def sample(self, count: int, random: Any) -> Array:
        rows = self._rows(self.core.sample(count, random))
        y = np.sinh(TAIL * random.standard_normal((len(self.sd), count), np.float32)) / TAIL
        steps = self.sd * (y + self.skew * (np.sqrt(1 + y**2) - OFFSET))
        for k, j in enumerate(range(self.first, len(rows))):
            mean, spread = self.slopes[:, k, :j] @ rows[:j]
            rows[j] = mean + np.exp(_bounded(spread)) * steps[k]
        x = self.centre + self.unit * rows[-self.dimension :].T
        plain = random.random(count) < PLAIN
        x[plain] = self.plain.sample(plain.sum(), random)
        return x

    def logpdf(self, x: Array) -> Array:
        if len(x) > BLOCK:
            return np.concatenate([self.logpdf(x[i : i + BLOCK]) for i in range(0, len(x), BLOCK)])
        rows, core, skew = self._rows(x), self.core.dimension, self.skew
        mean, spread = self.slopes @ rows
        scale = self.sd * np.exp(_bounded(spread))
        skewed = (rows[self.first :] - mean) / scale + skew * OFFSET
        y = (skewed - skew * np.sqrt(skewed**2 + (1 - skew**2))) / (1 - skew**2)
        stretch = np.sqrt(1 + (TAIL * y) ** 2)
        z = np.log(abs(TAIL * y) + stretch) / TAIL
        each = z**2 / 2 + np.log(scale * stretch * (1 + skew * y / np.sqrt(1 + y**2)))
        constant = np.log(1 - PLAIN) - np.log(np.sqrt(2 * np.pi) * self.unit[core:]).sum()
        own = constant + self.core.logpdf(x[:, :core]) - each.sum(0)
        return np.logaddexp(own, np.log(PLAIN) + self.plain.logpdf(x))


def _spread(residual: Array, rows: Array, weights: Array, squares: Array) -> Array:
    """Slopes are taken one at a time and only where clear, since most rows have no bearing."""
    size, spread = abs(residual) / (weights @ abs(residual) + 1e-9), np.zeros(len(rows))
    for _ in range(3):
        slopes = rows @ (weights * (size - weights @ size)) / squares
        if slopes[best := abs(slopes).argmax()] ** 2 < 6 * (weights @ weights):
            break
        spread[best] += slopes[best]
        size *= np.exp(-np.clip(slopes[best] * rows[best], -1, 1))
    return spread


def _bounded(log_spread: Array) -> Array:
    return np.clip(log_spread, -1.5, 1.5)
