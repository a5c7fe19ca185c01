import numpy as np
import pytest
import statsmodels.api as sm

from environment_cases import FIRST, pair
from stockbook.environment import scan, seasonal_mean


@pytest.mark.slow
def test_unrelated_autocorrelated_series_give_a_link_one_time_in_twenty():
    random = np.random.default_rng(1)
    scans = [
        scan(*pair(random, rho=rho), replicates=99, seed=seed)
        for seed, rho in enumerate([0.3, 0.6, 0.8] * 200)
    ]
    found = np.mean([each.p_value <= 0.05 for each in scans])
    assert found == pytest.approx(0.05, abs=0.027)  # three standard errors
    assert np.mean([each.cells["p_plain"].min() <= 0.05 for each in scans]) > 0.5


def test_a_planted_link_is_found_in_its_own_cell():
    random = np.random.default_rng(2)
    scans = [scan(*pair(random, effect=1.5), replicates=199, seed=seed) for seed in range(60)]
    assert np.mean([each.p_value <= 0.05 for each in scans]) > 0.85
    assert np.mean([each.cells.index[0] == (1, 5) for each in scans]) > 0.8


def test_each_cell_uses_its_own_years_and_matches_ordinary_regression():
    y, monthly = pair(np.random.default_rng(3))
    monthly = monthly.drop([(1990, 12), (1995, 1)])
    cells = scan(y, monthly, width=3, replicates=99).cells
    x = seasonal_mean(monthly, [12, 1, 2], lag=2).reindex(y.index).dropna()
    fit = sm.OLS(y[x.index].to_numpy(), np.column_stack([x, x.index, x * 0 + 1])).fit()
    assert cells.loc[(2, 2), "p_plain"] == pytest.approx(fit.pvalues[0])
    assert cells["years"][[(2, 2), (2, 6)]].tolist() == [19, 21]


def test_units_sign_and_trend_change_nothing():
    y, monthly = pair(np.random.default_rng(4))
    plain, altered = scan(y, monthly), scan(3 * y + y.index, 273 - 10 * monthly)
    assert altered.cells["p_value"].equals(plain.cells["p_value"])


def test_months_after_the_response_are_left_out():
    cells = scan(*pair(np.random.default_rng(5)), last_month=8, replicates=99).cells
    assert sorted(cells.loc[0].index) == list(range(1, 9))
    assert len(cells) == 32


def test_series_that_barely_overlap_get_a_statement():
    y, monthly = pair(np.random.default_rng(6))
    none = scan(y, monthly.loc[: FIRST + 2])
    assert np.isnan(none.p_value)
    assert "years in common: 5; needed: 10" in none.notes[0]
    some = scan(y, monthly.loc[: FIRST + 7], replicates=99)
    assert set(some.cells.index.get_level_values("lag")) == {2}
    assert some.notes[0].endswith(": 24.")


def test_a_constant_is_not_tested():
    y, monthly = pair(np.random.default_rng(7))
    assert not scan(y * 0 + 0.1, monthly).tested
    assert not scan(y, monthly * 0 + 0.1).tested
