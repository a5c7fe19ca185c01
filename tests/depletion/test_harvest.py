"""The catch equation, the terms that tie seasons together, and what is forecast from them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from books import CASES
from depletion_cases import (
    FOUR_SEASONS,
    SIX_SEASONS,
    assert_same_quantiles,
    by_season,
    linked,
)
from stockbook import InputError
from stockbook.depletion import (
    escapement_risk,
    evidence,
    fit_state_space,
    next_recruitment,
    simulation,
    terms,
)
from stockbook.depletion.records import arrivals
from stockbook.depletion.structure import VARYING
from stockbook.sampling import driver
from stockbook.sampling.space import Space

PRIORS = {"n1": stats.lognorm(2, scale=2e8), "q": stats.lognorm(3, scale=2e-5)}
SPREADS = ("sd", "catch_sd", "n1_sd", "alpha_sd", "cv_sd", "delay_sd")
Q = {"index": 3e-5}
BREAKPOINT, EFFECT = 1.5e7, 0.3
PULSED = (0.2, 0.45, 0.08, 0.1, 0.15)  # so that the stock falls below the breakpoint, and recovers
# 5%, 50% and 95% in JAGS 4.3.1, from `python benchmarks/depletion.py harvest`.
JAGS = {
    "n1[1995]": (5.998e7, 7.982e7, 1.192e8),
    "n1[1998]": (5.781e7, 7.641e7, 1.126e8),
    "escapement[1998]": (1.998e6, 3.67e6, 7.117e6),
    "q": (1.857e-5, 2.806e-5, 3.686e-5),
    "sd": (0.19, 0.2338, 0.2961),
    "catch_sd": (0.05262, 0.1385, 0.2079),
    "harvest_trend": (0.8074, 1.041, 1.331),
    "recruits": (4.7e7, 7.061e7, 1.164e8),
    "n1_sd": (0.08912, 0.2899, 0.8347),
    "alpha": (0.05299, 0.1751, 0.3605),
    "alpha_sd": (0.03114, 0.3496, 1.349),
}
JAGS_EVERY_TERM = {
    "n1[2001]": (1.032e8, 1.338e8, 1.834e8),
    "n1[2004]": (2.784e7, 3.37e7, 4.37e7),
    "escapement[2003]": (4.301e6, 8.113e6, 1.556e7),
    "q": (1.29e-5, 1.784e-5, 2.245e-5),
    "sd": (0.1178, 0.1456, 0.1807),
    "n1_sd": (0.1471, 0.2018, 0.2768),
    "alpha": (0.2366, 0.4289, 0.6609),
    "drift_within": (0.6105, 0.9165, 1.325),
    "drift_between": (0.9305, 0.9864, 1.047),
    "n1_trend": (0.8536, 0.9562, 1.085),
    "cv_sd": (0.1476, 0.2052, 0.286),
    "delay_sd": (0.1429, 0.1974, 0.2725),
    "effect": (1.096, 1.388, 1.734),
    "breakpoint": (0.07497, 0.1307, 0.2203),
    "survey_sd": (0.119, 0.2117, 0.3805),
}


def harvest(records, **options):
    return fit_state_space(records, **{"catch_model": "harvest", "draws": 1600} | options)


@pytest.fixture
def one_attempt(monkeypatch):
    """Few seasons mix slowly. A verdict does not need the further attempts."""
    monkeypatch.setattr(driver, "EFFORTS", (1,))


@pytest.mark.slow
def test_the_catch_equation_matches_jags():
    priors = PRIORS | dict.fromkeys(("n1_sd", "alpha_sd"), stats.halfnorm())
    assert_same_quantiles(harvest(FOUR_SEASONS, priors=priors, draws=3200), JAGS, ess=1100)


@pytest.mark.slow
def test_every_term_at_once_matches_jags():
    series = {name: by_season(SIX_SEASONS, name) for name in ("covariate", "survey")}
    priors = PRIORS | {"survey_q": stats.lognorm(1, scale=1e-6)}
    priors |= dict.fromkeys(SPREADS, stats.lognorm(0.2, scale=0.2))
    priors["breakpoint"] = stats.lognorm(0.5, scale=0.12)
    fit = harvest(
        SIX_SEASONS, priors=priors, spawners=True, vary=list(VARYING), draws=3200, **series
    )
    assert_same_quantiles(fit, JAGS_EVERY_TERM, ess=800)
    learnt = {k: terms.contraction(fit, k, v) for k, v in terms.parameters(fit, 2006).items()}
    for name in ("drift_between", "drift_within", "sd", "cv_sd"):
        low, _, high = stats.norm.ppf(fit.priors[name].cdf(JAGS_EVERY_TERM[name]))
        left = ((high - low) / (2 * stats.norm.ppf(0.95))) ** 2  # of the prior's variance, in JAGS
        error = np.sqrt(2 / fit.convergence.loc[name, "ess"] + 2 / 800)
        assert 1 - learnt[name] == pytest.approx(left, rel=3 * error), name
    assert learnt["cv_sd"] < terms.IDENTIFIED < learnt["sd"]


@pytest.fixture(scope="module")
def planted():
    records, truth = linked(16, 1, BREAKPOINT, EFFECT, harvests=PULSED)
    known = records[records["season"] < 2016]
    series = {name: by_season(records, name) for name in ("covariate", "survey")}
    return harvest(known, spawners=True, **series), truth


@pytest.mark.slow
def test_a_planted_link_is_found(planted):
    fit, _ = planted
    low, high = terms.estimated_target(fit).quantile([0.025, 0.975])
    assert low < BREAKPOINT < high < 3 * low
    per_sd = np.exp(EFFECT * fit.structure.covariate[:-1].std())
    assert 1 < fit.draws["effect"].quantile(0.025) < per_sd < fit.draws["effect"].quantile(0.975)


@pytest.mark.slow
def test_shuffled_seasons_give_no_target_and_no_effect():
    records, _ = linked(15, 1, BREAKPOINT, EFFECT, harvests=PULSED)
    covariate, years = by_season(records, "covariate"), np.arange(2001, 2016)
    order = dict(zip(years, np.random.default_rng(1).permutation(years), strict=True))
    fit = harvest(records.replace({"season": order}), spawners=True, covariate=covariate)
    assert fit.converged and terms.estimated_target(fit) is None
    assert fit.draws["effect"].quantile(0.025) < 1 < fit.draws["effect"].quantile(0.975)


@pytest.mark.slow
def test_the_forecast_holds_the_truth_and_widens_as_less_is_known(planted):
    fit, truth = planted
    widths = []
    for unknown in ([], ["survey"], ["survey", "covariate"]):
        less = replace(fit.structure, **{k: getattr(fit.structure, k)[:-1] for k in unknown})
        low, high = next_recruitment(replace(fit, structure=less)).quantile([0.025, 0.975])
        assert low < truth.loc[2016, "n1"] < high
        widths.append(high / low)
    assert widths == sorted(widths)


@pytest.mark.slow
def test_the_catch_at_a_risk_runs_that_risk(planted):
    fit, steps = planted[0], pd.DataFrame({"m": [0.05] * 5})
    for target in (5e6, terms.breakpoint(fit)):
        catch = escapement_risk(fit, 2016, steps, [0], target).catch_at(0.1)
        risk = escapement_risk(fit, 2016, steps, [catch, 1.05 * catch], target).probability
        assert catch > 0 and 0.1 - 1e-3 <= risk.iloc[0] <= 0.1 + 1e-3 < risk.iloc[1]
    assert escapement_risk(fit, 2016, steps, [0], 1e12).catch_at(0.1) == 0


@pytest.mark.slow
def test_a_survey_tells_a_drift_in_catchability_from_one_in_recruitment():
    records, _ = linked(12, 1, drift=1.08)
    fit = harvest(records, vary="q_between", survey=by_season(records, "survey"))
    low, high = fit.draws["drift_between"].quantile([0.025, 0.975])
    assert 1 < low < 1.08 < high
    assert fit.draws["n1_trend"].quantile(0.025) < 1 < fit.draws["n1_trend"].quantile(0.975)


@pytest.mark.slow
@pytest.mark.parametrize("catch_model", ["given", "harvest"])
@pytest.mark.parametrize(("fall", "verdict"), [(0, "rising"), (0.1, "gaining")])
def test_a_season_that_process_error_would_have_to_supply(one_attempt, catch_model, fall, verdict):
    """As found, it falls less than M does; then a little more, but less than its catch implies."""
    rows = pd.read_csv(CASES / "depletion" / "escapement-exceeds-survivors.csv")
    rate = (
        rows["catch"]
        / rows["effort"]
        * np.exp(-fall * (rows["month"] - 1) * (rows["year"] == 2004))
    )
    catch = rows["catch"].mask(rows["year"] == 2004, rows["catch"] * (1 + 6 * fall))
    records = {"season": rows["year"], "step": rows["month"], "catch_n": catch, "index": rate}
    fit = harvest(pd.DataFrame(records).assign(m=0.1), catch_model=catch_model)
    assert list(fit.evidence["verdict"]) == ["data"] * 3 + [verdict]
    assert fit.measured == [2001, 2002, 2003]
    assert fit.notes[-1].startswith("2004") and "M may be too high" in fit.notes[-1]


def test_a_season_that_loses_its_animals():
    records, _ = linked(6, 1, steps=8, cv=0.05)
    leaving = np.exp(-0.3 * (records["step"] - 1) * (records["season"] == 2001))
    fit = fit_state_space(
        records.assign(index=records["index"] * leaving, catch_n=records["catch_n"] * leaving**2),
        draws=1600,
    )
    assert fit.evidence.loc[2001, "verdict"] == "losing"
    assert fit.measured == list(range(2002, 2007))


def test_small_deviations_of_one_sign_add_up():
    table = pd.DataFrame({"deviation": [1.0] * 9, "verdict": "data"})
    assert "in one direction" in evidence.shared_cautions(table)[0]
    assert not evidence.shared_cautions(table.assign(deviation=np.resize([1.0, -1.0], 9)))


def test_a_delay_moves_the_pulse_and_loses_only_what_comes_too_late():
    moved = arrivals(np.array([[0.2], [0.5], [0.3], [0.0]]), np.array([0, 1, -1, 1.5]))
    expected = [[0.2, 0.5, 0.3, 0], [0, 0.2, 0.5, 0.3], [0.7, 0.3, 0, 0], [0, 0.1, 0.35, 0.4]]
    np.testing.assert_allclose(moved.T, expected, atol=1e-12)


@pytest.mark.parametrize(
    "prior",
    [
        stats.lognorm(2, scale=5),
        stats.uniform(0, 3),
        stats.uniform(1, 3),
        stats.loguniform(0.1, 9),
        stats.halfnorm(scale=2),
        stats.gamma(3),
    ],
)
@pytest.mark.parametrize("ranked", [(), ("x",)])
def test_every_scale_keeps_its_prior(prior, ranked):
    u = np.linspace(-8, 8, 16001) * (2 if prior.support()[1] == np.inf and not ranked else 1)
    values, log_prior = Space({"x": prior}, ranked=ranked).natural(u[:, None])
    below = np.exp(log_prior).cumsum() / np.exp(log_prior).sum()
    np.testing.assert_allclose(below, prior.cdf(values["x"]), atol=2e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"catch_model": "effort"}, "No catch_model 'effort'"),
        ({"vary": ["m"]}, "No vary 'm'"),
        ({"sharing": "independent", "vary": "cv"}, "several seasons, pooled or hierarchical"),
        ({"spawners": True}, "5 pairs of successive seasons"),
        ({"covariate": pd.Series({1995: 1.0})}, "no value for 1996, 1997, 1998"),
        ({"survey": pd.Series({1995: 1.0, 1996: 0.0})}, "survey of 1996 is not a positive"),
    ],
)
def test_terms_that_the_records_cannot_bear(options, message):
    with pytest.raises(InputError, match=message):
        harvest(FOUR_SEASONS, **options)


def test_an_irregular_catch_is_removed_but_measures_nothing():
    records, _ = linked(1, 1, steps=10)
    odd = records["step"] == 10
    records = records.assign(
        catch_n=records["catch_n"].mask(odd, 1), index=records["index"].mask(odd)
    )
    kept, left_out = (
        harvest(records.assign(irregular=odd & x)).draws["catch_sd"] for x in (False, True)
    )
    assert left_out.median() < 0.2 and kept.median() > 1


@pytest.mark.slow
@pytest.mark.parametrize(("share", "trusted"), [(0.002, False), (0.2, True)])
def test_a_stock_that_is_barely_fished_gets_no_size_from_the_prior(one_attempt, share, trusted):
    random, steps = np.random.default_rng(1), simulation.biology(8)
    seasons = [
        simulation.season(steps, share * random.lognormal(0, 0.2, 8), 7e7, 0, Q, 0.2, random)[0]
        for _ in range(8)
    ]
    fit = harvest(pd.concat(rows.assign(season=2000 + n) for n, rows in enumerate(seasons)))
    assert ((fit.evidence["prior_weight"] <= evidence.MOSTLY) == trusted).all()
    assert (fit.evidence["verdict"] == "data").any() == trusted
