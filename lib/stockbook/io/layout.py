"""Finding the table among a file's titles, empty rows and columns, totals and notes."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from stockbook.errors import InputError
from stockbook.io import footer, heading, names, numbers
from stockbook.io.cells import Column, Grid, Table
from stockbook.io.messages import MOST_PROBLEMS, quote

TOP_ROWS = 100
SHORT_ROWS = "there are fewer cells than headers"


def find_table(grid: Grid, wanted: Collection[str] = ()) -> Table:
    """`wanted` are the names asked for; a total row that bears one of them is kept."""
    filled = grid.cells != ""
    used = np.flatnonzero(filled.any(axis=1))
    if not len(used):
        raise InputError("the file is empty. Add a header row and the data.")
    left = int(filled.any(axis=0).argmax())
    top = [heading.as_headers(grid.cells[i, left:]) for i in used[:TOP_ROWS]]
    if (at := heading.header_position(top)) is None:
        raise InputError(
            f"row {grid.rows[used[0]]}: no header row comes before the data. Add a row that names"
            " each column."
        )
    header, body = used[at], used[at + 1 :]
    roles = dict.fromkeys(used[:at], "title")
    if any(map(heading.is_units_row, top[at + 1 : at + 2])):
        roles[body[0]], body = "row of units", body[1:]
    below = footer.roles(grid, body, [name for name in wanted if not names.matches(top[at], name)])
    body = body[: len(body) - len(below)]
    if not len(body):
        raise InputError(f"row {grid.rows[header]}: no data follow this header row. Add them.")
    _refuse_long_rows(grid, header, body)
    skipped = [_skipped(grid, row, role) for row, role in (roles | below).items()]
    skipped += _short_rows(grid, header, body)
    rows, has_data = grid.rows[body], filled[body].any(axis=0)
    columns = [
        Column(name or f"column {j + 1}", grid.cells[body, j], rows)
        for j, name in enumerate(top[at], left)
        if name or has_data[j]
    ]
    if not top[at][0] and _is_only_year_column(columns[0], top[at]):
        columns[0] = replace(columns[0], header="year")
    return Table(columns, rows, int(grid.rows[header]), grid.separator, skipped)


def _skipped(grid: Grid, row: int, role: str) -> str:
    text = " | ".join(str(cell) for cell in grid.cells[row] if cell != "")
    return f"row {grid.rows[row]}: skipped as a {role}: {quote(text)}"


def _is_only_year_column(column: Column, headers: list[str]) -> bool:
    """Whether a column under a blank corner, as in a matrix of years by ages, holds the years."""
    return (
        column.header not in headers
        and not names.matches(headers, "year")
        and all(numbers.is_year(str(cell)) for cell in column.distinct)
    )


def _refuse_long_rows(grid: Grid, header: int, body: np.ndarray) -> None:
    """In a text file, a cell beyond the headers means that the cells before it have slipped."""
    if grid.lengths is None:
        return
    named = np.flatnonzero(grid.cells[header] != "")[-1] + 1
    beyond = grid.cells[body, named:] != ""
    problems = []
    for i in body[beyond.any(axis=1)]:
        split = grid.separator == "," and any(map(numbers.is_number, grid.cells[i, named:]))
        if split or any(grid.cells[i, grid.lengths[header] :]):
            problems.append(
                f"row {grid.rows[i]}: there are more cells than headers in row"
                f" {grid.rows[header]}. Name every column, and put quotation marks round any"
                f" number or text that holds {grid.separator!r}."
            )
        if len(problems) == MOST_PROBLEMS:
            break
    if problems:
        raise InputError(*problems)


def _short_rows(grid: Grid, header: int, body: np.ndarray) -> list[str]:
    if grid.lengths is None:
        return []
    short = body[grid.lengths[body] <= np.flatnonzero(grid.cells[header] != "")[-1]]
    if not len(short):
        return []
    return [
        f"row {grid.rows[short[0]]}: {SHORT_ROWS} ({len(short)} such rows in all); the last columns"
        " were read as empty"
    ]
