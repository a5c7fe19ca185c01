"""Records collapsed to cells. With factors alone, a cell's sums hold all that a GLM needs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from stockbook.errors import InputError, Problems
from stockbook.indices.terms import Term

Codes = Mapping[str, np.ndarray]  # for each factor, each row's position among its levels
MAX_LEVELS = 2_000
MAX_FRACTIONAL_LEVELS = 30
MAX_COMBINATIONS = 20_000_000


@dataclass(frozen=True)
class Cells:
    """One entry for each combination of levels that has records."""

    year: str
    levels: dict[str, pd.Index]
    codes: Codes
    records: np.ndarray
    positives: np.ndarray
    # Of the positive values and of their logarithms: the mean, and the sum of squares about it.
    mean: np.ndarray
    squares: np.ndarray
    mean_log: np.ndarray
    squares_log: np.ndarray
    # For each record.
    cell: np.ndarray
    value: np.ndarray

    def shape(self, term: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(self.levels[factor]) for factor in term)

    def size(self, term: Sequence[str]) -> int:
        return math.prod(self.shape(term))

    def position(self, term: Sequence[str], codes: Codes) -> np.ndarray:
        """Each row's place among all combinations of the term's levels."""
        if not term:
            return np.zeros(len(codes[self.year]), np.intp)
        return np.asarray(np.ravel_multi_index([codes[f] for f in term], self.shape(term)))

    def labels(self, term: Sequence[str]) -> pd.Index:
        """The combinations of the term's levels, in the order of `position`."""
        if len(term) == 1:
            return self.levels[term[0]]
        return pd.MultiIndex.from_product([self.levels[factor] for factor in term])

    def total(self, term: Sequence[str], values: np.ndarray) -> np.ndarray:
        """Values of the cells, added up for each combination of the term's levels."""
        return np.bincount(self.position(term, self.codes), values, self.size(term))

    def describe(self, term: Sequence[str], position: int) -> str:
        codes = np.unravel_index(position, self.shape(term))
        return " × ".join(f"{f} {self.levels[f][c]}" for f, c in zip(term, codes, strict=True))

    def columns(self, terms: Sequence[Term], codes: Codes) -> np.ndarray:
        """Rows by terms, intercept first: the one coefficient of each term that a row takes."""
        terms = [(), *terms]
        starts = np.cumsum([0, *map(self.size, terms[:-1])])
        return np.column_stack([self.position(term, codes) for term in terms]) + starts

    def width(self, terms: Sequence[Term]) -> int:
        return 1 + sum(map(self.size, terms))


def indicators(columns: np.ndarray, width: int) -> sparse.csr_array:
    """The design matrix that `Cells.columns` stands for."""
    rows, terms = columns.shape
    starts = np.arange(rows + 1) * terms
    return sparse.csr_array((np.ones(columns.size), columns.ravel(), starts), (rows, width))


def collapse(
    records: pd.DataFrame, response: str, year: str, factors: Sequence[str], constant: float = 0
) -> Cells:
    """The cells of `factors`, of which `year` is one. `constant` is added to the response."""
    problems, codes, levels = Problems(), {}, {}
    with problems.gather():
        value = _response(records[response]) + constant
    for factor in factors:
        with problems.gather():
            codes[factor], levels[factor] = _factor(records[factor], factor == year)
    problems.raise_any()
    shape = [len(levels[factor]) for factor in factors]
    if (count := math.prod(shape)) > MAX_COMBINATIONS:
        raise InputError(
            f"The levels of {', '.join(factors)} make {count:,} combinations; the limit is"
            f" {MAX_COMBINATIONS:,}. Merge levels or leave out a factor."
        )
    cell, occupied = pd.factorize(np.ravel_multi_index(list(codes.values()), shape), sort=True)
    caught = np.flatnonzero(value)
    where, positive = cell[caught], value[caught]
    positives = np.bincount(where, minlength=len(occupied))
    return Cells(
        year,
        levels,
        dict(zip(factors, np.unravel_index(occupied, shape), strict=True)),
        np.bincount(cell),
        positives,
        *_moments(positive, where, positives),
        *_moments(np.log(positive), where, positives),
        cell,
        value,
    )


def _moments(
    values: np.ndarray, cell: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    mean = np.bincount(cell, values, len(counts)) / np.maximum(counts, 1)
    return mean, np.bincount(cell, (values - mean[cell]) ** 2, len(counts))


def _response(column: pd.Series) -> np.ndarray:
    if not pd.api.types.is_numeric_dtype(column):
        raise InputError(f"Column {column.name!r} must hold numbers: catch rates, 0 for no catch.")
    value = column.to_numpy(float, na_value=np.nan)
    _refuse_rows(column, ~((value >= 0) & (value < 1e100)), "is missing, negative or too large")
    if not value.any():
        raise InputError(f"Column {column.name!r} has no positive value, so there is no index.")
    return value


def _factor(column: pd.Series, is_year: bool) -> tuple[np.ndarray, pd.Index]:
    codes, found = pd.factorize(column, sort=True)
    _refuse_rows(column, codes < 0, "is missing")
    levels = pd.Index(list(found), name=column.name, tupleize_cols=False)
    if is_year:
        return codes, _years(levels)
    fractional = levels.dtype.kind == "f" and (levels.to_numpy() != levels.to_numpy().round()).any()
    if len(levels) > (limit := MAX_FRACTIONAL_LEVELS if fractional else MAX_LEVELS):
        raise InputError(
            f"Column {column.name!r} has {len(levels):,} different values, and every term is a"
            f" factor. Cut it into classes or merge levels, to have at most {limit:,}."
        )
    return codes, levels


def _years(levels: pd.Index) -> pd.Index:
    years = pd.to_numeric(levels, errors="coerce").to_numpy(float)
    whole = (np.abs(years) < 1e4) & (years == years.round()) & ~pd.Index(years).duplicated()
    if not whole.all() or len(years) > MAX_LEVELS:
        raise InputError(
            f"Column {levels.name!r} holds {levels[whole.argmin()]}. It must hold years: at most"
            f" {MAX_LEVELS:,} whole numbers, each written in one way."
        )
    return pd.Index(years.astype(int), name=levels.name)


def _refuse_rows(column: pd.Series, bad: np.ndarray, cause: str) -> None:
    if bad.any():
        rows = ", ".join(map(str, column.index[bad][:5]))
        raise InputError(
            f"Column {column.name!r} {cause} in {bad.sum():,} of the records (rows {rows})."
            " Correct them or leave them out."
        )
