"""The Lowestoft tuning file: for each fleet a name, three lines of codes, then a row a year."""

from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.arrays import Fleet
from stockbook.errors import InputError, located
from stockbook.io import limits
from stockbook.io.lowestoft_lines import (
    NUMBER,
    Line,
    integers,
    leading_numbers,
    read_lines,
    span,
    split,
)
from stockbook.io.messages import in_file, quote


def read_lowestoft_fleets(path: str | Path) -> dict[str, Fleet]:
    """Read a Lowestoft tuning file.

    Args:
        path: The file.

    Returns:
        Each `Fleet` by name. Its index is catch over effort, and NaN if missing.

    Examples:
        >>> lines = ["Title", "101", "Survey", "2020 2020", "1 1 0.25 0.5", "1 2", "10 50 30"]
        >>> _ = (folder / "fleets.txt").write_text("\\n".join(lines))
        >>> io.read_lowestoft_fleets(folder / "fleets.txt")["Survey"].index.loc[2020].tolist()
        [5.0, 3.0]
    """
    with in_file(Path(path)):
        lines, fleets = read_lines(Path(path)), {}
        first = split(lines[0]) if lines else (2, [])
        (count,) = integers(first, 1, "100 plus the number of fleets")
        if not 100 < count < 200:
            raise InputError(
                f"line {first[0]}: a tuning file has 100 plus the number of fleets here."
            )
        rest = lines[1:]
        for number in range(count - 100):
            if len(rest) < 5:
                raise InputError(
                    f"line {first[0]} calls for {count - 100} fleets, and the file ends after"
                    f" {number}. Correct that line, or complete the file."
                )
            name = " ".join(rest[0][1].strip("\"'").split())
            if name in fleets:
                raise InputError(
                    f"line {rest[0][0]}: two fleets are called {quote(name)}. Rename one."
                )
            with located(f"fleet {name}"):
                fleets[name] = _fleet([split(line) for line in rest[1:]])
            rest = rest[4 + len(fleets[name].index) :]
        if any(NUMBER.fullmatch(split(line)[1][0]) for line in rest):
            raise InputError(
                f"line {rest[0][0]}: more follows the last of the {count - 100} fleets. Correct"
                f" line {first[0]} or the last fleet's years, or delete the rest."
            )
    return fleets


def _fleet(lines: list[Line]) -> Fleet:
    years = span(lines[0], "year", limits.FIRST_YEAR, limits.LAST_YEAR)
    timing = leading_numbers(lines[1])
    if len(timing) != 4 or not 0 <= timing[2] <= timing[3] <= 1:
        raise InputError(
            f"line {lines[1][0]}: give two codes, then the start and the end of fishing as shares"
            " of the year, from 0 to 1."
        )
    # Some programs give an index of biomass the age -1. It is kept, so that it can be named.
    ages = (
        pd.Index([-1])
        if leading_numbers(lines[2])[:1] == [-1]
        else span(lines[2], "age", 0, limits.COLUMNS)
    )
    rows = [leading_numbers(line) for line in lines[3 : 3 + len(years)]]
    if len(rows) < len(years):
        raise InputError(
            f"its years call for {len(years)} rows, and the file ends after {len(rows)}."
        )
    for (number, _), row in zip(lines[3:], rows, strict=False):
        if len(row) <= len(ages):
            raise InputError(
                f"line {number}: {len(row)} numbers where the effort and the ages call for"
                f" {len(ages) + 1}. Correct the line, or the fleet's years or ages."
            )
    effort, catch = np.split(np.array([row[: len(ages) + 1] for row in rows]), [1], axis=1)
    index = np.where((effort > 0) & (catch > 0), catch / np.where(effort > 0, effort, 1), np.nan)
    zeros = tuple((years[t], ages[a]) for t, a in np.argwhere((effort > 0) & (catch == 0)))
    return Fleet(pd.DataFrame(index, years, ages), timing[2], timing[3], len(zeros), zeros)
