"""Normal equations in which one factor, such as the vessel, may have any number of levels.

No record has two of its levels, so its block of X'WX is diagonal. It is eliminated first, at a
cost in proportion to the levels, and only the other coefficients need a dense factorisation.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import linalg, sparse

from stockbook.arrays import Array

JITTER = 1e-13  # of the diagonal; it keeps a step finite while a logit runs off to infinity


@dataclass(frozen=True)
class Design:
    """Some columns of a design matrix: those of its widest factor, then the rest."""

    columns: np.ndarray
    wide: sparse.csr_array
    rest: Any

    @classmethod
    def of(cls, matrix: sparse.csr_array, columns: np.ndarray, factor: np.ndarray) -> Self:
        """`factor` numbers the term of each column of the matrix; 0 if it holds a measurement."""
        widest = np.bincount(factor[columns], minlength=2)[1:].argmax() + 1
        first, others = columns[factor[columns] == widest], columns[factor[columns] != widest]
        rest = matrix[:, others]
        full = rest.nnz >= 0.1 * rest.shape[0] * rest.shape[1]
        return cls(np.append(first, others), matrix[:, first], rest.toarray() if full else rest)

    def times(self, coefficients: Array) -> Array:
        first, others = np.split(coefficients, [self.wide.shape[1]])
        return self.wide @ first + self.rest @ others

    def sums(self, values: Array) -> Array:
        return np.append(values @ self.wide, values @ self.rest)

    def eliminated(self, weights: Array, penalty: Array) -> tuple[Array, Array, Array]:
        """The factor's diagonal, the rest's mean at each of its levels, and what is left of it."""
        first, others = np.split(penalty, [self.wide.shape[1]])
        weighted = self.rest * weights[:, None]
        diagonal = np.maximum(weights @ self.wide + first, 1e-300)
        crossed, gram = _dense(self.wide.T @ weighted), _dense(self.rest.T @ weighted)
        means = crossed / diagonal[:, None]
        gram += np.diag(others + JITTER * gram.diagonal())
        return diagonal, means, gram - crossed.T @ means

    def normal(self, weights: Array, penalty: Array) -> "Normal":
        diagonal, means, gram = self.eliminated(weights, penalty)
        return Normal(self.columns, diagonal, means, linalg.cholesky(gram, lower=True))


@dataclass(frozen=True)
class Normal:
    """X'WX plus a penalty on its diagonal, factorised."""

    columns: np.ndarray
    diagonal: Array
    means: Array
    factor: Array

    def solve(self, right: Array) -> Array:
        first, others = np.split(right, [len(self.diagonal)])
        rest = linalg.cho_solve((self.factor, True), others - first @ self.means)
        return np.append(first / self.diagonal - self.means @ rest, rest)

    def quadratic(self, rows: sparse.csr_array) -> Array:
        """For each row r, over all the matrix's columns: r (X'WX)⁻¹ r'."""
        first, others = (rows[:, part] for part in np.split(self.columns, [len(self.diagonal)]))
        rest = others.toarray() - first @ self.means
        white = linalg.solve_triangular(self.factor, rest.T, lower=True)
        return (first * first) @ (1 / self.diagonal) + (white**2).sum(0)


def _dense(matrix: Any) -> Array:
    return matrix.toarray() if sparse.issparse(matrix) else matrix
