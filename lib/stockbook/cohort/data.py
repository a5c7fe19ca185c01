"""Catch at age, read from commercial categories, from ready tables or from a Lowestoft set."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stockbook import io
from stockbook.cohort import grid
from stockbook.cohort.catch_at_age import SHARES, CatchAtAge, trailing_blanks
from stockbook.cohort.categories import catch_by_weight
from stockbook.cohort.settings import AgeTable, Categories, Cohort, Landings, LowestoftFiles, Tables
from stockbook.cohort.slicing import slice_ages
from stockbook.core.inputs import Inputs, refuse_repeats
from stockbook.core.settings.base import File, Source
from stockbook.errors import InputError, Problems, located
from stockbook.io import columns, names
from stockbook.io.footer import TOTAL
from stockbook.io.lowestoft import read_quantity
from stockbook.io.lowestoft_sets import Listing, listing
from stockbook.text import tr

THOUSANDS = {"units": 1e-3, "thousands": 1.0, "millions": 1e3}
KILOGRAMS = {"g": 1e-3, "kg": 1.0}
# The field of `CatchAtAge` that each file of a Lowestoft set fills.
FIELDS = {
    "catch_weights": "weights",
    "stock_weights": "stock_weights",
    "maturity": "maturity",
    "f_before_spawning": "f_before",
    "m_before_spawning": "m_before",
    "landed_numbers": "landed",
    "landed_weights": "landed_weights",
}

# The keys, of tables or of Lowestoft files, that a refusal with these words is about.
SPOKEN_OF = {
    "the catch weight": ("weights", "catch_weights"),
    "the stock weight": ("stock_weights",),
    "the landings' weight": ("landed_weights",),
    "the landings": ("landed", "landed_numbers"),
    "more is landed": ("landed", "landed_numbers"),
    "maturity": ("maturity",),
    "F before spawning": ("f_before_spawning",),
    "M before spawning": ("m_before_spawning",),
}


def read(inputs: Inputs, settings: Cohort) -> tuple[CatchAtAge, pd.DataFrame | None]:
    """The checked catch at age, and M if the files give it."""
    if settings.categories:
        data = _categories(inputs, settings.categories, settings)
        return _with_biology(_as_read(inputs, data), settings), None
    data, m = _tables(inputs, settings.tables) if settings.tables else _set(inputs, settings)
    with _in_its_file(settings):
        kept = _in_years(grid.years(data.numbers.index), settings)
        data = replace(data, numbers=data.numbers[kept])
        grid.calendar(data.numbers.index)
        _refuse_blank_oldest(data.numbers, settings.plus_age)
        if (data.landed is None) != (data.landed_weights is None):
            raise InputError("give the landed numbers and their weights together, or neither.")
        data = _without_faulty_shares(data) if settings.lowestoft and not settings.tuning else data
        data = (data.grouped(settings.plus_age) if settings.plus_age else data).checked()
    m = None if m is None else inputs.as_read("m", m, tr("Natural mortality"))
    return _with_biology(_as_read(inputs, data), settings), m


@contextmanager
def _in_its_file(settings: Cohort) -> Iterator[None]:
    """The checks name a table by what it holds; the user knows it by its file."""
    source = settings.tables or settings.lowestoft
    files = {key: each.file for key, each in source or () if isinstance(each, File)}

    def file(problem: str) -> str:
        keys = next((keys for words, keys in SPOKEN_OF.items() if words in problem), ())
        return next((files[key] for key in keys if key in files), catch_file(settings))

    try:
        yield
    except InputError as error:
        raise InputError(*(f"{file(each)}: {each}" for each in error.problems)) from None


def _as_read(inputs: Inputs, data: CatchAtAge) -> CatchAtAge:
    labels = {
        "numbers": tr("Catch at age"),
        "weights": tr("Weight in the catch"),
        "stock_weights": tr("Weight in the stock"),
        "maturity": tr("Maturity"),
        "f_before": tr("F before spawning"),
        "m_before": tr("M before spawning"),
        "landed": tr("Landings at age"),
        "landed_weights": tr("Weight in the landings"),
    }
    given = (
        (key, table) for key in labels if isinstance(table := getattr(data, key), pd.DataFrame)
    )
    return replace(data, **{key: inputs.as_read(key, table, labels[key]) for key, table in given})


def _refuse_blank_oldest(numbers: pd.DataFrame, plus_age: int | None) -> None:
    ages, blank = grid.ages(numbers.columns), trailing_blanks(numbers)
    first = blank[~blank.all(1)].any(0).argmax()
    if first > 2 and not (plus_age and plus_age < ages[first]):
        raise InputError(
            f"the catch is blank from age {ages[first]} in {numbers.index[blank[:, first]][0]}. If"
            f" the plus group was younger then, set `plus_age: {ages[first] - 1}`. If nothing was"
            " caught, write 0."
        )


def _without_faulty_shares(data: CatchAtAge) -> CatchAtAge:
    """A set may list files that an untuned VPA can do without."""
    try:
        CatchAtAge(data.numbers.fillna(0), **{key: getattr(data, key) for key in SHARES}).checked()
    except InputError:
        note = tr(
            "Spawning biomass is not given: the files of maturity and of spawning time do not have"
            " a share from 0 to 1 for every year and age."
        )
        return replace(data, maturity=None, f_before=0, m_before=0, notes=(*data.notes, note))
    return data


def _with_biology(data: CatchAtAge, settings: Cohort) -> CatchAtAge:
    """What the settings give replaces what the files do."""
    given = {FIELDS[key]: getattr(settings, key) for key in FIELDS if FIELDS[key] in SHARES}
    shares: Any = {key: np.squeeze(value) for key, value in given.items() if value}
    with located("assessment.yml, cohort"):
        return replace(data, **shares).checked()


def catch_file(settings: Cohort) -> str:
    if settings.categories:
        return settings.categories.landings.file
    source: Any = settings.tables.catch if settings.tables else settings.lowestoft
    return getattr(source, "catch_numbers", source).file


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
    whole, limits = source.gutted.factor if source.gutted else 1, np.array(source.age_limits)
    if source.gutted and source.gutted.landings:
        landings["catch"], samples["weight"] = whole * landings["catch"], whole * samples["weight"]
    try:
        classes = catch_by_weight(
            landings, samples, weighings, source.limits, source.class_width, source.smoothing
        )
        spread = source.spread * (source.conversion == "mixture")
        return slice_ages(classes.heavier(whole), list(whole * limits), source.first_age, spread)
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


def _tables(inputs: Inputs, source: Tables) -> tuple[CatchAtAge, pd.DataFrame | None]:
    problems, tables = Problems(), {}
    units = dict.fromkeys(("catch", "landed"), THOUSANDS[source.numbers_in]) | {
        "m": 1,
        "maturity": 1,
    }
    for key, table in source:
        if isinstance(table, AgeTable):
            with problems.gather():
                tables[key] = units.get(key, KILOGRAMS[source.weights_in]) * age_table(
                    inputs, table
                )
    problems.raise_any()
    m = tables.pop("m", None)
    return CatchAtAge(tables.pop("catch"), **tables), m


def age_table(inputs: Inputs, source: AgeTable) -> pd.DataFrame:
    keys: dict[str, Any] = {"year": (source.year, "year")}
    keys |= {"month": (source.month, "month")} if source.month else {}
    ages: dict[str, Any] = {age: (age, "number") for age in source.ages or _ages(inputs, source)}
    table = by_step(inputs.read(source, **keys, **ages), source)
    return table if source.ages else table[sorted(ages, key=lambda age: grid.age_of(age) or 0)]


def by_step(rows: pd.DataFrame, source: Source) -> pd.DataFrame:
    """Rows indexed by their year, or by their year and month, in order of time."""
    keys = [key for key in ("year", "month") if key in rows]
    refuse_repeats(rows, keys, source)
    steps = grid.months(rows["year"], rows["month"]) if "month" in rows else rows["year"]
    return rows.drop(columns=keys).set_axis(pd.Index(steps)).sort_index()


def _ages(inputs: Inputs, source: AgeTable) -> list[str]:
    table = columns.read_all(inputs.paths(source)[0], **source.options)[0]
    headers = [str(header) for header in table]
    others = [header for header in headers if grid.age_of(header) is None]
    # A column left out unseen might be a plus group under a name of its own.
    doubtful = [
        h
        for h in table[others].select_dtypes("number").dropna(axis=1, how="all")
        if not TOTAL.match(h.lower())
    ]
    keys = [source.year, *filter(None, [source.month]), *source.where]
    if set(doubtful) - {names.find_header(headers, key) for key in keys}:
        raise InputError(
            f"{source.file}: the columns {', '.join(others)} are not ages, and not all are named by"
            " `year`, `month` or `where`. Name the month column, or list the `ages` to read."
        )
    return [header for header in headers if header not in others]


def _set(inputs: Inputs, settings: Cohort) -> tuple[CatchAtAge, pd.DataFrame | None]:
    source = settings.lowestoft
    notes: list[str] = []
    assert source
    if isinstance(source, LowestoftFiles):
        problems, tables = Problems(), {}
        for key, file in ((key, file) for key, file in source if file):
            with problems.gather():
                tables[key] = read_quantity(inputs.paths(file)[0], key)
        problems.raise_any()
    else:
        tables = io.read_lowestoft_set(index := inputs.paths(source)[0])
        notes += _of_listing(listing(index), bool(settings.tuning))
    if "catch_numbers" not in tables:
        raise InputError(f"{catch_file(settings)}: no file of catch numbers is listed. Add it.")
    kinds = {"landed_numbers": "catch_numbers", "landed_weights": "catch_weights"}
    if spare := sorted({name for t in tables.values() if (name := t.attrs.pop("spare", None))}):
        notes.append(tr("Closing notes or spare values are passed over in: {files}.", files=spare))
    claims = {key: table.attrs.pop("code", None) for key, table in tables.items()}
    if odd := [key for key, code in claims.items() if code not in (None, kinds.get(key, key))]:
        notes.append(
            tr(
                "These Lowestoft files have the code of another quantity on line 2, and are used"
                " for what they are listed as: {files}.",
                files=odd,
            )
        )
    numbers = tables["catch_numbers"].rename(columns=str)
    if settings.plus_group:
        numbers = numbers.rename(columns={numbers.columns[-1]: f"{numbers.columns[-1]}+"})
    given = {field: tables[key] for key, field in FIELDS.items() if key in tables}
    stated = tables["landings"].iloc[:, 0] if "landings" in tables else None
    return CatchAtAge(numbers, **given, notes=tuple(notes), stated=stated), tables.get("m")


def _of_listing(found: Listing, tuned: bool) -> Iterator[str]:
    if found.tuning and not tuned:
        yield tr("The set has a tuning file, which the settings do not use.")
    if moved := [path.name for path in found.moved]:
        yield tr("These files are taken by their codes, not their places: {files}.", files=moved)
    if unknown := [path.name for path in found.unknown]:
        yield tr("These files of the set are not read: {files}.", files=unknown)
