"""Index rules, limits and the closed loop, against published and independently computed values."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from series import ALBACORE_PRIORS, public_stock
from stockbook import InputError, advice, length, production
from stockbook.advice import closed_loop
from stockbook.advice.closed_loop import ByIndex, ByModel, Constant, Run, Stock, Stress
from stockbook.core.limits import Limits
from stockbook.production import projection
from stockbook.production.curves import Curve
from stockbook.production.projection import rule_catch

HARVEST_RATE = 2212.2702


@pytest.fixture
def plaice(public):
    return pd.read_csv(public / "rules/plaice_7e_index.csv", index_col="year").iloc[:, 0]


def test_plaice_as_published(plaice):
    rb = advice.index_rule("rb", plaice, last=1742)
    chr_ = advice.index_rule("chr", plaice, last=1742, harvest_rate=HARVEST_RATE)
    assert list(rb.factors[["ratio", "trigger", "safeguard"]]) == approx(
        [0.738718, 0.392472, 1], abs=1e-6
    )
    assert [round(x.factors["before_clause"]) for x in (rb, chr_)] == [643, 1138]
    assert [rb.catch, chr_.catch] == approx([1219.4] * 2) and rb.clause
    short = advice.index_rule("1-over-2", plaice, last=1742)
    assert [short.factors["trigger"], short.factors["ratio"]] == approx(
        [0.337240, 1.428017], abs=1e-6
    )
    assert short.catch == approx(2487.6, abs=0.05)


def test_plaice_cut_at_earlier_years(public, plaice):
    for case in pd.read_csv(public / "rules/plaice_7e_results.csv").itertuples():
        given = plaice.loc[: case.last_index_year], case.previous_advice, case.trigger, HARVEST_RATE
        ours = [advice.index_rule(rule, *given).catch for rule in ("rb", "chr")]
        assert ours == approx([case.rb, case.chr], rel=1e-7)
        rfb = advice.index_rule("rfb", *given, length_ratio=case.f, multiplier=0.95)
        assert rfb.catch == approx(case.rfb, rel=1e-12)


def test_plaice_by_rfb_from_its_lengths(public, plaice):
    rows = pd.read_csv(public / "rules/plaice_7e_lengths.csv")
    numbers = rows.pivot_table("numbers", "length", "year", "sum", 0)
    last = length.indicators(numbers, linf=585, l50=250).loc[2021]
    assert [last["lc"], last["mean"]] == approx([260, 319.1974], abs=5e-5)
    ratio = last["mean"] / 344.25
    rfb = advice.index_rule("rfb", plaice, 1742, length_ratio=ratio, multiplier=0.95)
    assert [ratio, rfb.catch] == approx([0.927225, 1219.4], abs=1e-6)
    assert round(rfb.factors["before_clause"]) == 1134
    with pytest.raises(InputError, match="length_ratio"):
        advice.index_rule("rfb", plaice, 1742)


@pytest.mark.parametrize(("last", "expected"), [(15, 50), (250, 1800)])
def test_the_cap_comes_before_the_safeguard(last, expected):
    index = pd.Series([100, 120, last], [2001, 2002, 2003])
    assert advice.index_rule("1-over-2", index, last=1000, trigger=60).catch == approx(expected)


def test_below_the_trigger_there_is_no_stability_clause():
    index = pd.Series([10, 10, 10, 4, 2], range(2001, 2006))
    assert advice.index_rule("rb", index, 100, trigger=4).catch == approx(100 * 0.3 * 0.5 * 0.5)


@pytest.mark.parametrize(
    ("rule", "values", "message"),
    [
        ("rb", [1, 2, np.nan, 4, 5], "index of 2003"),
        ("rb", [1, 2], "index of 1998–2000"),
        ("chr", [1, 2], "harvest_rate"),
        ("rb", [1, 0, 1, 1, 1], "zero"),
        ("rfx", [1], "No rule"),
    ],
)
def test_what_a_rule_cannot_use_is_refused(rule, values, message):
    with pytest.raises(InputError, match=message):
        advice.index_rule(rule, pd.Series(values, 2001 + np.arange(len(values))), 100)


@pytest.mark.parametrize(
    ("limits", "recent", "last", "expected"),
    [
        ((500, 0.2, None), 100, 200, (0, 240)),
        ((150, 0.2, 0.1), 100, 200, (150, 150)),  # the ceiling wins
        ((None, 0.2, 0.3), 300, 200, (140, 360)),
        ((500, 0.2, None), 0, 0, (0, 500)),
    ],
)
def test_limits(limits, recent, last, expected):
    assert Limits(*limits).bounds(recent, last) == approx(expected)


def test_performance_by_hand():
    biomass = np.array([[60, 40, 25, 35], [55, 52, 50, 58], [28, 20, 33, 45], [70, 65, 62, 29]]).T
    catch = np.array([[10, 12, 6, 6], [10, 10, 10, 10], [8, 4, 4, 6], [12, 14, 14, 10]]).T
    curve = type("Exact", (), {"bmsy": 50, "fmsy": 0.2, "msy": 10})
    found = closed_loop.performance(Run(biomass, catch, np.full(4, 10), curve), limit=0.6)
    keys = ["risk_1", "risk_2", "risk_3", "green", "catch", "aav"]
    assert [found[key] for key in keys] == approx(
        [0.25, 0.75, 0.25, 0.375, 9.25, 0.197647], abs=1e-6
    )


def example(replicates=10_000, noise=1.0):
    curve, biomass = Curve(0.5, 1000.0, 2), np.full(replicates, 400.0)
    return Stock(
        curve, biomass, 0.1 * noise, 1, 0.2 * noise, [400] * 5, [120] * 3, 120, [biomass] * 2
    )


@pytest.mark.parametrize(
    ("rule", "shares", "catch", "aav"),
    [
        (Constant(120), [0.199, 0.452, 0.452, 0.231], 120, 0),
        (ByIndex("rb", 2, 280), [0, 0, 0, 0.849], 28.2, 0.206),
        (ByIndex("chr", 2, 280, 0.3), [0, 0, 0, 0.842], 90.2, 0.175),
        (ByIndex("1-over-2", 2, 280), [0.049, 0.187, 0.078, 0.248], 103.6, 0.229),
        (ByIndex("1-over-2", 0, 280), [0, 0.001, 0, 0.242], 113.3, 0.247),
    ],
)
def test_the_simulated_table(rule, shares, catch, aav):
    found = closed_loop.performance(closed_loop.run(example(), rule, [projection.taking(120)]))
    assert [found[key] for key in ("risk_1", "risk_2", "risk_3", "green")] == approx(
        shares, abs=0.02
    )
    assert [found["catch"], found["aav"]] == approx([catch, aav], rel=0.03)


@pytest.mark.parametrize(
    ("rule", "stress", "biomass"),
    [
        (ByIndex("chr", 2, 280, 0.3), Stress(), 700),
        (ByIndex("chr", 2, 280, 0.3), Stress(overshoot=0.2), 640),
        (ByIndex("chr", 2, 280, 0.3), Stress(productivity=0.6), 500),
        (ByModel("fmsy", 2, Curve(0.5, 1000.0, 2), 0), Stress(), 500),
        (ByModel("f0.1", 1, Curve(0.5, 1000.0, 2), 0), Stress(), 550),
    ],
)
def test_without_errors_a_rule_settles_where_it_should(rule, stress, biomass):
    result = closed_loop.run(example(1, noise=0), rule, years=200, stress=stress)
    assert result.biomass[-1, 0] == approx(biomass, rel=1e-3)


def test_creep_hides_a_fall_from_an_index_rule():
    rule = ByIndex("1-over-2", 1, 280)
    risks = [
        closed_loop.performance(closed_loop.run(example(2000), rule, stress=Stress(c)))["risk_1"]
        for c in (0, 0.05)
    ]
    assert risks[1] > 3 * risks[0]


def test_albacore_s_advice_after_a_year_at_the_same_f(public):
    fit = production.fit_state_space(
        *public_stock(public, "polacheck_albacore")[:2], priors=ALBACORE_PRIORS
    )
    now, later = (rule_catch(fit, before=projection.interim(fit, n)).quantile(0.35) for n in (0, 1))
    assert [now, later] == approx([10.39, 9.16], rel=0.05)
