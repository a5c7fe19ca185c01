"""One part of a delta model, fitted to the cells.

Every level has a coefficient, and those that the data cannot tell from the others are held at 0.
A prediction is used only if it does not depend on that choice.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from scipy import linalg, sparse

from stockbook.errors import InputError
from stockbook.indices.cells import Cells, indicators
from stockbook.indices.families import Binomial, Family
from stockbook.indices.terms import Term

F = TypeVar("F", bound=Family)
MAX_COEFFICIENTS = 3_000
MAX_DESIGN = 40_000_000  # cells times coefficients
UNSETTLED = np.iinfo(np.int32).max
EXTREME_LOGIT = 12


@dataclass(frozen=True)
class Span:
    """What a set of cells can determine."""

    free: np.ndarray  # a largest set of independent coefficients
    probe: np.ndarray  # a change of all the coefficients that leaves every cell's fit as it is

    def misses(self, columns: np.ndarray) -> np.ndarray:
        """Which of these rows have a prediction that the cells do not determine."""
        return np.abs(self.probe[columns].sum(axis=1)) > 1e-6


@dataclass(frozen=True)
class Part(Generic[F]):
    family: F
    terms: tuple[Term, ...]
    coefficients: np.ndarray
    covariance: np.ndarray  # of the coefficients in `fitted.free`
    sampled: Span  # of all the part's cells
    fitted: Span  # of those that no level settles
    settled: np.ndarray  # see `_settle`
    separated: np.ndarray  # cells driven to 0 or 1 by several levels together
    records: int
    deviance: float
    null_deviance: float
    dispersion: float  # for a lognormal part, the residual variance s²
    aic: float

    @property
    def rank(self) -> int:
        return len(self.sampled.free)

    @property
    def df(self) -> int:
        return self.records - self.rank

    def eta(self, columns: np.ndarray) -> np.ndarray:
        return _predict(self.coefficients, self.settled, columns)

    def undetermined(self, columns: np.ndarray) -> np.ndarray:
        unsettled = self.settled[columns].min(axis=1) == UNSETTLED
        return self.sampled.misses(columns) | (unsettled & self.fitted.misses(columns))

    def variance(self, gradient: sparse.csr_array) -> np.ndarray:
        """By the delta method, for each row of derivatives by the coefficients."""
        free = gradient[:, self.fitted.free].toarray()
        return np.maximum(((free @ self.covariance) * free).sum(axis=1), 0)


def fit_part(cells: Cells, family: F, terms: Sequence[Term]) -> Part[F]:
    counts, width = family.counts(cells), cells.width(terms)
    _refuse_large(terms, width, int(np.count_nonzero(counts)))
    columns = cells.columns(terms, cells.codes)
    design, binomial = indicators(columns, width), isinstance(family, Binomial)
    settled = _settle(cells, design) if binomial else np.full(width, UNSETTLED)
    rows = (counts > 0) & (settled[columns].min(axis=1) == UNSETTLED)
    sampled, fitted = span(design[counts > 0]), span(design[rows])
    records, rank = int(counts.sum()), len(sampled.free)
    if not binomial and records <= rank:
        raise InputError(
            f"The positive part has {records} records for {rank} coefficients, so its variance"
            " cannot be estimated. Use fewer terms or merge levels."
        )
    coefficients, covariance = np.zeros(width), np.zeros((0, 0))
    if rows.any():
        dense = design[rows][:, fitted.free].toarray()
        coefficients[fitted.free], covariance = family.solve(cells, rows, dense)
    eta = _predict(coefficients, settled, columns)
    deviance, dispersion = (
        family.deviance(cells, eta),
        family.dispersion(cells, eta, records - rank),
    )
    return Part(
        family,
        tuple(terms),
        coefficients,
        covariance * dispersion,
        sampled,
        fitted,
        settled,
        _separated(design, columns, rows, eta) if binomial else np.zeros(0, int),
        records,
        deviance,
        _null_deviance(cells, family),
        dispersion,
        2 * (rank + family.scale_parameters - family.log_likelihood(cells, deviance)),
    )


def span(design: sparse.csr_array) -> Span:
    gram = (design.T @ design).toarray()
    # Any irregular numbers would do: they only have to avoid cancelling by chance.
    probe = np.random.default_rng(0).uniform(1, 2, len(gram))
    if not design.shape[0]:
        return Span(np.zeros(0, int), probe)
    factor, order, rank, _ = linalg.lapack.dpstrf(gram, tol=1e-11 * max(gram.max(), 1e3))
    free, held = order[:rank] - 1, order[rank:] - 1
    shift = gram[np.ix_(free, held)] @ probe[held]
    probe[free] = -linalg.cho_solve((factor[:rank, :rank], False), shift)
    return Span(free, probe)


def _settle(cells: Cells, design: sparse.csr_array) -> np.ndarray:
    """Find the levels whose records are all empty or all positive: their logit is infinite.

    Setting their cells aside can expose more such levels. Each is given a rank, even for a
    probability of 0 and odd for 1; a row takes the probability of its lowest rank.
    """
    settled = np.full(design.shape[1], UNSETTLED)
    rows, rank = np.ones(design.shape[0], bool), 0
    while True:
        records, positives = (design.T @ (n * rows) for n in (cells.records, cells.positives))
        pure = (records > 0) & ((positives == 0) | (positives == records))
        if not pure.any():
            return settled
        settled[pure] = rank + (positives[pure] > 0)
        rows &= design @ pure == 0
        rank += 2


def _predict(coefficients: np.ndarray, settled: np.ndarray, columns: np.ndarray) -> np.ndarray:
    first = settled[columns].min(axis=1)
    limit = np.where(first % 2, np.inf, -np.inf)
    return np.where(first == UNSETTLED, coefficients[columns].sum(axis=1), limit)


def _separated(
    design: sparse.csr_array, columns: np.ndarray, rows: np.ndarray, eta: np.ndarray
) -> np.ndarray:
    """An extreme logit is genuine if the moderate cells determine it, and diverging if not."""
    extreme = rows & (np.abs(eta) > EXTREME_LOGIT)
    if extreme.any():
        extreme &= span(design[rows & ~extreme]).misses(columns)
    return np.flatnonzero(extreme)


def _null_deviance(cells: Cells, family: Family) -> float:
    mean = np.average(family.observed(cells), weights=family.counts(cells))
    if isinstance(family, Binomial) and mean == 1:
        return 0.0
    return family.deviance(cells, np.full(len(cells.records), family.glm.link(mean)))


def _refuse_large(terms: Sequence[Term], width: int, cells: int) -> None:
    if width > MAX_COEFFICIENTS or width * cells > MAX_DESIGN:
        raise InputError(
            f"The terms {' + '.join(map(':'.join, terms))} have {width:,} coefficients for"
            f" {cells:,} sampled cells. The limits are {MAX_COEFFICIENTS:,} coefficients, and"
            f" {MAX_DESIGN:,} for coefficients times cells. Merge levels or leave out a term."
        )
