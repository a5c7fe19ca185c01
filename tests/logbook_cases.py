"""Logbooks whose vessels and trips make their records alike, and their true index."""

import numpy as np
import pandas as pd
from scipy.special import expit

YEARS = np.arange(2000, 2008)
TREND = -0.08 * (YEARS - YEARS[0])
VESSEL_SD, TRIP_SD, LOG_SD = 0.5, 0.4, 0.7


def logbook(seed, vessels=40, trips=3, hauls=8):
    """Every vessel fishes every year. The skill that finds fish also catches more of them."""
    rng = np.random.default_rng(seed)
    year, vessel, trip, _ = np.indices((len(YEARS), vessels, trips, hauls)).reshape(4, -1)
    trip += trips * (vessel + vessels * year)
    effect = rng.normal(0, VESSEL_SD, vessels)[vessel] + rng.normal(0, TRIP_SD, trip[-1] + 1)[trip]
    caught = rng.random(len(year)) < expit(0.5 + TREND[year] + effect)
    cpue = caught * np.exp(TREND[year] + effect + rng.normal(0, LOG_SD, len(year)))
    return pd.DataFrame({"year": YEARS[year], "vessel": vessel, "trip": trip, "cpue": cpue})


def truth():
    """The expected catch rate of a vessel and a trip taken at random."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    eta = TREND[:, None] + np.hypot(VESSEL_SD, TRIP_SD) * nodes
    return pd.Series(
        expit(0.5 + eta) * np.exp(eta + LOG_SD**2 / 2) @ weights / weights.sum(), YEARS
    )


def coverage(fit):
    return ((fit.index["lower"] <= truth()) & (truth() <= fit.index["upper"])).mean()


def fleet(vessels, hauls=40_000, seed=1):
    """Twenty years, of which each vessel fishes five."""
    rng = np.random.default_rng(seed)
    vessel = rng.integers(0, vessels, hauls)
    year = 2000 + rng.integers(0, 16, vessels)[vessel] + rng.integers(0, 5, hauls)
    size = np.exp(rng.normal(0, 0.4, vessels)[vessel] + rng.normal(2, 1, hauls))
    cpue = np.where(rng.random(hauls) < 0.7, size, 0)
    return pd.DataFrame({"year": year, "vessel": [f"V{k}" for k in vessel], "cpue": cpue})
