"""Yearly series, and whether they have enough years in common to be compared."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.errors import InputError
from stockbook.text import tr

FEWEST_YEARS = 10  # with fewer, autocorrelation cannot be told from a link


def as_draws(values: Any, what: str) -> pd.DataFrame:
    """Draws by year, without the years that lack a value. A Series is a single draw."""
    if not isinstance(values, pd.Series | pd.DataFrame):
        raise InputError(f"{what}: give a Series by year, or a DataFrame of draws by year.")
    frame = values.to_frame().T if isinstance(values, pd.Series) else values
    try:
        years, numbers = frame.columns.to_numpy(float), frame.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{what}: a year or a value is not a number. Correct it.") from None
    if (years != years.round()).any() or frame.columns.has_duplicates or not len(frame):
        raise InputError(f"{what}: give one value for each whole year.")
    if len(infinite := years[np.isinf(numbers).any(0)]):
        raise InputError(f"{what}, {infinite[0]:.0f}: not finite. Correct it, or make it missing.")
    frame = pd.DataFrame(numbers, columns=pd.Index(years.astype(int), name="year"))
    return frame.dropna(axis=1).sort_index(axis=1)


def independent(*columns: Any) -> bool:
    """Whether each column varies in a way that a constant and the others do not."""
    matrix: Array = np.column_stack(columns).astype(float)
    centred, size = matrix - matrix.mean(0), abs(matrix).max(0)
    if (np.ptp(matrix, axis=0) <= 1e-10 * size).any():
        return False
    return np.linalg.matrix_rank(centred / centred.std(0), tol=1e-7) == matrix.shape[1]


def too_few(count: int, needed: int = FEWEST_YEARS) -> str:
    return tr(
        "The series overlap too little to compare (years in common: {count}; needed: {needed}).",
        count=count,
        needed=needed,
    )


def no_contrast() -> str:
    return tr("Nothing can be tested: a series is constant, or follows exactly from the others.")
