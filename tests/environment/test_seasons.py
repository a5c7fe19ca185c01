import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockbook import InputError
from stockbook.environment import seasonal_anomaly, seasonal_mean


@pytest.fixture
def counter():
    """1 in January 2000, up to 36 in December 2002."""
    return pd.Series(
        np.arange(1.0, 37), pd.MultiIndex.from_product([range(2000, 2003), range(1, 13)])
    )


def test_mean_anomaly_and_lag(counter):
    assert seasonal_mean(counter, [4, 5, 6]).to_dict() == {2000: 5, 2001: 17, 2002: 29}
    assert seasonal_anomaly(counter, [4, 5, 6], lag=2).to_dict() == {2002: -12, 2003: 0, 2004: 12}


def test_a_winter_belongs_to_the_year_in_which_it_ends(counter):
    assert_allclose(seasonal_mean(counter, [12, 1, 2]), [np.nan, 13, 25])


def test_a_season_with_a_missing_month_is_missing(counter):
    assert_allclose(seasonal_mean(counter.drop((2001, 4)), [4, 5, 6]), [5, np.nan, 29])


def test_dates_in_any_order_give_the_same(counter):
    dated = counter.set_axis(pd.period_range("2000-01", periods=36, freq="M"))[::-1]
    assert seasonal_mean(dated, [9, 11]).equals(seasonal_mean(counter, [9, 11]))


@pytest.mark.parametrize("months", [[], [0], [13], [4, 4], [6, 5, 4], [4.5]])
def test_months_that_are_no_season(counter, months):
    with pytest.raises(InputError, match="not a season"):
        seasonal_mean(counter, months)


@pytest.mark.parametrize(
    ("value", "message"), [(-99.99, "code for a missing"), (np.inf, "finite"), ("warm", "finite")]
)
def test_bad_values_are_named(counter, value, message):
    counter = counter.astype(object)
    counter[2001, 3] = value
    with pytest.raises(InputError, match=f"2001-03: .*{message}"):
        seasonal_mean(counter, [4])


def test_nines_among_the_other_values_are_data(counter):
    counter[2001, 3] = 9.99
    assert seasonal_mean(counter, [3])[2001] == 9.99


def test_a_repeated_month_and_a_yearly_series_are_refused(counter):
    with pytest.raises(InputError, match="2000-01: given more than once"):
        seasonal_mean(pd.concat([counter, counter[:1]]), [4])
    with pytest.raises(InputError, match="year, month"):
        seasonal_mean(counter.droplevel(1), [4])
