"""From settings to the status and the catch of a tuned VPA."""

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose
from pypdf import PdfReader

from advised import TUNED
from books import build, pdf_text, start
from stockbook import InputError
from stockbook.advice.assessing import standing
from stockbook.advice.meeting.ruling import own_result
from stockbook.advice.weighing.scales import weigh
from stockbook.advice.weighing.terms import signs
from stockbook.cohort import simulate_tuned
from stockbook.cohort.outlook import advise, next_recruits
from stockbook.cohort.study import check, load
from stockbook.cohort.tables.advice import options
from stockbook.core.evidence import ASSUMED_SD
from stockbook.schema import Folder

TABLES = simulate_tuned.simulate(1).tables
FLEETS = TUNED["tuning"]["fleets"]


def report(folder, tables=TABLES, advice=None, base=TUNED, **settings):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv")
    stock = {
        "name": "Fish",
        "cohort": {k: v for k, v in (base | settings).items() if v is not None},
    }
    whole = {"title": "Test", "stocks": {"own": stock}, "advice": advice or {}}
    (folder / "assessment.yml").write_text(yaml.safe_dump(whole))
    return Folder(folder)


def finding(folder, *arguments, **settings):
    return standing(report(folder, *arguments, **settings), "own").finding


def outlook(inputs):
    return advise(inputs, load(inputs))


def test_the_simulated_stock_is_recovered_and_advised(tmp_path):
    tables, truth = simulate_tuned.simulate(1, noise=0.1)
    inputs = report(tmp_path, tables, advice={"year": 2007})
    series, found = load(inputs).series, standing(inputs, "own").finding
    assert_allclose((series / truth)[list(truth)].mean(), 1, atol=0.03)
    assert (found.status.quadrant, found.catch.year) == ("both", 2007)
    assert 0 < found.catch.amount < series["catch"].iloc[-1]


def test_the_advice_settings_apply(tmp_path):
    free = {"year": 2007, "rule": "fmsy", "limits": {"msy": None, "rise": None}}
    base = outlook(report(tmp_path, advice=free))
    assert base.advised.fbar == pytest.approx(base.study.per_recruit.reference_points["f40"])
    spared = outlook(report(tmp_path, advice=free | {"interim": {"catch": 100}}))
    assert spared.interim[2006].catch == pytest.approx(100)
    assert spared.advised.catch > base.advised.catch
    held = outlook(report(tmp_path, advice=free | {"last": 9000, "limits": {"cut": 0.1}}))
    assert (held.limit, held.advised.catch) == ("cut", pytest.approx(8100))
    points = {"f_msy": 0.3, "b_trigger": 2 * float(base.advised.ssb), "b_lim": 0}
    halved = outlook(report(tmp_path, advice={"year": 2007}, reference_points=points))
    assert halved.by_rule.fbar == pytest.approx(0.15)
    with pytest.raises(InputError, match="cannot supply 1e\\+06 t in 2006"):
        check(report(tmp_path, advice=free | {"interim": {"catch": 1e6}}))


def shuffled(table, seed):
    return table.sample(frac=1, random_state=seed).set_axis(table.index)


def new_vessel(table, _):
    return table.mul(np.where(table.index > 1998, 3, 1), axis=0)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (shuffled, "do not follow the year classes"),
        (lambda table, _: table[::-1].set_axis(table.index), "do not follow the year classes"),
        (lambda table, _: table.loc[:1998], "fishing has not changed"),
    ],
)
def test_damaged_surveys_give_no_status_and_no_catch_of_their_own(tmp_path, damage, words):
    found = finding(
        tmp_path, TABLES | {key: damage(TABLES[key], n) for n, key in enumerate(FLEETS)}
    )
    assert (found.status, found.catch.basis) == (None, "evidence")
    assert words in found.state


def test_a_retrospective_pattern_costs_the_catch_and_most_of_the_weight(tmp_path):
    found = finding(tmp_path, TABLES | {key: new_vessel(TABLES[key], 0) for key in FLEETS})
    assert found.catch.basis == "evidence" and "keep being revised" in str(found.caveats)
    assert found.catch.amount <= found.proposal.amount
    weighed = weigh(signs(*found.series), [found.evidence])
    assert weighed.confidence == "low" and weighed.weights[1] < 0.5


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tuning": None, "terminal_f": 0.3}, "needs a survey"),
        ({"maturity": None}, "maturity at age"),
    ],
)
def test_what_advice_needs(tmp_path, settings, words):
    found = finding(tmp_path, **settings)
    assert (found.status, found.catch.basis) == (None, "evidence") and words in found.catch.rule


def plaice(folder, public, **tuning):
    source = public / "tuned/xsa_plaice_2008"
    stock = pd.read_csv(source / "stock.csv").pivot(index="year", columns="age")
    names = {"catch": "catch_n", "weights": "catch_wt", "stock_weights": "stock_wt", "m": "m"}
    names |= {"maturity": "maturity", "landed": "landings_n", "landed_weights": "landings_wt"}
    tables, fleets = {key: stock[name] for key, name in names.items()}, {}
    for (name, *times), rows in pd.read_csv(source / "fleets.csv").groupby(
        ["fleet", "start", "end"]
    ):
        tables[name] = rows.pivot(index="year", columns="age", values="index")
        fleets[name] = {"file": f"{name}.csv", "start": float(times[0]), "end": float(times[1])}
    tuning |= {
        "fleets": fleets,
        "q_plateau": 9,
        "shrink_se": 0.5,
        "shrink_ages": 5,
        "taper": [20, 3],
    }
    settings = {
        "tables": {key: f"{key}.csv" for key in names},
        "mean_ages": [2, 6],
        "tuning": tuning,
    }
    return report(folder, tables, {"year": 2010}, settings)


def test_plaice_reference_points_and_options(tmp_path, public):
    found = outlook(plaice(tmp_path, public, passes=30))
    curves, last = found.study.per_recruit, found.study.series.iloc[-1]
    assert_allclose(last[["recruits", "ssb", "f"]], [844_041, 206_480, 0.35631], rtol=2e-5)
    f01 = curves.reference_points["f01"]
    points = [*curves.reference_points, curves.f_leaving(0.3), curves.yields(f01)]
    assert_allclose(points, [0.135379, 0.087594, 0.093177, 0.131569, 0.129579], atol=1e-6)
    assert_allclose(curves.spawners(np.array([0, f01])), [4.45674, 1.86492], atol=1e-5)
    assert found.forecast.recruits == pytest.approx(900_370, abs=0.5)
    assert found.interim[2009].catch == pytest.approx(106_368, abs=0.5)
    table = pd.read_csv(public / "tuned/xsa_plaice_2008/published_options.csv")
    for row in table.itertuples():
        by_f01 = row.option == "F0.1"
        year = found.forecast.year(f01 if by_f01 else float(row.option) * last["f"])
        published = row.catch_2010, row.ssb_2010, row.ssb_2011
        assert_allclose(
            [year.catch, year.ssb, year.next_ssb], published, atol=4 if by_f01 else 0.5, rtol=0
        )
    same = options(found).frame.set_index("option").loc["Same F"]
    assert_allclose(same[["ssb_change", "catch_change"]], [0.091, 0.199], atol=5e-4)
    assert 0 < same["discards"] < same["landings"]


def test_plaice_retrospective(tmp_path, public):
    rho = load(plaice(tmp_path, public)).review.revisions.mean()
    assert_allclose(rho, [0.0003, 0.0239, -0.0997], atol=5e-5)


def test_haddock_from_its_lowestoft_set(tmp_path, public):
    index = str(public / "catch_at_age/lowestoft_ns_haddock/hadividx.dat")
    tuning = {"q_plateau": 6, "shrink_se": 2, "shrink_ages": 3}
    settings = {"lowestoft": index, "plus_age": 8, "mean_ages": [2, 4], "tuning": tuning}
    study = load(report(tmp_path, {}, base=settings))
    assert_allclose(
        study.series.iloc[-1][["recruits", "ssb", "f"]], [681_158, 205_719, 0.29736], rtol=2e-5
    )
    assert_allclose(study.review.revisions.mean(), [-0.0651, 0.1168, -0.3536], atol=5e-5)


@pytest.mark.book
def test_haddock_from_new_to_its_sheet(tmp_path, public):
    said = start(
        tmp_path, public / "catch_at_age/lowestoft_ns_haddock/hadividx.dat", name="Haddock"
    )
    assert "Tuned by XSA to: EngGFS Q3 GRT" in said
    build(tmp_path)
    sheet = tmp_path / "_build/sheets/haddock.pdf"
    assert "The advice for 2013 is a catch of at most" in pdf_text(sheet)
    assert len(PdfReader(sheet).pages) <= 2


@pytest.mark.slow
def test_the_intervals_hold_the_truth_and_widen_with_the_errors(tmp_path):
    held, widths = [], []
    for seed, noise in enumerate([1, 2] * 3):
        tables, truth = simulate_tuned.simulate(seed, noise)
        low, high = (bound[["ssb", "f"]] for bound in load(report(tmp_path, tables)).bounds)
        held.append(((low <= truth[["ssb", "f"]]) & (truth[["ssb", "f"]] <= high)).mean(axis=None))
        widths.append(np.log(high / low)["ssb"])
    assert np.mean(held) > 0.85
    assert np.mean([w.iloc[-1] for w in widths[1::2]]) > 1.3 * widths[0].iloc[-1]
    # A VPA converges backwards, until the first years, whose old fish are seen only briefly.
    assert (np.diff(np.mean(widths, axis=0)[-5:]) > 0).all()


@pytest.mark.slow
def test_noisier_surveys_reach_the_status_the_options_and_the_test_of_the_rule(tmp_path):
    exact = simulate_tuned.simulate(1, 0).tables
    random = np.random.default_rng(1)
    noisy = {key: exact[key] * random.lognormal(0, 0.7, exact[key].shape) for key in FLEETS}
    spans = []
    for tables in (exact, exact | noisy):
        found = outlook(report(tmp_path, tables, {"year": 2007}))
        row = options(found).frame.iloc[1]  # no catch
        assert row["next_ssb_lower"] < row["next_ssb"] < row["next_ssb_upper"]
        assert np.median(found.futures.ssb_after(0)) == pytest.approx(row["next_ssb"], rel=0.15)
        line = own_result(standing(Folder(tmp_path), "own").finding, (1, 1)).evidence
        spans.append([line.size.sd, np.log(row["next_ssb_upper"] / row["next_ssb_lower"])])
    assert (np.diff(spans, axis=0) > 0).all() and spans[0][0] > ASSUMED_SD
    frame = options(found).frame.dropna(subset="catch").sort_values("catch")
    assert frame["risk"].is_monotonic_increasing and frame["risk"].iloc[-1] > frame["risk"].iloc[0]


def ahead(tables, factor=1):
    """Catches to 2004, and the spring survey of 2005."""
    spring = tables["spring"].mul(np.where(tables["spring"].index == 2005, factor, 1), axis=0)
    return {key: table.loc[:2004] for key, table in tables.items()} | {"spring": spring}


def test_a_survey_after_the_last_catch_counts(tmp_path):
    tables, truth = simulate_tuned.simulate(1, 0)
    exact = outlook(report(tmp_path, ahead(tables), {"year": 2006}))
    assert exact.interim[2005].ssb == pytest.approx(truth["ssb"][2005], rel=0.05)
    fit, mean = exact.study.fit, exact.forecast.recruits
    surveyed = np.exp(fit.late["log_n"].dropna().item())
    assert surveyed == pytest.approx(truth["recruits"][2005], rel=0.05)
    assert min(mean, surveyed) < next_recruits(exact.study, mean)[0] < max(mean, surveyed)
    assert set(fit.until(2000).late["fleet"]) == {"spring"}  # as it would have been then
    fallen = outlook(report(tmp_path, ahead(tables, 0.5), {"year": 2006}))
    assert fallen.by_rule.catch < 0.85 * exact.by_rule.catch and fallen.ratios[1] > exact.ratios[1]
    assert not fallen.study.review.late and "not used" not in str(fallen.study.caveats)
    off = {"fleets": FLEETS, "q_plateau": 5, "late_survey": False}
    ignored = load(report(tmp_path, ahead(tables, 0.5), tuning=off))
    without = load(report(tmp_path, {key: table.loc[:2004] for key, table in tables.items()}))
    assert_allclose(ignored.series, without.series)
    assert "does not use “spring” of 2005" in ignored.review.late[0]
