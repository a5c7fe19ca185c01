"""Dated records cut into seasons of equal steps."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.depletion.data import dates, series
from stockbook.depletion.data.records import read_records
from stockbook.depletion.data.steps import summed, without_chosen
from stockbook.depletion.records import checked, index_columns
from stockbook.depletion.settings import Depletion, Records
from stockbook.errors import InputError, Problems
from stockbook.text import tr

DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class SeasonData:
    records: pd.DataFrame  # as the model takes them, with each step's date
    under_way: pd.DataFrame  # the same for a last season that the file stops in; often empty
    notes: tuple[str, ...]
    latest: int = 0  # the last season with any catch, used or not
    by_season: dict[str, pd.Series] = field(default_factory=dict)  # survey, covariate
    between: float = 0.0  # the share of the catch that is taken between two seasons


def assumed(settings: Depletion) -> pd.DataFrame:
    """Mortality and arrivals in each step of a whole season."""
    steps = pd.DataFrame({"step": range(1, settings.season.steps + 1)})
    steps["m"] = np.broadcast_to(settings.m, len(steps))
    if pulse := settings.second_pulse:
        steps["arrival"] = steps["step"].map(pulse.arrival).fillna(0)
        steps["m_recruits"] = np.broadcast_to(pulse.m, len(steps))
    return steps


def load_seasons(inputs: Inputs, settings: Depletion) -> SeasonData:
    parts, problems = read_parts(inputs, settings), Problems()
    every = pd.concat(parts.values())
    if every["weeks"].nunique() > 1:
        raise InputError(
            "depletion.records: the fleets number their weeks differently. Set `weeks`."
        )
    weeks, years = every["weeks"].iloc[0], every["date"].dt.year
    first, last = settings.years or (years.min() - 1, years.max() + 1)
    calendar = dates.calendar(inputs, settings.season, range(first, last + 1), weeks)
    with problems.gather(settings.records.file):
        data = _cut(inputs, settings, parts, _skeleton(calendar, settings, every["date"], weeks))
        checked(pd.concat([data.records, data.under_way]).drop_duplicates(["season", "step"]))
    by_season: dict[str, pd.Series] = {}
    with problems.gather():
        by_season |= {"survey": inputs.series(settings.survey)} if settings.survey else {}
    with problems.gather():
        source = settings.recruitment.covariate
        by_season |= {"covariate": series.covariate(inputs, source)} if source else {}
    problems.raise_any()
    note = tr(
        "The weeks are not ISO weeks, and are counted from 1 January. Week 52 runs to the end of"
        " the year."
    )
    inferred = weeks == "january" and not settings.records.weeks
    return replace(data, notes=(*[note] * inferred, *data.notes), by_season=by_season)


def read_parts(inputs: Inputs, settings: Depletion) -> dict[str | None, pd.DataFrame]:
    """The rows of each fleet; under None, those of the records themselves."""
    records, problems, parts = settings.records, Problems(), {}
    sources: dict[Any, Records] = {} if records.fleets and not records.indices else {None: records}
    for name, source in (sources | records.fleets).items():
        with problems.gather():
            parts[name] = read_records(
                inputs, source, bool(settings.monthly_indices or records.indices)
            )
    problems.raise_any()
    return parts


def _skeleton(
    calendar: pd.DataFrame, settings: Depletion, days: pd.Series, weeks: str
) -> pd.DataFrame:
    """Each season's steps as far as the file goes: their date, end, and whether they are open."""
    seasons, daily = [], days.drop_duplicates().sort_values().diff().median() == DAY
    for season, opens, closes in calendar[["opens", "closes"]].itertuples():
        edges = dates.edges(opens, settings.season, weeks)
        steps = pd.DataFrame({"season": season, "step": range(1, len(edges)), "date": edges[:-1]})
        steps = steps.assign(end=edges[1:], open=~(steps["date"] > closes))
        end = steps["end"].clip(upper=closes + DAY if pd.notna(closes) else None)
        if daily:  # a part of a step is not a step
            inside = (steps["date"] >= days.min()) & (end <= days.max() + DAY)
        else:
            inside = (steps["end"] > days.min()) & (steps["date"] <= days.max())
        # Once a season has closed, its survivors are carried on unfished, to a common last step.
        seasons.append(steps[inside.where(steps["open"]).ffill().astype(bool)])
    if not sum(map(len, seasons)):
        raise InputError("no season falls within the records. Check `season` and `years`.")
    return pd.concat(seasons, ignore_index=True)


def _cut(inputs: Inputs, settings: Depletion, parts: Any, steps: pd.DataFrame) -> SeasonData:
    opened = steps.loc[steps["step"] == 1, "season"]
    late = sorted(set(steps["season"]) - set(opened))
    steps, notes = summed(steps[steps["season"].isin(opened)], parts, settings.records)
    rows = pd.concat(parts.values())
    within = rows["date"].between(steps["date"].min(), steps["end"].max(), "left")
    between = 1 - steps["catch_n"].sum() / (rows.loc[within, "catch_n"].sum() or np.nan)
    for name, source in settings.monthly_indices.items():
        steps[f"index_{name}"] = series.monthly_index(inputs, source, steps).where(steps["open"])
    steps = _as_read(inputs, steps) if inputs else steps
    latest = steps.loc[steps["catch_n"] > 0, "season"].max()
    steps, more = without_chosen(steps.drop(columns=["end", "open"]), settings)
    seen = steps[index_columns(steps)].notna().any(axis=1)
    by_season = steps.assign(seen=seen).groupby("season")[["seen", "catch_n"]].transform("sum")
    usable = (by_season > 0).all(axis=1)
    if not usable.any():
        raise InputError(
            "no season has a record of its first step, a catch and an effort. Check `season`,"
            " `years` and the effort column."
        )
    notes += more + _losses(late, sorted(set(steps["season"][~usable])))
    steps = steps[usable].merge(assumed(settings), on="step")
    if settings.years is None:
        notes += _outside(1 - steps["catch_n"].sum() / rows["catch_n"].sum())
    data = _set_aside_unfinished(steps, settings.season.steps, notes)
    return replace(data, latest=latest, between=between)


def _as_read(inputs: Inputs, steps: pd.DataFrame) -> pd.DataFrame:
    steps = steps.set_axis(
        [f"{s}/{n}" for s, n in zip(steps["season"], steps["step"], strict=True)]
    )
    labels = {"catch_n": tr("Catch in numbers"), "catch_t": tr("Catch"), "index": tr("Index")}
    values = pd.concat(
        [
            inputs.as_read(f"step {key}", steps[[key]], labels.get(key, key.partition("_")[2]))
            for key in steps.filter(regex="^(catch_|index)")
        ],
        axis=1,
    )
    return steps.loc[values.index].assign(**dict(values)).reset_index(drop=True)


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
