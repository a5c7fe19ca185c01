"""Autocorrelated series with a link of known size, for tests and benchmarks."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from stockbook import environment
from stockbook.environment import autoregression

FIRST = 1980


def red_noise(random, count, rho):
    """Stationary, with unit variance."""
    shocks = random.normal(size=count + 200) * np.sqrt(1 - rho**2)
    return lfilter([1], [1, -rho], shocks)[200:]


def climate(random, years, slow=0.6):
    """Monthly weather on top of swings that last for years, from three years before FIRST."""
    months = pd.MultiIndex.from_product([range(FIRST - 3, FIRST + years), range(1, 13)])
    weather, swings = (red_noise(random, len(months), rho) for rho in (0.6, 0.985))
    return pd.Series(np.sqrt(1 - slow) * weather + np.sqrt(slow) * swings, months)


def pair(random, years=21, rho=0.6, effect=0.0):
    """A response that follows the May before by `effect` standard deviations of its noise."""
    monthly = climate(random, years)
    may = environment.seasonal_anomaly(monthly, [5], lag=1).loc[FIRST : FIRST + years - 1]
    return effect * may + red_noise(random, years, rho), monthly


def fishery(covariate, height, noise=0.0):
    """Catch and index of a stock at equilibrium, whose MSY is 1000 `height` / e."""
    effort = np.interp(np.linspace(0, 1, len(covariate)), [0, 0.7, 1], [200, 1700, 1200])
    index = height * np.exp(-effort / 1000 + noise) + 0 * covariate
    return index * effort, index


def driven(seed, effect, rho=0.0, years=30):
    """Catch, index and covariate of a Schaefer stock whose r is multiplied by exp(effect x).

    `rho` is the autocorrelation of its process error; the covariate's is 0.6.
    """
    random, years = np.random.default_rng(seed), np.arange(1990, 1990 + years)
    x, shocks = autoregression.simulate(years, np.array([0.6, rho]), random)
    x = (x - x.mean()) / x.std(ddof=1)
    f = np.interp(years, np.quantile(years, [0, 0.5, 1]), [0.05, 0.4, 0.15])
    biomass = [1000.0]
    for rate, anomaly, shock in zip(f, x, shocks, strict=True):
        b = biomass[-1]
        growth = 0.5 * np.exp(effect * anomaly) * (1 - b / 1000)
        biomass.append(b * (1 + growth - rate) * np.exp(0.08 * shock))
    biomass = pd.Series(biomass[:-1], years)
    return f * biomass, biomass / 100 * random.lognormal(0, 0.1, len(years)), pd.Series(x, years)
