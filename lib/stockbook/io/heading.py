"""Telling the header row from the titles above it and the data below."""

import re
from itertools import pairwise
from statistics import median

import numpy as np

from stockbook.io import names, numbers
from stockbook.io.dates import is_date
from stockbook.io.footer import NOTE

WHOLE = re.compile(r"(\d+)[.,]00?")
UNITS = re.compile(
    rf"{names.UNITS}|{names.COUNT}|%|°C|[(\[](\D*|{names.UNITS})[)\]]", re.IGNORECASE
)


def as_headers(row: np.ndarray) -> list[str]:
    """On one line each, and with years and ages such as 2005.0 written as whole numbers."""
    cells = (" ".join(str(cell).split()) for cell in row)
    return [whole[1] if (whole := WHOLE.fullmatch(cell)) else cell for cell in cells]


def is_units_row(row: list[str]) -> bool:
    cells = [cell for cell in row if not numbers.is_missing(cell)]
    return bool(cells) and all(map(UNITS.fullmatch, cells))


def header_position(top: list[list[str]]) -> int | None:
    """Of the rows of names above the first row of data, the widest and most familiar."""
    rows = [[cell for cell in row if cell] for row in top]
    candidates, first_data = _candidates(top, rows)
    if not candidates:
        return None
    # A title split at its own commas may be wider than the table.
    widest = max(map(len, rows[candidates[-1] :]))

    def merit(position: int) -> tuple[int, ...]:
        cells = rows[position]
        blank_corner = len(cells) > 1 and not top[position][0]
        # A row of data can look like a row of years or ages, so it never wins a tie.
        plain = _names_years_or_ages(cells) or not any(
            _is_value(cell) or numbers.is_missing(cell) for cell in cells
        )
        return (
            not NOTE.match(cells[0]),
            min(len(cells) + blank_corner, widest),
            plain * sum(names.meaning(cell) in names.SYNONYMS for cell in cells),
            plain and position + 1 == first_data,
            -position,
        )

    return max(candidates, key=merit)


def _candidates(top: list[list[str]], rows: list[list[str]]) -> tuple[list[int], int | None]:
    """The rows that could be the header, and the first that is surely data."""
    usual = median(map(len, rows))
    found: list[int] = []
    for position, cells in enumerate(rows):
        if _could_head(top[position]):
            if not (found and is_units_row(cells)):
                found.append(position)
            continue
        # A title may be a label and a value: "Year, 2020".
        headed = any(len(rows[at]) > 1 and not NOTE.match(rows[at][0]) for at in found)
        full = max(usual, 2 if headed else 3)
        if len(cells) >= (2 if _is_value(cells[0]) else full) and not NOTE.match(cells[0]):
            return found, position
    return found, None


def _is_value(text: str) -> bool:
    return numbers.is_number(numbers.first_year(text)) or is_date(text)


def _names_years_or_ages(cells: list[str]) -> bool:
    if len(cells) > 2 and names.meaning(cells[0]) in ("year", "age"):
        return True
    ages = sorted(int(cell) for cell in cells if re.fullmatch("[0-9]{1,2}", cell))
    in_a_run = len(ages) > 2 and ages == list(range(ages[0], ages[0] + len(ages)))
    return in_a_run and any(names.meaning(cell) == "year" for cell in cells)


def _could_head(row: list[str]) -> bool:
    """Whether the row holds names, among which numbers can only be years or classes of age."""
    cells = [numbers.first_year(cell) for cell in row if cell]
    values = [cell for cell in cells if _is_value(cell)]
    if not values or _names_years_or_ages(cells):
        return True
    if len(values) == 1 or not all(re.fullmatch(r"[0-9]{1,4}", value) for value in values):
        return False
    consecutive = all(int(after) == int(before) + 1 for before, after in pairwise(values))
    if _is_value(row[0]):
        return consecutive and len(values) == len(cells) and numbers.is_year(row[0])
    return consecutive or all(map(numbers.is_year, values))
