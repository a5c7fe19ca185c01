"""Exports of FAO's FishStatJ: labels, then a column for each [year], each followed by its flags.

They are read as a long table, with `year` and `catch` after the labels.
"""

import re

import numpy as np

from stockbook.errors import InputError
from stockbook.io.cells import Column, Grid, Table

YEAR = re.compile(r"\[(\d{4})\]")
FLAGGED = re.compile(r"(?:(.*\d) +)?([A-Z]|\.\.\.|…|-|0)")  # as older versions write: 120 F
UNAVAILABLE = ("...", "…", "O", "M", "Q")
TOTALS = re.compile(r"Tota(ls|ux|les) - ")


def _header(grid: Grid) -> int | None:
    rows = enumerate(grid.cells[:10])
    return next((n for n, row in rows if sum(bool(YEAR.fullmatch(str(c))) for c in row) > 1), None)


def is_one(grid: Grid) -> bool:
    return _header(grid) is not None


def table(grid: Grid) -> Table:
    at = _header(grid) or 0
    headers = [str(cell) for cell in grid.cells[at]]
    years = [n for n, header in enumerate(headers) if YEAR.fullmatch(header)]
    body, lines = grid.cells[at + 1 :], grid.rows[at + 1 :]
    # The totals and the citation that close the file.
    kept = (body[:, years] != "").any(1) & ~np.array(
        [TOTALS.match(str(c)) for c in body[:, 0]], bool
    )
    if not kept.any():
        raise InputError("this FishStatJ export has no row of data. Export some series.")
    body, lines = body[kept], lines[kept].repeat(len(years))
    beside = [n + 1 if n + 1 < len(headers) and n + 1 not in years else n for n in years]
    pairs = zip(body[:, years].ravel(), body[:, beside].ravel(), strict=True)
    values, flags = np.array([_unflagged(*pair) for pair in pairs], object).T
    columns = [
        Column(header, body[:, n].repeat(len(years)), lines)
        for n, header in enumerate(headers[: years[0]])
        if header
    ]
    under = np.tile(np.array(headers, object)[years], len(body))
    columns += [Column("year", np.array([h[1:-1] for h in under], object), lines)]
    columns += [Column("catch", values, lines, under)]
    notes = ["it was read as a FishStatJ export, without its totals and its flags"]
    if count := np.isin(flags, UNAVAILABLE).sum():
        notes.append(f"values that FAO marks as not available count as zero: {count}")
    return Table(columns, lines, int(grid.rows[at]), grid.separator, notes, "FishStatJ")


def _unflagged(cell: str | float, flag: str | float) -> tuple[str | float, str]:
    found = FLAGGED.fullmatch(cell) if isinstance(cell, str) and cell != "0" else None
    return (found[1] or "0", found[2]) if found else ("0" if cell == "" else cell, str(flag))
