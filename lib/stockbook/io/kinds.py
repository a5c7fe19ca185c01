"""From a column's cells to values of one kind."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from stockbook.io import codes, dates, names, numbers
from stockbook.io.across import QUANTITIES
from stockbook.io.cells import Cell, CellError, Column, Table

Kind = Literal["number", "integer", "year", "month", "date", "date or blank", "text", "any"]

NUMERIC: dict[str, tuple[Any, type]] = {
    "number": (numbers.number, np.float64),
    "integer": (numbers.integer, np.int64),
    "year": (numbers.year, np.int64),
    "month": (dates.month, np.int64),
}
WHOLE = re.compile(rf"[-+−]?[0-9][0-9{numbers.SPACES}]*")
COUNTED = ("month", "week", "day", "step", "age", "season")  # in which 01 is a number
TRUTH = {"true": True, "false": False, "vrai": True, "faux": False, "": np.nan}


@dataclass(frozen=True)
class Converter:
    table: Table
    decimal: str | None
    dayfirst: bool | None

    def to_kind(self, column: Column, kind: Kind) -> Any:
        if kind == "any":
            if not _is_numeric(column):
                return self.to_kind(column, "text")
            return _narrowed(self.to_kind(column, "number"))
        if kind == "text":
            return pd.array(column.convert(_text, object), dtype="str")
        if kind == "date":
            return column.convert(self._date_parser(column), "datetime64[us]")
        if kind == "date or blank":
            return pd.to_datetime(self._iso_dates(column), format="ISO8601")
        parse, dtype = NUMERIC[kind]
        mark = self.decimal or numbers.decimal_mark(column, self.table)
        return column.convert(partial(parse, mark=mark), dtype)

    def infer(self, column: Column) -> Any:
        """What pandas would make of the column in a clean file."""
        known = [cell for cell in column.distinct if not numbers.is_missing(cell)]
        meaning = names.meaning(column.header)
        if meaning == "year" and any(
            numbers.is_number(c) or numbers.is_year(str(c)) for c in known
        ):
            return self.to_kind(column, "year")
        if meaning not in (*QUANTITIES, *COUNTED) and codes.are_codes(known):
            return self.to_kind(column, "text")
        if _is_numeric(column) or _is_spoilt_quantity(meaning, known):
            return self._numbers(column)
        if known and all(str(cell).lower() in TRUTH for cell in column.distinct):
            dtype = object if "" in column.distinct else bool
            return column.convert(lambda cell: TRUTH[str(cell).lower()], dtype)
        if meaning == "month" and known and all(dates.named_month(str(cell)) for cell in known):
            return self.to_kind(column, "month")
        if known and (all if meaning != "date" else any)(map(dates.is_date, known)):
            return self._iso_dates(column)
        return self.to_kind(column, "text")

    def roughly(self, column: Column) -> Any:
        """A column that `infer` refuses: as numbers and gaps if it is mostly those, or text."""
        if 2 * sum(map(numbers.is_number, column.distinct)) < len(column.distinct):
            return self.to_kind(column, "text")

        def number(cell: Cell) -> float:
            for mark in ".,":
                with suppress(CellError):
                    return numbers.number(cell, mark)
            return np.nan

        return column.convert(number, np.float64)

    def _numbers(self, column: Column) -> np.ndarray:
        values = self.to_kind(column, "number")
        whole = all(WHOLE.fullmatch(str(cell)) for cell in column.distinct)
        return _narrowed(values) if whole else values

    def _date_parser(self, column: Column) -> Any:
        dayfirst = dates.day_comes_first(column) if self.dayfirst is None else self.dayfirst
        return partial(dates.date, dayfirst=dayfirst)

    def _iso_dates(self, column: Column) -> Any:
        parse = self._date_parser(column)

        def iso(cell: Cell) -> str | None:
            return None if numbers.is_missing(cell) else str(parse(cell)).removesuffix(" 00:00:00")

        return pd.array(column.convert(iso, object), dtype="str")


def _narrowed(values: np.ndarray) -> np.ndarray:
    whole = (values == values.round()) & (abs(values) < numbers.LARGEST_INTEGER)
    return values.astype(np.int64) if whole.all() else values


def _text(cell: Cell) -> str | None:
    return unicodedata.normalize("NFC", str(cell)) or None


def _is_numeric(column: Column) -> bool:
    cells = [cell for cell in column.distinct if cell != ""]
    if cells == ["NA"]:  # the North Atlantic, Namibia, or a series with no value yet
        return names.meaning(column.header) in QUANTITIES
    # Longer strings of digits are codes, which a float would merge.
    return all(
        (numbers.is_number(cell) and not re.fullmatch(r"\d{16,}", str(cell)))
        or numbers.is_missing(cell)
        for cell in cells
    )


def _is_spoilt_quantity(meaning: str, known: list[Cell]) -> bool:
    """Whether text in the column is a slip among measurements, not one code among others."""
    found = [str(cell) for cell in known if numbers.is_number(cell)]
    measured = meaning in QUANTITIES or not all(map(WHOLE.fullmatch, found))
    return measured and bool(found) and 2 * len(found) >= len(known)
