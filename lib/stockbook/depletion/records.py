"""The steps of each season, checked and laid out as (step, season) arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.errors import InputError, Problems

MAX_SEASONS, MAX_STEPS = 200, 400
AMOUNTS = ("catch_n", "m", "arrival", "m_recruits")


@dataclass(frozen=True)
class Seasons:
    """Short seasons are padded with steps in which nothing happens and nothing is seen."""

    labels: list[Any]
    lengths: list[int]
    indices: list[str]
    catch: Array
    m: Array
    arrival: Array  # the share of the second pulse that arrives in each step
    m_recruits: Array
    index: Array  # (index, step, season), with NaN for gaps
    second_pulse: bool  # true even if these seasons end before it starts
    schedule: Array  # `arrival`, with a short season's continued as in the others
    regular: Array  # 1 in a step whose catch may follow the stock

    @property
    def within(self) -> Array:
        return places(len(self.catch))[:, None]

    def delayed(self, delay: Array) -> Array:
        """`arrival`, for delays that run over draws and, within each, seasons."""
        recorded = np.arange(len(self.catch))[:, None] < self.lengths
        draws = len(delay) // len(self.labels)
        return arrivals(np.tile(self.schedule, draws), delay) * np.tile(recorded, draws)

    @cached_property
    def first_index(self) -> tuple[Any, Array, Array]:
        """By season: which is seen first; its value and the catch by then, as at the opening."""
        season, seen = np.arange(len(self.labels)), np.isfinite(self.index)
        step = seen.any(0).argmax(0)
        which = seen[:, step, season].argmax(0)
        raised = np.exp(self.m.cumsum(0) - self.m / 2)
        gone = (self.catch * raised).cumsum(0) - self.catch * raised / 2
        return which, (self.index * raised)[which, step, season], gone[step, season]


def index_columns(records: pd.DataFrame) -> list[str]:
    """`index`, and any `index_NAME`."""
    return [name for name in records if name == "index" or str(name).startswith("index_")]


def q_name(index: str) -> str:
    """q for the column `index`, q_NAME for `index_NAME`."""
    return "q" + index.removeprefix("index")


def places(steps: int) -> Array:
    """The middle of each step, on a season that runs from -0.5 to 0.5."""
    return (np.arange(steps) + 0.5) / steps - 0.5


def arrivals(schedule: Array, delay: Array) -> Array:
    """The shares of `schedule` (step, batch), made later by `delay` steps.

    Recruits that would come before the first step come in it.
    """
    steps, so_far = len(schedule), np.concatenate([0 * schedule[:1], schedule.cumsum(0)])
    at = np.clip(np.arange(1, steps + 1)[:, None] - np.nan_to_num(delay), 0, steps)
    whole = np.minimum(at.astype(int), steps - 1)
    before, during = (np.take_along_axis(part, whole, 0) for part in (so_far, schedule))
    return np.diff(before + (at - whole) * during, axis=0, prepend=0)


def checked(records: pd.DataFrame) -> pd.DataFrame:
    """The records in order, or every reason why the model cannot use them."""
    indices = index_columns(records)
    needed = ["season", "step", "catch_n", "m", *(["m_recruits"] if "arrival" in records else [])]
    if missing := [name for name in needed if name not in records] + ["index"] * (not indices):
        raise InputError(f"The records have no column {', '.join(missing)}. Add it.")
    if "index_sd" in records:
        raise InputError("An index is named sd, which would be taken for q_sd. Rename it.")
    if records.empty or records["season"].isna().any():
        raise InputError("The records are empty, or a row has no season. Give each row one.")
    numeric = ["step", *(name for name in AMOUNTS if name in records), *indices]
    try:
        records = records.astype(dict.fromkeys(numeric, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"The records hold text where a number is due: {error}.") from None
    if records["season"].nunique() > MAX_SEASONS:
        raise InputError(f"The records have more than the limit of {MAX_SEASONS} seasons.")
    records, problems = records.sort_values(["season", "step"]), Problems()
    columns = {name: records[name].to_numpy() for name in numeric}
    for season, rows in records.groupby("season").indices.items():
        steps = {name: column[rows] for name, column in columns.items()}
        with np.errstate(invalid="ignore"):  # an infinite step is reported as a gap
            problems += [f"Season {season}{problem}" for problem in _problems(steps, indices)]
    problems.raise_any()
    return records


def _problems(steps: dict[str, Array], indices: list[str]) -> list[str]:
    def where(bad: Any) -> str:
        return ", step " + ", ".join(f"{step:g}" for step in steps["step"][bad][:8])

    found = []
    if len(steps["step"]) > MAX_STEPS:
        found.append(f": more than the limit of {MAX_STEPS} steps. Use longer steps.")
    if (jump := np.diff(steps["step"], prepend=steps["step"][0] - 1) != 1).any():
        found.append(
            f"{where(jump)}: repeated, or after a gap. Give each step one row; a closed step has"
            " a catch of 0 and no index."
        )
    for name in (name for name in AMOUNTS if name in steps):
        if (bad := ~(np.isfinite(steps[name]) & (steps[name] >= 0))).any():
            found.append(f"{where(bad)}: {name} is missing or negative. Enter 0 or more.")
    for name in indices:
        if (bad := (steps[name] <= 0) | np.isinf(steps[name])).any():
            found.append(
                f"{where(bad)}: {name} is not a positive number. Leave it missing in a step that"
                " was closed or had no effort."
            )
    if not np.nansum(steps["catch_n"]) > 0 or np.isnan([steps[name] for name in indices]).all():
        found.append(": no catch or no index, so it says nothing of the stock. Leave it out.")
    if np.nansum(steps.get("arrival", 0)) > 1.001:
        found.append(": the arrival shares add up to more than 1. Scale them.")
    return found


def lay_out(records: pd.DataFrame, second_pulse: bool) -> Seasons:
    """Of records that have been `checked`."""
    season, labels = pd.factorize(records["season"], sort=True)
    lengths = np.bincount(season)
    position = np.arange(len(season)) - (lengths.cumsum() - lengths)[season]

    def grid(name: str, padding: float = 0) -> Array:
        cells = np.full((lengths.max(), len(labels)), float(padding))
        cells[position, season] = (
            records[name].to_numpy(float, na_value=np.nan) if name in records else 0
        )
        return np.where(np.isnan(cells), padding, cells)

    indices = [name for name in index_columns(records) if records[name].notna().any()]
    catch, m, arrival, m_recruits = map(grid, AMOUNTS)
    index, schedule = np.array([grid(name, np.nan) for name in indices]), grid("arrival", np.nan)
    regular = (catch > 0) & (grid("irregular") == 0)
    return Seasons(
        list(labels),
        lengths.tolist(),
        indices,
        catch,
        m,
        arrival,
        m_recruits,
        index,
        second_pulse,
        np.where(np.isnan(schedule), np.nanmean(schedule, 1, keepdims=True), schedule),
        1.0 * np.where(regular.any(0), regular, catch > 0),
    )
