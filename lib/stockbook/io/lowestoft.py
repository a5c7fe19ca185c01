"""The Lowestoft VPA format, in which ICES working groups keep data at age.

A file has a title, then four lines (sex and quantity codes; first and last year; first and last
age; layout code), then the values. An index file lists the files of one stock.
"""

import re
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.io import decoding, limits
from stockbook.io.messages import in_file, quote

__all__ = ["files_in_set", "read_lowestoft", "read_lowestoft_set"]

# In the order of an index file, which is also that of the quantity codes 1 to 8.
QUANTITIES = (
    "landings",
    "catch_numbers",
    "catch_weights",
    "stock_weights",
    "m",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)
# Layout code: whether values vary by year, and by age.
LAYOUTS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")

Line = tuple[int, list[str]]


def read_lowestoft(path: str | Path) -> pd.DataFrame:
    """Years by ages. Values given once are repeated for each year or age.

    Landings are totals over ages, so they have one column, labelled with the first age.
    """
    return _read(Path(path))[1]


def read_lowestoft_set(index_path: str | Path) -> dict[str, pd.DataFrame]:
    """The tables that an index file lists, under the names in `QUANTITIES`."""
    problems, tables = Problems(), {}
    for quantity, path in _listed(Path(index_path)).items():
        with problems.gather():
            code, tables[quantity] = _read(path)
            with in_file(path):
                _check_quantity(code, quantity)
    problems.raise_any()
    return tables


def files_in_set(index_path: str | Path) -> list[Path]:
    """The files that `read_lowestoft_set` reads, not counting the index itself."""
    return list(_listed(Path(index_path)).values())


def _check_quantity(code: int, quantity: str) -> None:
    if 1 <= code <= len(QUANTITIES) and QUANTITIES[code - 1] != quantity:
        raise InputError(
            f"line 2: code {code} stands for {QUANTITIES[code - 1]}, but the index lists this file"
            f" in the place of {quantity}. Correct the code or the order of the index."
        )


def _lines(path: Path) -> list[tuple[int, str]]:
    """The lines after the title that hold something, with their numbers."""
    data = limits.read_bytes(path)
    # Only the title is prose, so a doubtful code page does no harm.
    text = decoding.decode(data, decoding.unicode_encoding(data) or "latin-1")
    limits.check_shape(text.count("\n"), 1)
    lines = [(n, line.strip(" \t\xa0,;")) for n, line in enumerate(text.split("\n"), 1)]
    lines = [(n, line) for n, line in lines if line and (n == 1 or not line.startswith("#"))]
    titled = text.split("\n", 1)[0].strip() or (lines and not lines[0][1][0].isdigit())
    return lines[1:] if titled else lines


def _listed(index: Path) -> dict[str, Path]:
    with in_file(index):
        lines = _lines(index)
        if len(lines) < 2 or not lines[0][1].isdigit():
            raise InputError(
                "this is not a Lowestoft index, which has a title, a sex code, then one file name"
                " a line. Name the index of the set."
            )
        problems, paths = Problems(), {}
        for quantity, (number, name) in zip(QUANTITIES, lines[1:], strict=False):
            if name.strip("*"):
                with problems.gather(f"line {number}"):
                    paths[quantity] = _beside(index, name)
        problems.raise_any()
    return paths


def _beside(index: Path, name: str) -> Path:
    path = index.parent / name.strip("\"'").replace("\\", "/")
    # Sets are written on Windows, where case does not matter, often with the author's folders.
    alike = (p for p in sorted(index.parent.iterdir()) if p.name.lower() == path.name.lower())
    if found := path if path.is_file() else next(alike, None):
        return found
    raise InputError(f"no file {quote(name)} beside the index. Add it, or write **** in its place.")


def _read(path: Path) -> tuple[int, pd.DataFrame]:
    with in_file(path):
        lines = [(n, re.split(r"\s*[,;]\s*|\s+", line)) for n, line in _lines(path)]
        if len(lines) < 5:
            raise InputError(
                "this is not a Lowestoft data file, which has a title, four lines of codes, then"
                " values. Check that it is complete, and not the index."
            )
        _, code = _integers(lines[0], 2, "the sex and quantity codes")
        years = _span(lines[1], "year", limits.FIRST_YEAR, limits.LAST_YEAR)
        ages = _span(lines[2], "age", 0, limits.COLUMNS)
        (layout,) = _integers(lines[3], 1, "the layout code")
        if layout not in LAYOUTS:
            raise InputError(f"line {lines[3][0]}: no layout has code {layout}. Use 1, 2, 3 or 5.")
        by_year, by_age = LAYOUTS[layout]
        values = _values(lines[4:], len(years) if by_year else 1, len(ages) if by_age else 1)
    if code == 1 and not by_age:
        ages = ages[:1]
    table = np.broadcast_to(values, (len(years), len(ages))).copy()
    return code, pd.DataFrame(table, index=years, columns=ages)


def _integers(line: Line, count: int, what: str) -> list[int]:
    number, words = line
    found = list(takewhile(NUMBER.fullmatch, words))  # a comment may follow
    if len(found) != count or not all(word.isdigit() and len(word) < 10 for word in found):
        raise InputError(
            f"line {number}: a Lowestoft file has {what} here, not {quote(' '.join(words))}."
            " Correct the line."
        )
    return [int(word) for word in found]


def _span(line: Line, name: str, lowest: int, highest: int) -> pd.Index:
    first, last = _integers(line, 2, f"the first and last {name}")
    if not lowest <= first <= last <= highest:
        raise InputError(
            f"line {line[0]}: the {name}s run from {first} to {last}. Write the first, then the"
            f" last, between {lowest} and {highest}."
        )
    return pd.Index(np.arange(first, last + 1), name=name)


def _values(lines: list[Line], height: int, width: int) -> np.ndarray:
    problems = Problems(
        f"line {number}: {quote(word)} is not a number. Correct it."
        for number, words in lines
        for word in words
        if not NUMBER.fullmatch(word)
    )
    del problems[10:]
    problems.raise_any()
    if width == 1 and len(lines) == 1 and len(lines[0][1]) == height:
        return np.array(lines[0][1], dtype=float)[:, None]
    values = np.array(_rows(lines, width), dtype=float)
    # Working groups' files have surplus rows, which can mislead only if the rows differ.
    if len(values) > height and (values == values[0]).all():
        return values[:1]
    if len(values) != height:
        raise InputError(
            f"the years and the layout code call for {height} rows of values, and there are"
            f" {len(values)}. Correct the years, the layout code or the rows."
        )
    return values


def _rows(lines: list[Line], width: int) -> list[list[str]]:
    """A row starts on a new line, and may run over several."""
    rows: list[list[str]] = []
    row: list[str] = []
    for number, words in lines:
        if not row:
            start, first = number, len(words)
        row = row + words
        if len(row) > width:
            break
        if len(row) == width:
            rows.append(row)
            row = []
    if row:
        raise InputError(
            f"line {start}: {first} values where the ages and the layout code call for {width}."
            " Correct the line or the ages, and write decimals with a point."
        )
    return rows
