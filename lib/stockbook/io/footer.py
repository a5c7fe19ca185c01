"""Telling the totals and notes below a table from its last rows of data.

In doubt a row is data: it is then either read or refused, and never lost.
"""

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from stockbook.io import names, numbers
from stockbook.io.cells import CellError, Grid
from stockbook.io.dates import is_date, named_month

TOTAL = re.compile(r"(grand )?(totals?|totaux|totale|somme|sum|ensemble|moyenne|mean|average)\b")
PLAIN_TOTALS = ("total", "totals", "totaux", "totalgeneral", "grandtotal")
NOTE = re.compile(
    r"(#|[*†]+|\(?\d[).])\s*[^\W\d_]{2}"  # a comment or a footnote
    r"|(sources?|notes?|n\.?b\.?|remarques?)\s*:|[^\d:]+:(\s|$)",
    re.IGNORECASE,
)
STARTS_WITH_DIGIT = re.compile(r"\W*\d")
WORD = re.compile(r"[^\W\d_]{2,}")
SAMPLE_ROWS = LONGEST_FOOTER = 100


def roles(grid: Grid, body: np.ndarray, keep: Collection[str]) -> dict[int, str]:
    """The role, "total" or "note", of each of the last rows of `body` that is not data."""
    found: dict[int, str] = {}
    for end in range(len(body) - 1, max(0, len(body) - LONGEST_FOOTER), -1):
        row, above = body[end], body[:end]
        column = int(np.argmax(grid.cells[row] != ""))
        cells = [str(cell) for cell in grid.cells[row] if cell != ""]
        labels = grid.cells[above, column]
        if TOTAL.match(" ".join(names.words(cells[0]))):
            if not _holds_values(labels) and _is_series(
                grid.cells[row], grid.cells[above], column, keep
            ):
                break
            found[row] = "total"
        elif _lacks_only_its_label(grid.cells[row], grid.cells[above], column):
            found[row] = "total"
        elif _is_note(cells, labels, apart=grid.rows[row] > grid.rows[above[-1]] + 1):
            found[row] = "note"
        else:
            break
    return dict(reversed(found.items()))


def _lacks_only_its_label(row: np.ndarray, above: np.ndarray, column: int) -> bool:
    labelled = len(above) > 2 and (above[:, :column] != "").all(axis=0).any()
    amounts = [cell for cell in row if numbers.is_number(cell) and str(cell).strip("0.,")]
    return bool(labelled and amounts and _adds_up(row, above))


def _is_series(row: np.ndarray, above: np.ndarray, column: int, keep: Collection[str]) -> bool:
    """Whether a row such as "Total catch", in a column of names, is data in its own right."""
    label = row[column]
    if label in above[:, column] or any(names.matches([label], name) for name in keep):
        return True
    return names.fold(label) not in PLAIN_TOTALS and not _adds_up(row, above)


def _looks_like_value(text: str) -> bool:
    return bool(STARTS_WITH_DIGIT.match(text) or named_month(text) or is_date(text))


def _holds_values(column: np.ndarray) -> bool:
    """Whether a column starts with numbers, months or dates, so that a name is out of place."""
    cells = [str(cell) for cell in column[:SAMPLE_ROWS] if not numbers.is_missing(cell)]
    return 2 * sum(map(_looks_like_value, cells)) >= len(cells) and (
        not cells or _looks_like_value(cells[0])
    )


def _is_note(cells: list[str], labels: np.ndarray, apart: bool) -> bool:
    first, marked = cells[0], bool(NOTE.match(cells[0]))
    # A note that is split at its commas may cite a year or a date, and no other number.
    values = [cell for cell in cells[1:] if _looks_like_value(cell) or numbers.is_missing(cell)]
    if not all(marked and (numbers.is_year(cell) or is_date(cell)) for cell in values):
        return False
    if numbers.is_missing(first) or not WORD.search(first):
        return False
    prose = len(WORD.findall(first)) >= 3
    if _looks_like_value(first) and not marked:
        return prose and len(re.findall(r"\d+", first)) == 1 and "(" not in first
    if _holds_values(labels):
        return marked or prose or not re.search(r"\d", first)
    if values and not first.lower().startswith(("source", "note")):
        return False
    # Among names, a few words alone may be one more name whose values are missing.
    sentence = len(WORD.findall(first)) >= 5
    return marked or (len(cells) == 1 and first not in labels and (sentence or apart))


def _adds_up(row: np.ndarray, above: np.ndarray) -> bool:
    """Whether most of the row's numbers are the sums of their columns, give or take rounding."""
    columns = [j for j, cell in enumerate(row) if numbers.is_number(cell)]
    sums = sum(_is_sum(row[j], above[:, j]) for j in columns)
    return 2 * sums >= len(columns)


def _is_sum(total: str, parts: np.ndarray) -> bool:
    for mark in ".,":
        with suppress(CellError):
            added = np.nansum([numbers.number(part, mark) for part in parts])
            if np.isclose(numbers.number(total, mark), added, rtol=0.005, atol=0):
                return True
    return False
