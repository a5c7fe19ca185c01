"""The types that model code passes around, and the median of its draws."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]
Distribution = Any  # a frozen scipy.stats distribution, for which SciPy has no public type


@dataclass(frozen=True)
class Fleet:
    """A survey or a fleet that tunes a VPA.

    Attributes:
        index: Of numbers, by year (rows) and age, in any unit. Zero or less counts as missing.
        start, end: The shares of the year between which it is taken.

    Examples:
        >>> cohort.Fleet(pd.DataFrame({1: [80, 60]}, [2020, 2021]), start=0.25, end=0.5).end
        0.5
    """

    index: pd.DataFrame
    start: float
    end: float
    zeros: int = 0  # values that a reader has already made missing
    zero_cells: tuple[tuple[int, int], ...] = ()  # their years and ages


def median(draws: Any) -> Any:
    """Along the first axis. Sorting is several times quicker than NumPy's or pandas's own."""
    ranked = np.sort(np.asarray(draws).T)
    middle = (ranked[..., (len(draws) - 1) // 2] + ranked[..., len(draws) // 2]) / 2
    return np.where(np.isnan(ranked[..., -1]), np.nan, middle).T
