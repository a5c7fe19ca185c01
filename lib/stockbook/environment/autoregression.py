"""Linear regression whose errors are correlated by rho^d between years that are d apart.

Twenty years say little about rho, so it is averaged over a grid and not fixed at an estimate. The
priors are flat on rho, on the coefficients and on the logarithm of the errors' standard deviation.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from stockbook.arrays import Array

RHO = np.arange(-19, 20) / 20
UNCORRELATED = len(RHO) // 2


class Draws(NamedTuple):
    coefficients: Array  # (draw, term)
    sd: Array
    rho: Array


def _carried(years: Any, rho: Array) -> Array:
    """The share of the error before it that each year keeps: (rho, year)."""
    return np.column_stack([0 * rho, rho[:, None] ** np.diff(years)])


def whiten(values: Array, years: Any) -> Array:
    """Make (..., year, column) uncorrelated under each rho: (..., rho, year, column)."""
    carried, values = _carried(years, RHO)[..., None], values[..., None, :, :]
    return (values - carried * np.roll(values, 1, axis=-2)) / np.sqrt(1 - carried**2)


def simulate(years: Any, rho: Array, random: np.random.Generator) -> Array:
    """A series of unit variance for each rho: (rho, year)."""
    carried = _carried(years, rho)
    errors = random.normal(size=carried.shape) * np.sqrt(1 - carried**2)
    for step in range(1, len(years)):
        errors[:, step] += carried[:, step] * errors[:, step - 1]
    return errors


def rho_posterior(years: Any, triangle: Array, misfit: Array) -> Array:
    """Probabilities by (..., rho), from R of the whitened design's QR and the residuals' norm."""
    scales = np.log1p(-(_carried(years, RHO) ** 2)).sum(-1) / 2
    volume = np.log(abs(np.diagonal(triangle, axis1=-2, axis2=-1))).sum(-1)
    freedom = len(years) - triangle.shape[-1]
    return softmax(-scales - volume - freedom * np.log(np.maximum(misfit, 1e-300)), axis=-1)


def regress(data: Array, years: Any, draws: int, random: np.random.Generator) -> Draws:
    """Posterior draws, shared equally among the versions of the data.

    `data` is (version, year, column); its last column is the response.
    """
    whole: Any = np.linalg.qr(whiten(data, years), mode="r")
    triangle, projected, misfit = whole[..., :-1, :-1], whole[..., :-1, -1], abs(whole[..., -1, -1])
    version = np.arange(draws) % len(data)
    below = rho_posterior(years, triangle, misfit).cumsum(-1)[version, :-1]
    chosen = version, (below < random.random((draws, 1))).sum(-1)
    terms = triangle.shape[-1]
    sd = misfit[chosen] / np.sqrt(random.chisquare(len(years) - terms, draws))
    shifted = projected[chosen] + sd[:, None] * random.normal(size=(draws, terms))
    coefficients = np.linalg.solve(triangle[chosen], shifted[..., None])[..., 0]
    return Draws(coefficients, sd, RHO[chosen[1]])


def two_sided(against: Any) -> float:
    """A p-value that is under 0.05 when under 2.5% of the draws are `against`. Never zero."""
    return min(1.0, 2 * (np.sum(against) + 1) / (len(against) + 1))


def sign_test(draws: Any) -> float:
    """The p-value that goes with an interval's leaving out zero."""
    return min(two_sided(draws <= 0), two_sided(draws >= 0))
