import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohort_cases import monthly, population, random_stock, seeded
from stockbook import InputError, cohort, io


def test_cod_f_table(public):
    catch, published = (
        pd.read_csv(public / f"catch_at_age/ices_course_cod_{name}.csv", index_col="year")
        for name in ("catch", "F_published")
    )
    fit = cohort.vpa(catch, [0.1, 0.1] + [0.3] * 8, terminal_f=0.1, oldest_ages=3)
    pd.testing.assert_frame_equal(fit.f, published, rtol=0, atol=0.0005)


def test_herring_numbers_of_the_working_group(public):
    """Their early years are a VPA by the exact catch equation: ours is within Pope's error."""
    n, f, catch, m = (
        io.read_lowestoft(public / f"catch_at_age/lowestoft_herring_irlw/{name}.txt").loc[:2000]
        for name in ("n", "f", "canum", "natmor")
    )
    fit = cohort.vpa(catch, m, f, plus_group=True, oldest_f=f[6])
    assert_allclose(fit.n.loc[:, 2:], n.loc[:, 2:], rtol=0.02)


@seeded
def test_exact_catches_return_the_truth(seed):
    arguments, n, f = random_stock(seed, pulse=True)
    fit = cohort.vpa(**arguments)
    assert_allclose(fit.n, n, rtol=1e-9)
    assert_allclose(fit.f, f, rtol=1e-9)


@seeded
def test_continuous_catches_return_the_truth_within_popes_error(seed):
    arguments, n, _ = random_stock(seed, pulse=False)
    # The classic bound for M under 0.3 and F under 1.2.
    assert_allclose(cohort.vpa(**arguments).n, n, rtol=0.04)


@seeded
def test_zero_catches_never_give_nan_or_negative_numbers(seed):
    arguments, _, _ = random_stock(seed, pulse=False)
    catch, rng = arguments["catch_at_age"], np.random.default_rng(seed)
    catch.iloc[:, 1:] *= rng.random((len(catch), catch.shape[1] - 1)) > 0.3
    catch.iloc[rng.integers(len(catch))] = 0
    fit = cohort.vpa(**arguments, oldest_f=0.4)
    n, f = fit.n.to_numpy(), fit.f.to_numpy()
    assert np.isfinite(n + f).all()
    assert (n >= catch.to_numpy()).all()
    assert ((f > 0) == (catch.to_numpy() > 0)).all()
    true_ages = slice(catch.shape[1] - arguments["plus_group"])
    survivors = (n * np.exp(-f - arguments["m"]))[:-1, true_ages]
    assert_allclose(n[1:, true_ages][:, 1:], survivors[:, :-1], rtol=1e-9)


def seasonal(closed=()):
    """The same F at every age and in every year, which satisfies all the terminal rules."""
    f = np.tile(0.3 + 0.2 * np.sin(np.arange(12) / 2), 4)[:, None] * np.ones(8)
    f[list(closed)] = 0
    entering = np.random.default_rng(1).lognormal(8, 1, f.shape)
    n, catch = population(f, [0.25] * 8, entering, True, pulse=True)
    return pd.DataFrame(catch, monthly(48), range(5, 13)), n, f


def test_iteration_finds_a_truth_that_meets_its_constraints():
    catch, n, f = seasonal()
    fit = cohort.vpa(catch, 0.25, "iterate", 4, plus_group=True)
    assert_allclose(fit.n, n, rtol=1e-7)
    assert_allclose(fit.f, f, rtol=1e-7)


def test_constraints_hold_on_the_sample(sliced):
    f = sliced[0].f
    assert_allclose(f.iloc[-1], f.iloc[[11, 23, 35]].mean(), rtol=1e-7)
    assert_allclose(f["14+"], f["13"], rtol=1e-7)
    usual = f.drop(pd.Period("1997-09"))  # there, age 12 is terminal: the next month is closed
    assert_allclose(usual["13"], usual[["9", "10", "11", "12"]].mean(axis=1), rtol=1e-7)


@pytest.mark.parametrize("closed", [[20], [20, 21, 32, 33], [35], [47]])
def test_closures_lose_no_cohort(closed):
    catch, n, _ = seasonal(closed)
    fit = cohort.vpa(catch, 0.25, "iterate", 4, plus_group=True)
    assert not fit.f.iloc[closed].any().any()
    # Cells made terminal by the closure differ by Pope's error. The last recruits were not seen.
    assert_allclose(fit.n.iloc[:-1], n[:-1], rtol=0.02)
    assert_allclose(fit.n.iloc[-1, 1:], n[-1, 1:], rtol=0.02)
    assert any("no catch, where F is zero" in note for note in fit.notes)


@pytest.fixture
def catch():
    return pd.DataFrame(100.0, range(2000, 2006), range(1, 6))


def test_zero_terminal_catch_starts_the_cohort_a_step_earlier(catch):
    catch.loc[2005, [1, 3]] = 0
    fit = cohort.vpa(catch, 0.2, terminal_f=0.5)
    start = 100 * 0.7 / 0.5 / (1 - np.exp(-0.7))
    assert fit.n.loc[2004, 2] == pytest.approx(start)
    assert fit.n.loc[2005, 3] == pytest.approx(start * np.exp(-0.7))
    assert fit.n.loc[2005, 1] == 0
    assert "terminal cell: 1" in " ".join(fit.notes)
    assert "never caught: 1" in " ".join(fit.notes)


def test_an_iteration_that_does_not_settle_is_refused():
    # Catches that never fall along a cohort: F drifts towards zero for ever.
    catch = pd.DataFrame(100.0, range(2000, 2006), range(1, 6))
    with pytest.raises(InputError, match=r"2005, age 1.*not settled"):
        cohort.vpa(catch, 0.01, "iterate")


def test_iteration_needs_an_earlier_year():
    with pytest.raises(InputError, match=r"2001-10, age 5.*Give terminal_f"):
        cohort.vpa(seasonal()[0].iloc[:10], 0.25, "iterate")


def test_an_unusual_terminal_f_is_noted():
    catch, _, f = seasonal()
    assert not cohort.vpa(catch, 0.25, f[-1], plus_group=True).notes
    high = f[-1] * [5, 1, 1, 1, 1, 1, 1, 1]
    assert "earlier years: 5." in cohort.vpa(catch, 0.25, high, plus_group=True).notes[0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda c: c.drop(2003), "2003 is missing between 2002 and 2004"),
        (lambda c: c.set_axis(monthly(7).delete(2)), "2001-03 is missing"),
        (lambda c: c.iloc[::-1], "2004 follows 2005"),
        (lambda c: c.drop(columns=3).assign(**{"6": 1}), "Age 4 follows age 2"),
        (lambda c: c.assign(total=1), "'total' is not an age"),
        (lambda c: c.mask(np.eye(6, 5, -5) > 0), "2005, age 1: the catch is missing"),
        (lambda c: c - 200 * np.eye(6, 5, 4), "2000, age 5: the catch is missing or negative"),
        (lambda c: 0 * c, "Every catch is zero"),
        (lambda c: c.iloc[:, :3], "oldest_ages is 3"),
    ],
)
def test_bad_catch_is_refused_by_name(catch, spoil, message):
    with pytest.raises(InputError, match=message):
        cohort.vpa(spoil(catch), 0.2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"m": [0.2, 0.2]}, "M has 2 values for 5 ages"),
        ({"m": -0.1}, "M is -0.1"),
        ({"m": 0.2, "terminal_f": 0}, "2005, age 1.*above zero"),
        ({"m": 0.2, "terminal_f": "guess"}, "terminal_f is 'guess'"),
    ],
)
def test_bad_assumptions_are_refused(catch, keywords, message):
    with pytest.raises(InputError, match=message):
        cohort.vpa(catch, **keywords)


def test_m_is_matched_by_age_and_steps_by_any_calendar():
    catch, m = seasonal()[0], pd.Series(np.linspace(0.1, 0.3, 8), range(5, 13))
    expected = cohort.vpa(catch, list(m), "iterate", plus_group=True).n
    pairs = pd.MultiIndex.from_arrays([catch.index.year, catch.index.month])
    for index in (pairs, catch.index.to_timestamp()):
        fit = cohort.vpa(catch.set_axis(index), m[::-1], "iterate", plus_group=True)
        pd.testing.assert_frame_equal(fit.n, expected.set_axis(index))


@pytest.mark.parametrize(("eggs", "m"), [(300_000, 0.2446), (500_000, 0.2551)])
def test_caddy(eggs, m):
    life = cohort.caddy(eggs)
    assert life.m == pytest.approx(m, abs=0.00005)
    assert life.intervals["survivors"].iloc[-1] == pytest.approx(2)
    assert list(life.at_ages([4, 5, 14])) == pytest.approx([life.intervals["m"][6], *[life.m] * 2])
