"""A table: values at full precision, and how to show them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.text import MISSING, PLAIN_YEARS, Calendar, display, tr


class Column(NamedTuple):
    label: str
    spec: str = ""  # as for `stockbook.text.display`
    bounds: tuple[str, str] | None = None  # columns shown after the value, as "(lower–upper)"
    to: str | None = None  # a column shown after the value, as the end of a range
    link: str = "–"


@dataclass(frozen=True)
class Table:
    """All of `frame` is saved; the keys of `columns` are shown, in their order.

    `error` holds the Monte Carlo standard error of each column that depends on random draws, as a
    number or one for each row; infinity for a column, such as ESS, that two runs need not share.
    """

    frame: pd.DataFrame
    columns: Mapping[str, Column | str]
    error: Mapping[str, Any] = field(default_factory=dict)
    last_rows: int = 0  # if set, only these are shown
    display: pd.DataFrame | None = None  # shown in place of `frame`, if some cells read otherwise

    def shown(self, calendar: Calendar = PLAIN_YEARS) -> dict[str, Any]:
        """Header, alignment and cells, as text."""
        columns = {k: c if isinstance(c, Column) else Column(c) for k, c in self.columns.items()}
        frame = self.frame if self.display is None else self.display
        cells = [_cells(frame, key, column) for key, column in columns.items()]
        header = [display(column.label) for column in columns.values()]
        if calendar.digits:
            header = [_year(label, calendar) for label in header]
            cells = [
                [_year(cell, calendar) for cell in column] if key == "year" else column
                for key, column in zip(columns, cells, strict=True)
            ]
        return {
            "header": header,
            "numeric": [_is_numeric(self.frame[key]) for key in columns],
            "rows": [list(row) for row in zip(*cells, strict=True)][-self.last_rows :],
        }


def _cells(frame: pd.DataFrame, key: str, column: Column) -> list[str]:
    cells = [_cell(value, column.spec) for value in frame[key]]
    if column.to:
        ends = (_cell(value, column.spec) for value in frame[column.to])
        return [a if a == b else a + column.link + b for a, b in zip(cells, ends, strict=True)]
    if column.bounds is None:
        return cells
    lower, upper = ([_cell(v, column.spec) for v in frame[b]] for b in column.bounds)
    return [
        cell if low == high == MISSING else f"{cell} ({_span(low, high)})"
        for cell, low, high in zip(cells, lower, upper, strict=True)
    ]


def _year(text: str, calendar: Calendar) -> str:
    return calendar(text) if len(text) == 4 and text.isdigit() else text


def _span(low: str, high: str) -> str:
    signed = any(bound[0] in "−+" + MISSING for bound in (low, high))
    return tr("{low} to {high}", low=low, high=high) if signed else f"{low}–{high}"


def _is_numeric(column: pd.Series) -> bool:
    values = column if column.dtype == float else column.dropna()
    return any(isinstance(value, Real) and not isinstance(value, bool) for value in values)


def _cell(value: Any, spec: str) -> str:
    if isinstance(value, bool | np.bool_):
        return tr("yes") if value else tr("no")
    return MISSING if pd.isna(value) else display(value, spec)


def quantile_error(frame: pd.DataFrame, keys: tuple[str, str, str], ess: Any) -> dict[str, Any]:
    """Monte Carlo errors of the columns (2.5% quantile, centre, 97.5% quantile) from `ess` draws.

    Each side's spread is read from the interval. The factors are a normal's (2.7 in the tail, 1.25
    at the median), the first doubled because posteriors have heavier tails than a normal.
    """
    lower, centre, upper = (frame[key].astype(float) for key in keys)
    below, above = (abs(bound - centre) / 1.96 / np.sqrt(ess) for bound in (lower, upper))
    return dict(zip(keys, (5.4 * below, 1.25 * np.maximum(below, above), 5.4 * above), strict=True))


def probability_error(probability: Any, ess: Any) -> Any:
    """Monte Carlo error of a share of `ess` draws; never zero, since a rare event may be missed."""
    return np.sqrt((probability * (1 - probability) + 1 / ess) / ess)
