"""Digits and years, written alike throughout the chapter."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from stockbook.tables.table import Column
from stockbook.text import MISSING, PLAIN_YEARS, Calendar, spans, tr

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


def amounts(unit: str, effort_unit: str | None) -> dict[str, str]:
    """The headers of the catch and, if there is any effort, of that and the catch rate."""
    found: dict[str, str] = {"catch": tr("Catch ({unit})", unit=unit)}
    if effort_unit:
        found["effort"] = tr("Effort ({unit})", unit=effort_unit)
        found["cpue"] = tr("CPUE ({catch}/{effort})", catch=unit, effort=effort_unit)
    return found


def fleet_name(study: Any, key: str) -> str:
    return study.settings.label(key) if key else study.settings.name
