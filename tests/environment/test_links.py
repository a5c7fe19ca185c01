import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from environment_cases import red_noise
from stockbook import InputError
from stockbook.environment import autoregression, fit_link

YEARS = pd.RangeIndex(1982, 2003)


def noise(random, rho=0.6):
    return pd.Series(red_noise(random, len(YEARS), rho), YEARS)


def test_against_gls_of_statsmodels_averaged_over_rho():
    random = np.random.default_rng(1)
    x = noise(random).drop([1985, 1986, 1995])
    y = (0.5 * x + noise(random)).dropna()
    years = y.index.to_numpy()
    design, fits, weights = np.column_stack([x, years, x * 0 + 1]), [], []
    for rho in autoregression.RHO:
        correlation = rho ** abs(years[:, None] - years)
        fits.append(fit := sm.GLS(y.to_numpy(), design, correlation).fit())
        volume = np.linalg.det(correlation) / np.linalg.det(fit.normalized_cov_params)
        weights.append(-np.log(volume) / 2 - fit.df_resid / 2 * np.log(fit.ssr))
    slopes = stats.t(fit.df_resid, *np.array([(f.params[0], f.bse[0]) for f in fits]).T)
    exact = [
        optimize.brentq(lambda b, q=q: special.softmax(weights) @ slopes.cdf(b) - q, -5, 5)
        for q in (0.5, 0.025, 0.975)
    ]
    assert_allclose(fit_link(y, x, draws=200_000).estimates.loc["slope"], exact, atol=0.006)


@pytest.mark.slow
def test_intervals_cover_where_ordinary_ones_do_not():
    random, ours, ordinary = np.random.default_rng(2), [], []
    for seed in range(400):
        x, error = noise(random, 0.8), noise(random, 0.8)
        draws = fit_link(0.3 * x + error, x, draws=1000, seed=seed).draws["slope"]
        ours.append(draws.quantile(0.025) < 0.3 < draws.quantile(0.975))
        ordinary.append(stats.pearsonr(error, x).pvalue > 0.05)
    assert np.mean(ours) == pytest.approx(0.95, abs=0.033)  # three standard errors
    assert np.mean(ordinary) < 0.8


def test_a_shared_trend_is_no_link():
    random, drift = np.random.default_rng(3), np.arange(len(YEARS))
    y, x = noise(random, 0), noise(random, 0)
    assert fit_link(y + drift, x + drift).p_value == pytest.approx(fit_link(y, x).p_value, abs=0.02)


def test_posterior_spread_adds_to_the_variance_of_the_slope():
    random = np.random.default_rng(4)
    x = noise(random, 0)
    y = 0.5 * x + 0.01 * noise(random, 0)
    # Every draw is a straight line, but the draws disagree about its slope.
    draws = pd.DataFrame(np.outer(random.normal(0, 0.2, 1000), x), columns=YEARS) + y
    assert fit_link(y, x).draws["slope"].std() < 0.01
    assert fit_link(draws, x).draws["slope"].std() == pytest.approx(0.2, rel=0.1)


def test_the_control_is_paired_with_the_response_draw_by_draw():
    random = np.random.default_rng(5)
    x = noise(random)
    control = pd.DataFrame(random.normal(size=(3000, len(YEARS))), columns=YEARS) + x
    fit = fit_link(0.7 * control + 0.2 * x + 0.01 * noise(random), x, control=control)
    assert_allclose(fit.estimates.loc[["control", "slope"], "estimate"], [0.7, 0.2], atol=0.01)


def test_a_peak_is_a_window_and_a_plateau_or_a_trough_is_not():
    random = np.random.default_rng(6)
    x = pd.Series(random.permutation(np.linspace(18, 22, len(YEARS))), YEARS)
    error = 0.05 * noise(random)
    peak = fit_link(error - (x - 20.5) ** 2, x, quadratic=True)
    assert peak.p_value < 0.001
    assert_allclose(peak.estimates.loc["optimum"], 20.5, atol=0.05)
    assert peak.predict([20.5, 19.5])["estimate"].tolist() == pytest.approx([0, -1], abs=0.1)
    plateau = fit_link(error - (x - 23) ** 2, x, quadratic=True)
    assert plateau.estimates.loc["curvature", "upper"] < 0
    assert plateau.p_value == fit_link(error + (x - 20) ** 2, x, quadratic=True).p_value == 1


@pytest.mark.parametrize("shift", [12, 19, 21, 100])
def test_series_that_barely_overlap_get_a_statement_and_no_estimate(shift):
    x = noise(np.random.default_rng(7))
    fit = fit_link(x, x.set_axis(YEARS + shift))
    assert f"years in common: {max(21 - shift, 0)}; needed: 10" in fit.notes[0]
    assert np.isnan(fit.p_value)
    assert fit.estimates.isna().all(axis=None)


@pytest.mark.parametrize("covariate", [0.1, np.arange(21.0)])
def test_a_constant_or_a_pure_trend_is_not_tested(covariate):
    fit = fit_link(noise(np.random.default_rng(8)), pd.Series(covariate, YEARS))
    assert not fit.tested
    assert "Nothing can be tested" in fit.notes[0]


def test_the_logarithm_of_zero_is_refused():
    x = noise(np.random.default_rng(9))
    with pytest.raises(InputError, match="Response, 1990: not finite"):
        fit_link(x.mask(x.index == 1990, -np.inf), x)
