"""The annual rate of change of an abundance series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from stockbook.core.series import check_table
from stockbook.core.sketched import Sketched
from stockbook.errors import InputError

FEWEST_YEARS = 4


@dataclass(frozen=True)
class Trend(Sketched):
    rate: float  # -0.05 is a fall of 5% a year
    lower: float
    upper: float
    fitted: pd.Series  # for the years used
    autocorrelation: float  # of the residuals of consecutive years
    zeros: tuple[int, ...]  # years left out because zero has no logarithm
    observed: pd.Series | None = None


def fit_trend(series: pd.Series) -> Trend:
    """Regress the logarithm of a series on the year.

    Args:
        series: By year, in any unit. Zeros and gaps are left out.

    Returns:
        The yearly rate of change, where -0.05 is a fall of 5%, with its 95% interval.

    Examples:
        >>> index = pd.Series([100, 90, 81, 72.9], range(2020, 2024))
        >>> print(f"{fishery.fit_trend(index).rate:.2f}")
        -0.10
    """
    check_table(
        pd.DataFrame({"year": series.index, "value": series.to_numpy()}), ["year"], ["value"]
    )
    series = series.dropna().sort_index()
    logs = np.log(series[series > 0].astype(float))
    if len(logs) < FEWEST_YEARS:
        raise InputError(
            f"a trend needs {FEWEST_YEARS} years above zero; the series has {len(logs)}."
        )
    years = logs.index.to_numpy(float)
    centred = years - years.mean()
    slope = centred @ logs / (centred @ centred)
    residuals = logs - logs.mean() - slope * centred
    freedom = len(logs) - 2
    margin = stats.t.ppf(0.975, freedom) * np.sqrt(
        residuals @ residuals / freedom / (centred @ centred)
    )
    rate, lower, upper = np.expm1([slope, slope - margin, slope + margin]).tolist()
    zeros = tuple(series.index[series == 0].tolist())
    return Trend(rate, lower, upper, np.exp(logs - residuals), _lag_one(residuals), zeros, series)


def _lag_one(residuals: pd.Series) -> float:
    products = (residuals * residuals.set_axis(residuals.index + 1)).dropna()
    if products.empty or np.allclose(residuals, 0):
        return np.nan
    return float(products.sum() / (residuals @ residuals))
