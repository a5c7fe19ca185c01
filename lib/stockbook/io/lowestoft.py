"""The Lowestoft VPA format, in which ICES working groups keep data at age.

A file has a title, then four lines (sex and quantity codes; first and last year; first and last
age; layout code), then the values. An index file lists the files of one stock.
"""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.io import limits
from stockbook.io.lowestoft_lines import (
    Line,
    integers,
    leading_numbers,
    read_lines,
    span,
    split,
    to_number,
)
from stockbook.io.lowestoft_sets import QUANTITIES, TUNING_PLACE, listing
from stockbook.io.messages import in_file, quote

__all__ = ["TUNING_PLACE", "files_in_set", "read_lowestoft", "read_lowestoft_set"]

# Layout code: whether values vary by year, and by age.
LAYOUTS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}
PARTS = ("numbers", "weights")


def read_lowestoft(path: str | Path) -> pd.DataFrame:
    """Read one file of a Lowestoft set.

    Args:
        path: The file.

    Returns:
        Years by ages, in the file's unit. Values given once are repeated for each year or age.
        Landings are totals, so they have one column, labelled with the first age.

    Examples:
        >>> lines = ["Catch", "1 2", "2020 2021", "1 2", "1", "5 6", "7 8"]
        >>> _ = (folder / "catch.txt").write_text("\\n".join(lines))
        >>> io.read_lowestoft(folder / "catch.txt").loc[2021].tolist()
        [7.0, 8.0]
    """
    return read_quantity(path)


def read_quantity(path: str | Path, quantity: str | None = None) -> pd.DataFrame:
    """`attrs["code"]` is the quantity that the file itself claims to hold, if any."""
    code, table, by_age = _read(Path(path))
    claimed = QUANTITIES[code - 1] if 1 <= code <= len(QUANTITIES) else None
    table = table.iloc[:, :1] if (quantity or claimed) == "landings" and not by_age else table
    table.attrs["code"] = claimed
    return table


def read_lowestoft_set(index_path: str | Path) -> dict[str, pd.DataFrame]:
    """Read every file of a Lowestoft set.

    Args:
        index_path: The index file that lists them.

    Returns:
        Their tables, under the names in `QUANTITIES`. If the set has discards, the catch includes
        them, and the rest is under `landed_numbers` and `landed_weights`.

    Examples:
        >>> names = ["LA", "CN", "CW", "SW", "NM"]
        >>> for code, name in enumerate(names, 1):
        ...     _ = (folder / name).write_text(f"Title\\n1 {code}\\n2020 2021\\n1 2\\n3\\n0.5")
        >>> _ = (folder / "index.txt").write_text("\\n".join(["Our stock", "1", *names]))
        >>> io.read_lowestoft_set(folder / "index.txt")["m"].shape
        (2, 2)
    """
    problems, tables, found = Problems(), {}, listing(Path(index_path))
    for quantity, path in found.paths.items():
        with problems.gather():
            tables[quantity] = read_quantity(path, quantity)
    problems.raise_any()
    return _with_discards(tables)


def _with_discards(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """FLR writes every file, and fills those that it has nothing for with -1 or NA."""
    more = {key: tables.pop(key) for key in list(tables) if key not in QUANTITIES}
    more = {key: table for key, table in more.items() if (table > 0).any(axis=None)}
    landed = {key: tables[f"catch_{key}"] for key in PARTS if f"catch_{key}" in tables}
    known = len(landed) == len(PARTS) and (landed["numbers"] > 0).any(axis=None)
    if "whole_numbers" in more:
        tables |= {f"catch_{key}": more[f"whole_{key}"] for key in PARTS if f"whole_{key}" in more}
    elif known and "discard_numbers" in more:
        numbers, weights = landed.values()
        thrown = more["discard_numbers"].clip(lower=0).reindex_like(numbers).fillna(0)
        mass = numbers * weights + (thrown * more.get("discard_weights", weights)).fillna(0)
        tables["catch_numbers"] = numbers + thrown
        tables["catch_weights"] = (mass / tables["catch_numbers"]).fillna(weights)
    if known and not tables["catch_numbers"].equals(landed["numbers"]):
        tables |= {f"landed_{key}": table for key, table in landed.items()}
    return tables


def files_in_set(index_path: str | Path) -> list[Path]:
    """The files that the index lists, but for the results of an earlier run."""
    found = listing(Path(index_path))
    return [*found.paths.values(), *filter(None, [found.tuning]), *found.unknown]


def tuning_file(index_path: str | Path) -> Path | None:
    with suppress(InputError):
        return listing(Path(index_path)).tuning
    return None


def _read(path: Path) -> tuple[int, pd.DataFrame, bool]:
    with in_file(path):
        lines = list(map(split, read_lines(path)))
        if len(lines) < 5:
            raise InputError(
                "this is not a Lowestoft data file, which has a title, four lines of codes, then"
                " values. Check that it is complete, and not the index."
            )
        _, code = integers(lines[0], 2, "the sex and quantity codes")
        years = span(lines[1], "year", limits.FIRST_YEAR, limits.LAST_YEAR)
        ages = span(lines[2], "age", 0, limits.COLUMNS)
        (layout,) = integers(lines[3], 1, "the layout code")
        if layout not in LAYOUTS:
            raise InputError(f"line {lines[3][0]}: no layout has code {layout}. Use 1, 2, 3 or 5.")
        by_year, by_age = LAYOUTS[layout]
        values, spare = _values(lines[4:], len(years) if by_year else 1, len(ages) if by_age else 1)
    table = np.broadcast_to(values, (len(years), len(ages))).copy()
    frame = pd.DataFrame(table, index=years, columns=ages)
    frame.attrs["spare"] = path.name if spare else None
    return code, frame, by_age


def _values(lines: list[Line], height: int, width: int) -> tuple[np.ndarray, bool]:
    """Also whether anything was passed over: notes after the values, or values beyond the ages."""
    numbered = [(n, words[: len(leading_numbers((n, words)))]) for n, words in lines]
    while numbered and _is_note(lines[len(numbered) - 1], width):
        if sum(len(words) for _, words in numbered[:-1]) < height * width:
            break
        numbered.pop()
    problems = Problems(
        f"line {number}: {quote(words[len(own)])} is not a number. Correct it."
        for (number, words), (_, own) in zip(lines, numbered, strict=False)
        if len(own) < len(words) and (len(own) < width or re.search(r"\d", words[len(own)]))
    )
    del problems[10:]
    problems.raise_any()
    spare = len(numbered) < len(lines)
    if width == 1 and len(numbered) == 1 and len(numbered[0][1]) == height:
        return np.array(leading_numbers(numbered[0]))[:, None], spare
    if len(numbered) == height and all(_has_spares(words, width) for _, words in numbered):
        numbered, spare = [(number, words[:width]) for number, words in numbered], True
    values = np.array([list(map(to_number, row)) for row in _rows(numbered, width)])
    # Working groups' files have surplus rows, which can mislead only if the rows differ.
    if len(values) > height and (values == values[0]).all():
        return values[:1], spare
    if len(values) != height:
        raise InputError(
            f"the years and the layout code call for {height} rows of values, and there are"
            f" {len(values)}. Correct the years, the layout code or the rows."
        )
    return values, spare


def _is_note(line: Line, width: int) -> bool:
    """A note may start with a year, but a row of data has no prose before its last value."""
    count = len(leading_numbers(line))
    return not count or count < min(width, len(line[1]))


def _has_spares(words: list[str], width: int) -> bool:
    """Only zeros, or the last age's again: others may betray a year, or a decimal comma."""
    spare = set(map(to_number, words[width:]))
    return width > 1 and bool(spare) and spare <= {0, -1, to_number(words[width - 1])}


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
