"""Digits and years, written alike throughout the chapter."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from stockbook.tables.table import Column
from stockbook.text import MISSING, PLAIN_YEARS, Calendar, spans

MOST_COLUMNS = 7  # beside the first, on a portrait page


def amount(label: str, values: pd.Series | pd.DataFrame) -> Column:
    """A column with every whole digit, and the decimals that give a typical value three digits."""
    sizes = np.abs(np.ravel(values).astype(float))
    sizes = sizes[sizes > 0]
    if not sizes.size:
        return Column(label, ",.0f")
    most = max(2 - int(np.floor(np.log10(np.median(sizes)))), 0)
    most = max(most, -int(np.floor(np.log10(sizes.min()))))  # the least must not read as zero
    if most > 5:
        return Column(label, "3s")
    exact = (n for n in range(most) if np.allclose(sizes.round(n), sizes, atol=0))
    return Column(label, f",.{next(exact, most)}f")


def span(years: Iterable[int], calendar: Calendar = PLAIN_YEARS) -> str:
    ends = sorted(set(years))
    return calendar.period(ends[0], ends[-1]) if ends else MISSING


def runs(years: Iterable[int]) -> str:
    return spans(years) or MISSING
