"""Catch at age, read from commercial categories, from ready tables or from a Lowestoft set."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from stockbook import cohort, io
from stockbook.cohort import CatchAtAge, grid
from stockbook.errors import InputError, Problems
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.settings.base import Source
from stockbook.settings.cohort import AgeTable, Categories, Cohort, Landings, Tables

THOUSANDS = {"units": 1e-3, "thousands": 1.0, "millions": 1e3}
KILOGRAMS = {"g": 1e-3, "kg": 1.0}


def read(inputs: Inputs, settings: Cohort) -> tuple[CatchAtAge, pd.DataFrame | None]:
    """The checked catch at age, and M if the files give it."""
    if settings.categories:
        return _categories(inputs, settings.categories, settings), None
    data, m = (
        (_tables(inputs, settings.tables), None) if settings.tables else _set(inputs, settings)
    )
    problems = Problems()
    with problems.gather(catch_file(settings)):
        kept = _in_years(grid.years(data.numbers.index), settings)
        data = replace(data, numbers=data.numbers[kept])
        grid.calendar(data.numbers.index)
        grid.ages(data.numbers.columns)
        data = (data.grouped(settings.plus_age) if settings.plus_age else data).checked()
    problems.raise_any()
    return data, m


def catch_file(settings: Cohort) -> str:
    if settings.categories:
        return settings.categories.landings.file
    source: Any = settings.tables.catch if settings.tables else settings.lowestoft
    return source.file


def _in_years(years: Any, settings: Cohort) -> Any:
    first, last = settings.years or (years.min(), years.max())
    kept = (years >= first) & (years <= last)
    if not kept.any():
        raise InputError(f"no row is in the years {first} to {last}. Correct cohort.years.")
    return kept


def _categories(inputs: Inputs, source: Categories, settings: Cohort) -> CatchAtAge:
    problems, category = Problems(), (source.samples.category, "text")
    with problems.gather():
        landings = _monthly(inputs, source.landings, catch=(source.landings.value, "number"))
        landings = landings[_in_years(landings["year"], settings)]
    with problems.gather():
        weight = (source.samples.value, "number")
        samples = _monthly(inputs, source.samples, category=category, weight=weight)
        samples = samples[_in_years(samples["year"], settings)]
    with problems.gather():
        weighings = inputs.read(
            source.weighings,
            category=(source.weighings.category, "text"),
            weight=(source.weighings.value, "number"),
        )
    problems.raise_any()
    try:
        classes = cohort.catch_by_weight(
            landings, samples, weighings, source.limits, source.class_width, source.smoothing
        )
        return cohort.slice_ages(classes, source.age_limits, source.first_age)
    except InputError as error:
        raise InputError(*(_in_file(problem, source) for problem in error.problems)) from None


def _in_file(problem: str, source: Categories) -> str:
    """The model names a table by its argument; the user knows it by its file."""
    table = re.match("landings|samples|weighings", problem)
    if table is None:
        return f"assessment.yml, cohort.categories: {problem}"
    return getattr(source, table[0]).file + problem[table.end() :]


def _monthly(inputs: Inputs, source: Landings, **columns: Any) -> pd.DataFrame:
    fleet: dict[str, Any] = {"fleet": (source.fleet, "text")} if source.fleet else {}
    rows = inputs.read(
        source, year=(source.year, "year"), month=(source.month, "month"), **fleet, **columns
    )
    return rows if fleet else rows.assign(fleet="1")


def _tables(inputs: Inputs, source: Tables) -> CatchAtAge:
    problems, tables = Problems(), {}
    for key in ("catch", "weights", "stock_weights"):
        if table := getattr(source, key):
            unit = THOUSANDS[source.numbers_in] if key == "catch" else KILOGRAMS[source.weights_in]
            with problems.gather():
                tables[key] = unit * _age_table(inputs, table)
    problems.raise_any()
    return CatchAtAge(tables["catch"], tables.get("weights"), tables.get("stock_weights"))


def _age_table(inputs: Inputs, source: AgeTable) -> pd.DataFrame:
    keys: dict[str, Any] = {"year": (source.year, "year")}
    keys |= {"month": (source.month, "month")} if source.month else {}
    ages: dict[str, Any] = {age: (age, "number") for age in source.ages or _ages(inputs, source)}
    return by_step(inputs.read(source, **keys, **ages), source)


def by_step(rows: pd.DataFrame, source: Source) -> pd.DataFrame:
    """Rows indexed by their year, or by their year and month, in order of time."""
    keys = [key for key in ("year", "month") if key in rows]
    refuse_repeats(rows, keys, source)
    steps = grid.months(rows["year"], rows["month"]) if "month" in rows else rows["year"]
    return rows.drop(columns=keys).set_axis(pd.Index(steps)).sort_index()


def _ages(inputs: Inputs, source: AgeTable) -> list[str]:
    headers = [str(header) for header in io.read_table(inputs.paths(source)[0], **source.options)]
    others = [header for header in headers if grid.age_of(header) is None]
    # A column left out unseen might be a plus group under a name of its own.
    if len(others) > 1 + bool(source.month) + len(source.where):
        raise InputError(
            f"{source.file}: the columns {', '.join(others)} are not ages, and not all are named by"
            " `year`, `month` or `where`. Name the month column, or list the `ages` to read."
        )
    return [header for header in headers if header not in others]


def _set(inputs: Inputs, settings: Cohort) -> tuple[CatchAtAge, pd.DataFrame | None]:
    assert settings.lowestoft
    tables = io.read_lowestoft_set(inputs.paths(settings.lowestoft)[0])
    if "catch_numbers" not in tables:
        raise InputError(f"{settings.lowestoft.file}: no file of catch numbers is listed. Add it.")
    numbers = tables["catch_numbers"].rename(columns=str)
    if settings.plus_group:
        numbers = numbers.rename(columns={numbers.columns[-1]: f"{numbers.columns[-1]}+"})
    weights = tables.get("catch_weights"), tables.get("stock_weights")
    return CatchAtAge(numbers, *weights), tables.get("m")
