"""Each option, against JAGS (Namibian hake), a known truth or an identity."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from books import CASES
from known_stock import PRIORS, stock
from series import public_stock
from stockbook import InputError, production
from stockbook.production import IndexErrors
from stockbook.sampling.statespace import Process, Start, pool

PAIRS = {
    "r": (0.3, 0.5),
    "K": (3000, 0.6),
    "process_sd": (0.08, 0.4),
    "observation_sd": (0.12, 0.4),
}
HAKE_PRIORS = {name: stats.lognorm(sd, scale=median) for name, (median, sd) in PAIRS.items()}
# Options; then MSY, B/Bmsy, F/Fmsy and next year's B/Bmsy at 5%, 50% and 95%.
JAGS = {
    "control": ({}, "210.7 269.7 337.3  .772 .989 1.226  .592 .795 1.124  .752 1.024 1.322"),
    "timing": (
        {"timing": 0.5},
        "202.9 266.2 352.1  .699 .933 1.180  .613 .858 1.227  .700 .952 1.227",
    ),
    "step": (
        {"q_steps": {"cpue": [1978]}},
        "215.8 279.7 365.8  .722 1.069 1.557  .403 .719 1.195  .711 1.107 1.623",
    ),
    "prior": (
        {"depletion_priors": {1977: (0.5, 0.2)}},
        "207.6 266.2 334.7  .873 1.067 1.294  .549 .748 1.033  .842 1.1 1.396",
    ),
    "catch": (
        {"catch_sd": 0.2},
        "212.2 270.4 341.7  .775 .984 1.214  .510 .797 1.277  .749 1.015 1.311",
    ),
    "late": ({}, "225.2 276.9 343.9  .826 1.055 1.288  .555 .726 .987  .959 1.193 1.447"),
}
TELLING = {"timing": (1, 1), "step": (1, 2), "prior": (1, 1), "catch": (2, 2), "late": (3, 1)}


def reference(name):
    return np.array(JAGS[name][1].split(), float).reshape(4, 3)


@pytest.mark.parametrize("name", JAGS)
def test_hake_matches_jags(public, name):
    catch, index, _ = public_stock(public, "polacheck_hake")
    index = pd.DataFrame(index).iloc[:, 0].rename("cpue")
    index = pd.concat([index, pd.Series({1989: 0.85}, name="cpue")]) if name == "late" else index
    fit = production.fit_state_space(catch, index, priors=HAKE_PRIORS, **JAGS[name][0])
    draws = fit.draws[["msy", "b_bmsy", "f_fmsy"]].assign(
        later=fit.biomass[1989] / fit.draws["bmsy"]
    )
    ours, tolerance = draws.quantile([0.05, 0.5, 0.95]).to_numpy().T, np.array([0.04, 0.02, 0.04])
    assert fit.converged and (abs(ours / reference(name) - 1) <= tolerance).all()
    if cell := TELLING.get(name):
        assert abs(ours[cell] / reference("control")[cell] - 1) > tolerance[cell[1]]
    if name == "step":
        ratio = (fit.draws["q_1978"] / fit.draws["q"]).quantile([0.05, 0.5, 0.95])
        assert list(ratio) == approx([0.685, 0.931, 1.267], rel=0.04)


def test_the_likelihood_with_every_option_matches_simulated_paths():
    random, n = np.random.default_rng(1), 2_000_000
    catch, catch_sd = np.array([0.15, 0.2, 0.1]), np.array([0.3, 0, 0.7])
    seen = {0.0: [-0.1, -0.3, -0.5], 0.6: [-0.15, -0.45, -0.4]}

    def growth(x):
        return np.exp(x) * (1.4 - 0.4 * np.exp(x)), np.exp(x) * (1.4 - 0.8 * np.exp(x))

    x = [random.normal(0, 0.1, n)]
    with np.errstate(invalid="ignore"):
        for taken, sd in zip(catch, catch_sd, strict=True):
            x.append(
                np.log(growth(x[-1])[0] - taken * random.lognormal(0, sd, n))
                + random.normal(0, 0.1, n)
            )
        fits = [
            stats.norm.pdf(y, (1 - s) * x[t] + s * x[t + 1], 0.2)
            for s in seen
            for t, y in enumerate(seen[s])
        ]
        expected = np.nan_to_num(np.prod(fits, axis=0)).mean()
        ones = np.ones((1, 3, 50_000))
        first, second = (
            pool(np.array(y)[:, None] * ones, 0.04 * ones[0, 0], ones)._replace(timing=s)
            for s, y in seen.items()
        )
        sd = np.full(50_000, 0.1)
        process = Process(
            Start(0 * sd, sd), sd, growth, catch[:, None], first, False, [second], catch_sd[:, None]
        )
        weights = process.evaluate(random.standard_normal((7, 50_000)))[1]
    assert np.exp(weights).mean() == approx(expected, rel=0.01)


def test_a_december_index_gives_the_true_stock():
    table = pd.read_csv(CASES / "index-timing/stock.csv", index_col="year")
    best = production.fit_dynamic(
        table["catch"], table["december"], timing=1, profile=False
    ).estimates
    assert list(best[["r", "K", "msy", "f_fmsy"]]) == approx([0.8, 10_000, 2000, 1.63], rel=0.005)


def test_a_step_in_q_is_recovered_and_moves_nothing_else():
    catch, index, _ = stock(1, observation_sd=0.02)
    stepped = index["a"] * np.where(index.index >= 2008, 5, 1)
    plain, best = (
        production.fit_dynamic(catch, values, profile=False, q_steps={"a": [2008]}).estimates
        for values in (index["a"], stepped)
    )
    assert best["q_2008"] / best["q"] == approx(5, rel=0.05)
    assert best["msy"] == approx(plain["msy"], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("timing", [0, 0.5])
def test_a_late_index_is_used_by_both_models(timing):
    catch, index, _ = stock(1, process_sd=0.05)
    fits = [
        production.fit_state_space(catch.loc[:2018], values, draws=1600, timing=timing)
        for values in (index, index.mul(np.where(index.index == 2019, 0.6, 1), axis=0))
    ]
    assert fits[1].biomass[2019].median() < 0.95 * fits[0].biomass[2019].median()
    assert fits[0].notes == () and fits[0].biomass.columns[-1] == 2019
    assert (
        production.fit_dynamic(catch.loc[:2018], index, profile=False, timing=timing)
        .residuals["a"]
        .count()
        == 30
    )


def test_an_unknown_catch_is_estimated():
    catch, index, _ = stock(
        2, f=np.where(np.arange(30) == 20, 0.45, np.linspace(0.3, 0.1, 30)), observation_sd=0.03
    )
    fit = production.fit_state_space(
        catch.drop(2010), index, priors=PRIORS, unknown_catch=[2010], draws=1600
    )
    low, high = fit.true_catch[2010].quantile([0.025, 0.975])
    assert fit.converged and fit.data.catch[2010] < low < catch[2010] < high
    assert (fit.true_catch[2009] == catch[2009]).all()


@pytest.mark.parametrize("curve", ["schaefer", "fox-lnk", "pella-tomlinson"])
def test_a_prior_on_fmsy_holds_whatever_the_curve(curve):
    priors = {"fmsy": stats.lognorm(0.01, scale=0.25)}
    fit = production.fit_state_space(*stock(1)[:2], curve, priors=priors, draws=800)
    assert np.median(fit.curves.fmsy) == approx(0.25, rel=0.01) and "r" not in fit.priors


def both(index, **options):
    catch = stock(1)[0]
    return (
        production.fit_state_space(catch, index, draws=1600, **options),
        production.fit_dynamic(catch, index, profile=False, **options),
    )


def test_errors_that_are_scaled_fixed_or_floored():
    index = stock(1, indices="abc")[1]  # the true sd is 0.1
    errors = {
        "a": IndexErrors(scaled=True),
        "b": IndexErrors(fixed=0.3),
        "c": IndexErrors(floor=0.25),
    }
    for fit in both(index, se=pd.DataFrame({"a": 0.4}, index.index), errors=errors):
        sds = [np.median(fit.error_sd(name)) for name in "abc"]
        assert sds[0] == approx(0.1, rel=0.3) and sds[1:] == approx([0.3, 0.25])


def test_a_shared_error_is_that_of_all_the_residuals():
    index = stock(1, indices="ab")[1]
    posterior, maximum = both(index, errors=IndexErrors(shared="all"))
    assert list(posterior.draws.filter(like="observation_sd")) == ["observation_sd[all]"]
    assert maximum.estimates["observation_sd[all]"] == approx(
        np.sqrt((maximum.residuals**2).mean(axis=None))
    )


def test_a_firm_prior_on_depletion_holds_in_both_models():
    posterior, maximum = both(stock(1)[1], depletion_priors={2020: (0.3, 0.005)})
    assert (posterior.biomass[2020] / posterior.draws["K"]).median() == approx(0.3, rel=0.01)
    assert maximum.biomass[2020] / maximum.estimates["K"] == approx(0.3, rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timing": 6}, "share of the year"),
        ({"timing": {"z": 0.5}}, "no index 'z'"),
        ({"q_steps": {"a": [1990]}}, "before, between and after"),
        ({"catch_sd": 20}, "sd of the logarithm"),
        ({"catch_sd": np.nan}, "sd of the logarithm"),
        ({"depletion_priors": {1950: (0.5, 0.2)}}, "outside the years"),
        ({"depletion_priors": {2000: (50, 0.2)}}, "median of B/K"),
        ({"errors": IndexErrors(scaled=True)}, "rests on standard errors"),
        ({"errors": IndexErrors(fixed=0)}, "rests on standard errors"),
        ({"unknown_catch": [1950]}, "among the known"),
        ({"priors": {"r": PRIORS["r"], "fmsy": PRIORS["r"]}}, "does not estimate"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        production.fit_state_space(*stock(1)[:2], **options)
