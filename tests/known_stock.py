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


def _from_priors(catch, random, and_next=False):
    truth = {name: prior.rvs(random_state=random) for name, prior in PRIORS.items()}
    expected, biomass = 0.9 * truth["K"], []
    for taken in catch:
        biomass.append(b := expected * random.lognormal(0, truth["process_sd"]))
        expected = b + truth["r"] * b * (1 - b / truth["K"]) - taken
        if expected <= 0:
            return None
    if and_next:
        biomass.append(expected * random.lognormal(0, truth["process_sd"]))
    return truth, pd.Series(biomass, YEARS[: len(biomass)])


def calibration_ranks_with_options(seed, draws=800):
    """The same, with every option of the model on at once."""
    random, years = np.random.default_rng(seed), YEARS[:20]
    catch = pd.Series(np.interp(np.arange(20), [0, 10, 19], [30, 130, 70]), years)
    # 1995 lies on the line between its neighbours, which is where an unknown catch is centred.
    catch_sd = pd.Series(np.where(years < 2000, 0.2, 0.05), years).mask(years == 1995, 0.7)
    while not (drawn := _from_priors(catch * random.lognormal(0, catch_sd), random, True)):
        pass
    truth, b = drawn
    priors = {name: prior for name, prior in PRIORS.items() if name != "r"}
    priors |= {"fmsy": stats.lognorm(0.4, scale=0.2), "se_factor": stats.lognorm(0.4)}
    qs = dict(zip(("a", "step", "b", "c", "d"), PRIORS["q"].rvs(5, random), strict=True))
    factor, se = priors["se_factor"].rvs(random_state=random), np.linspace(0.1, 0.3, 20)

    def noisy(values, sd):
        return values * random.lognormal(0, sd, len(values))

    midyear = np.sqrt(b * b.shift(-1)).dropna() * np.where(years < 2000, qs["a"], qs["step"])
    index = pd.DataFrame(
        {
            "a": noisy(midyear, np.maximum(factor * se, 0.15)),
            "b": noisy(qs["b"] * b.loc[2003:], truth["observation_sd"]),  # a year past the catch
            "c": noisy(qs["c"] * b.loc[:1996], truth["observation_sd"]),
            "d": noisy(qs["d"] * b.loc[1998:2003], 0.3),
        }
    )
    shared = production.IndexErrors(shared="surveys")
    errors = {"a": production.IndexErrors(0.15, scaled=True), "b": shared, "c": shared}
    fit = production.fit_state_space(
        *(catch.mask(years == 1995), index, "schaefer", 0.9, seed, priors),
        se=pd.DataFrame({"a": se}, years),
        draws=draws,
        timing={"a": 0.5},
        q_steps={"a": [2000]},
        errors=errors | {"d": production.IndexErrors(fixed=0.3)},
        depletion_priors={2002: (b[2002] / truth["K"] * random.lognormal(0, 0.15), 0.15)},
        catch_sd=catch_sd.mask(years == 1995, 0.2),
        unknown_catch=[1995],
    )
    known = {"fmsy": truth["r"] / 2, "K": truth["K"], "process_sd": truth["process_sd"]}
    known |= {"q[a]": qs["a"], "q_2000[a]": qs["step"], "se_factor[a]": factor}
    known |= {"observation_sd[surveys]": truth["observation_sd"]}
    known |= {"msy": truth["r"] * truth["K"] / 4, "b_bmsy": 2 * b[2009] / truth["K"]}
    ranks = {name: (fit.draws[name] < value).mean() for name, value in known.items()}
    return ranks | {"b_next": (fit.biomass[2010] < b[2010]).mean(), "converged": fit.converged}
