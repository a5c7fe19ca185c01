"""Tuning fleets, lined up with the catch at age."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockbook.arrays import Fleet
from stockbook.cohort import grid
from stockbook.errors import InputError, Problems
from stockbook.text import spans, tr


def taper_weights(years_back: np.ndarray, taper: tuple[float, float] | None) -> np.ndarray:
    if taper is None:
        return np.ones(len(years_back))
    reach, power = taper
    return np.where(
        years_back < reach, (1 - np.minimum(years_back / reach, 1) ** power) ** power, 0
    )


def line_up(
    fleets: Mapping[str, Fleet],
    years: pd.Index,
    ages: np.ndarray,
    plateau: int,
    taper: np.ndarray,
    late_survey: bool = False,
) -> tuple[pd.DataFrame, list[str]]:
    """The values that can tune, a row each; and a note on all that cannot. `taper` is by year.

    With `late_survey`, the values of the year after the last follow all the others.
    """
    problems, parts, lates, notes = Problems(), [], [], []
    for name, fleet in fleets.items():
        with problems.gather(f"fleet {name}"):
            values, zeros = _values(fleet)
            inside = values["year"].isin(years) & values["age"].isin(ages)
            rows = values[inside].assign(fleet=name, start=fleet.start, end=fleet.end)
            rows["taper"] = taper[years.get_indexer(rows["year"])]
            if len(rows) and rows["age"].min() > plateau:
                raise InputError(
                    f"it starts at age {rows['age'].min()}, above the plateau at {plateau}, and so"
                    " has no catchability. Raise q_plateau, or leave the fleet out."
                )
            parts.append(rows[_long_enough(rows, plateau)])
            late = (values["year"] == years[-1] + 1) & values["age"].isin(parts[-1]["age"])
            lates.append(values[late & late_survey].assign(fleet=name, taper=1.0))
            unused = values[~inside & ((values["year"] != years[-1] + 1) | lates[-1].empty)]
            used = set(parts[-1]["age"])
            count = sum(year in years and age in used for year, age in zeros)
            notes += _notes(name, unused, rows, parts[-1], count)
    problems.raise_any()
    if not sum(map(len, parts)):
        raise InputError(
            "No fleet has two years of one age within the catch's years and ages, so there is"
            " nothing to tune to. Check the fleets' years and ages.",
            *notes,
        )
    return pd.concat([part for part in parts + lates if len(part)], ignore_index=True), notes


def _values(fleet: Fleet) -> tuple[pd.DataFrame, list[tuple[int, int]]]:
    """Those above zero; and the year and age of each zero."""
    if not 0 <= fleet.start <= fleet.end <= 1:
        raise InputError("give its start and end as shares of the year, from 0 to 1 and in order.")
    table = fleet.index.rename(
        columns=lambda age: age if isinstance(age, int) else grid.age_of(age)
    )
    years = pd.to_numeric(table.index, errors="coerce")
    if (
        table.columns.hasnans
        or (years % 1 != 0).any()
        or table.columns.has_duplicates
        or years.has_duplicates
    ):
        raise InputError("give it one row for each year, and one column for each age.")
    numbers = table.set_axis(years.astype(int)).apply(pd.to_numeric, errors="coerce")
    if (
        np.isinf(numbers).any(axis=None)
        or (numbers.isna().to_numpy() & table.notna().to_numpy()).any()
    ):
        raise InputError("a value is not a finite number. Correct it, or leave it empty.")
    values = numbers.rename_axis(index="year", columns="age").stack().rename("index").reset_index()
    values = values.sort_values(["year", "age"])
    zeros = values.loc[values["index"] == 0, ["year", "age"]].itertuples(index=False)
    return values[values["index"] > 0], [*fleet.zero_cells, *zeros]


def _long_enough(rows: pd.DataFrame, plateau: int) -> pd.Series:
    """An age needs an error of its own, and a catchability: above the plateau, that age's."""
    enough = rows.groupby("age")["taper"].sum() > 1
    return rows["age"].map(enough) & rows["age"].clip(upper=plateau).isin(enough.index[enough])


def _notes(
    name: str, outside: pd.DataFrame, inside: pd.DataFrame, used: pd.DataFrame, zeros: int
) -> list[str]:
    if inside.empty:
        return [
            tr("“{fleet}” is not used: it has no value in the catch’s years and ages.", fleet=name)
        ]
    if used.empty:
        return [tr("“{fleet}” is not used: it has too few recent years.", fleet=name)]
    notes: list[str] = []
    if years := set(outside["year"]) - set(inside["year"]):
        notes.append(
            tr(
                "“{fleet}”: years outside the catch’s are not used: {years}.",
                fleet=name,
                years=spans(years),
            )
        )
    if ages := set(outside["age"]) - set(inside["age"]):
        notes.append(
            tr(
                "“{fleet}”: ages in the plus group or outside the catch’s are not used: {ages}.",
                fleet=name,
                ages=spans(ages),
            )
        )
    if ages := set(inside["age"]) - set(used["age"]):
        notes.append(
            tr(
                "“{fleet}”: ages with too few years are not used: {ages}.",
                fleet=name,
                ages=spans(ages),
            )
        )
    if zeros:
        notes.append(
            tr(
                "“{fleet}”: zeros are treated as missing, which flatters scarce ages: {count}.",
                fleet=name,
                count=zeros,
            )
        )
    return notes
