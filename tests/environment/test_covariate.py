import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import curve_fit

from environment_cases import fishery, red_noise
from stockbook import production
from stockbook.environment import fit_production

HEIGHTS = {"linear": lambda v: 15 - 0.6 * v, "power": lambda v: 3 * (v / 20) ** -4}


def temperature(random):
    return pd.Series(20 + red_noise(random, 25, 0.5), range(1980, 2005))


@pytest.mark.parametrize("form", HEIGHTS)
def test_exact_data_return_the_true_msy(form):
    v = temperature(np.random.default_rng(1))
    fit = fit_production(*fishery(v, HEIGHTS[form](v)), v, form)
    assert_allclose(fit.msy(v)["msy"], 1000 * HEIGHTS[form](v) / np.e, rtol=1e-6)
    assert fit.msy([v.min() - 0.1, v.max() + 0.1]).isna().all(axis=None)


@pytest.mark.parametrize("form", HEIGHTS)
def test_against_scipy_on_the_models_as_freon_wrote_them(form):
    random = np.random.default_rng(2)
    v = temperature(random)
    catch, index = fishery(v, HEIGHTS[form](v), 0.15 * red_noise(random, 25, 0.4))
    fit, effort = fit_production(catch, index, v, form), catch / index

    def model(_, c, d, b):
        return (np.log(c + d * v) if form == "linear" else c + d * np.log(v)) - b * effort / 1000

    start = [15, -0.6, 1] if form == "linear" else [13, -4, 1]
    best = curve_fit(model, v, np.log(index), start, xtol=1e-12, ftol=1e-12)[0]
    assert fit.estimates["d"] == pytest.approx(best[1], rel=1e-5)
    assert_allclose(fit.series["fitted"], np.exp(model(v, *best)), rtol=1e-5)
    assert fit.estimates["aicc"] < fit_production(catch, index, v, "none").estimates["aicc"]


def test_without_a_covariate_it_is_the_equilibrium_fox_model():
    random = np.random.default_rng(3)
    v = temperature(random)
    data = fishery(v, 3.0, 0.2 * red_noise(random, 25, 0.4))
    fox, fit = (
        production.fit_equilibrium(*data, "fox", 3, 2),
        fit_production(*data, v, "none", 3, 2),
    )
    assert fit.msy(20)["msy"].item() == pytest.approx(fox.estimates["msy"], rel=1e-6)
    assert fit.estimates["r2"] == pytest.approx(fox.estimates["r2"])


@pytest.mark.slow
def test_an_unrelated_covariate_passes_one_time_in_twenty_and_msy_is_covered():
    random, passed, covered = np.random.default_rng(4), [], []
    for seed in range(300):
        v = temperature(random)
        data = fishery(v, 3.0, 0.2 * red_noise(random, 25, 0.6))
        fit = fit_production(*data, v, replicates=399, seed=seed)
        _, lower, upper = fit.msy(v.mean()).iloc[0]
        passed.append(fit.estimates["p_value"] <= 0.05)
        covered.append(lower < 3000 / np.e < upper)
    assert np.mean(passed) == pytest.approx(0.05, abs=0.038)  # three standard errors
    assert np.mean(covered) == pytest.approx(0.95, abs=0.038)


def test_a_shared_drift_passes_only_without_a_trend():
    random, drift = np.random.default_rng(7), np.linspace(-1, 1, 25)
    v, error = temperature(random), 0.05 * red_noise(random, 25, 0)
    drifting = fit_production(*fishery(v, 3.0, error - drift), 0.1 * v + drift).estimates
    real = fit_production(*fishery(v, HEIGHTS["linear"](v), error), v).estimates
    assert drifting["p_value"] < 0.05 < drifting["p_detrended"]
    assert real[["p_value", "p_detrended"]].max() < 0.01


def test_an_index_that_rises_with_effort_has_no_msy():
    v = temperature(np.random.default_rng(5))
    effort = np.linspace(100, 900, 25)
    index = v * np.exp(effort / 1000)
    fit = fit_production(index * effort, index, v)
    assert fit.msy(v).isna().all(axis=None)
    assert fit.notes[0].startswith("No MSY")


@pytest.mark.parametrize(
    ("alter", "form", "message"),
    [
        (lambda v: v - 20, "power", "always above zero"),
        (lambda v: v.iloc[:4], "linear", "years in common: 4"),
        (lambda v: v.set_axis(v.index + 50), "none", "years in common: 0"),
        (lambda v: v * 0 + 1, "linear", "Nothing can be tested"),
    ],
)
def test_what_cannot_be_fitted_gets_a_statement_and_no_msy(alter, form, message):
    v = temperature(np.random.default_rng(6))
    fit = fit_production(*fishery(v, 3.0), alter(v), form)
    assert message in fit.notes[0]
    assert fit.msy(alter(v)).isna().all(axis=None)


def on_catchability(v, d, lags=1):
    """An exact equilibrium, in which the stock feels q times the nominal effort."""
    effort, q = pd.Series(np.linspace(200, 2500, len(v)), v.index), np.exp(d * (v - v.mean()))
    weights = np.arange(1, lags + 1)
    felt = (q * effort).rolling(lags, 1).apply(lambda x: np.average(x, weights=weights[-len(x) :]))
    index = 3 * q * np.exp(-felt / 1000)
    return index * effort, index


@pytest.mark.parametrize("lags", [1, 3])
def test_an_effect_on_catchability_is_recovered_and_leaves_msy_alone(lags):
    v = temperature(np.random.default_rng(3))
    fit = fit_production(*on_catchability(v, 0.2, lags), v, "catchability", lags, replicates=99)
    assert fit.estimates["d"] == pytest.approx(0.2, rel=1e-5)
    assert_allclose(fit.msy(v)["msy"], 3000 / np.e, rtol=1e-5)


@pytest.mark.slow
def test_catchability_is_told_from_production_and_from_a_shuffled_covariate():
    wins, false_alarms = [], []
    for seed in range(20):
        random = np.random.default_rng(seed)
        v, noise = temperature(random), np.exp(0.05 * red_noise(random, 25, 0.3))
        own = [noise * series for series in on_catchability(v, 0.2)]
        other = fishery(v, HEIGHTS["linear"](v), np.log(noise))
        gaps = [
            fit_production(*data, v, "catchability", replicates=9).estimates["aicc"]
            - fit_production(*data, v, "linear", replicates=9).estimates["aicc"]
            for data in (own, other)
        ]
        wins.append(gaps[0] < 0 < gaps[1])
        shuffled = pd.Series(random.permutation(v), v.index)
        fit = fit_production(*own, shuffled, "catchability", replicates=199)
        false_alarms.append(fit.estimates["p_value"] <= 0.05)
    assert sum(wins) >= 18 and sum(false_alarms) <= 3
