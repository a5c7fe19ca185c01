"""The methods on lengths, against published values, known truth and identities."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import minimize

from stockbook import InputError, length
from stockbook.length import classes, spr
from stockbook.length.ranges import Biology, ranges
from stockbook.length.simulate import Species, simulate

CROAKER = Biology(60, 32, 38, 1.5)
REFERENCES = {"lbspr_example": (100, 66, 70, 1.5), "pollack": (98.2, 42.3, 59, 0.3 / 0.182)}


def read(public, name):
    return pd.read_csv(public / "length" / f"{name}.csv", index_col=0)


def steady(f_over_m, fish=10**6, **species):
    table, truth = simulate(1, np.array([f_over_m]), Species(**species), fish, 0.0)
    return table, truth[0]


@pytest.mark.parametrize("name", REFERENCES)
def test_lbspr_gives_the_package_s_fits(public, name):
    fit = length.lbspr(read(public, f"{name}_lengths"), *REFERENCES[name])
    theirs = read(public, f"{name}_lbspr_results")
    assert_allclose(fit.estimates["spr"], theirs["spr"], atol=0.003)  # with pollack's two of 2018
    assert_allclose(fit.estimates["f_over_m"], theirs["f_over_m"], rtol=0.015)
    gear = theirs[["sl50", "sl95", "f_over_m"]].to_numpy().T[..., None]
    assert_allclose(fit.model.spr(*gear, *fit.maturity), theirs["spr"], atol=1e-12)


@pytest.mark.parametrize(("m_over_k", "published"), [(1.5, 0.27), (2, 0.24), (0.5, 0.36)])
def test_the_published_spr_of_a_stated_fishery(m_over_k, published):
    model = spr.Model(np.arange(2.5, 150, 5), 100, m_over_k, 0.1)
    assert model.spr(50, 65, np.ones(1), 66, 70) == approx(published, abs=0.005)


@pytest.mark.parametrize("f_over_m", [0.3, 1, 2.5])
def test_lbspr_recovers_a_stock_that_is_simulated_by_age(f_over_m):
    """The authors' selection is half a class out, so their SPR is exact only as classes narrow."""
    samples = [simulate(1, np.array([f_over_m]), Species(), 10**6, 0.0, h) for h in (4, 2, 0.5)]
    fits, truth = [length.lbspr(table, *CROAKER) for table, _ in samples], samples[0][1][0]
    errors, fit = [each.estimates["spr"].item() / truth - 1 for each in fits], fits[-1]
    assert errors[0] > errors[1] > errors[2] and abs(errors[2]) < 0.1
    assert fit.estimates["f_over_m"].item() == approx(f_over_m, rel=0.1)
    assert fit.spr_at(0, fit.f_leaving(0, 0.4)) == approx(0.4)


def test_lbspr_finds_the_lower_minimum_of_two_humps():
    lengths = np.arange(1, 80, 2.0)
    humps = np.exp(-(((lengths - 18) / 2) ** 2)) + np.exp(-(((lengths - 38) / 7) ** 2))
    fit = length.lbspr(pd.DataFrame({2020: 100 * humps}, lengths), *CROAKER)
    model, shares = fit.model, fit.observed[2020].to_numpy()

    def distance(x):
        return model.distance(x, shares, model.shares(x))

    starts = np.log([[v, 0.05, 1] for v in (0.25, 0.45, 0.65, 0.8)])
    ends = [minimize(distance, x, method="Nelder-Mead").fun for x in starts]
    sl50, sl95, f_over_m, _ = fit.estimates.iloc[0]
    ours = distance(np.log([sl50 / 60, (sl95 - sl50) / 60, f_over_m]))
    assert ours <= min(ends) * 1.0001 < max(ends) / 1.01


def test_neither_the_unit_nor_raising_changes_the_fit():
    table = steady(1, 500)[0]
    plain = length.lbspr(table, *CROAKER).estimates
    assert_allclose(length.lbspr(table * 1234.5, *CROAKER).estimates, plain, rtol=1e-4)
    in_mm = length.lbspr(table.set_axis(10 * table.index), 600, 320, 380, 1.5).estimates
    assert in_mm["spr"].item() == approx(plain["spr"].item(), abs=0.002)


def span(table, measured, stated=CROAKER):
    numbers = classes.padded(table, 1.5 * stated.linf)
    return ranges(numbers, pd.Series(measured, table.columns), stated.cases(0.1, 0.25), 1).spr


@pytest.mark.parametrize(("linf", "m_over_k"), [(1.1, 0.75), (0.9, 1.25)])
def test_the_range_holds_the_truth_at_the_worst_corners(linf, m_over_k):
    table, truth = steady(1.5)
    stated = CROAKER._replace(linf=60 / linf, m_over_k=1.5 / m_over_k)
    lower, estimate, upper = span(table, 500, stated).iloc[0]
    assert lower < truth < upper and abs(np.log(estimate / truth)) > 0.3


def test_the_range_follows_the_fish_measured_and_not_the_numbers():
    table = steady(1.5)[0]
    few, many, raised = span(table, 30), span(table, 3000), span(1000 * table, 30)
    assert_allclose(raised, few, rtol=1e-3)
    assert (few["upper"] / few["lower"]).item() > 1.1 * (many["upper"] / many["lower"]).item()


def test_hake_by_jones_and_by_thompson_and_bell(public):
    hake, theirs = read(public, "senegal_hake"), read(public, "senegal_hake_cohort_results")
    fit = length.cohort_analysis(hake["catch_n"], 130, 0.1, 0.28, 1e-5, 3)
    assert_allclose(fit.f, hake["f_printed"], atol=0.005)
    ours = pd.concat([fit.n, fit.f, fit.biomass], axis=1)
    assert_allclose(ours, theirs[["n_entering", "f", "biomass"]], rtol=1e-9)
    curves = read(public, "senegal_hake_thompson_bell_results")
    assert_allclose(fit.thompson_bell(curves.index, price=hake["price"]), curves, rtol=1e-9)
    peaks = [*fit.peaks(), fit.peaks(price=hake["price"])["xmax"]]
    assert peaks == approx([0.34201, 0.24739, 0.30046], abs=5e-6)
    assert fit.highest_effort == approx(3.28, abs=0.005)
    assert (fit.thompson_bell([4, 10]) > 0).all(axis=None)


def test_goatfish_by_its_catch_curve(public):
    catch = read(public, "goatfish")["catch_n"]
    fit = length.catch_curve(catch, 23.1, 0.59, midpoints=(13.5, 18.5))
    assert [fit.z, fit.se] == approx([4.034954, 0.457421], abs=5e-7)
    assert [*fit.interval, fit.l50, fit.l75] == approx(
        [2.76495, 5.30496, 12.34762, 13.08485], abs=5e-6
    )
    later = length.catch_curve(catch, 23.1, 0.59, (14.5, 19.5))
    assert [later.z, later.se] == approx([4.427952, 0.333881], abs=5e-7)
    assert length.catch_curve(catch, 23.1, 0.59).z == fit.z


def knife_edge(z_over_k, lower=None):
    """The exact catch of a steady stock, all of whose fish grow alike to 60."""
    lower = np.arange(20, 50, 0.5) if lower is None else lower
    alive = (1 - lower / 60) ** z_over_k
    return pd.Series(-np.diff(alive, append=0), lower + (lower[1] - lower[0]) / 2)


def test_every_method_recovers_an_exact_steady_state():
    catch = 1e6 * knife_edge(4)  # K 0.2, M 0.3, F 0.5
    assert length.catch_curve(catch.iloc[:-1], 60, 0.2).z == approx(0.8, rel=2e-3)
    fit = length.cohort_analysis(catch, 60, 0.2, 0.3, 1e-5, 3, terminal_e=0.5 / 0.8)
    assert_allclose(fit.f, 0.5, rtol=2e-3)
    assert fit.thompson_bell(1)["yield"].item() == approx(catch @ fit.weight)
    spared = fit.thompson_bell(1, pattern=pd.Series(catch.index > 30, catch.index))
    assert spared["biomass"].item() > fit.biomass.sum()
    at_m = knife_edge(3, np.arange(20, 60, 0.1)).to_frame(2020)
    found = length.indicators(at_m, 60, 40).iloc[0]
    assert [found["ratio"], found["mature"]] == approx([1, 0.5**3], abs=0.002)


def test_a_rising_catch_gives_no_mortality():
    catch = knife_edge(4).iloc[:-1]
    with pytest.raises(InputError, match="over which the catch falls"):
        length.catch_curve(1e6 * catch[::-1].set_axis(catch.index), 60, 0.2, (25, 45))


FISH = pd.DataFrame({2020: [5, 40, 60, 30, 10]}, [21.0, 23, 25, 27, 29])


@pytest.mark.parametrize(
    ("table", "biology", "words"),
    [
        (FISH.set_axis([21, 23, 25, 30, 35]), {}, "unequal width"),
        (FISH.set_axis([21, 23, 25, 29, 33]), {}, "unequal width"),
        (FISH.set_axis(10 * FISH.index), {}, "far beyond L∞"),
        (FISH, {"linf": 600, "l50": 320, "l95": 380}, "under a quarter of L∞"),
        (FISH // 6, {}, "Too few fish were measured in 2020"),
        (FISH, {"l95": 30}, "must be above `l50`"),
        (FISH, {"l50": 65, "l95": 70}, "must be below `linf`"),
        (-FISH, {}, "0 or more"),
        (FISH.where(FISH > 5), {}, "0 or more"),
        (FISH, {"m_over_k": 0}, "above zero"),
    ],
)
def test_bad_input(table, biology, words):
    with pytest.raises(InputError, match=words):
        length.lbspr(table, *CROAKER._replace(**biology))


@pytest.mark.parametrize(("last", "linf"), [(0, 60), (10, 27)])
def test_a_plus_group_that_is_empty_or_beyond_linf_is_refused(last, linf):
    catch = FISH[2020].mask(FISH.index == 29, last)
    with pytest.raises(InputError, match="Add the longer classes to that of 27"):
        length.cohort_analysis(catch, linf, 0.2, 0.3, 1, 3)
