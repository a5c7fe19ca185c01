"""Finding the table among a file's titles, empty rows and columns, totals and notes."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from stockbook.errors import InputError
from stockbook.io import footer, names, numbers
from stockbook.io.cells import Column, Grid, Table
from stockbook.io.dates import is_date
from stockbook.io.messages import MOST_PROBLEMS, quote

TOP_ROWS = 100


def find_table(grid: Grid, wanted: Collection[str] = ()) -> Table:
    """`wanted` are the names asked for; a total row that bears one of them is kept."""
    filled = grid.cells != ""
    used = np.flatnonzero(filled.any(axis=1))
    if not len(used):
        raise InputError("the file is empty. Add a header row and the data.")
    left = int(filled.any(axis=0).argmax())
    at = _header_position([list(map(str, grid.cells[i, left:])) for i in used[:TOP_ROWS]])
    if at is None:
        raise InputError(
            f"row {grid.rows[used[0]]}: no header row comes before the data. Add a row that names"
            " each column."
        )
    header, body = used[at], used[at + 1 :]
    headers = [" ".join(str(cell).split()) for cell in grid.cells[header]]
    wanted = [name for name in wanted if not names.matches(headers, name)]
    below = footer.roles(grid, body, wanted)
    body = body[: len(body) - len(below)]
    if not len(body):
        raise InputError(f"row {grid.rows[header]}: no data follow this header row. Add them.")
    _refuse_long_rows(grid, header, body)
    skipped = [
        f"row {grid.rows[i]}: skipped as a {role}: {quote(_shown(grid.cells[i]))}"
        for i, role in (dict.fromkeys(used[:at], "title") | below).items()
    ]
    rows, has_data = grid.rows[body], filled[body].any(axis=0)
    columns = [
        Column(name or f"column {j + 1}", grid.cells[body, j], rows)
        for j, name in enumerate(headers)
        if name or has_data[j]
    ]
    skipped += _short_rows(grid, header, body)
    return Table(columns, rows, int(grid.rows[header]), grid.separator, skipped)


def _shown(row: np.ndarray) -> str:
    return " | ".join(str(cell) for cell in row if cell != "")


def _is_value(text: str) -> bool:
    return numbers.is_number(text) or is_date(text)


def _header_position(top: list[list[str]]) -> int | None:
    """The widest row of names above the first row of data."""
    rows = [[cell for cell in row if cell] for row in top]
    usual = float(np.median([len(row) for row in rows]))
    candidates: list[int] = []
    for position, cells in enumerate(rows):
        if cells[0].startswith("#") and position + 1 < len(rows) and _could_head(top[position + 1]):
            continue
        if _could_head(top[position]):
            candidates.append(position)
            continue
        # A title may be a label and a value: "Year, 2020".
        full = max(usual, 2 if any(len(rows[earlier]) > 1 for earlier in candidates) else 3)
        if len(cells) >= (2 if _is_value(cells[0]) else full) and not footer.NOTE.match(cells[0]):
            break

    def merit(position: int) -> tuple[bool, float, bool, int]:
        cells = rows[position]
        # A title split by its own commas may be wider than the table, and a corner may be blank.
        width = min(len(cells) + (len(cells) > 1 and not top[position][0]), widest)
        familiar = any(names.meaning(cell) in names.SYNONYMS for cell in cells)
        return not footer.NOTE.match(cells[0]), width, familiar, -position

    widest = max(map(len, rows[candidates[-1] :])) if candidates else 0
    return max(candidates, key=merit, default=None)


def _could_head(row: list[str]) -> bool:
    """Whether the row holds names, among which numbers can only be years or classes of age."""
    cells = [cell for cell in row if cell]
    values = [cell for cell in cells if _is_value(cell)]
    if not values:
        return True
    if len(values) > 1 and names.meaning(cells[0]) in ("year", "age"):
        return True
    if not all(re.fullmatch(r"[0-9]{1,4}", value) for value in values):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(values)}
    if _is_value(row[0]):
        return steps == {1} and len(values) == len(cells) and numbers.is_year(row[0])
    if len(values) == 1:
        return names.meaning(cells[0]) == "year" and len(cells) > 2
    return steps == {1} or all(map(numbers.is_year, values))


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
        f"row {grid.rows[short[0]]}: there are fewer cells than headers ({len(short)} such rows in"
        " all); the last columns were read as empty"
    ]
