"""The coefficients of one part by Newton's method, and the spread of any that are shrunken."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from stockbook.arrays import Array
from stockbook.errors import InputError
from stockbook.indices.cells import Cells
from stockbook.indices.families import Family
from stockbook.indices.normal import Design, Normal

MAX_STEPS = 200


class Estimate(NamedTuple):
    coefficients: Array  # of every column of the design matrix
    normal: Normal
    penalty: Array  # on each: the dispersion over the variance of a shrunken effect, or 0
    shrunken_df: float


class Problem(NamedTuple):
    family: Family
    design: Design
    y: Array
    counts: Array


def estimate(
    cells: Cells, rows: np.ndarray, problem: Problem, shrunken: list[np.ndarray], width: int
) -> Estimate:
    """`shrunken` lists the columns of each random term. Its variance is Schall's (1991).

    That is REML for a lognormal part, and penalised quasi-likelihood for the others.
    """
    family, design, y, counts = problem
    coefficients, penalty, df = np.zeros(width), np.zeros(width), np.zeros(len(shrunken))
    for columns in shrunken:
        penalty[columns] = 1
    eta, free = np.zeros(len(rows)), design.columns
    start = design.normal(counts, penalty[free]).solve(
        design.sums(counts * family.start(y, counts))
    )
    for _ in range(MAX_STEPS):
        coefficients[free] = start = _minimum(problem, penalty[free], start)
        eta[rows] = design.times(start)
        normal = design.normal(counts * family.information(eta[rows]), penalty[free])
        before, df = df, np.array([_effective_df(normal, penalty, each) for each in shrunken])
        if (abs(df - before) < 1e-6 * (10 + df)).all():
            break
        left = counts.sum() - df.sum() - (penalty[free] == 0).sum()
        dispersion = family.dispersion(cells, eta, max(left, 1))
        for columns, used in zip(shrunken, df, strict=True):
            squares = max((coefficients[columns] ** 2).sum(), 1e-300)
            penalty[columns] = np.clip(dispersion * used / squares, 1e-4, 1e10)
    return Estimate(coefficients, normal, penalty, float(df.sum()))


def _effective_df(normal: Normal, penalty: Array, columns: np.ndarray) -> float:
    variances = normal.quadratic(sparse.eye_array(len(penalty), format="csr")[columns])
    return float((1 - penalty[columns] * variances).sum())


def _minimum(problem: Problem, penalty: Array, at: Array) -> Array:
    family, design, y, counts = problem
    lowest, step = np.inf, np.zeros_like(at)
    for _ in range(MAX_STEPS):
        with np.errstate(all="ignore"):
            loss, slope, curvature = family.loss(y, design.times(at))
            total = counts @ loss + penalty @ at**2 / 2
        if not total <= lowest + 1e-12 * abs(lowest):  # the step was too long
            step /= 2
            at = at - step
            continue
        score = design.sums(counts * slope) - penalty * at
        try:
            step = design.normal(counts * curvature, penalty).solve(score)
        except ValueError:
            break
        lowest, at = total, at + step
        if step @ score < 1e-9:
            return at
    raise InputError(
        "The GLM did not converge. Look for extreme catch rates, merge thinly sampled levels, or"
        " use fewer terms."
    )
