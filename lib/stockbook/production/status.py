"""Reference points, and where the stock stands against them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.core.status import QUADRANTS, quadrant
from stockbook.production.state_space import StateSpaceFit


def reference_points(fit: StateSpaceFit) -> pd.DataFrame:
    """Draws of each reference point, and of the last year's B and F against them."""
    curve, year = fit.curves, fit.data.catch.index[-1]
    b, f = (frame[[year]].to_numpy() for frame in (fit.biomass, fit.fishing_mortality))
    f01 = curve.f01
    b01 = curve.equilibrium(f01)
    points = curve.reference_points() | {
        "b01": b01,
        "f01": f01,
        "fsy": curve.production(b) / b,
        "b": b,
        "f": f,
        "b_bmsy": b / curve.bmsy,
        "f_fmsy": f / curve.fmsy,
        "b_b01": b / b01,
        "f_f01": f / f01,
    }
    # Above K no catch is sustainable, and any is infinitely more than that.
    points["f_fsy"] = np.where(points["fsy"] > 0, f / np.maximum(points["fsy"], 1e-300), np.inf)
    return pd.DataFrame({name: value[:, 0] for name, value in points.items()})


def kobe(b_bmsy: Any, f_fmsy: Any) -> pd.Series:
    """The probability of each quadrant."""
    counts = np.bincount(quadrant(b_bmsy, f_fmsy), minlength=len(QUADRANTS))
    return pd.Series(counts / counts.sum(), QUADRANTS)


class Pooled(NamedTuple):
    overfished: float
    overfishing: float
    error: float  # Monte Carlo, at most


def probabilities(fit: StateSpaceFit, year: int, b_cut: float = 1, f_cut: float = 1) -> Array:
    """Of being overfished, and of overfishing."""
    biomass, curve = fit.biomass[year].to_numpy(), fit.curves
    b, f = biomass / curve.bmsy[:, 0], np.asarray(fit.catches[year]) / biomass / curve.fmsy[:, 0]
    return np.array([(b < b_cut).mean(), (f > f_cut).mean()])


def pooled(fits: Sequence[StateSpaceFit], weights: Any, year: int, *cuts: float) -> Pooled:
    """Over several fits, each taken to be the right one with a probability of its weight."""
    shares = np.divide(weights, np.sum(weights))
    each = np.array([probabilities(fit, year, *cuts) for fit in fits])
    ess = np.array([[fit.convergence["ess"].min()] for fit in fits])
    # The fits share a seed, so their errors may add up.
    error = shares @ np.sqrt((each * (1 - each) + 1 / ess) / ess)
    overfished, overfishing = shares @ each
    return Pooled(overfished, overfishing, error.max())
