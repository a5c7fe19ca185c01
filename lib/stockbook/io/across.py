"""Tables with the years across the columns, turned so that each row has one year."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stockbook.errors import InputError, Problems
from stockbook.io import names, numbers
from stockbook.io.cells import Column, Table
from stockbook.io.footer import TOTAL
from stockbook.io.messages import quote

QUANTITIES = ("catch", "landings", "effort", "cpue", "index", "biomass")


def has_years_across(table: Table) -> bool:
    if sum(map(_is_year, table.columns)) < 2:
        return False
    return not any(
        names.meaning(column.header) == "year" and numbers.is_year(str(column.cells[0]))
        for column in table.columns
    )


def turn(table: Table) -> Table:
    """A column for each row if one column names the rows, else a long table."""
    table, labels, years = _split(table)
    if len(labels) == 1 and len(labels[0].distinct) == len(table.rows):
        pairs = zip(labels[0].cells, table.rows, strict=True)
        series = [str(name) or f"row {row}" for name, row in pairs]
        label = replace(labels[0], cells=np.array(series, object))
        return _by_series(table, years, "year", label, series, [])
    return _long(table, years, "year", labels, "value")


def turn_for(table: Table, year: str, wanted: Mapping[str, bool], optional: set[str]) -> Table:
    """The turn that gives the `wanted` names, each with whether it must hold numbers."""
    table, labels, years = _split(table)
    headers = [label.header for label in labels if names.meaning(label.header) != "year"]
    asked = {header for name in wanted for header in names.matches(headers, name)}
    keys = [label for label in labels if label.header in asked]
    others = [label for label in labels if label.header not in asked]
    absent = [name for name in wanted if not names.matches(headers, name)]
    required = [name for name in absent if name not in optional]
    for label in others:
        levels = [str(level) for level in label.distinct]
        if series := [level for name in absent for level in names.matches(levels, name)]:
            _refuse_absent([n for n in required if not names.matches(levels, n)], headers + levels)
            return _by_series(table, years, year, label, list(dict.fromkeys(series)), keys)
    # The cells under the years have no name of their own, so they take the one that is left over:
    # but not if it may be a misspelling of a row's name.
    values = [name for name in required if wanted[name]]
    named = any(names.meaning(str(c)) in QUANTITIES for label in others for c in label.distinct)
    if len(values) == 1 and not named and (keys or not labels):
        _refuse_absent([name for name in required if name not in values], headers)
        note = f"row {table.header_row}: the cells under the years were read as {quote(values[0])}"
        table = replace(table, skipped=[*table.skipped, note])
        return _long(table, years, year, keys, values[0])
    _refuse_absent(required, headers + [str(cell) for label in others for cell in label.distinct])
    return _long(table, years, year, keys, None)


def _refuse_absent(absent: list[str], choices: list[str]) -> None:
    Problems(
        f"the years run across the columns, and no row or column is named {quote(name)}."
        f" {names.suggest(filter(None, choices), name)}"
        for name in absent
    ).raise_any()


def _is_year(column: Column) -> bool:
    return numbers.is_year(_year(column))


def _year(column: Column) -> str:
    return column.header.removeprefix("X")  # as R writes them


def _split(table: Table) -> tuple[Table, list[Column], list[Column]]:
    """The table with its total columns noted, the columns of labels, and those of years."""
    labels, years, skipped = [], [], list(table.skipped)
    for column in table.columns:
        place = f"row {table.header_row}, column {quote(column.header)}"
        if _is_year(column):
            years.append(column)
        elif TOTAL.match(" ".join(names.words(column.header))):
            skipped.append(f"{place}: skipped as a total")
        elif years and not re.search(r"\d", column.header) and not _is_among(column, table):
            if any(map(numbers.is_number, column.distinct)) or not all(column.distinct):
                skipped.append(f"{place}: skipped, as it follows the years")
            else:
                labels.append(column)
        elif re.search(r"^\W*\d|\d{4}", column.header) or (
            labels and years and any(map(numbers.is_number, column.distinct))
        ):
            raise InputError(
                f"{place}: the years run across the columns, and this header is not a year. Write"
                " the year alone, or move the column before the years."
            )
        else:
            labels.append(column)
    return replace(table, skipped=skipped), labels, years


def _is_among(column: Column, table: Table) -> bool:
    """Whether it could be a year that has lost its header, or else the only one of labels."""
    later = table.columns[table.headers.index(column.header) :]
    return (
        any(map(_is_year, later))
        or column.header.startswith("column ")
        or _is_year(table.columns[0])
    )


def _spread(years: list[Column], header: str, positions: np.ndarray) -> Column:
    """The cells of the rows at `positions`, one row after another; -1 gives empty cells."""
    cells = np.column_stack([column.cells[positions] for column in years])
    cells[positions < 0] = ""
    under = np.tile([column.header for column in years], len(positions))
    return Column(header, cells.ravel(), years[0].rows[positions].repeat(len(years)), under)


def _with_years(
    table: Table,
    years: list[Column],
    year: str,
    keys: list[Column],
    positions: np.ndarray,
    values: list[Column],
) -> Table:
    rows = table.rows[positions].repeat(len(years))
    labels = np.tile(np.array([_year(column) for column in years], object), len(positions))
    columns = [Column(year, labels, rows)]
    columns += [Column(key.header, key.cells[positions].repeat(len(years)), rows) for key in keys]
    return replace(table, columns=columns + values, rows=rows)


def _long(
    table: Table, years: list[Column], year: str, keys: list[Column], value: str | None
) -> Table:
    positions = np.arange(len(table.rows))
    values = [_spread(years, value, positions)] if value else []
    return _with_years(table, years, year, keys, positions, values)


def _by_series(
    table: Table,
    years: list[Column],
    year: str,
    label: Column,
    series: list[str],
    keys: list[Column],
) -> Table:
    """A column for each of `series`, which `label` names, and rows for each set of `keys`."""
    groups: dict[tuple[str, ...], dict[str, int]] = {}
    for position, name in enumerate(map(str, label.cells)):
        if name in series:
            group = groups.setdefault(tuple(key.cells[position] for key in keys), {})
            if group.setdefault(name, position) != position:
                raise InputError(
                    f"rows {table.rows[group[name]]} and {table.rows[position]}: both are named"
                    f" {quote(name)}. Rename one, or choose rows with `where`."
                )
    values = [
        _spread(years, name, np.array([group.get(name, -1) for group in groups.values()]))
        for name in series
    ]
    first = np.array([min(group.values()) for group in groups.values()])
    return _with_years(table, years, year, keys, first, values)
