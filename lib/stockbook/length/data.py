"""From a file of lengths, however it is laid out, to numbers by class and year."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.core.series import refuse
from stockbook.errors import InputError, located
from stockbook.io import columns, names
from stockbook.length import classes, headers, spr
from stockbook.length.settings import Frequencies, Length
from stockbook.text import spans, tr

ASSUMED = 100  # fish in a year, where the numbers may be raised
MOST_CLASSES = 60  # up to L∞: narrower ones cost time, and tell no more
SCALE = 1000  # lengths are compared as whole thousandths


class Rows(NamedTuple):
    table: pd.DataFrame  # year, length, count
    layout: str  # "fish", "classes" or "table"
    marks: str
    unit: str | None
    columns: dict[str, str]  # by their keys in the settings
    notes: list[str]


@dataclass(frozen=True)
class Sample:
    numbers: pd.DataFrame  # by midpoint, from zero to well beyond L∞; and by year
    measured: pd.Series  # fish, by year
    assumed: bool  # whether those are
    unit: str | None
    choices: tuple[str, ...]  # how the file was read


def read(inputs: Inputs, settings: Length) -> Sample:
    source, linf = settings.frequencies, settings.linf
    rows = read_rows(inputs, source)
    with located(source.file):
        table = _regrouped(rows, settings).drop(columns=list(settings.leave_out), errors="ignore")
        if table.columns.empty:
            raise InputError("`leave_out` leaves no year. Keep at least one.")
        measured = _measured(table, settings, rows.layout)
        table = classes.checked(table, linf)
    table = classes.padded(table, classes.FAR * linf * (1 + settings.linf_error))
    table = inputs.as_read("lengths", table.T, tr("Lengths")).T.fillna(0)
    assumed = settings.measured is None and rows.layout != "fish"
    choices = (*rows.notes, *_choices(rows, table, settings))
    return Sample(table, measured[table.columns], assumed, rows.unit, choices)


def read_rows(inputs: Inputs, source: Frequencies) -> Rows:
    path = inputs.paths(source)[0]
    found, written = (f(path, **source.options) for f in (columns.headers, columns.written_headers))
    when = _when(source, found)
    named = [header for header in written if header not in source.where]
    with located(source.file):
        length = _one(source.length, headers.of_length(named), "length", named)
        by_class = headers.of_classes(found)
        across = len(by_class) >= 3 and not names.matches(found, length or "")
        count = None if across else _one(source.count, _counts(found), "count", found)
        if not (across or length):
            raise InputError(f"name the column of lengths as `length`: {', '.join(named)}.")
    if across:
        wanted: dict[str, Any] = {f"of {header}": (header, "number") for header in by_class}
        table = inputs.read(source, **when, **wanted).rename(
            columns=lambda c: c.removeprefix("of ")
        )
        table = table.melt("year", by_class, "length", "count", ignore_index=False)
    else:
        wanted = {"length": (length, "any")} | ({"count": (count, "number")} if count else {})
        table = inputs.read(source, **when, **wanted)
        if count and not source.count and _numbers_the_fish(table, count, source):
            table, count = table.drop(columns="count"), None
    if when["year"][1] == "date":
        table["year"] = table["year"].dt.year.astype(int)
    with located(source.file):
        table, ranges, notes = _lengths(table.rename_axis("row"), across or found != written)
    layout = "table" if across or found != written else "classes" if count else "fish"
    marks = source.marks or ("lower" if ranges else headers.marks(length or ""))
    unit = source.unit or headers.unit([length or "", *by_class])
    keys = {"length": length, "count": count if layout == "classes" else None}
    keys["date" if when["year"][1] == "date" else "year"] = when["year"][0]
    used = {key: header for key, header in keys.items() if header}
    return Rows(table, layout, marks or _marks(table), unit, used, notes)


def _when(source: Frequencies, found: list[str]) -> dict[str, Any]:
    dated = not names.matches(found, source.year) and names.find_header(found, "date")
    date = source.date or (source.year == "year" and dated)
    return {"year": (date, "date") if date else (source.year, "year")}


def _counts(found: list[str]) -> list[str]:
    return headers.of_count(found) or headers.of_count(found, loosely=True)


def _numbers_the_fish(table: pd.DataFrame, header: str, source: Frequencies) -> bool:
    """Whether the column that seemed to count them is a serial number."""
    values = table["count"].dropna()
    every = values.is_unique and values.sort_values().diff().eq(1).mean() > 0.9
    if every or values.diff().eq(1).mean() > 0.5:
        return True
    if headers.SERIAL.fullmatch(header) and table.duplicated(["year", "length"]).any():
        raise InputError(
            f"{source.file}: does {header} count the fish of a class? Then name it as `count`."
            " If it only numbers them, call it id."
        )
    return False


def _one(given: str | None, likely: list[str], key: str, among: list[str]) -> str | None:
    if not given and len(likely) > 1:
        raise InputError(f"which column is the {key}? Give `{key}` one of: {', '.join(likely)}.")
    return (given and (names.find_header(among, given) or given)) or next(iter(likely), None)


def _lengths(table: pd.DataFrame, matrix: bool) -> tuple[pd.DataFrame, bool, list[str]]:
    """With its labels as numbers; whether they were ranges; and what was done with blanks."""
    table, notes = table if "count" in table else table.assign(count=1.0), []
    if (blank := table["count"].isna()).any() and not matrix:
        notes.append(tr("Rows with a blank number count as no fish: {rows}.", rows=blank.sum()))
    if (unmeasured := table["length"].isna()).any():
        notes.append(tr("Rows with no length are left out: {rows}.", rows=unmeasured.sum()))
    table = table[~unmeasured].fillna({"count": 0})
    read = {label: headers.as_class(label) for label in table["length"].unique()}
    lengths = table["length"].map({label: found and found[0] for label, found in read.items()})
    faults = {
        "it is not one length, nor a class with two ends. Correct it": lengths.isna(),
        "no fish has that length. Correct it": (lengths == 0) & (table["count"] > 0),
        "the number of fish is negative. Correct it": table["count"] < 0,
    }
    refuse(table, ["year", "length"], faults)
    if table["length"].nunique() < 3:
        raise InputError("there are fewer than three lengths. Check the columns.")
    if not table["count"].any():
        raise InputError("the number of fish is blank or zero in every row. Fill it in.")
    ranges = any(found and found[1] for found in read.values())
    return table.assign(length=lengths.astype(float)), ranges, notes


def _step(lengths: pd.Series) -> int:
    """The finest grid that holds them all, in thousandths."""
    return int(np.gcd.reduce(np.diff(np.unique((lengths * SCALE).round().astype(int)))))


def _marks(table: pd.DataFrame) -> str:
    """Fish are measured to the unit below, and classes start at multiples of their width."""
    offset = round(table["length"].min() * SCALE) % _step(table["length"])
    return "midpoints" if offset else "lower"


def _regrouped(rows: Rows, settings: Length) -> pd.DataFrame:
    table, step = rows.table, _step(rows.table["length"])
    lower = (table["length"] * SCALE).round() - step / 2 * (rows.marks == "midpoints")
    if rows.layout != "fish" and not settings.width:
        classes.evenly(table.groupby("length")[["count"]].sum())
    h = _width(step, settings)
    start = 0 if lower.min() % step == 0 else lower.min() % h
    middle = (start + ((lower - start) // h + 0.5) * h) / SCALE
    numbers = table.assign(length=middle).pivot_table("count", "length", "year", "sum", 0)
    if rows.layout == "fish":
        _refuse_list_of_classes(numbers.sum(axis=1))
        numbers = numbers.reindex(_all_classes(numbers.index, h / SCALE), fill_value=0)
    _refuse_coarser_years(numbers, h)
    return numbers


def _all_classes(lengths: pd.Index, h: float) -> pd.Index:
    count = min(round((lengths[-1] - lengths[0]) / h), classes.MOST_CLASSES)
    every = pd.Index(((lengths[0] + h * np.arange(count)) * 2 * SCALE).round() / 2 / SCALE)
    return lengths.union(every).rename("length")


def _width(step: int, settings: Length) -> int:
    if not settings.width:
        rounds = (round(first * 10**power) for power in range(9) for first in (1, 2, 5))
        least = settings.linf * SCALE / MOST_CLASSES
        own = (step * times for times in rounds)
        return next(h for h in own if h >= least)
    if (h := round(settings.width * SCALE)) % step:
        raise InputError(f"`width` must be a multiple of the file's own, {step / SCALE:g}.")
    return h


def _refuse_list_of_classes(rows: pd.Series) -> None:
    """Each class has about as many rows as the next, which is never so of fish."""
    if (rows >= 0.9 * rows.max()).mean() > 1 / 3:
        raise InputError(
            "its rows look like classes, and not single fish. Name the column that has the number"
            " of fish, as `count`."
        )


def _refuse_coarser_years(numbers: pd.DataFrame, h: int) -> None:
    for year, own in numbers.items():
        if len(held := own.index[own > 0]) > 4 and (step := _step(held.to_series())) > h:
            raise InputError(
                f"the length classes are of unequal width: {step / SCALE:g} in {year}, and"
                f" {h / SCALE:g} in others. Give a `width` that is a multiple of both."
            )


def _measured(table: pd.DataFrame, settings: Length, layout: str) -> pd.Series:
    total, given, whole = table.sum(), settings.measured, (table % 1 == 0).all()
    if isinstance(given, dict):
        if lacking := set(total.index) - set(given):
            raise InputError(f"`measured` has no number for {spans(lacking)}. Add it.")
        fish = pd.Series(given)[total.index]
    elif isinstance(given, int):
        fish = pd.Series(given, total.index)
    elif given or layout == "fish":
        if not whole.all():
            raise InputError(
                "its numbers are not whole, so they are not the fish measured. Give `measured` as"
                " a number, or one for each year."
            )
        fish = total
    else:
        fish = total.where(whole, ASSUMED).clip(upper=ASSUMED)
    spr.refuse_few(fish.where(total > 0, 0), "List such a year under `leave_out`.")
    return fish.astype(int)


def _choices(rows: Rows, table: pd.DataFrame, settings: Length) -> list[str]:
    said = {"width": classes.width(table)}
    found = [
        tr("The file’s lengths are taken for lower limits, in classes of {width:g}.", **said)
        if rows.marks == "lower"
        else tr("The file’s lengths are taken for midpoints, in classes of {width:g}.", **said)
    ]
    if rows.layout != "fish" and rows.table.duplicated(["year", "length"]).any():
        found.append(tr("Rows of the same year and class are added up."))
    if settings.leave_out:
        found.append(tr("The settings leave out {years}.", years=spans(settings.leave_out)))
    return found
