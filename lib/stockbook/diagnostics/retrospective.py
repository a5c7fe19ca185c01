"""Refits without the latest years: how estimates get revised, and how well they forecast."""

import numpy as np
import pandas as pd

from stockbook.diagnostics.cases import Case
from stockbook.diagnostics.outcomes import Outcome

PEELS = 5
MIN_YEARS = 8  # with an index value, in the shortest peel
QUANTITIES = ["b", "f", "b_bmsy", "f_fmsy"]


def peels(case: Case) -> dict[int, Case]:
    """By last year kept, counted back from the last catch; none if the series is too short."""
    last = case.catch.index[-1]
    peeled = {year: case.years(last=year) for year in range(last - 1, last - 1 - PEELS, -1)}
    enough = len(peeled[last - PEELS].index.dropna(how="all")) >= MIN_YEARS
    return peeled if enough else {}


def mohns_rho(full: Outcome, peeled: dict[int, Outcome]) -> pd.Series:
    """The mean of (peel - full) / full in each peel's last year. NaN unless every fit succeeded."""
    if not peeled or any(fit.failure for fit in [full, *peeled.values()]):
        return pd.Series(np.nan, QUANTITIES)
    ratios = [fit.trajectory.loc[year] / full.trajectory.loc[year] for year, fit in peeled.items()]
    return pd.DataFrame(ratios).mean() - 1  # F is 0 / 0 in a year with no catch, which is skipped


def hindcast(index: pd.DataFrame, peeled: dict[int, Outcome]) -> pd.DataFrame:
    """Each peel's forecast of the next year's indices, beside the last value it had seen."""
    rows = [
        (name, year + 1, index.loc[year + 1, name], forecast[year + 1], last_seen)
        for year, fit in peeled.items()
        for name, forecast in fit.predicted.items()
        for last_seen in [index.loc[:year, name].dropna().iloc[-1]]
    ]
    return pd.DataFrame(rows, columns=["index", "year", "observed", "forecast", "naive"]).dropna()


def mase(forecasts: pd.DataFrame) -> float:
    """Mean absolute log error of the forecasts, over that of "same as last time"."""
    if len(forecasts) < 2:
        return np.nan
    model, naive = (log_error(forecasts, column) for column in ("forecast", "naive"))
    return model / naive if naive > 0 else np.nan


def log_error(forecasts: pd.DataFrame, column: str) -> float:
    return float(np.log(forecasts[column] / forecasts["observed"]).abs().mean())
