"""What the summary says of a stock's state, and attempts to fool it."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from books import FEW_CASES, ROOT, own_stock
from known_stock import stock
from sample_stocks import alone, octopus_reordered
from stockbook.advice.assessing import standings
from stockbook.advice.summary import verdicts
from stockbook.advice.summary.tables import status
from stockbook.core import unfished
from stockbook.core.stocks import load_stock
from stockbook.production.diagnostics import tables
from stockbook.production.dynamic.study import fit_stock
from stockbook.schema import Folder

RATIOS = r"is right, biomass was ([\d.]+) times Bmsy .* and fishing mortality ([\d.]+)"
DYNAMIC = {"initial_depletion": 1, "sensitivity": FEW_CASES}


def history(last_f, indices=("a",)):
    f = np.interp(np.arange(30), [0, 8, 12, 18, 22, 29], [0.03, 0.33, 0.33, 0.08, last_f, last_f])
    return stock(1, f, process_sd=0.02, observation_sd=0.05, indices=indices)[:2]


def standing(folder, data, **keys):
    """The fits are cached in `folder`, so that other advice settings cost little."""
    return standings(Folder(own_stock(folder, *data, **{"dynamic": DYNAMIC} | keys)))[0]


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("healthy")
    return lambda **keys: standing(folder, history(0.08), **keys)


def numbers(text, pattern):
    return [float(value.replace(",", "")) for value in re.search(pattern, text).groups()]


@pytest.mark.slow
def test_a_healthy_stock(healthy):
    text = verdicts.advice(healthy())
    b, f = numbers(text, RATIOS)
    advice, recent = numbers(text, r"at most ([\d.]+) t. That is 20% above .* of ([\d.]+) t")
    assert b > 1 > f and advice == approx(1.2 * recent, rel=0.01)
    assert "probably not overfished in 2019" in text
    row = status([healthy()]).frame.iloc[0]
    assert max(row["p_overfished_model"], row["p_overfishing_model"]) < 0.01 < row["p_overfished"]


@pytest.mark.slow
def test_a_depleted_stock(tmp_path):
    text = verdicts.advice(found := standing(tmp_path, history(0.38)))
    b, f = numbers(text, RATIOS)
    assert b < 1 < f and "% below the recent catch" in text
    assert "was probably overfished in 2019" in text
    row = status([found]).frame.iloc[0]
    assert row["p_overfished_model"] > 0.99 and row["p_overfishing_model"] > 2 / 3
    assert "do not tell whether there is overfishing" in " ".join(verdicts.status(found))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"overfished_below": 5}, "was probably overfished"),
        ({"overfishing_above": 0.1}, "its chance is put at 92%"),
        ({"limit": 5, "trigger": 5}, "for 2020 is a catch of zero"),
    ],
)
def test_the_words_follow_the_settings(healthy, settings, words):
    found = healthy(advice=settings)
    assert words in " ".join([verdicts.advice(found), *verdicts.status(found)])


def test_a_status_on_its_threshold_says_so(healthy):
    only_base = DYNAMIC | {"sensitivity": FEW_CASES | {"weights": {"base": 1}}}
    median = float(healthy().estimates.loc["b_bmsy", "estimate"])
    found = healthy(dynamic=only_base, advice={"overfished_below": median})
    assert found.finding.status.p_overfished == approx(0.5, abs=0.001)
    found = healthy(advice={"overfished_below": float(healthy().conclusion.size.estimate)})
    table = status([found])
    assert "unclear whether the stock was overfished" in verdicts.advice(found)
    assert table.frame["status"][0].startswith("Perhaps") and np.isinf(table.error["status"][0])


@pytest.mark.slow
def test_weights_choose_the_cases(healthy):
    cut = {"overfished_below": float(healthy().estimates.loc["b_bmsy", "estimate"]) * 1.01}

    def chance(**weights):
        dynamic = DYNAMIC | {"sensitivity": FEW_CASES | {"prior_factors": [2], "weights": weights}}
        return healthy(dynamic=dynamic, advice=cut).finding.status.p_overfished

    one, other = chance(base=1), chance(**{"r-2": 1})
    assert one != other and chance(base=1, **{"r-2": 3}) == approx((one + 3 * other) / 4)
    with pytest.raises(ValueError, match="r-2"):
        chance(**{"r-3": 1})


def test_a_failed_fit_gives_no_number(healthy, monkeypatch):
    def stuck(*arguments):
        fit = (fitted := fit_stock(*arguments)).posterior
        return replace(
            fitted, posterior=replace(fit, convergence=fit.convergence.assign(r_hat=1.2))
        )

    monkeypatch.setattr("stockbook.production.dynamic.finding.fit_stock", stuck)
    failed = healthy(advice={"order": "model"})
    assert "model is left out" in failed.finding.state and failed.finding.catch is None
    row = status([failed]).frame.iloc[0]
    assert row[["msy", "b_bmsy", "f_fmsy", "advice"]].isna().all()
    assert failed.conclusion.weights == (1,) and np.isnan(row["p_overfished_model"])
    assert tables.checklist(failed.assessment).frame.loc[0, "remedy"]


@pytest.mark.slow
def test_contradictory_indices_give_low_confidence_and_the_lower_catch(tmp_path):
    catch, index, _ = stock(1, np.linspace(0.03, 0.36, 17), indices=("survey", "cpue"))
    index["cpue"] = index["cpue"].to_numpy()[::-1]
    found = standing(tmp_path, (catch, index))
    assert found.conclusion.confidence == "low" and found.conclusion.lines[0].contradicted
    assert "cannot reconcile" in str(found.caveats) and found.decision.index == "survey"
    named = standing(tmp_path, (catch, index), advice={"index_rule": {"index": "cpue"}})
    assert named.conclusion.confidence == "low" and named.finding.catch.basis == "rb"
    assert named.finding.catch.amount > found.finding.catch.amount


def test_indices_that_all_fall_are_not_said_to_contradict_each_other(tmp_path):
    catch, index, _ = stock(1, np.full(25, 0.02), indices=("survey", "cpue"))
    index *= np.geomspace([1, 1], [0.02, 0.005], 25)  # far more than this catch could take
    dynamic = DYNAMIC | {"priors": {"K": {"lognormal": [1000, 0.1]}}}
    found = standing(tmp_path, (catch, index), dynamic=dynamic)
    assert {"drift", "conflict"} <= set(found.assessment.posterior.failed)
    assert "fall by more than the catch can explain" in str(found.caveats)
    assert "contradict" not in str(found.caveats) and found.finding.catch.basis == "rb"


def test_the_reversed_octopus_gets_little_weight_and_no_catch_from_the_model(tmp_path):
    found = octopus_reordered(tmp_path)
    assert found.conclusion.confidence != "high" and found.conclusion.weights[0] > 0.75
    assert found.finding.catch.basis == "1-over-2"
    assert found.finding.catch.amount <= 1.2 * found.assessment.recent_catch


@pytest.mark.slow
@pytest.mark.parametrize("backwards", [False, True])
def test_john_dory_is_uncertain_in_either_order(tmp_path, backwards):
    found = alone(tmp_path, "dory", backwards=backwards)
    assert found.conclusion.confidence == "low" and "cannot reconcile" in str(found.caveats)


def test_an_equilibrium_fit_has_no_weight_and_simulated_data_no_finding(tmp_path):
    folder = own_stock(tmp_path, *stock(1)[:2], equilibrium={})
    (found,) = standings(Folder(folder))
    assert not found.conclusion.lines and found.estimates.isna().all(axis=None)
    (folder / "data" / "sources.yml").write_text("stock.csv: {kind: simulated}")
    assert standings(Folder(folder)) == []


def test_the_earliest_surveys_are_those_of_the_thesis():
    """Ould Meissa (2008), table 6."""
    keys = ["thiof", "rubberlip", "meagre", "drum", "dory", "pandora"]
    found = [unfished.levels(load_stock(Folder(ROOT), key), "survey") for key in keys]
    assert [f.early for f in found] == approx([6813, 4038, 1273, 3149, 5632, 26863], abs=1)
    assert [f.late / f.early for f in found] == approx(
        [0.05, 0.88, 0.44, 0.14, 0.17, 0.21], abs=0.01
    )
