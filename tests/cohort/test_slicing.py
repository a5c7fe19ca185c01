import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohort_cases import seeded
from stockbook import InputError, cohort


def small():
    """Two fleets that land only small and only large animals, sampled at different rates."""
    landings = pd.DataFrame(
        [(2001, month, fleet, t) for month in range(1, 6) for fleet, t in (("a", 3), ("b", 9))],
        columns=["year", "month", "fleet", "catch"],
    )
    samples = landings.drop(columns="catch").assign(weight=1.0, category=["S", "L"] * 5)
    weighings = pd.DataFrame({"category": ["S", "L", "L"], "weight": [100, 210, 220]})
    categories = {"S": 0, "M": 100, "L": 200}
    return {
        "landings": landings,
        "samples": samples,
        "weighings": weighings,
        "categories": categories,
    }


def test_a_case_worked_by_hand():
    data = cohort.slice_ages(cohort.catch_by_weight(**small()), [50, 100, 225], 5)
    # 3 t at 75 g and 9 t at 225 g are 40 thousand each; the second class is cut in two.
    assert list(data.numbers.columns) == ["5", "6", "7+"]
    assert_allclose(data.numbers.iloc[0], [40, 20, 20])
    assert_allclose(data.weights.iloc[0], [0.075, 0.2125, 0.2375])


@seeded
def test_weight_and_numbers_are_conserved(seed):
    rng, records = np.random.default_rng(seed), small()
    records["landings"]["catch"] = rng.uniform(0, 100, 10)
    records["samples"]["category"] = rng.choice(["S", "M", "L"], 10)
    grams = np.r_[rng.uniform(1, 100, 20), rng.uniform(200, 2000, 20)]
    records["weighings"] = pd.DataFrame({"category": np.repeat(["S", "L"], 20), "weight": grams})
    classes = cohort.catch_by_weight(**records, width=rng.uniform(5, 80))
    limits = rng.uniform(10, 400, rng.integers(3, 12)).cumsum()
    data = cohort.slice_ages(classes, limits, 2).slicer(rng.uniform(0.7, 1.4))
    landed = records["landings"].groupby("month")["catch"].sum()
    assert_allclose((data.numbers * data.weights).sum(axis=1), landed, rtol=1e-12)
    assert_allclose(data.numbers.sum(axis=1), classes.numbers.sum(axis=1), rtol=1e-12)
    assert (data.numbers >= 0).all().all()


def test_growth_stretches_the_limits_and_keeps_the_plus_group():
    slicer = cohort.slice_ages(cohort.catch_by_weight(**small()), [10, 40, 160], 5).slicer
    assert_allclose(slicer.limits_at(np.array([0.5]))[:, 0], [10, 20, 40, 80, 160])
    assert list(slicer(0.5).numbers.columns) == ["5", "6", "7", "8", "9+"]


def test_smoothing_stays_within_the_weighings():
    records = small()
    records["weighings"] = pd.DataFrame({"category": list("SLL"), "weight": [100, 210, 310]})
    large = cohort.catch_by_weight(**records).numbers.iloc[0].loc[100:]
    assert_allclose(large / large.sum(), np.array([0, 0, 3, 4, 3]) / 10)


def test_a_category_without_weighings_is_even_or_refused():
    records = small()
    records["samples"] = records["samples"].replace({"S": "M"})
    classes = cohort.catch_by_weight(**records)
    assert_allclose(classes.numbers.iloc[0].loc[[100, 150]], [10, 10])
    assert "Category M has no control weighing" in classes.notes[0]
    records["weighings"] = records["weighings"].iloc[:1]
    with pytest.raises(InputError, match="category L has a catch but no weighing"):
        cohort.catch_by_weight(**records)


def test_a_month_without_a_sample_borrows_or_is_refused():
    records = small()
    samples = records["samples"]
    records["samples"] = samples.query("not (fleet == 'a' and 2 <= month <= 4)")
    classes = cohort.catch_by_weight(**records)
    assert list(classes.tonnes["S"]) == [3, 3, 0, 3, 3]
    assert "February 2001 and April 2001" in classes.notes[0]
    assert "March 2001" in classes.notes[1]
    records["samples"] = samples.query("not 2 <= month <= 4")
    with pytest.raises(InputError, match="fleet a has a catch in 2001-03 but no sample"):
        cohort.catch_by_weight(**records)


def test_samples_that_outweigh_or_outlast_the_catch_are_noted():
    records = small()
    records["samples"].loc[0, "weight"] = 4
    records["landings"] = records["landings"].query("month < 5")
    first, second = cohort.catch_by_weight(**records).notes
    assert "outweighs its catch in January 2001" in first
    assert "not used: 2" in second


@pytest.mark.parametrize(
    ("table", "spoil", "message"),
    [
        ("landings", lambda t: t.query("month != 3"), "fleet a has no row for 2001-03"),
        ("landings", lambda t: t.replace({"month": {2: 1}}), "row 0, 1, 2, 3: .* repeated"),
        ("landings", lambda t: t.assign(catch=t["catch"].mask(t.index == 4)), "row 4: .* missing"),
        ("samples", lambda t: t.replace({"L": "XL"}), "row 1, 3.*category is not known"),
        ("samples", lambda t: t.replace({"b": "c"}), "fleet is not known"),
        ("weighings", lambda t: t.assign(weight=t["weight"] / 1000), "category L is 0.215 g"),
        ("weighings", lambda t: t.assign(category="L", weight=[210, 220, 9e9]), "row 2: .* over"),
    ],
)
def test_bad_records_are_refused_by_name(table, spoil, message):
    records = small()
    with pytest.raises(InputError, match=message):
        cohort.catch_by_weight(**records | {table: spoil(records[table])})


def test_grouping_old_ages_keeps_their_weight():
    numbers = pd.DataFrame([[4, 3, 2, 1], [4, 3, 0, 0]], [2000, 2001], [1, 2, 3, 4])
    weights = pd.DataFrame([[1, 2, 3, 6], [1, 2, 0, 0]], [2000, 2001], [1, 2, 3, 4])
    data = cohort.CatchAtAge(numbers, weights).grouped(3).checked()
    assert list(data.numbers["3+"]) == [3, 0]
    assert list(data.weights["3+"]) == [4, 4]
    assert data.notes[0].endswith("of their age: 1.")
    with pytest.raises(InputError, match="2000, age 4: the catch weight is missing"):
        cohort.CatchAtAge(numbers, weights.replace({6: 0})).grouped(3)
