"""Records collapsed to cells, whose sums hold all that a GLM needs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from stockbook.errors import InputError, Problems
from stockbook.indices.bases import Basis, make_basis
from stockbook.indices.terms import Call, Term, curves_of, factors_of, measurements_of

# For each factor, each row's position among its levels; for each measurement, its value.
Codes = Mapping[str, np.ndarray]
MAX_LEVELS = 100_000
MAX_YEARS = 2_000
MAX_FRACTIONAL_LEVELS = 30


@dataclass(frozen=True)
class Cells:
    """One entry for each combination of levels and measurements that has records."""

    year: str
    levels: dict[str, pd.Index]
    bases: dict[Call, Basis]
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
    cluster: pd.Series | None  # codes, named after their column

    @property
    def measurements(self) -> list[str]:
        return [column for column in self.codes if column not in self.levels]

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

    def widths(self, terms: Sequence[Term]) -> list[int]:
        """The number of coefficients of the intercept, then of each term."""
        return [
            self.size(factors_of([term])) * math.prod(call.df for call in curves_of([term]))
            for term in [(), *terms]
        ]

    def design(self, terms: Sequence[Term], codes: Codes) -> sparse.csr_array:
        """A row for each of `codes`. All rows store as many entries, even where these are 0."""
        rows, start, columns, values = len(codes[self.year]), 0, [], []
        curves = {call: self.bases[call](codes) for call in curves_of(terms)}
        for term, width in zip([(), *terms], self.widths(terms), strict=True):
            value = np.ones((rows, 1))
            for call in curves_of([term]):
                product = value[:, :, None] * curves[call][:, None]
                value = product.reshape(rows, value.shape[1] * call.df)
            first = start + value.shape[1] * self.position(factors_of([term]), codes)
            columns.append(first[:, None] + np.arange(value.shape[1]))
            values.append(value)
            start += width
        entries, starts = np.hstack(values), np.arange(rows + 1)
        stored = entries.ravel(), np.hstack(columns).ravel(), starts * entries.shape[1]
        return sparse.csr_array(stored, (rows, start))


def members(group: np.ndarray, groups: int, weights: np.ndarray) -> sparse.csc_array:
    """Times a matrix, it adds up the weighted rows of each group."""
    return sparse.csc_array((weights, group, np.arange(len(group) + 1)), (groups, len(group)))


def collapse(
    records: pd.DataFrame,
    response: str,
    year: str,
    terms: Sequence[Term],
    constant: float = 0,
    cluster: str | None = None,
) -> Cells:
    """The cells of `terms`, of which `year` is one. `constant` is added to the response."""
    problems, codes, levels = Problems(), {}, {}
    with problems.gather():
        value = _response(records[response]) + constant
    for factor in factors_of(terms):
        with problems.gather():
            codes[factor], levels[factor] = _factor(records[factor], factor == year)
    for column in measurements_of(terms):
        with problems.gather():
            codes[column] = _measurement(records[column], column in levels)
    with problems.gather():
        clusters = None if cluster is None else _clusters(records[cluster])
    problems.raise_any()
    cell, first = distinct(codes.values())
    caught = np.flatnonzero(value)
    where, positive = cell[caught], value[caught]
    positives = np.bincount(where, minlength=len(first))
    return Cells(
        year,
        levels,
        {call: make_basis(call, codes) for call in curves_of(terms)},
        {column: code[first] for column, code in codes.items()},
        np.bincount(cell),
        positives,
        *_moments(positive, where, positives),
        *_moments(np.log(positive), where, positives),
        cell,
        value,
        clusters,
    )


def distinct(columns: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's number among the different rows in rising order, and one row for each number."""
    key, size = np.zeros(1, np.int64), 1
    for column in columns:
        code = pd.factorize(column, sort=True)[0] if column.dtype.kind == "f" else column
        if size * (count := int(code.max()) + 1) > 2**62:
            key, size = pd.factorize(key, sort=True)[0], len(key)
        key, size = key * count + code, size * count
    number, found = pd.factorize(key, sort=True)
    rows = np.empty(len(found), np.intp)
    rows[number] = np.arange(len(number))
    return number, rows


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
            f"Column {column.name!r} has {len(levels):,} different values, where a factor has at"
            f" most {limit:,}. Merge levels, cut it into classes, or write"
            f" spline({column.name}, 4)."
        )
    return codes, levels


def _measurement(column: pd.Series, is_factor: bool) -> np.ndarray:
    if is_factor:
        raise InputError(
            f"Column {column.name!r} is both a factor and a measurement. Use a copy for one."
        )
    if not pd.api.types.is_numeric_dtype(column):
        raise InputError(f"Column {column.name!r} must hold numbers, to enter a line or a curve.")
    value = column.to_numpy(float, na_value=np.nan)
    _refuse_rows(column, ~(np.abs(value) < 1e100), "is missing or too large")
    return value


def _clusters(column: pd.Series) -> pd.Series:
    codes, found = pd.factorize(column, sort=True)
    _refuse_rows(column, codes < 0, "is missing")
    if len(found) < 2:
        raise InputError(f"Column {column.name!r} has one value, which makes no clusters.")
    return pd.Series(codes, name=column.name)


def _years(levels: pd.Index) -> pd.Index:
    years = pd.to_numeric(levels, errors="coerce").to_numpy(float)
    whole = (np.abs(years) < 1e4) & (years == years.round()) & ~pd.Index(years).duplicated()
    if not whole.all() or len(years) > MAX_YEARS:
        raise InputError(
            f"Column {levels.name!r} holds {levels[whole.argmin()]}. It must hold years: at most"
            f" {MAX_YEARS:,} whole numbers, each written in one way."
        )
    return pd.Index(years.astype(int), name=levels.name)


def _refuse_rows(column: pd.Series, bad: np.ndarray, cause: str) -> None:
    if bad.any():
        rows = ", ".join(map(str, column.index[bad][:5]))
        raise InputError(
            f"Column {column.name!r} {cause} in {bad.sum():,} of the records (rows {rows})."
            " Correct them or leave them out."
        )
