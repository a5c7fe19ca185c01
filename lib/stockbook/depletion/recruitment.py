"""How the main recruitment varies among seasons: its median, and what that depends on."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array

UNLINKED_SD = 1.0  # more, for a season whose parents were not counted


def standardised(covariate: pd.Series, seasons: Any) -> pd.Series:
    """In standard deviations from its mean over the seasons fitted."""
    fitted = covariate.reindex(seasons)
    return (covariate - fitted.mean()) / fitted.std()


def log_ceiling(v: Mapping[str, Any], years: Any, covariate: Any) -> Array:
    """The log of the median recruitment from an ample escapement, `years` after the middle one."""
    trend, effect = (np.log(v.get(name, 1)) for name in ("n1_trend", "effect"))
    return np.log(v["recruits"]) + trend * years + effect * covariate


def log_shortfall(v: Mapping[str, Any], log_escapement: Any) -> Array:
    """A hockey stick: below the breakpoint, recruits are in proportion to the escapement."""
    return np.minimum(log_escapement - np.log(v["breakpoint"] * v["recruits"]), 0)


def log_normal(x: Array, mean: Array, sd: Array) -> Array:
    return -0.5 * ((x - mean) / sd) ** 2 - np.log(sd)
