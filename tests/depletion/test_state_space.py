from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from depletion_cases import FOUR_SEASONS, assert_same_quantiles
from stockbook import InputError
from stockbook.depletion import escapement_risk, fit_state_space, simulation
from stockbook.depletion.scenarios import Scenario, replicate

ONE_SEASON = pd.read_csv(Path(__file__).with_name("one_season.csv"))
SOURCE_PRIORS = Scenario().priors()
# 5%, 50% and 95% in JAGS 4.3.1, from `python benchmarks/depletion.py agreement`.
JAGS = {
    "pooled": {
        "n1[1995]": (6.114e7, 8.949e7, 1.632e8),
        "n1[1998]": (5.648e7, 7.918e7, 1.372e8),
        "alpha[1995]": (0.03871, 0.1929, 0.4416),
        "escapement[1998]": (2.199e6, 4.456e6, 1.088e7),
        "q": (1.295e-5, 2.433e-5, 3.428e-5),
        "sd": (0.1927, 0.2402, 0.3114),
    },
    "hierarchical": {
        "n1[1995]": (5.774e7, 8.758e7, 1.842e8),
        "n1[1998]": (5.745e7, 8.464e7, 1.717e8),
        "q": (1.038e-5, 2.32e-5, 3.613e-5),
        "sd": (0.1924, 0.2411, 0.3141),
        "q_sd": (0.01992, 0.2306, 0.7309),
    },
    "exploitation": {
        "n1[1995]": (5.453e7, 6.579e7, 8.558e7),
        "alpha[1995]": (0.1113, 0.2381, 0.3867),
        "q": (2.508e-5, 3.715e-5, 4.917e-5),
        "sd": (0.1, 0.1511, 0.2601),
    },
}


def season(index, catch=1000.0, label=2001):
    steps = np.arange(1, len(index) + 1)
    return pd.DataFrame(
        {"season": label, "step": steps, "catch_n": catch, "index": index, "m": 0.0}
    )


@pytest.fixture(scope="module")
def reference():
    return fit_state_space(ONE_SEASON, priors=SOURCE_PRIORS)


def test_one_season_matches_jags(reference):
    quantiles = {"n1[2001]": np.exp([18.24, 18.40, 18.61]), "q": (7.80e-8, 9.79e-8, 1.151e-7)}
    assert_same_quantiles(reference, quantiles | {"cv": (0.0675, 0.0951, 0.148)})
    assert reference.notes == ()


@pytest.mark.slow
@pytest.mark.parametrize("variant", JAGS)
def test_seasons_with_a_second_pulse_and_closures_match_jags(variant):
    priors = {"n1": stats.lognorm(2, scale=2e8), "q": stats.lognorm(3, scale=2e-5)}
    records, sharing = FOUR_SEASONS, variant
    if variant == "exploitation":
        records, sharing = records.query("season == 1995"), "pooled"
        priors = {"q": priors["q"], "exploitation": stats.beta(8, 2)}
    assert_same_quantiles(fit_state_space(records, sharing, priors=priors), JAGS[variant])


def test_derived_quantities_agree_with_the_paths(reference):
    alive, n1 = reference.abundance[2001], reference.of("n1", 2001)
    assert list(alive) == list(range(1, 14))
    np.testing.assert_allclose(alive[1], n1, rtol=1e-4)
    np.testing.assert_allclose(alive[13], reference.of("escapement", 2001))
    np.testing.assert_allclose(reference.of("exploitation", 2001), ONE_SEASON["catch_n"].sum() / n1)


def test_a_seed_fixes_the_draws_whatever_the_order_of_rows():
    first, again, other = (
        fit_state_space(rows, seed=seed, draws=1600).draws
        for rows, seed in [(ONE_SEASON, 3), (ONE_SEASON[::-1], 3), (ONE_SEASON, 4)]
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_each_index_has_its_own_catchability():
    fit = fit_state_space(Scenario(indices=3).records(np.random.default_rng(1)), draws=1600)
    ratios = fit.draws[["q_2", "q_3"]].div(fit.draws["q"], axis=0).median()
    assert list(ratios) == pytest.approx([0.1, 10], rel=0.12)  # three standard errors


def test_a_season_that_ends_before_the_second_pulse_has_none():
    records = FOUR_SEASONS.query("season == 1995 or season == 1996 and step <= 3")
    fit = fit_state_space(records, "independent", draws=1600)
    assert (fit.of("n2", 1996) == 0).all()
    assert fit.of("n2", 1995).min() > 0


@pytest.mark.parametrize(
    ("index", "verdict", "words"),
    [
        ([1, 1.2, 1.3, 1.7, 1.8, 2.2], "rising", "does not fall"),
        ([2, 2.2, 1.8, 1.8, 2.2, 2], "rising", "does not fall"),
        ([4, 2], "short", "fewer than 4 steps"),
        ([4, 2, 1], "short", "fewer than 4 steps"),
        ([4, np.nan, np.nan, 2, np.nan, 1], "short", "fewer than 4 steps"),
        ([2, 2.3, 1.8, 2.1, 1.8, 2], "prior", "mostly prior"),
    ],
)
def test_a_season_without_depletion_says_so(index, verdict, words):
    fit = fit_state_space(season(index), draws=1600)
    assert fit.evidence.loc[2001, "verdict"] == verdict
    assert any(note.startswith("2001") and words in note for note in fit.notes)
    assert (fit.abundance[2001] > 0).all(axis=None)
    assert escapement_risk(fit, 2001, pd.DataFrame({"m": [0.1]}), [0], 1).notes == fit.notes


def test_pooling_does_not_hide_a_bad_season():
    rising = season([3, 4, 4, 5, 6], 1e6, label=2002)
    fit = fit_state_space(pd.concat([ONE_SEASON, rising, season([8, 5], 1e7, 2003)]), draws=1600)
    assert list(fit.evidence["verdict"][1:]) == ["rising", "short"]


def test_prior_weight_foretells_what_another_prior_does():
    records, tails, weights = Scenario(harvest=0.1).records(np.random.default_rng(1)), [], []
    for by in np.exp([-0.5, 0.5]):
        priors = {"n1": stats.lognorm(1, scale=2e8 * by), "q": stats.lognorm(2, scale=1e-7 / by)}
        fit = fit_state_space(records, priors=priors)
        tails.append(np.log(fit.of("n1", 1)).nlargest(len(fit.draws) // 5).mean())
        weights.append(fit.evidence.loc[1, "prior_weight"])
    assert np.mean(weights) == pytest.approx(tails[1] - tails[0], abs=0.1)


def test_a_flat_prior_with_bounds_is_still_a_prior():
    priors = {"n1": stats.loguniform(1e3, 1e8), "q": stats.loguniform(1e-12, 1)}
    fit = fit_state_space(season([2, 2.3, 1.8, 2.1, 1.8, 2]), priors=priors, draws=1600)
    assert fit.evidence.loc[2001, "verdict"] == "prior"


@pytest.mark.slow
def test_a_wide_prior_that_counts_once_a_season_is_flagged():
    random, known = np.random.default_rng(1), simulation.biology(8)
    drawn = [simulation.season(known, 0.1, 1e8, 0, {"index": 1e-7}, 0.3, random) for _ in range(12)]
    records = pd.concat(steps.assign(season=n) for n, (steps, _) in enumerate(drawn))
    fit = fit_state_space(records, priors=SOURCE_PRIORS, draws=1600)
    assert fit.draws["q"].quantile(0.975) < 1e-8  # confident, and far from the truth
    assert set(fit.evidence["verdict"]) <= {"prior", "rising"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r.drop(columns="m"), "no column m"),
        (lambda r: r.drop(index=4), "Season 2001, step 6: repeated, or after a gap"),
        (lambda r: r.assign(catch_n=r["catch_n"].mask(r["step"] == 2, -1)), "step 2: catch_n"),
        (lambda r: r.assign(index=r["index"].mask(r["step"] == 3, np.inf)), "step 3: .*no effort"),
        (lambda r: r.assign(index=np.nan), "no catch or no index"),
        (lambda r: r.assign(arrival=0.5, m_recruits=0), "more than 1"),
        (lambda r: r.assign(index_sd=1.0), "Rename"),
    ],
)
def test_bad_records(change, message):
    with pytest.raises(InputError, match=message):
        fit_state_space(change(ONE_SEASON))


def test_risk_of_one_step_has_a_closed_form(reference):
    alive, sd = reference.of("escapement", 2001), reference.draws["sd"]
    catches, target = [*alive.median() * np.array([0, 0.2, 0.4]), alive.max()], 0.6 * alive.median()
    risk = escapement_risk(reference, 2001, pd.DataFrame({"m": [0.2]}), catches, target)
    for catch in catches:
        left = np.maximum(alive * np.exp(-0.2) - catch * np.exp(-0.1), 1e-9)
        expected = stats.norm.cdf(np.log(target / left) / sd).mean()
        assert risk.probability[catch] == pytest.approx(expected, abs=0.02)
    assert risk.probability.is_monotonic_increasing
    assert (risk.escapement[catches[-1]] == 0).all()


def test_recruits_to_come_follow_their_prior_and_cannot_repay_a_catch(reference):
    steps = pd.DataFrame({"m": 0, "m_recruits": 0, "arrival": [0, 1], "share": [1, 0]})
    too_much = 1.001 * reference.of("escapement", 2001).max()
    left = escapement_risk(reference, 2001, steps, [0, too_much], 1).escapement
    assert (left[0] / reference.of("n1", 2001)).median() == pytest.approx(0.5, abs=0.03)
    assert (left[too_much] == 0).all()


def test_bad_remaining_steps(reference):
    with pytest.raises(InputError, match="0 or more, for: m, share"):
        escapement_risk(reference, 2001, pd.DataFrame({"m": [np.nan]}), [0], 1)


def test_mortality_curves_kill_what_they_claim():
    assert 1 - np.exp(-Scenario().true_mortality()[:11].sum()) == pytest.approx(0.753, abs=5e-4)
    for shape in ("constant", "linear", "logistic"):
        m = Scenario(mortality=shape, dead=0.5).true_mortality()
        assert np.exp(-m[:11].sum()) == pytest.approx(0.5)


def test_weak_depletion_leaves_the_size_to_the_prior():
    strong, weak = (
        pd.DataFrame(replicate(scenario, number, 1) for number in range(5)).mean()
        for scenario in (Scenario(), Scenario(data=2, harvest=0.05))
    )
    assert 0.031 / 2 < strong["mse_log_n1"] < 0.031 * 2  # printed, and JAGS
    assert 1.8 / 2 < weak["mse_log_n1"] < 1.8 * 2  # JAGS
    assert strong["flagged"] == 0
    assert weak["flagged"] > 0.5
