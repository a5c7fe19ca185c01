"""A file's content on its way from bytes to typed columns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.io.messages import MOST_PROBLEMS, quote

# Trimmed text, "" if empty. A float is a fraction that a workbook stores as a number, so that no
# doubt about decimal marks applies to it.
Cell = str | float


class CellError(ValueError):
    """What is wrong with a cell and how to mend it, worded to follow the cell's text."""


@dataclass(frozen=True)
class Grid:
    """Every cell of a file or sheet, with each row's number as the user sees it."""

    cells: np.ndarray
    rows: np.ndarray
    # Text files only: what separates cells, and how many each row has before padding.
    separator: str | None = None
    lengths: np.ndarray | None = None


@dataclass(frozen=True)
class Column:
    header: str
    cells: np.ndarray
    rows: np.ndarray
    # The header above each cell in the file, if the table has been turned.
    under: np.ndarray | None = None

    @cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray]:
        return pd.factorize(self.cells)

    @property
    def distinct(self) -> list[Cell]:
        return self._factors[1].tolist()

    def place(self, position: int) -> str:
        header = self.header if self.under is None else self.under[position]
        return f"row {self.rows[position]}, column {quote(header)}"

    def refuse(self, cell: Cell, reason: str) -> InputError:
        """One problem that stands for the whole column, shown at the first such cell."""
        position = int(np.argmax(self.cells == cell))
        return InputError(f"{self.place(position)}: {quote(cell)} {reason}")

    def convert(self, parse: Callable[[Cell], Any], dtype: Any) -> np.ndarray:
        """Parse each distinct cell once, and report all the cells that `parse` refuses."""
        codes, values, reasons = self._factors[0], [], {}
        for code, cell in enumerate(self.distinct):
            try:
                values.append(parse(cell))
            except CellError as error:
                reasons[code] = f"{quote(cell) if cell != '' else 'the empty cell'} {error}"
        if not reasons:
            return np.array(values, dtype=dtype)[codes]
        bad = np.flatnonzero(np.isin(codes, list(reasons)))
        problems = [f"{self.place(at)}: {reasons[codes[at]]}" for at in bad[:MOST_PROBLEMS]]
        if len(bad) > MOST_PROBLEMS:
            problems.append(
                f"column {quote(self.header)}: {len(bad) - MOST_PROBLEMS} more cells cannot be"
                f" read, the last in row {self.rows[bad[-1]]}."
            )
        raise InputError(*problems)


@dataclass(frozen=True)
class Table:
    """The data under their headers, and a sentence for each thing that was left out."""

    columns: list[Column]
    rows: np.ndarray
    header_row: int
    separator: str | None = None
    skipped: list[str] = field(default_factory=list)
    format: str = ""  # of a file that is laid out in its own way, and was made into this table

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]
