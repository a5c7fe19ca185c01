import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.stattools import acf

from books import ROOT
from stockbook import InputError
from stockbook.fishery import fit_trend

SURVEYS = pd.read_csv(ROOT / "data/published/mauritania_demersal_survey_biomass.csv").pivot(
    index="year", columns="species", values="biomass_t"
)


def test_every_survey_trend_matches_statsmodels():
    for _, series in SURVEYS.drop(1985).items():
        positive = series[series > 0]
        fit = sm.OLS(np.log(positive.to_numpy()), sm.add_constant(positive.index.to_numpy())).fit()
        trend = fit_trend(series)
        expected = np.expm1([fit.params[1], *fit.conf_int()[1]])
        assert [trend.rate, trend.lower, trend.upper] == pytest.approx(expected, abs=1e-9)


def test_1985_is_the_mean_of_its_neighbours_as_the_chapter_says():
    assert (SURVEYS.loc[1985] - SURVEYS.loc[[1984, 1986]].mean()).abs().max() <= 1


def test_gaps_keep_their_length_and_zeros_are_reported():
    series = pd.Series({year: 0.9 ** (year - 2000) for year in (2009, 2000, 2001, 2005)})
    series[2002], series[2003] = np.nan, 0
    trend = fit_trend(series)
    assert trend.rate == pytest.approx(-0.1)
    assert trend.zeros == (2003,)
    assert list(trend.fitted.index) == [2000, 2001, 2005, 2009]


def test_autocorrelation_pairs_only_consecutive_years():
    series = SURVEYS["Citharus linguatula"]
    trend = fit_trend(series)
    assert trend.autocorrelation == pytest.approx(acf(np.log(series / trend.fitted))[1])
    assert np.isnan(fit_trend(series.iloc[::2]).autocorrelation)


def test_intervals_cover_the_true_rate():
    rng, years = np.random.default_rng(1), np.arange(8)
    fits = [fit_trend(pd.Series(0.95**years * rng.lognormal(0, 0.4, 8))) for _ in range(400)]
    covered = np.mean([fit.lower < -0.05 < fit.upper for fit in fits])
    assert covered == pytest.approx(0.95, abs=0.033)  # three binomial standard errors


@pytest.mark.parametrize(
    ("values", "years", "message"),
    [
        ([1, 2, 0, 3], [1, 2, 3, 4], "needs 4 years above zero"),
        ([1, 2, -1, 3], [1, 2, 3, 4], "year 3: value is negative"),
        ([1, 2, np.inf, 3], [1, 2, 3, 4], "year 3: value is infinite"),
        ([1, 2, 3, 4], [1, 2, 2, 4], "year 2: the row is repeated"),
    ],
)
def test_bad_series_are_refused(values, years, message):
    with pytest.raises(InputError, match=message):
        fit_trend(pd.Series(values, years))
