import numpy as np
import pandas as pd
import pytest

from stockbook import InputError
from stockbook.fishery import biological_years

SEASONS = {"cold": 11, "warm": 6}
RECORDS = pd.DataFrame(
    {"year": np.repeat([2000, 2001, 2002], 12), "month": [*range(1, 13)] * 3, "fleet": "a"}
).assign(catch=np.arange(1.0, 37), effort=np.arange(36.0) % 5 + 1)


@pytest.mark.parametrize("first", range(1, 13))
def test_a_year_is_the_twelve_months_from_its_first(first):
    year = biological_years(RECORDS.sample(frac=1, random_state=1), first).years.loc["a", 2000]
    rows = RECORDS.iloc[first - 1 : first + 11]
    assert year["catch"] == rows["catch"].sum()
    assert year["cpue"] == pytest.approx(rows["catch"].sum() / rows["effort"].sum())


def test_a_partial_year_has_no_total_but_keeps_its_whole_season():
    result = biological_years(RECORDS, 11, SEASONS)
    assert list(result.years["months"]) == [10, 12, 12, 2]
    assert list(result.years["catch"].isna()) == [True, False, False, True]
    catch = result.seasons["catch"]
    assert catch["a", 1999, "warm"] == sum(range(6, 11))
    assert catch["a", 2000, "cold"] == sum(range(11, 18))
    assert result.months["catch"].sum() == RECORDS["catch"].sum()


def test_an_absent_month_is_unknown_unless_stated_and_a_blank_always_is():
    records = RECORDS.drop(14)
    records.loc[26, "catch"] = np.nan
    assert biological_years(records, 11).years["catch"].isna().all()
    catch = biological_years(records, 11, absent_is_zero=True).years["catch"]["a"]
    assert catch.dropna().to_dict() == {2000: sum(range(11, 23)) - 15}


def test_no_effort_gives_no_cpue():
    years = biological_years(RECORDS.assign(catch=0, effort=0)).years
    assert (years["catch"] == 0).all()
    assert years["cpue"].isna().all()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"month": 13}, {}, "month 13: the month is not 1 to 12"),
        ({"month": 2}, {}, "year 2000, month 2: the row is repeated"),
        ({"effort": 0}, {}, "month 1: there is catch but effort is 0"),
        ({}, {"first_month": 0}, "0 is not a month"),
        ({}, {"seasons": SEASONS}, "no season starts in month 1"),
        ({}, {"seasons": {"a": 1, "b": 1}}, "same month"),
    ],
)
def test_bad_records_are_refused(change, options, message):
    records = RECORDS.copy()
    for column, value in change.items():
        records.loc[0, column] = value
    with pytest.raises(InputError, match=message):
        biological_years(records, **options)


def test_algarve_matches_pandas_fiscal_years_and_its_odd_months_are_found(public):
    records = pd.read_csv(public / "depletion/algarve_octopus_monthly.csv")
    records = records.rename(columns={"year_sale": "year", "month_sale": "month"})
    result = biological_years(records, 11, SEASONS)
    dated = records.set_index(pd.to_datetime(records[["year", "month"]].assign(day=1)))
    expected = dated[["catch", "effort"]].resample("YS-NOV").sum(min_count=12)
    assert list(result.years.index.unique("year")) == list(expected.index.year)
    np.testing.assert_allclose(result.years[["catch", "effort"]], expected, rtol=1e-12)
    odd = result.months.query("unusual")[["year", "month"]].to_numpy().tolist()
    assert odd == [[2005, 9], [2016, 4], [2016, 7], [2016, 10]]
