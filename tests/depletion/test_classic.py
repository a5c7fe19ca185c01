import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from stockbook import InputError
from stockbook.depletion import delury, leslie

BOTH = pytest.mark.parametrize("method", [leslie, delury])
CATCH, EFFORT = [120, 115, 70, 82, 41, 45], [10, 12, 9, 11, 8, 10]


@pytest.mark.parametrize(
    ("method", "n1", "q"), [(leslie, 1077.57, 0.0152508), (delury, 1150.42, 0.0131938)]
)
def test_smallmouth_bass(public, method, n1, q):
    bass = pd.read_csv(public / "depletion/fsa_SMBassLS.csv")
    fit = method(bass["catch"], bass["effort"])
    assert fit.estimates.to_dict() == pytest.approx({"n1": n1, "q": q}, rel=5e-6)
    assert not fit.notes


def test_leslie_limits_are_fiellers():
    fit = leslie(CATCH, EFFORT)
    line = sm.OLS(fit.points["y"], sm.add_constant(fit.points["x"])).fit()
    for n1 in fit.intervals.loc["n1"]:  # where a zero catch rate is just rejected
        assert line.t_test([1, n1]).pvalue == pytest.approx(0.05, rel=1e-4)
    assert list(fit.intervals.loc["q"]) == pytest.approx(sorted(-line.conf_int().loc["x"]))


def test_delury_intervals_hold_the_truth_as_often_as_they_claim():
    random, effort = np.random.default_rng(1), np.full(10, 20.0)
    expected = effort * 0.008 * 5000 * np.exp(-0.008 * (effort.cumsum() - 10))
    fits = [delury(expected * random.lognormal(0, 0.2, 10), effort) for _ in range(400)]
    limits = np.array([fit.intervals.loc["n1"] for fit in fits])
    covered = ((limits[:, 0] < 5000) & (limits[:, 1] > 5000)).mean()
    assert covered == pytest.approx(0.95, abs=0.033)  # three standard errors


@BOTH
def test_known_mortality_is_allowed_for(method):
    m, effort = np.linspace(0.02, 0.2, 12), np.tile([4.0, 6, 5], 4)
    f = 0.01 * effort
    catch = 1e4 * np.exp(f + m - (f + m).cumsum()) * f / (f + m) * -np.expm1(-f - m)  # Baranov
    assert method(catch, effort, m).estimates["n1"] == pytest.approx(1e4, rel=0.01)
    assert method(catch, effort).estimates["n1"] < 5000


@BOTH
@pytest.mark.parametrize(
    ("catch", "effort", "words"),
    [
        ([10, 20, 30, 40, 50], [1] * 5, "does not fall"),
        ([0.3] * 7, [0.1] * 7, "does not fall"),
        ([100, 50], [1, 1], "at least 4 steps"),
        ([100, 50, 25], [1, 1, 1], "at least 4 steps"),
        ([9, 8, 7, 6, 5], [0] * 5, "zero or unknown effort"),
        ([0] * 5, [1] * 5, "No estimate"),
        ([], [], "No estimate"),
    ],
)
def test_no_depletion_gives_words_and_no_number(method, catch, effort, words):
    fit = method(catch, effort)
    assert fit.estimates.isna().all()
    assert words in " ".join(fit.notes)


@BOTH
def test_a_doubtful_fall_has_no_upper_limit(method):
    fit = method([50, 30, 60, 25, 45], [1] * 5)
    assert fit.intervals.loc["n1", "upper"] == np.inf
    assert "no upper limit" in fit.notes[0]


@BOTH
def test_a_closed_step_changes_nothing(method):
    closed = method([*CATCH[:2], 0, *CATCH[2:]], [*EFFORT[:2], 0, *EFFORT[2:]])
    pd.testing.assert_series_equal(closed.estimates, method(CATCH, EFFORT).estimates)


def test_a_catch_without_effort_is_still_removed():
    n1 = leslie(CATCH, EFFORT).estimates["n1"]
    assert leslie([500, *CATCH], [0, *EFFORT]).estimates["n1"] == pytest.approx(n1 + 500)
    assert delury([500, *CATCH], [0, *EFFORT]).estimates.isna().all()


@BOTH
@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 1000), st.integers(0, 20)), min_size=1, max_size=9))
def test_a_size_is_positive_and_within_its_limits(method, steps):
    fit = method(*zip(*steps, strict=True))
    n1, (lower, upper) = fit.estimates["n1"], fit.intervals.loc["n1"]
    assert fit.notes if np.isnan(n1) else n1 > 0 and 0 <= lower <= n1 * (1 + 1e-9) <= upper * 1.001


@pytest.mark.parametrize(
    ("catch", "effort", "message"),
    [
        ([1, -1], [1, 1], "Step 1: catch"),
        ([1, np.nan], [1, 1], "Step 1: catch"),
        ([1, 1], [np.inf, 1], "Step 0: effort"),
        ([1, 1], [1], "same steps"),
        (pd.Series([1, 2]), pd.Series([1, 2], [1, 0]), "same steps"),
        (["a"], [1], "a number for each step"),
    ],
)
def test_bad_input(catch, effort, message):
    with pytest.raises(InputError, match=message):
        leslie(catch, effort)
