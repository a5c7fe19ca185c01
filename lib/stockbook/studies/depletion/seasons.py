"""Dated records cut into seasons of equal steps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.depletion.records import checked, index_columns
from stockbook.errors import InputError, Problems
from stockbook.inputs import Inputs
from stockbook.settings.depletion import Depletion, Season
from stockbook.studies.depletion.records import read_records
from stockbook.text import tr

FREQUENCY = {"month": "MS", "week": "7D", "day": "D"}
LISTED = 8


@dataclass(frozen=True)
class SeasonData:
    records: pd.DataFrame  # as the model takes them, with each step's date and effort
    under_way: pd.DataFrame  # the same for a last season that the file stops in; often empty
    notes: tuple[str, ...]


def assumed(settings: Depletion) -> pd.DataFrame:
    """Mortality and arrivals in each step of a whole season."""
    steps = pd.DataFrame({"step": range(1, settings.season.steps + 1)})
    steps["m"] = np.broadcast_to(settings.m, len(steps))
    if pulse := settings.second_pulse:
        steps["arrival"] = steps["step"].map(pulse.arrival).fillna(0)
        steps["m_recruits"] = np.broadcast_to(pulse.m, len(steps))
    return steps


def load_seasons(inputs: Inputs, settings: Depletion) -> SeasonData:
    rows, problems = read_records(inputs, settings.records), Problems()
    with problems.gather(settings.records.file):
        data = cut(rows, settings)
        checked(pd.concat([data.records, data.under_way]).drop_duplicates(["season", "step"]))
    problems.raise_any()
    return data


def cut(rows: pd.DataFrame, settings: Depletion) -> SeasonData:
    """Step 1 falls on the same date every year, so that seasons can be compared."""
    first, last = settings.years or (rows["date"].min().year - 1, rows["date"].max().year)
    steps = pd.concat(
        [_steps(rows, settings.season, year) for year in range(first, last + 1)], ignore_index=True
    )
    opened = steps.loc[steps["step"] == 1, "season"]
    late = sorted(set(steps["season"]) - set(opened))
    steps = steps[steps["season"].isin(opened)]
    if (absent := steps["rows"] == 0).any() and settings.records.absent == "refuse":
        raise InputError(
            f"no row for the steps that start on {', '.join(_dates(steps[absent]))}. Add them, or"
            " set `absent: closed` if nobody fished then."
        )
    steps, notes = _with_indices(steps.drop(columns="rows"), settings)
    seen = steps[index_columns(steps)].notna().any(axis=1)
    by_season = steps.assign(seen=seen).groupby("season")[["seen", "catch_n"]].transform("sum")
    usable = (by_season > 0).all(axis=1)
    if not usable.any():
        raise InputError(
            "no season has a record of its first step, a catch and an effort. Check `season`,"
            " `years` and the effort column."
        )
    notes += _losses(late, sorted(set(steps["season"][~usable])))
    steps = steps[usable].merge(assumed(settings), on="step")
    if settings.years is None:
        notes += _outside(1 - steps["catch_n"].sum() / rows["catch_n"].sum())
    return _set_aside_unfinished(steps, settings.season.steps, notes)


def _steps(rows: pd.DataFrame, season: Season, year: int) -> pd.DataFrame:
    """Sums by step, for the steps of this season that lie within the file's span."""
    start = pd.Timestamp(year, season.month, season.day)
    edges = pd.date_range(start, periods=season.steps + 1, freq=FREQUENCY[season.step])
    # A catch with no effort beside it would inflate the step's catch rate.
    amounts = rows.drop(columns="date").assign(
        rated=rows["catch_n"].where(rows["effort"] > 0), rows=1
    )
    numbers, indices = np.arange(1, len(edges)), index_columns(rows)
    by_step = amounts.groupby(edges.searchsorted(rows["date"], side="right"))
    sums = by_step.sum().drop(columns=indices).reindex(numbers, fill_value=0)
    sums = sums.join(by_step.mean()[indices])
    sums = sums.assign(season=year, step=numbers, date=edges[:-1])
    first, last, day = rows["date"].min(), rows["date"].max(), pd.Timedelta(days=1)
    if rows["date"].sort_values().diff().median() == day:  # a part of a step is not a step
        return sums[(edges[:-1] >= first) & (edges[1:] <= last + day)]
    return sums[(edges[1:] > first) & (edges[:-1] <= last)]


def _with_indices(steps: pd.DataFrame, settings: Depletion) -> tuple[pd.DataFrame, list[str]]:
    chosen = steps["date"].isin(pd.to_datetime(list(settings.leave_out)))
    if unknown := sorted(set(settings.leave_out) - set(steps["date"].dt.date)):
        raise InputError(f"`leave_out`: no step of a season starts on {unknown[0]}. Correct it.")
    steps = steps.assign(index=steps["rated"] / steps["effort"].where(steps["effort"] > 0))
    names = index_columns(steps)
    unrated, zero = steps["rated"] < steps["catch_n"], (steps[names] == 0).any(axis=1) & ~chosen
    steps[names] = steps[names].where(steps[names] > 0).mask(chosen, axis=0)
    notes = []
    if unrated.any():
        notes.append(
            tr(
                "Catch with zero or unknown effort is removed from the stock, but gives no catch"
                " rate: {dates}.",
                dates=_dates(steps[unrated]),
            )
        )
    if zero.any():
        notes.append(
            tr(
                "An index of zero has no logarithm, and is treated as missing: {dates}.",
                dates=_dates(steps[zero]),
            )
        )
    if chosen.any():
        notes.append(
            tr(
                "The settings leave out the index, but not the catch, of: {dates}.",
                dates=_dates(steps[chosen]),
            )
        )
    return steps.drop(columns="rated"), list(notes)


def _dates(steps: pd.DataFrame) -> list[str]:
    dates = [day.date().isoformat() for day in steps["date"]]
    return dates if len(dates) <= LISTED else [*dates[:LISTED], f"… ({len(dates)})"]


def _losses(late: list[Any], empty: list[Any]) -> list[str]:
    notes: list[str] = []
    if late:
        notes.append(
            tr("Left out, because the records start in mid-season: {seasons}.", seasons=late)
        )
    if empty:
        notes.append(
            tr(
                "Left out, for want of any catch or any effort to measure the stock by: {seasons}.",
                seasons=empty,
            )
        )
    return notes


def _outside(share: float) -> list[str]:
    note = tr(
        "Of the catch in the file, {share:.1%} by number falls outside the seasons used.",
        share=share,
    )
    return [note] if share > 1e-9 else []


def _set_aside_unfinished(steps: pd.DataFrame, length: int, notes: list[str]) -> SeasonData:
    unfinished = steps.groupby("season")["step"].transform("max") < length
    values = {"season": steps["season"].max(), "step": steps["step"].iloc[-1], "steps": length}
    if unfinished.all():
        notes.append(
            tr(
                "The records stop at step {step} of {steps} in {season}. Its escapement, second"
                " pulse and exploitation rate are those reached by then.",
                **values,
            )
        )
        return SeasonData(steps, steps, tuple(notes))
    if unfinished.any():
        notes.append(
            tr(
                "The records stop at step {step} of {steps} in {season}, so that season is not"
                " among the results by season.",
                **values,
            )
        )
    return SeasonData(steps[~unfinished], steps[unfinished], tuple(notes))
