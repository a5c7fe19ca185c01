"""The steps of each season, checked and laid out as (step, season) arrays."""

from dataclasses import dataclass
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

    @property
    def recorded(self) -> Any:
        return np.arange(len(self.catch))[:, None] < self.lengths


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
    for season, steps in records.groupby("season"):
        problems += [f"Season {season}{problem}" for problem in _problems(steps, indices)]
    problems.raise_any()
    return records


def _problems(steps: pd.DataFrame, indices: list[str]) -> list[str]:
    def where(bad: Any) -> str:
        return ", step " + ", ".join(f"{step:g}" for step in steps["step"][bad][:8])

    found = []
    if len(steps) > MAX_STEPS:
        found.append(f": more than the limit of {MAX_STEPS} steps. Use longer steps.")
    if (jump := ~steps["step"].diff().fillna(steps["step"] * 0 + 1).eq(1)).any():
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
    if not steps["catch_n"].sum() > 0 or steps[indices].isna().all(axis=None):
        found.append(": no catch or no index, so it says nothing of the stock. Leave it out.")
    if "arrival" in steps and steps["arrival"].sum() > 1.001:
        found.append(": the arrival shares add up to more than 1. Scale them.")
    return found


def lay_out(records: pd.DataFrame, second_pulse: bool) -> Seasons:
    position = records.groupby("season").cumcount()
    wide = records.assign(position=position).set_index(["position", "season"])

    def grid(name: str, padding: float = 0) -> Array:
        column = wide[name] if name in wide else wide["step"] * 0
        return column.unstack().fillna(padding).to_numpy(float)

    indices = [name for name in index_columns(records) if records[name].notna().any()]
    lengths = records.groupby("season").size()
    catch, m, arrival, m_recruits = map(grid, AMOUNTS)
    index = np.array([grid(name, np.nan) for name in indices])
    schedule = pd.DataFrame(grid("arrival", np.nan).T)
    regular = (catch > 0) & (grid("irregular") == 0)
    return Seasons(
        list(lengths.index),
        list(lengths),
        indices,
        catch,
        m,
        arrival,
        m_recruits,
        index,
        second_pulse,
        schedule.fillna(schedule.mean()).to_numpy().T,
        1.0 * np.where(regular.any(0), regular, catch > 0),
    )
