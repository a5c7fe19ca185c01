"""Reference points, and where the stock stands against them."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.production.state_space import StateSpaceFit

QUADRANTS = ("healthy", "overfishing", "overfished", "both")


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
    return pd.DataFrame({name: value[:, 0] for name, value in points.items()})


def quadrant(b_bmsy: Any, f_fmsy: Any, b_cut: float = 1, f_cut: float = 1) -> Any:
    """The position in QUADRANTS. A stock exactly at a cut-off is on its good side."""
    return 2 * (np.asarray(b_bmsy) < b_cut) + (np.asarray(f_fmsy) > f_cut)


def kobe(b_bmsy: Any, f_fmsy: Any) -> pd.Series:
    """The probability of each quadrant."""
    counts = np.bincount(quadrant(b_bmsy, f_fmsy), minlength=len(QUADRANTS))
    return pd.Series(counts / counts.sum(), QUADRANTS)
