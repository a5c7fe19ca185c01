import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from known_stock import stock
from series import octopus, public_stock
from stockbook import production


@pytest.mark.parametrize(
    ("first", "expected"), [(1971, (0.10240, 694_454, 17_778)), (1990, (0.49741, 186_218, 23_157))]
)
def test_octopus(first, expected):
    fit = production.fit_dynamic(*octopus(first), profile=False)
    assert list(fit.estimates[["r", "K", "msy"]]) == approx(expected, rel=1e-4)


def test_albacore(public):
    fit = production.fit_dynamic(*public_stock(public, "polacheck_albacore")[:2], profile=False)
    assert list(fit.estimates[["r", "K", "msy"]]) == approx((0.31972, 243.37, 19.453), rel=1e-4)


def test_estimated_initial_biomass(public):
    catch, index, _ = public_stock(public, "mqmf_dataspm")
    found = production.fit_dynamic(catch, index, initial_depletion=None, profile=False).estimates
    assert list(found[["r", "K", "msy"]]) == approx((0.24240, 5173.5, 313.51), rel=1e-4)
    assert found["b1"] == approx(2846, abs=0.5)


def test_r_driven_to_zero_is_not_a_number():
    fit = production.fit_dynamic(*octopus(), initial_depletion=0.5)
    assert not fit.identified
    assert fit.estimates.isna().all() and fit.biomass.isna().all()
    assert "Not identified" in fit.notes[-1]


def test_exact_data_with_gaps_return_the_truth():
    catch, index, biomass = stock(1, observation_sd=0, indices="ab")
    index.loc[:2000, "a"], index.loc[2010:, "b"] = np.nan, np.nan
    fit = production.fit_dynamic(catch, index * [1, 7], "pella-tomlinson", profile=False)
    assert list(fit.estimates[["r", "K", "m", "q[b]"]]) == approx([0.4, 1000, 2, 0.07], rel=1e-3)
    assert list(fit.biomass[biomass.index]) == approx(list(biomass), rel=1e-3)


def test_the_two_forms_of_fox_are_one_curve():
    fox, lnk = (
        production.fit_dynamic(*octopus(), c, profile=False).estimates for c in ("fox", "fox-lnk")
    )
    assert lnk["msy"] == approx(fox["msy"])
    assert lnk["r"] == approx(fox["r"] * np.log(fox["K"]))


def test_the_profile_interval_ends_where_the_likelihood_has_fallen_by_1_92():
    catch, index, _ = stock(2)
    fit = production.fit_dynamic(catch, index)

    def deviance(r, msy):
        biomass = [K := 4 * msy / r]
        for taken in catch.iloc[:-1]:
            biomass.append(max(biomass[-1] * (1 + r * (1 - biomass[-1] / K)) - taken, 1e-6))
        return len(catch) / 2 * np.log(np.log(index["a"] / biomass).var(ddof=0))

    def best(msy):
        start = min(np.linspace(0.2, 0.7, 200), key=lambda r: deviance(r, msy))
        return minimize_scalar(deviance, bounds=(start - 0.003, start + 0.003), args=(msy,)).fun

    for bound in fit.intervals.loc["msy"]:
        assert best(bound) - best(fit.estimates["msy"]) == approx(1.92, abs=0.05)


def test_an_interval_that_only_the_search_bounds_is_open():
    fit = production.fit_dynamic(*octopus(), initial_depletion=0.9)
    assert fit.intervals.loc["r", "lower"] == fit.intervals.loc["msy", "lower"] == 0
    assert "open" in fit.notes[-1]


def test_a_large_standard_error_disarms_an_outlier():
    catch, index, _ = stock(3, observation_sd=0.02)
    index.loc[2018, "a"] *= 20
    se = pd.Series(0.01, catch.index).mask(catch.index == 2018, 30)
    fit = production.fit_dynamic(catch, index, se=se, profile=False)
    assert fit.estimates["msy"] == approx(100, rel=0.01)


def test_no_estimate_lies_outside_its_own_interval():
    """An index that only rises leaves a ragged likelihood."""
    random, years = np.random.default_rng(4), pd.RangeIndex(2000, 2015)
    for _ in range(3):
        catch = pd.Series(random.uniform(900, 1100, 15), years)
        index = pd.Series(1.05 ** np.arange(15) * random.lognormal(0, 0.03, 15), years)
        fit = production.fit_dynamic(catch, index, initial_depletion=None)
        inside = fit.estimates[fit.intervals.index].between(*fit.intervals.to_numpy().T)
        assert inside.all() if fit.identified else "Not identified" in fit.notes[-1]
