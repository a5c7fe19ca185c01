"""Typed columns from a table file."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TypedDict, Unpack

import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.io import (
    across,
    datras,
    decoding,
    delimited,
    fishstat,
    layout,
    limits,
    names,
    numbers,
    sheets,
)
from stockbook.io.cells import Column, Table
from stockbook.io.kinds import Converter, Kind
from stockbook.io.messages import file_name, in_file, quote
from stockbook.io.names import find_header

__all__ = ["Kind", "find_header", "headers", "read_columns", "read_table"]


class Options(TypedDict, total=False):
    """The answers to what a file's content may leave ambiguous."""

    sheet: str | None
    encoding: str | None
    decimal: str | None
    dayfirst: bool | None


def read_table(path: str | Path, **options: Unpack[Options]) -> pd.DataFrame:
    """Read a whole table, and infer the kind of each column.

    Args:
        path, **options: As for `read_columns`.

    Returns:
        The table, with dates as ISO text. `attrs["skipped"]` lists the titles, totals and notes
        left out.

    Examples:
        >>> list(io.read_table("data/published/mauritania_octopus_catch.csv"))
        ['year', 'catch_t']
    """
    frame, faults = read_all(Path(path), **options)
    Problems(problem for error in faults.values() for problem in error.problems).raise_any()
    del frame.attrs["format"]
    return frame


def read_all(path: Path, **options: Unpack[Options]) -> tuple[pd.DataFrame, dict[str, InputError]]:
    """Like `read_table`, for a caller that has yet to choose its columns.

    One that cannot be read comes with what can be made of it, and with its fault.
    """
    with in_file(path):
        table = _whole_table(path, options)
    converter = Converter(table, options.get("decimal"), options.get("dayfirst"))
    found, faults = {}, {}
    for column in table.columns:
        try:
            with in_file(path):
                if column.header in found:
                    raise InputError(_repeated(table, column.header))
                found[column.header] = converter.infer(column)
        except InputError as error:
            faults[column.header] = error
            found.setdefault(column.header, converter.roughly(column))
    frame = _noting_skipped(pd.DataFrame(found), table, path)
    frame.attrs["format"] = table.format
    return frame, faults


def _repeated(table: Table, header: str) -> str:
    return (
        f"row {table.header_row}: {table.headers.count(header)} columns are named {quote(header)}."
        " Give each its own name."
    )


def read_columns(
    path: str | Path,
    columns: Mapping[str, tuple[str, Kind]],
    *,
    optional: tuple[str, ...] = (),
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Read some columns of a file, each as a stated kind. The others are not judged.

    Args:
        path: A CSV, TSV, xlsx, xls or ods file.
        columns: `{key: (header, kind)}`.
        optional: The keys that may be absent.
        **options: `sheet`, `encoding`, `decimal` and `dayfirst`, where the file leaves a doubt.

    Returns:
        The columns under their keys, by the file's row numbers. `attrs["calendar"]` tells how the
        first column of years writes them.

    Examples:
        >>> path = "data/published/mauritania_octopus_catch.csv"
        >>> io.read_columns(path, {"tonnes": ("catch_t", "number")})["tonnes"].head(2).to_dict()
        {2: 38200.0, 3: 36600.0}
    """
    path = Path(path)
    with in_file(path):
        table = _table(path, options, [header for header, _ in columns.values()])
        if across.has_years_across(table):
            table = _turned(table, columns, optional)
        converter = Converter(table, options.get("decimal"), options.get("dayfirst"))
        problems, found, years = Problems(), {}, []
        for key, (header, kind) in columns.items():
            with problems.gather():
                if column := _column(table, header, required=key not in optional):
                    found[key] = converter.to_kind(column, kind)
                    years += [column] * (kind == "year")
        problems.raise_any()
    frame = pd.DataFrame(found, index=table.rows)
    frame.attrs |= {"calendar": numbers.calendar(years[0])} if years else {}
    return _noting_skipped(frame, table, path)


def headers(path: str | Path, **options: Unpack[Options]) -> list[str]:
    """The names of the columns that `read_table` gives, without judging their cells."""
    with in_file(Path(path)):
        return _whole_table(Path(path), options).headers


def written_headers(path: str | Path, **options: Unpack[Options]) -> list[str]:
    """The same as the file has them, even if its years run across."""
    with in_file(Path(path)):
        return _table(Path(path), options).headers


def _table(path: Path, options: Options, wanted: Collection[str] = ()) -> Table:
    if unknown := set(options) - set(Options.__annotations__):
        raise TypeError(f"unexpected option {min(unknown)!r}")
    if options.get("decimal") not in (None, ".", ","):
        raise InputError('`decimal` must be "." or ",".')
    data = limits.read_bytes(path)
    if sheets.is_workbook(data):
        grid = sheets.read_grid(data, options.get("sheet"))
    else:
        grid = delimited.read_grid(decoding.decode(data, options.get("encoding")))
    for own in (datras, fishstat):
        if own.is_one(grid):
            return own.table(grid)
    return layout.find_table(grid, wanted)


def _whole_table(path: Path, options: Options) -> Table:
    table = _table(path, options)
    return across.turn(table) if across.has_years_across(table) else table


def _turned(
    table: Table, columns: Mapping[str, tuple[str, Kind]], optional: tuple[str, ...]
) -> Table:
    years = [h for h, kind in columns.values() if kind == "year" or names.meaning(h) == "year"]
    if not years:
        return table
    wanted: dict[str, bool] = {}
    for header, kind in columns.values():
        if header not in years:
            wanted[header] = wanted.get(header, False) or kind in ("number", "integer")
    return across.turn_for(
        table, years[0], wanted, {columns[key][0] for key in optional if key in columns}
    )


def _column(table: Table, wanted: str, required: bool) -> Column | None:
    if header := find_header(table.headers, wanted):
        return table.columns[table.headers.index(header)]
    if not required:
        return None
    remedy = names.suggest(table.headers, wanted)
    if len(table.columns) == 1:
        remedy += " Columns must be separated by commas, semicolons or tabs."
    raise InputError(f"row {table.header_row}: no column {quote(wanted)}. {remedy}")


def _noting_skipped(frame: pd.DataFrame, table: Table, path: Path) -> pd.DataFrame:
    frame.attrs["skipped"] = [f"{file_name(path)}, {note}" for note in table.skipped]
    return frame
