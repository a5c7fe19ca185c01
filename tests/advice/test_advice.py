import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from books import own_stock
from known_stock import stock
from stockbook.advice import projection, rules, status
from stockbook.diagnostics.checklist import review
from stockbook.inputs import Inputs
from stockbook.production.series import line_up
from stockbook.production.state_space import StateSpaceFit
from stockbook.settings.advice import Advice
from stockbook.studies import summary as study
from stockbook.tables import checks, summary, verdicts


def certain(biomass, catch=60.0, process_sd=0.0):
    """A Schaefer stock (r 0.4, K 1000) whose draws differ only in their biomass."""
    years = pd.RangeIndex(2000, 2006)
    data = line_up(pd.Series(catch, years), pd.Series(1.0, years))
    draws = pd.DataFrame({"r": 0.4, "K": 1000.0, "process_sd": process_sd}, range(len(biomass)))
    path = pd.DataFrame(dict.fromkeys(range(2000, 2007), np.array(biomass, float)))
    return StateSpaceFit(draws, None, path, data, "schaefer", {}, {"m": 2.0})


def test_reference_points_by_hand():
    expected = {
        "msy": 100,
        "bmsy": 500,
        "fmsy": 0.2,
        "b01": 550,
        "f01": 0.18,
        "fsy": 0.3,
        "f_fmsy": 1.2,
    }
    assert status.reference_points(certain([250])).loc[0, list(expected)].to_dict() == approx(
        expected
    )


def test_kobe_quadrants():
    b, f = np.array([(1, 1), (2, 0.5), (2, 2), (0.5, 1), (0.5, 2)]).T
    expected = {"healthy": 0.4, "overfishing": 0.2, "overfished": 0.2, "both": 0.2}
    assert status.kobe(b, f).to_dict() == expected


def test_rules_by_hand():
    fit = certain([100, 150, 200, 250, 800])
    assert list(rules.rule_catch(fit)) == approx([0, 0.2 * 0.6 * 150, 0.2 * 0.8 * 200, 50, 160])
    assert rules.rule_catch(fit, "fmsy")[0] == approx(20)
    assert rules.rule_catch(fit, "f0.1")[0] == approx(18)


def test_constant_catch_by_hand():
    run = projection.constant_catch(certain([400, 600]), 50, years=3, seed=1)
    assert list(run.b_bmsy[2007] * 500) == approx([400 + 96 - 50, 600 + 96 - 50])
    assert list(run.f_fmsy[2006]) == approx([50 / 400 / 0.2, 50 / 600 / 0.2])
    assert run.green.to_dict() == {2006: 0.5, 2007: 0.5, 2008: 0.5}


def test_thirty_percent_less_effort_leads_to_its_equilibrium():
    run = projection.constant_effort(certain([200]), 0.7, years=200, seed=1)
    assert run.f_fmsy.to_numpy() == approx(0.7 * 0.3 / 0.2)
    assert run.b_bmsy.iloc[0, -1] == approx(2 * (1 - 0.21 / 0.4))


def test_a_catch_that_cannot_be_taken_collapses_the_stock_and_is_never_green():
    run = projection.constant_catch(certain([300]), 200, years=50, seed=1)
    assert (run.b_bmsy > 0).all(axis=None) and run.catch.iloc[0, -1] < 1e-3
    assert run.green.max() == 0


def test_projections_carry_process_error():
    run = projection.constant_catch(certain([500] * 20_000, process_sd=0.2), 100, years=2, seed=1)
    assert np.log(run.b_bmsy[2007]).std() == approx(0.2, rel=0.02)


def standing(folder, last_f):
    f = np.interp(np.arange(30), [0, 8, 12, 18, 22, 29], [0.03, 0.33, 0.33, 0.08, last_f, last_f])
    catch, index, _ = stock(1, f, process_sd=0.02, observation_sd=0.05)
    return study.standings(
        Inputs(own_stock(folder, catch, index, dynamic={"initial_depletion": 1}))
    )[0]


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    return standing(tmp_path_factory.mktemp("healthy"), 0.08)


def numbers(text, pattern):
    return [float(value.replace(",", "")) for value in re.search(pattern, text).groups()]


def test_a_healthy_stock(healthy):
    text = verdicts.advice(healthy)
    b, f = numbers(text, r"biomass was ([\d.]+) times Bmsy and fishing mortality ([\d.]+)")
    advice, change, recent = numbers(
        text, r"at most ([\d.]+) t. That is (\d+)% above .* of ([\d.]+) t"
    )
    assert b > 1 > f
    assert "was not overfished, and overfishing was not occurring" in text
    assert "being overfished is under 1%" in text
    assert "more than MSY" in text and "too close" not in text
    assert advice / recent - 1 == approx(change / 100, abs=0.02)


def test_a_depleted_stock(tmp_path):
    text = verdicts.advice(standing(tmp_path, 0.38))
    b, f = numbers(text, r"biomass was ([\d.]+) times Bmsy and fishing mortality ([\d.]+)")
    assert b < 1 < f
    assert "was overfished, and overfishing was occurring" in text
    assert "being overfished is over 99%" in text
    assert "% below the recent catch" in text


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"overfished_below": 5}, "was overfished, but overfishing was not"),
        ({"overfishing_above": 0.1}, "not overfished, but overfishing was occurring"),
        ({"limit": 5, "trigger": 5}, "for 2020 is no catch"),
    ],
)
def test_the_words_follow_the_settings(healthy, settings, words):
    settings = Advice(**settings)
    moved = replace(
        healthy, settings=settings, assessment=replace(healthy.assessment, settings=settings)
    )
    assert words in verdicts.advice(moved)


def with_review(standing, posterior):
    return replace(standing, assessment=replace(standing.assessment, posterior=posterior))


def test_a_failed_fit_gives_no_number(healthy):
    fit = healthy.assessment.fitted.posterior
    failed = with_review(
        healthy, review(replace(fit, convergence=fit.convergence.assign(r_hat=1.2)), {})
    )
    text = verdicts.advice(failed)
    assert "no status and no catch advice" in text and "convergence" in text
    assert not re.search(r"\d", text)
    row = summary.status([failed]).frame.iloc[0]
    assert row[["msy", "b_bmsy", "f_fmsy", "advice"]].isna().all() and row["status"] == "Unknown"
    assert checks.checklist(failed.assessment).frame.loc[0, "remedy"]


def test_a_lesser_failure_is_a_caveat(healthy):
    posterior = healthy.assessment.posterior
    passing = dict.fromkeys(posterior.verdicts, True)
    clean, flawed = (
        replace(posterior, verdicts=passing | {"retrospective": v}) for v in (True, False)
    )
    assert "caution" not in verdicts.advice(with_review(healthy, clean))
    assert re.search(
        "at most.*caution.*retrospective", verdicts.advice(with_review(healthy, flawed))
    )


def test_a_simulated_stock_stays_out_of_the_summary(tmp_path):
    folder = own_stock(tmp_path, *stock(1)[:2], equilibrium={})
    assert len(study.standings(Inputs(folder))) == 1
    (folder / "data" / "sources.yml").write_text("stock.csv: {kind: simulated}")
    assert study.standings(Inputs(folder)) == []


def test_a_status_on_its_threshold_says_so(healthy):
    settings = Advice(overfished_below=healthy.estimates.loc["b_bmsy", "estimate"])
    assert "too close to a threshold" in verdicts.advice(replace(healthy, settings=settings))
