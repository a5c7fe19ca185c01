"""Tables of time steps by ages: their calendar, their ages and the checks on their cells."""

import re
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.limits import NEGLIGIBLE
from stockbook.errors import InputError
from stockbook.text import month_name, tr

NAMED = 6  # cells that a message names before it only counts


def months(year: Any, month: Any) -> pd.PeriodIndex:
    return pd.PeriodIndex.from_fields(year=np.asarray(year), month=np.asarray(month), freq="M")


def calendar(index: pd.Index) -> pd.Index:
    """Whole years, or monthly periods. They must follow one another with no gap."""
    steps = _as_steps(index)
    position = steps.astype("int64").to_numpy()
    problems = []
    for i in np.flatnonzero(np.diff(position) != 1)[:NAMED]:
        before, after = steps[i], steps[i + 1]
        if after > before and before + 1 not in steps:
            problems.append(
                f"{before + 1} is missing between {before} and {after}. A cohort cannot be followed"
                " across a gap: add the step, with zeros if nothing was caught."
            )
        else:
            problems.append(f"{after} follows {before}. Give each step once, in order of time.")
    if problems:
        raise InputError(*problems)
    return steps


def _as_steps(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.MultiIndex) and index.nlevels == 2:
        return months(index.get_level_values(0), index.get_level_values(1))
    if isinstance(index, pd.DatetimeIndex):
        return index.to_period("M")
    if index.dtype == pd.PeriodDtype("M"):
        return index
    if pd.api.types.is_numeric_dtype(index) and (index.to_numpy(float) % 1 == 0).all():
        return index.astype(int)
    raise InputError("Index the rows by year, by monthly period, or by year and month.")


def per_year(steps: pd.Index) -> int:
    return 12 if isinstance(steps, pd.PeriodIndex) else 1


def years(steps: pd.Index) -> pd.Index:
    return pd.Index(steps.year if per_year(steps) == 12 else steps, name="year")


def step_name(step: Any) -> Any:
    """A step as readers see it."""
    if isinstance(step, pd.Period):
        return tr("{month} {year}", month=month_name(step.month), year=step.year)
    return int(step)


def age_of(label: Any) -> int | None:
    """The age in a column's label, such as 3, "10+" or "age 4"."""
    found = re.fullmatch(r"(?:[aâ]ge|a|x)?[ _.]?(\d+)(?:\.0)? ?\+?", str(label).strip().lower())
    return int(found[1]) if found else None


def ages(labels: Any) -> np.ndarray:
    """The ages of these columns. They must follow one another with no gap."""
    found = [age_of(label) for label in labels]
    for i, (label, age) in enumerate(zip(labels, found, strict=True)):
        if age is None:
            raise InputError(f"Column {label!r} is not an age. Head ages 1, 2, 3 or 10+.")
        if i and age - 1 != found[i - 1]:
            raise InputError(
                f"Age {label} follows age {labels[i - 1]}. Give every age once, youngest first."
            )
    return np.array(found)


def refuse_cells(bad: np.ndarray, like: pd.DataFrame, problem: str) -> None:
    """Refuse the marked cells by name."""
    cells, steps = np.argwhere(bad), _as_steps(like.index)
    if len(cells):
        labels = [re.sub(r"(?i)^[aâ]ge[ _.]?", "", str(label)) for label in like.columns]
        names = "; ".join(f"{steps[t]}, age {labels[a]}" for t, a in cells[:NAMED])
        more = f" and {len(cells) - NAMED} more cells" if len(cells) > NAMED else ""
        raise InputError(f"{names}{more}: {problem}")


def spread(value: Any, like: pd.DataFrame, name: str) -> np.ndarray:
    """A number for each cell of `like`, from one number, one for each age, or a table."""
    if isinstance(value, dict):
        value = pd.Series(value)
    if isinstance(value, pd.DataFrame):
        value = _by_age(value, like, name).reindex(like.index)
    elif isinstance(value, pd.Series) and not value.index.equals(pd.RangeIndex(like.shape[1])):
        value = _by_age(value.to_frame().T, like, name).iloc[0]
    if np.shape(value) not in ((), like.shape[1:], like.shape):
        raise InputError(
            f"{name} has {np.size(value)} values for {like.shape[1]} ages. Give one value, or one"
            " for each age."
        )
    numbers = pd.to_numeric(pd.Series(np.ravel(value)), errors="coerce").to_numpy(float)
    return np.broadcast_to(numbers.reshape(np.shape(value)), like.shape).copy()


def _by_age(table: pd.DataFrame, like: pd.DataFrame, name: str) -> pd.DataFrame:
    table, wanted = table.rename(columns=age_of), ages(like.columns)
    if absent := [age for age in wanted if age not in table]:
        raise InputError(f"{name} has no value for age {absent[0]}. Give one for each age.")
    return table[wanted]


def non_negative(value: Any, like: pd.DataFrame, name: str) -> np.ndarray:
    cells = spread(value, like, name)
    bad = ~(np.isfinite(cells) & (cells >= 0))
    if bad.any() and np.ndim(value) == 0 and not isinstance(value, dict):
        raise InputError(f"{name} is {value!r}. Give a number, zero or more.")
    refuse_cells(bad, like, f"{name} is missing or negative. Give a number, zero or more.")
    return cells


def frame(cells: np.ndarray, like: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(cells, like.index, like.columns)


def ratio(top: Any, bottom: Any, otherwise: Any = 0.0) -> np.ndarray:
    """`top / bottom` where `bottom` is positive."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def fished(catch: np.ndarray) -> np.ndarray:
    """By step: whether the catch of any age is more than negligible."""
    return (catch > NEGLIGIBLE * catch.max(0)).any(1)
