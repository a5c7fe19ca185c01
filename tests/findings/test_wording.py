"""Sentences and captions that must follow the figures beside them, under every method."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import every_kind
from advised import at_age, fished, yearly
from books import settings_of, start
from stockbook import depletion, text
from stockbook.advice import standing, tables
from stockbook.advice.decision import advise
from stockbook.advice.finding_caveats import grave
from stockbook.advice.summary import cecaf, figures, verdicts
from stockbook.advice.summary.tables import status
from stockbook.cohort import simulate_tuned
from stockbook.cohort.study import load
from stockbook.core.finding import Panel, Proposal
from stockbook.depletion.tables import terms
from stockbook.depletion.tables.words import animals
from stockbook.plots.saving import saved
from stockbook.schema import Folder

YEARS = pd.RangeIndex(2000, 2015)


def watched(folder, *levels, **options):
    """A constant catch, and an index that passes through these levels."""
    index = np.interp(np.linspace(0, len(levels) - 1, len(YEARS)), range(len(levels)), levels)
    return yearly(folder, pd.DataFrame({"catch": 100.0, "a": index}, YEARS), **options)


@pytest.mark.parametrize("order", ["evidence", "rb"])
def test_a_failed_model_that_caps_the_catch_has_a_caution_and_a_row(tmp_path, order):
    found = yearly(tmp_path, fished(1), {"order": ["model", order]})
    free = found.decision.amount
    for share in (0.5, 2):
        model = Proposal(found.grounds.terms, "ices", share * free, sound=False)
        decision = advise(replace(found.grounds, proposals=(model,)))
        rows = tables.factors(found.stock, decision).frame.set_index("key")["value"]
        assert decision.amount == approx(min(share, 1) * free)
        assert rows.get("ceiling") == (decision.amount if share < 1 else None)
        assert ("held down" in " ".join(grave(found.stock, decision, None))) == (share < 1)
        shown = status([replace(found, decision=decision)]).shown()["rows"][0]
        assert ("Model’s ceiling" in shown) == (share < 1)


@pytest.mark.parametrize(
    ("levels", "both"), [((1, 1, 9, 1.3, 1.3), True), ((9, 1, 1, 1, 6), True), ((9, 1), False)]
)
def test_an_index_is_also_set_against_its_mean_where_its_ends_mislead(tmp_path, levels, both):
    found = watched(tmp_path, *levels)
    index, (said,) = found.stock.index["a"], found.finding.facts
    assert said.endswith(f"but at {index.tail(3).mean() / index.mean():.0%} of its mean.") == both


def test_an_index_has_no_mean_across_a_step_in_its_catchability(tmp_path):
    stepped = {"indices": {"a": {"file": "stock.csv", "value": "a", "q_steps": [2008]}}}
    (said,) = watched(tmp_path, 1, 1, 30, 20, own=stepped).finding.facts
    assert "of its level in 2008" in said and "of its mean" not in said


def test_one_index_is_not_every_index_and_the_recent_catch_is_defined_once(tmp_path):
    found = watched(tmp_path, 20, 1, advice={"order": "evidence"})
    assert any(each.startswith("The index has fallen to") for each in found.caveats)
    assert "The recent catch is" not in found.finding.catch.rule
    older = watched(tmp_path, 20, 1, advice={"order": "rb"})
    assert "The recent catch is" in older.finding.catch.rule


def test_indices_that_lose_the_same_years_share_a_sentence(tmp_path):
    given = {"file": "stock.csv", "suspect": [2003], "leave_out": [2001]}
    indices = {"a": given | {"value": "a"}, "b": given | {"value": "b", "leave_out": [2001, 2002]}}
    stock = yearly(tmp_path, fished(1, indices=("a", "b")), own={"indices": indices}).stock
    assert stock.choices == (
        "The settings leave 2001 out of “a”.",
        "The settings set aside 2003 in “a” and “b”, as suspect.",
        "The settings leave 2001–2002 out of “b”.",
    )
    assert stock.notes[0] == f"Fish: {stock.choices[0]}"


def test_a_tuned_vpa_gives_cecaf_its_f_over_f01(tmp_path):
    found = at_age(tmp_path, simulate_tuned.simulate(1).tables, {"style": "cecaf"})
    study = load(Folder(tmp_path))
    ratio = study.series["f"].iloc[-1] / study.per_recruit.reference_points["f01"]
    assert cecaf.table([found]).frame.loc[0, "f_f01"] == approx(ratio)
    assert f"Fcur/F0.1 is {ratio:.0%}" in " ".join(cecaf.sentences(found))


def test_a_season_that_is_mostly_prior_has_no_identified_size_and_no_intervals(tmp_path):
    weak = {"catch": [50, 51, 49, 50, 48, 49], "effort": [90, 125, 100, 140, 105, 130]}
    table = pd.DataFrame({"year": 2020, "month": range(1, 7), **weak, "weight": 1.0})
    table.to_csv(tmp_path / "season.csv", index=False)
    start(tmp_path / "r", tmp_path / "season.csv", options=["--m", 0.05, "--unit", "t"])
    study = depletion.load(inputs := Folder(tmp_path / "r"), compare=False)
    shown, finding = terms.parameters(study).frame.set_index("key"), standing(inputs).finding
    assert list(study.fit.evidence["verdict"]) == ["prior"]
    assert not shown.loc[["n1", "q"], "identified"].any()
    assert "95%" not in finding.history_note + finding.recent.caption


def test_measured_seasons_have_both_unless_the_whole_fit_is_in_doubt(tmp_path, monkeypatch):
    every_kind.season(1, years=3).to_csv(tmp_path / "season.csv", index=False)
    start(tmp_path / "r", tmp_path / "season.csv", options=every_kind.OPTIONS["season"])
    study = depletion.load(inputs := Folder(tmp_path / "r"), compare=False)
    finding = standing(inputs).finding
    assert terms.parameters(study).frame.set_index("key").loc["q", "identified"]
    assert "95%" in finding.history_note and "95%" in finding.recent.caption
    monkeypatch.setattr(terms, "doubts", lambda fit: ["Most seasons contradict the model."])
    assert not terms.parameters(study).frame.set_index("key").loc["q", "identified"]


@pytest.mark.parametrize(
    ("count", "english", "french"),
    [
        (950, "950", "950"),
        (1.5e6, "1.50 million", "1,50 million"),
        (84e6, "84.0 million", "84,0 millions"),
    ],
)
def test_animals_are_counted_in_words(count, english, french):
    assert (animals(count), text.display(animals(count), lang="fr")) == (english, french)


def test_the_summary_keeps_a_grave_caution_and_one_of_each_other_kind(tmp_path):
    table = fished(1)
    table.loc[[1993, 1997], ["catch", "a"]] *= np.array([[20, 1], [1, 20]])
    found = yearly(tmp_path, table)
    finding = replace(found.finding, caveats=("lesser", "least", "grave"), grave=("grave",))
    found = replace(found, findings=[finding])
    assert len(found.stock.caveats) > 1 and found.caveats[0] == "grave"
    first, slip, other = found.chief_caveats(2)
    assert first == "grave" and slip in found.stock.caveats and other not in found.stock.caveats
    assert next(verdicts.cautions([found] * 20)).endswith("Fish: grave")


@pytest.mark.parametrize(("risk", "warned"), [(0.09, False), (0.11, True)])
def test_a_rule_that_runs_twice_the_usual_risk_is_a_grave_caution(tmp_path, risk, warned):
    found = yearly(tmp_path, fished(1))
    trial = found.trial.assign(risk=risk)
    assert bool(list(grave(found.stock, found.decision, trial))) == warned


def test_the_rule_s_cautions_are_not_said_of_the_group_s_catch(tmp_path, monkeypatch):
    monkeypatch.setattr("stockbook.advice.finding.grave", lambda *_: ["of the rule"])
    found = yearly(tmp_path, fished(1), {"decision": {"catch": 5, "reason": "Agreed."}})
    assert "of the rule" in found.computed.caveats and "of the rule" not in found.caveats


@pytest.mark.parametrize("steps", [4, 6])
def test_advice_from_a_season_s_catches_says_what_it_leaves_out(tmp_path, steps):
    table = every_kind.season(1, years=3)
    table.to_csv(tmp_path / "season.csv", index=False)
    start(tmp_path / "r", tmp_path / "season.csv", options=every_kind.OPTIONS["season"])
    with settings_of(tmp_path / "r") as settings:
        settings["stocks"]["fish"]["depletion"]["season"]["steps"] = steps
    finding = standing(Folder(tmp_path / "r")).finding
    assert "for the 2020 season" in finding.advice
    assert "Catch rate, over its mean" in [panel.title for panel in finding.history]
    # The last year's closing months are after the last season, and not between two.
    within = table[(table["year"] < 2019) | (table["month"] <= steps)]
    caught = within["catch"] / within["weight"]
    share = caught[within["month"] > steps].sum() / caught.sum()
    assert (f"Of the animals caught, {share:.0%} are" in str(finding.grave)) == (steps == 4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("highest", "years"), [(4, []), (40, [2002])])
def test_an_interval_that_runs_off_its_panel_has_an_arrow(highest, years):
    values = {"estimate": [1, 2, 1], "lower": 0.5, "upper": [2, 3, highest]}
    panel = Panel("F/Fmsy", pd.DataFrame(values, range(2000, 2003)), guide=1)
    (ax,) = figures.history([panel]).axes
    arrows = [x for line in ax.lines if line.get_marker() == "^" for x in line.get_xdata()]
    assert saved(ax.figure, for_word=False) and ax.get_position().height > 0.6
    assert arrows == years and (ax.get_ylim()[1] < highest) == bool(years)
