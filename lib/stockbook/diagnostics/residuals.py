"""Do the residuals look like the independent errors that the model assumes?"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

from stockbook.arrays import Array
from stockbook.production.state_space import StateSpaceFit

RUNS_LEVEL = 0.05
PREDICTIVE_LEVEL = 0.025  # in each tail


def runs_test(residuals: Any) -> float:
    """One-sided p-value for too few runs of equal sign. NaN for three points or fewer."""
    values = pd.Series(residuals, dtype=float).dropna()
    above = values[values != 0].to_numpy() > 0
    n = len(above)
    if n <= 3:
        return np.nan
    pairs = 2 * above.sum() * (~above).sum()
    if pairs == 0:  # the normal approximation has no variance; a fair coin has this chance
        return 0.5 ** (n - 1)
    runs = 1 + np.count_nonzero(np.diff(above))
    variance = pairs * (pairs - n) / (n**2 * (n - 1))
    return float(norm.cdf(runs, 1 + pairs / n, np.sqrt(variance)))


def predictive_p_values(fit: StateSpaceFit, seed: int) -> pd.Series:
    """Posterior predictive p-values for the size and persistence of the errors."""
    errors = [_standardised(fit, name) for name in fit.data.index]
    # The deviation after the last year is a pure draw from the model, and would only dilute.
    process = fit.process_deviations.div(fit.draws["process_sd"], axis=0).to_numpy()[:, :-1]
    random = np.random.default_rng(seed)
    return pd.Series(
        {
            "index_size": exceedance(size, errors, random),
            "index_persistence": exceedance(persistence, errors, random),
            "process_persistence": exceedance(persistence, [process], random),
        }
    )


def exceedance(discrepancy: Any, errors: list[Array], random: Any) -> float:
    """The share of draws in which standard normal errors score higher than these (draw, year)."""
    replicated = sum(discrepancy(random.standard_normal(series.shape)) for series in errors)
    return float(np.mean(replicated >= sum(map(discrepancy, errors))))


def size(errors: Array) -> Array:
    return (errors**2).sum(1)


def persistence(errors: Array) -> Array:
    """Large when successive errors fall on the same side."""
    return (errors[:, 1:] * errors[:, :-1]).sum(1)


def error_sd(fit: StateSpaceFit, index: Any) -> Array:
    """The total observation error of an index, by (draw, year)."""
    sd = fit.draws[[fit.data.parameter("observation_sd", index)]].to_numpy()
    return np.hypot(sd, fit.data.se[index].to_numpy())


def _standardised(fit: StateSpaceFit, index: Any) -> Array:
    observed = fit.data.index[index]
    errors = np.log(observed / fit.predicted(index)[observed.index]) / error_sd(fit, index)
    return errors.to_numpy()[:, observed.notna()]
