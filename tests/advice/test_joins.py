"""Cases where rules, methods and years meet."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from advised import case, edited, publish
from books import FEW_CASES, edit, settings_of
from stockbook import InputError, cohort, production
from stockbook.advice import standing
from stockbook.advice.summary import verdicts
from stockbook.advice.summary.tables import status
from stockbook.commands.checking import check
from stockbook.production.projection import hockey_stick, rule_catch
from stockbook.schema import Folder


def advised(folder):
    with settings_of(folder) as settings:
        own = next(iter(settings["stocks"].values()))
        if "dynamic" in own:
            own["dynamic"] |= {"sensitivity": FEW_CASES}
            own["advice"] = {"test": {"replicates": 1000}}
        if "depletion" in own:
            own["depletion"]["draws"] = 1600
    return standing(Folder(folder))


def amount(found):
    return found.finding.catch.amount


@pytest.mark.slow
def test_one_tonne_of_bycatch_is_a_closure(tmp_path):
    bycatch = advised(case("closed-fishery-one-tonne", tmp_path))
    assert amount(bycatch) == approx(1005, rel=0.03) and not bycatch.conclusion.overfished
    assert bycatch.assessment.closed


def test_a_closed_fishery_s_vpa_takes_the_pattern_of_the_years_fished(tmp_path):
    closed = advised(case("closed-fishery-vpa", tmp_path))
    edited(tmp_path / "data/c.csv", lambda c: c.mask(c == 0, 0.004 * c.iloc[-4], axis=1))
    bycatch = advised(tmp_path)
    assert closed.finding.status and closed.decision.unlimited > 4000
    assert bycatch.decision.unlimited == approx(closed.decision.unlimited, rel=0.05)
    assert amount(bycatch) == approx(amount(closed), rel=0.05)
    n = cohort.load(Folder(tmp_path)).fit.n
    assert n.iloc[-1, -1] == approx(n.iloc[-2, -2:].sum() * np.exp(-0.2), rel=0.01)


@pytest.mark.slow
def test_a_month_that_cannot_be_read_keeps_the_closure_and_it_is_shown(tmp_path):
    found = advised(case("closure-becomes-larger-catch", tmp_path))
    assert (found.finding.catch.basis, amount(found)) == ("escapement", 0)
    assert "does not fall" in str(found.caveats) and "2025, step 4, down" in str(found.caveats)
    table = status([found])
    assert table.frame.loc[0, ["advice", "advice_taken"]].tolist() == [0, 1507]
    assert "Closure" in table.shown()["rows"][0]
    assert "close the 2025 season" in str(verdicts.paragraphs([found] * 7))


@pytest.mark.slow
def test_a_rule_that_stands_in_for_a_model_gives_no_more(tmp_path):
    found = advised(case("fallback-more-generous", tmp_path))
    model = found.grounds.proposals[0]
    assert amount(found) == model.amount < 0.9 * 167
    assert model.sound or "the model’s own catch" in found.finding.catch.rule


@pytest.mark.parametrize("name", ["held-advice-withdrawn", "two-year-advice-cut-again"])
def test_a_two_year_advice_stands(tmp_path, name):
    publish(advised(case(name, tmp_path)), tmp_path)
    (tmp_path / "last").rename(tmp_path / "results-old")
    shutil.copy(tmp_path / "next.yml", tmp_path / "assessment.yml")
    shutil.copy(tmp_path / "next.csv", tmp_path / "data/ray.csv")
    found = advised(tmp_path)
    assert found.finding.catch[:3] == (2026, approx(700), "rb-held")
    assert "does not use “survey”" in str(found.caveats)


def test_the_median_biomass_sets_the_cut_in_f(tmp_path):
    data = pd.read_csv(case("ices-rule-each-draw", tmp_path) / "stock.csv", index_col="year")
    fit = production.fit_state_space(data["catch"], data["survey"], seed=1)
    cut = hockey_stick(np.median(fit.biomass.iloc[:, -1] / fit.draws["bmsy"]))
    catch = rule_catch(fit, "ices").quantile(0.35)
    assert catch == approx(cut * rule_catch(fit, "fmsy").quantile(0.35))
    assert catch == approx(197, rel=0.05)


def test_the_lowest_index_is_followed_whatever_its_name(tmp_path):
    first = advised(case("index-chosen-by-spelling", tmp_path))
    for name in ("assessment.yml", "data/y.csv"):
        edit(tmp_path / name, "cpue", "trawl")
    assert amount(first) == amount(advised(tmp_path)) == approx(445, abs=0.5)
    assert "takes the lowest. “survey” gives 700 t" in str(first.caveats)


def test_an_index_rule_s_units_are_not_shared(tmp_path):
    with pytest.raises(InputError, match="belongs to one stock"):
        advised(case("index-rule-shared-by-stocks", tmp_path))


@pytest.mark.slow
def test_a_survey_in_the_interim_year_counts_however_its_catch_is_given(tmp_path):
    stated = advised(case("interim-survey-ignored", tmp_path))
    with settings_of(tmp_path) as settings:
        settings["advice"]["interim"] = "same_f"
    unknown = advised(tmp_path)
    shutil.copy(tmp_path / "with-catch.yml", tmp_path / "assessment.yml")
    assert amount(stated) == amount(advised(tmp_path)) == approx(817, rel=0.03)
    assert amount(unknown) < 1.05 * amount(stated)


def test_a_new_survey_takes_no_advice_away(tmp_path):
    assert amount(advised(case("new-survey-removes-advice", tmp_path))) == approx(700)
    with settings_of(tmp_path) as settings:
        settings["stocks"]["fish"]["dynamic"] = {}
    assert "“acoustic” is still too short" in str(check(tmp_path)[1])


def test_the_group_s_points_bound_the_proxy_and_a_forecast_does_not_move_it(tmp_path):
    found = advised(case("not-overfished-below-blim", tmp_path))
    assert found.conclusion.overfished and found.estimates["estimate"]["b_bmsy"] < 12_978 / 19_000
    sizes = []
    for forecast in ({}, {"recruitment_years": [2005, 2008]}):
        with settings_of(tmp_path) as settings:
            own = settings["stocks"]["cod"]["cohort"]
            own |= {"reference_points": {"f_msy": 0.3}, "forecast": forecast}
        sizes.append(advised(tmp_path).estimates["estimate"]["b_bmsy"])
    assert sizes == approx([0.79, 0.79], abs=0.005)


def test_one_over_two_rises_as_ices_s_does_unless_the_group_limits_it(tmp_path):
    assert amount(advised(case("one-over-two-rise", tmp_path))) == approx(1700)
    with settings_of(tmp_path) as settings:
        settings["advice"] = {"limits": {"rise": 0.2}}
    found = advised(tmp_path).finding
    assert found.catch.amount == approx(1200) and "departs from ICES’s rule" in found.catch.rule
    assert list(found.options[0].table.frame["value"][-2:]) == approx([1700, 1200])


def test_a_stale_year_is_noted_and_the_advice_stands(tmp_path):
    found = advised(case("stale-advice-year", tmp_path))
    assert amount(found) == 300 and "has not been moved on" in str(found.caveats)
    assert "has not been moved on" in str(check(tmp_path)[1])


@pytest.mark.parametrize("version", ["1.0", "now"])
def test_the_trigger_keeps_its_years(tmp_path, version):
    before = publish(advised(case("trigger-moves", tmp_path)), tmp_path)
    if version == "1.0":
        edited(tmp_path / "last/summary-status.csv", lambda table: table.loc[:, :"caveats"])
    with settings_of(tmp_path) as settings:
        settings |= before
        settings["stocks"]["hake"]["years"][1] = 2024
    assert amount(advised(tmp_path)) == approx(28)


def test_a_survey_that_a_vpa_cannot_use_is_named_with_its_fall(tmp_path):
    used = advised(case("xsa-late-survey", tmp_path))
    assert "“Winter” is multiplied by about 0.30 in 2024" in str(used.caveats)
    with settings_of(tmp_path) as settings:
        settings["stocks"]["cod"]["cohort"]["tuning"]["late_survey"] = False
    found = advised(tmp_path)
    assert "does not use “Winter” of 2024, down by 7" in str(found.caveats)
    assert amount(used) < amount(found)
