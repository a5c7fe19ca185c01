"""A file of hauls or logbook records: its columns, its joins, and the rules that records pass."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.inputs import Inputs, refuse_repeats
from stockbook.core.series import refuse
from stockbook.errors import InputError, located
from stockbook.fishery import hauls
from stockbook.fishery.levels import BOUNDS, among, as_factor
from stockbook.fishery.settings import Condition, Join, Logbook
from stockbook.text import tr

Wanted = tuple[str, str]  # a header, and the kind of its values
Columns = dict[Wanted, pd.Series]
Rule = tuple[str, pd.Series]  # its wording, and which records pass
MONTH = "month"  # the column that a `date` gives


def read(
    inputs: Inputs, settings: Logbook, more: Iterable[Wanted], notes: list[str] | None = None
) -> tuple[Columns, list[Rule]]:
    """Every column that the settings use, and for each join, which records found their row.

    What is done about hauls without the species is added to `notes`.
    """
    wanted, notes = list(dict.fromkeys([*_wanted(settings), *more])), [] if notes is None else notes
    joined = {header for join in settings.join for header in join.columns if header != join.by}
    columns = _dated(inputs, settings, [c for c in wanted if c[0] not in joined], notes)
    rules: list[Rule] = []
    for join in settings.join:
        if (join.by, "text") not in columns:
            raise InputError(f"{join.file}: list the join that brings {join.by!r} before this one.")
        extra = [c for c in wanted if c[0] in join.columns and c[0] != join.by]
        added, found = _join(inputs, join, extra, columns[join.by, "text"])
        columns |= added
        if _lists_only_catches(settings, added):
            empty = ~found & columns[join.by, "text"].notna()
            columns[settings.catch, "number"] = added[settings.catch, "number"].mask(empty, 0.0)
            notes += hauls.zeros(int(empty.sum()))
            found |= empty
        name = join.file.replace("\\", "/").rpartition("/")[2]
        rules.append((tr("{column} is found in {file}", column=join.by, file=name), found))
    return columns, rules


def _lists_only_catches(settings: Logbook, joined: Columns) -> bool:
    """A file that writes its zeros means something else by a haul that it lacks."""
    catch = joined.get((settings.catch, "number"))
    if catch is None or settings.without_species == "drop":
        return False
    return settings.blank_catch == "zero" or not (catch == 0).any()


def _wanted(settings: Logbook) -> Iterator[Wanted]:
    yield from ((settings.year, "year"), (settings.catch, "number"))
    place = settings.position
    numbers = [settings.effort, *([place.latitude, place.longitude] if place else [])]
    yield from ((header, "number") for header in numbers if header)
    yield from ((join.by, "text") for join in settings.join)
    yield from ((header, "text") for header in settings.trip)
    yield from tested(settings.keep)


def tested(conditions: Iterable[Condition]) -> list[Wanted]:
    return [(each.column, _kind(test)) for each in conditions for test in each.tests]


def _kind(test: str) -> str:
    return "number" if test in BOUNDS else "text"


def _dated(inputs: Inputs, settings: Logbook, wanted: list[Wanted], notes: list[str]) -> Columns:
    def records(columns: list[Wanted]) -> Columns:
        table, said = hauls.read(inputs, settings, _keys(columns))
        notes.extend(said)
        return _columns(table, columns)

    if not settings.date:
        return records(wanted)
    made = [column for column in wanted if column[0] in (settings.year, MONTH)]
    others = [column for column in wanted if column not in made]
    columns = records([(settings.date, "date"), *others])
    dates = columns[settings.date, "date"].dt
    for header, kind in made:
        values = (dates.month if header == MONTH else dates.year).astype(int).rename(header)
        columns[header, kind] = as_factor(values) if kind == "text" else values
    return columns


def _keys(wanted: list[Wanted]) -> dict[str, Any]:
    return {f"{header} as {kind}": (header, kind) for header, kind in wanted}


def _columns(table: pd.DataFrame, wanted: list[Wanted]) -> Columns:
    """Row numbers repeat when a pattern matches several files, so they become a column."""
    columns = {("", "row"): pd.Series(table.index)}
    for key, (header, kind) in _keys(wanted).items():
        values = table[key].reset_index(drop=True).rename(header)
        columns[header, kind] = as_factor(values) if kind == "text" else values
    return columns


def _join(
    inputs: Inputs, join: Join, wanted: list[Wanted], keys: pd.Series
) -> tuple[Columns, pd.Series]:
    taken = [(join.by, "text"), *wanted]
    other = _columns(inputs.read(join, **_keys(taken)), taken)
    known = other[join.by, "text"].dropna().astype(object)
    refuse_repeats(known.to_frame().set_axis(other["", "row"][known.index]), [join.by], join)
    rows = pd.Series(known.index, known.to_numpy()).reindex(keys.astype(object)).to_numpy()
    added = {column: other[column].reindex(rows).set_axis(keys.index) for column in wanted}
    return added, pd.Series(pd.notna(rows), keys.index)


def tests(columns: Columns, condition: Condition) -> Iterator[Rule]:
    """A blank fails every test but `none_of`."""
    for test, value in condition.tests.items():
        values = columns[condition.column, _kind(test)]
        if test in BOUNDS:
            passes = BOUNDS[test](values, value)
        else:
            passes = among(values, value) == (test == "one_of")
        yield worded(test, condition.column, value), passes


def worded(test: str, column: str, value: Any) -> str:
    if isinstance(value, tuple):
        value = ", ".join(value)
    return {
        "one_of": tr("{column} = {value}", column=column, value=value),
        "none_of": tr("{column} ≠ {value}", column=column, value=value),
        "above": tr("{column} > {value:.10g}", column=column, value=value),
        "at_least": tr("{column} ≥ {value:.10g}", column=column, value=value),
        "below": tr("{column} < {value:.10g}", column=column, value=value),
        "at_most": tr("{column} ≤ {value:.10g}", column=column, value=value),
    }[test]


def apply(
    asked: list[Rule], implied: list[Rule], rows: pd.Index
) -> tuple[pd.Series, list[tuple[str, int]]]:
    """The rules that the settings only imply are listed if they drop something."""
    kept, dropped = pd.Series(True, rows), []
    for number, (wording, passes) in enumerate(asked + implied):
        if (count := int((kept & ~passes).sum())) or number < len(asked):
            dropped.append((wording, count))
        kept &= passes
    return kept, dropped


def trips(columns: Columns, settings: Logbook) -> Any:
    """The name of each record's."""
    return _named([columns[header, "text"] for header in settings.trip])


def _named(parts: list[pd.Series]) -> Any:
    first, *others = [part.astype("str") for part in parts] or [None]
    return np.nan if first is None else first.str.cat(others, " / ") if others else first


def landings(inputs: Inputs, settings: Logbook) -> pd.DataFrame:
    """Year, trip and catch."""
    source = settings.landings
    assert source
    keys: dict[str, Any] = {f"trip {header}": (header, "text") for header in settings.trip}
    rows = inputs.read(source, year=(source.year, "year"), catch=(source.value, "number"), **keys)
    rows = rows.rename_axis("row")
    faults = {
        "the weight is blank or negative. Correct it": ~(rows["catch"] >= 0),
        "the trip is blank. Name it": rows[list(keys)].isna().any(axis=1),
    }
    with located(source.file):
        refuse(rows, ["year"], faults)
    rows = rows.reset_index(drop=True)
    return rows.assign(trip=_named([as_factor(rows[key]) for key in keys]))


def refuse_negative(inputs: Inputs, settings: Logbook, catch: pd.Series, rows: pd.Series) -> None:
    """A negative catch is often a code for "unknown"; only the user can say."""
    bad = catch[catch < 0]
    if bad.empty:
        return
    row, value = rows[bad.index[0]], bad.iloc[0]
    files = [settings.records.file]
    if len(paths := inputs.paths(settings.records)) > 1:
        each = (settings.records.model_copy(update={"file": str(p), "where": {}}) for p in paths)
        read = (inputs.read(source, catch=(settings.catch, "number"))["catch"] for source in each)
        files = [inputs.name(p) for p, c in zip(paths, read, strict=True) if c.get(row) == value]
    raise InputError(
        f"{(files or [settings.records.file])[0]}, row {row}, column {settings.catch!r}: the catch"
        f" is {value:g}. Correct the negative catches ({len(bad)} in all), or leave them out with"
        f" a `keep` rule: {{column: {settings.catch}, at_least: 0}}."
    )
