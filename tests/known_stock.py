"""Stocks simulated from a Schaefer model written out here, apart from the library's."""

import numpy as np
import pandas as pd
from scipy import stats

from stockbook import production

YEARS = pd.RangeIndex(1990, 2020)
# Effort rises past Fmsy and falls back: the contrast that identifies a production model.
TWO_WAY = np.interp(np.arange(30), [0, 12, 16, 22, 29], [0.03, 0.36, 0.36, 0.1, 0.22])
PRIORS = {
    "r": stats.lognorm(0.4, scale=0.4),
    "K": stats.lognorm(0.4, scale=1000),
    "q": stats.lognorm(0.7, scale=0.01),
    "process_sd": stats.lognorm(0.5, scale=0.07),
    "observation_sd": stats.lognorm(0.5, scale=0.15),
}


def stock(seed, f=TWO_WAY, process_sd=0.0, observation_sd=0.1, r=0.4, K=1000, indices=("a",)):
    """Catch, indices and true biomass under these yearly harvest rates."""
    random, biomass = np.random.default_rng(seed), [K]
    for rate in f[:-1]:
        b = biomass[-1]
        biomass.append((b + r * b * (1 - b / K) - rate * b) * random.lognormal(0, process_sd))
    biomass = pd.Series(biomass, YEARS[: len(f)])
    index = {name: 0.01 * biomass * random.lognormal(0, observation_sd, len(f)) for name in indices}
    return biomass * f, pd.DataFrame(index), biomass


def calibration_ranks(seed, draws=800):
    """Where a truth drawn from the priors falls in its own posterior: uniform if all is right."""
    random = np.random.default_rng(seed)
    catch = pd.Series(np.interp(np.arange(20), [0, 10, 19], [30, 130, 70]), YEARS[:20])
    while not (drawn := _from_priors(catch, random)):
        pass  # the model conditions on a stock that could supply the catches
    truth, biomass = drawn
    index = truth["q"] * biomass * random.lognormal(0, truth["observation_sd"], len(catch))
    index.iloc[[0, 7, 8]] = np.nan
    fit = production.fit_state_space(catch, index, "schaefer", 0.9, seed, PRIORS, draws=draws)
    truth |= {"msy": truth["r"] * truth["K"] / 4, "b_bmsy": 2 * biomass.iloc[-1] / truth["K"]}
    ranks = {name: (fit.draws[name] < value).mean() for name, value in truth.items()}
    ranks["b_unobserved"] = (fit.biomass.iloc[:, 7] < biomass.iloc[7]).mean()
    return ranks | {"converged": fit.converged}


def _from_priors(catch, random):
    truth = {name: prior.rvs(random_state=random) for name, prior in PRIORS.items()}
    expected, biomass = 0.9 * truth["K"], []
    for taken in catch:
        biomass.append(b := expected * random.lognormal(0, truth["process_sd"]))
        expected = b + truth["r"] * b * (1 - b / truth["K"]) - taken
        if expected <= 0:
            return None
    return truth, pd.Series(biomass, catch.index)
