"""The records of an entry under `standardise`: read, joined, filtered and counted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.indices import preparing
from stockbook.inputs import SETTINGS_FILE, Inputs, refuse_repeats
from stockbook.settings.base import Source
from stockbook.settings.indices import (
    RATE,
    YEAR,
    Calibration,
    Condition,
    Factor,
    Join,
    Standardisation,
)
from stockbook.text import tr

Columns = dict[tuple[str, str], pd.Series]  # by header and kind
Rule = tuple[str, pd.Series]  # its wording, and which records pass


@dataclass(frozen=True)
class Records:
    table: pd.DataFrame  # YEAR, RATE and a column for each factor
    read: int
    dropped: list[tuple[str, int]]  # each rule in turn, and how many records it was first to drop
    notes: list[str]


def prepare(inputs: Inputs, settings: Standardisation, place: str) -> Records:
    columns, rules = _read(inputs, settings)
    catch = columns[settings.catch, "number"]
    notes: list[str] = []
    problems = Problems()
    with problems.gather(f"{SETTINGS_FILE}, {place}"):
        factors = {key: _factor(columns, factor) for key, factor in settings.factors.items()}
        rules += [rule for condition in settings.keep for rule in _tests(columns, condition)]
        calibrations = [_meets(columns, condition) for condition in settings.calibrate]
    problems.raise_any()
    kept, dropped = _apply(rules, list(_usable(columns, settings)), catch.index)
    _refuse_negative(inputs, settings, catch[kept], columns["", "row"])
    year = columns[settings.year, "year"]
    if settings.drop_years_without_catch:
        barren = kept & ~year.isin(year[kept & (catch > 0)].unique())
        dropped.append((tr("The year has a catch"), int(barren.sum())))
        kept &= ~barren
        if barren.any():
            years = sorted(year[barren].unique())
            notes.append(tr("Left out for having no catch: {years}.", years=years))
    if not kept.any():
        counts = "; ".join(f"{wording}: {count}" for wording, count in dropped if count)
        raise InputError(f"{SETTINGS_FILE}, {place}: no record is left. Failed rules: {counts}.")
    if blanks := int(catch[kept].isna().sum()):
        notes.append(tr("Records whose blank catch is read as 0: {count:,.0f}.", count=blanks))
    rate = catch.fillna(0) / _effort(columns, settings) * settings.per
    for calibration, meets in zip(settings.calibrate, calibrations, strict=True):
        rate = rate.mask(meets, rate * calibration.multiply)
        notes.append(_calibration_note(columns, calibration, int((meets & kept).sum())))
    table = pd.DataFrame({YEAR: year, RATE: rate, **factors})[kept]
    return Records(table, len(kept), dropped, notes)


def _apply(
    asked: list[Rule], implied: list[Rule], rows: pd.Index
) -> tuple[pd.Series, list[tuple[str, int]]]:
    """The rules that the settings only imply are listed if they drop something."""
    kept, dropped = pd.Series(True, rows), []
    for number, (wording, passes) in enumerate(asked + implied):
        if (count := int((kept & ~passes).sum())) or number < len(asked):
            dropped.append((wording, count))
        kept &= passes
    return kept, dropped


def _wanted(settings: Standardisation) -> Iterator[tuple[str, str]]:
    yield from ((settings.year, "year"), (settings.catch, "number"))
    yield from ((header, "number") for header in _effort_columns(settings))
    yield from ((join.by, "text") for join in settings.join)
    yield from ((f.column, "number" if f.cut else "text") for f in settings.factors.values())
    for condition in (*settings.keep, *settings.calibrate):
        yield from ((condition.column, _kind(test)) for test in condition.tests)


def _kind(test: str) -> str:
    return "number" if test in preparing.BOUNDS else "text"


def _read(inputs: Inputs, settings: Standardisation) -> tuple[Columns, list[Rule]]:
    """Every column that the settings use, and for each join, which records found their row."""
    wanted = list(dict.fromkeys(_wanted(settings)))
    joined = {header for join in settings.join for header in join.columns if header != join.by}
    columns = _columns(inputs, settings.records, [c for c in wanted if c[0] not in joined])
    rules: list[Rule] = []
    for join in settings.join:
        if (join.by, "text") not in columns:
            raise InputError(f"{join.file}: list the join that brings {join.by!r} before this one.")
        extra = [c for c in wanted if c[0] in join.columns and c[0] != join.by]
        added, found = _join(inputs, join, extra, columns[join.by, "text"])
        columns |= added
        name = join.file.replace("\\", "/").rpartition("/")[2]
        rules.append((tr("{column} is found in {file}", column=join.by, file=name), found))
    return columns, rules


def _columns(inputs: Inputs, source: Source, wanted: list[tuple[str, str]]) -> Columns:
    """Row numbers repeat when a pattern matches several files, so they become a column."""
    keys: dict[str, Any] = {f"{header} as {kind}": (header, kind) for header, kind in wanted}
    table = inputs.read(source, **keys)
    columns = {("", "row"): pd.Series(table.index)}
    for key, (header, kind) in keys.items():
        values = table[key].reset_index(drop=True).rename(header)
        columns[header, kind] = preparing.as_factor(values) if kind == "text" else values
    return columns


def _join(
    inputs: Inputs, join: Join, wanted: list[tuple[str, str]], keys: pd.Series
) -> tuple[Columns, pd.Series]:
    other = _columns(inputs, join, [(join.by, "text"), *wanted])
    known = other[join.by, "text"].dropna().astype(object)
    refuse_repeats(known.to_frame().set_axis(other["", "row"][known.index]), [join.by], join)
    rows = pd.Series(known.index, known.to_numpy()).reindex(keys.astype(object)).to_numpy()
    added = {column: other[column].reindex(rows).set_axis(keys.index) for column in wanted}
    return added, pd.Series(pd.notna(rows), keys.index)


def _factor(columns: Columns, factor: Factor) -> pd.Series:
    if factor.cut:
        values = columns[factor.column, "number"]
        return preparing.cut_classes(values, factor.cut, factor.closed == "right", factor.labels)
    values = columns[factor.column, "text"]
    return preparing.merge_levels(values, factor.merge) if factor.merge else values


def _tests(columns: Columns, condition: Condition) -> Iterator[Rule]:
    """A blank fails every test but `none_of`."""
    for test, value in condition.tests.items():
        values = columns[condition.column, _kind(test)]
        if test in preparing.BOUNDS:
            passes = preparing.BOUNDS[test](values, value)
        else:
            passes = preparing.among(values, value) == (test == "one_of")
        yield _wording(test, condition.column, value), passes


def _wording(test: str, column: str, value: Any) -> str:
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


def _meets(columns: Columns, condition: Condition) -> pd.Series:
    return pd.concat([passes for _, passes in _tests(columns, condition)], axis=1).all(axis=1)


def _calibration_note(columns: Columns, calibration: Calibration, count: int) -> str:
    return tr(
        "Catch rates are multiplied by {factor:.10g} where {rule} (records: {count:,.0f}).",
        factor=calibration.multiply,
        rule=[wording for wording, _ in _tests(columns, calibration)],
        count=count,
    )


def _usable(columns: Columns, settings: Standardisation) -> Iterator[Rule]:
    """The rules that every record must pass to have a catch rate and a level of each factor."""
    for header in _effort_columns(settings):
        yield _wording("above", header, 0), columns[header, "number"] > 0
    needed = [(f.column, "number" if f.cut else "text") for f in settings.factors.values()]
    # Without these, there is no knowing whether a record should be calibrated.
    needed += [(c.column, _kind(test)) for c in settings.calibrate for test in c.tests]
    needed += [(settings.catch, "number")] if settings.blank_catch == "drop" else []
    for column in dict.fromkeys(needed):
        yield tr("{column} is given", column=column[0]), columns[column].notna()


def _effort_columns(settings: Standardisation) -> list[str]:
    given = dict(settings.swept_area).values() if settings.swept_area else [settings.effort]
    return [value for value in given if isinstance(value, str)]


def _effort(columns: Columns, settings: Standardisation) -> Any:
    if settings.swept_area:
        parts = {
            k: columns[v, "number"] if isinstance(v, str) else v for k, v in settings.swept_area
        }
        return preparing.swept_area(**parts)
    return columns[settings.effort, "number"] if settings.effort else 1.0


def _refuse_negative(
    inputs: Inputs, settings: Standardisation, catch: pd.Series, rows: pd.Series
) -> None:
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
