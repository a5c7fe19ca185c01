"""Catch and indices, checked and lined up by year."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.text import spans, tr

MIN_YEARS = 5  # with an index value
MIN_POINTS = 3  # of each index
MAX_YEARS = 300
MAX_INDICES = 30


@dataclass(frozen=True)
class Series:
    catch: pd.Series  # every year from first to last
    index: pd.DataFrame  # on the same years; NaN for gaps
    se: pd.DataFrame  # shaped like `index`; zero where none is given
    notes: tuple[str, ...]

    def parameter(self, name: str, index: Any) -> str:
        """The name of a parameter that each index has: q, or q[survey] among several."""
        return name if self.index.shape[1] == 1 else f"{name}[{index}]"


def line_up(catch: Any, index: Any, se: Any = None, late: bool = False) -> Series:
    """Refuse what no production model can use. With `late`, keep the year after the catch."""
    if not isinstance(catch, pd.Series) or not isinstance(index, pd.Series | pd.DataFrame):
        raise InputError("Give the catch as a Series, and the index as a Series or DataFrame.")
    if isinstance(index, pd.Series):
        index = index.to_frame("index" if index.name is None else index.name)
    if isinstance(se, pd.Series) and index.shape[1] == 1:
        se = se.to_frame(index.columns[0])
    problems = Problems()
    with problems.gather():
        catch = checked_catch(by_year(catch.to_frame(), "Catch").iloc[:, 0])
    with problems.gather():
        index = by_year(index, "Index")
        _check_values(index)
    problems.raise_any()
    seen, after = index.dropna(how="all").index, catch.index[-1] + 1
    years = pd.RangeIndex(catch.index[0], after + (late and after in seen), name="year")
    unused = seen.difference(years)
    notes = [
        tr(
            "Index values outside the years of the catch are not used: {years}.",
            years=spans(unused),
        )
    ]
    index = index.reindex(years)
    _check_size(index)
    return Series(catch, index, _checked_errors(se, index), tuple(notes if len(unused) else ()))


def by_year(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    years = frame.index.to_numpy()
    if years.dtype.kind != "i":
        years = pd.to_numeric(pd.Series(list(frame.index), dtype=object), errors="coerce")
        if len(odd := frame.index[~(years % 1 == 0).to_numpy()]):
            raise InputError(f"{what}: {odd[0]!r} is not a year. Index the values by whole years.")
    frame = frame.set_axis(pd.Index(years.astype(int), name="year")).sort_index()
    if frame.index.has_duplicates:
        repeated = spans(frame.index[frame.index.duplicated()].unique())
        raise InputError(f"{what}, {repeated}: duplicate year. Keep one value for each year.")
    if frame.columns.has_duplicates:
        raise InputError(f"{what}: two columns have the same name. Rename one.")
    plain = frame.to_numpy().dtype.kind == "f"
    numbers = (frame if plain else frame.apply(pd.to_numeric, errors="coerce")).astype(float)
    if (bad := (pd.notna(frame.to_numpy()) & ~np.isfinite(numbers.to_numpy())).any(1)).any():
        raise InputError(f"{what}, {spans(frame.index[bad])}: not a finite number. Correct it.")
    return numbers


def checked_catch(catch: pd.Series, place: str = "Catch") -> pd.Series:
    known = catch.dropna().index
    if not (catch > 0).any():
        raise InputError(f"{place}: no year has a catch above zero, so nothing can be estimated.")
    if known[-1] - known[0] >= MAX_YEARS:
        raise InputError(
            f"{place}: {known[0]} to {known[-1]} is over the limit of {MAX_YEARS} years."
            " Check the years."
        )
    catch = catch.reindex(pd.RangeIndex(known[0], known[-1] + 1, name="year")).rename("catch")
    problems = Problems()
    if len(gaps := catch.index[catch.isna()]):
        problems.append(
            f"{place}, {spans(gaps)}: missing, which leaves a gap in the series. Enter the catch"
            " (0 if there was none), or use only the years on one side of the gap."
        )
    if len(negative := catch.index[catch < 0]):
        problems.append(f"{place}, {spans(negative)}: negative. Correct the value.")
    problems.raise_any()
    return catch


def _check_values(index: pd.DataFrame) -> None:
    problems = Problems()
    for name, values in index.items():
        if len(negative := values.index[values < 0]):
            problems.append(f"Index {name!r}, {spans(negative)}: negative. Correct the value.")
        if len(zero := values.index[values == 0]):
            problems.append(
                f"Index {name!r}, {spans(zero)}: zero, which has no logarithm. If the year is not"
                " to be used, make it missing (in assessment.yml, list it under `leave_out`)."
            )
    problems.raise_any()


def _check_size(index: pd.DataFrame) -> None:
    if index.shape[1] > MAX_INDICES:
        raise InputError(f"{index.shape[1]} indices are over the limit of {MAX_INDICES}.")
    period = f"the catch years {index.index[0]}–{index.index[-1]}"
    seen = index.dropna(how="all").index
    if len(seen) < MIN_YEARS:
        raise InputError(
            f"Too few points: {period} have an index value in {spans(seen) or 'no year'} only."
            f" A fit needs at least {MIN_YEARS} years."
        )
    Problems(
        f"Index {name!r}: too few points in {period} ({spans(values.dropna().index) or 'none'})."
        f" Each index needs at least {MIN_POINTS}; leave this one out."
        for name, values in index.items()
        if values.count() < MIN_POINTS
    ).raise_any()


def _checked_errors(se: Any, index: pd.DataFrame) -> pd.DataFrame:
    if se is None or (isinstance(se, pd.DataFrame) and se.columns.empty):
        return index.fillna(0) * 0
    if not isinstance(se, pd.DataFrame) or not set(se) <= set(index):
        raise InputError("Standard errors: give a column for an index under that index's name.")
    se = by_year(se, "Standard errors").reindex(index.index)
    Problems(
        f"Standard error of {name!r}, {spans(bad)}: missing or negative, though the index has a"
        " value. Enter one for each year of that index."
        for name, errors in se.items()
        if len(bad := errors.index[index[name].notna() & ~(errors >= 0)])
    ).raise_any()
    return se.reindex(columns=index.columns).where(index.notna()).fillna(0)
