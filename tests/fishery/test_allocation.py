import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stockbook import InputError
from stockbook.fishery import Borrow, allocate

STRATUM = {"fleet": "trawl", "category": "mixed"}
PROFILES = pd.DataFrame(
    [(1, "A", 80, 8), (1, "B", 20, 0), (2, "A", 400, 0), (2, "C", 600, 0), (2, "D", 0, 500)],
    columns=["year", "species", "weight", "discarded"],
).assign(**STRATUM)


def declared(catch, **keys):
    return pd.DataFrame(STRATUM | keys | {"year": list(catch), "catch": list(catch.values())})


def by_species(result, year, column="landed"):
    return result.catch.query(f"year == {year}").groupby("species")[column].sum().to_dict()


def test_a_sampled_year_uses_its_own_profile_even_inside_a_rule():
    result = allocate(declared({1: 50}), PROFILES, [Borrow((1, 3), (2, 2))])
    assert by_species(result, 1) == pytest.approx({"A": 40, "B": 10})
    assert not result.catch["borrowed"].any()


def test_borrowing_averages_shares_and_counts_an_absent_species_as_zero():
    result = allocate(declared({3: 100}), PROFILES, [Borrow((3, 3), (0, 2))])
    assert by_species(result, 3) == pytest.approx({"A": 60, "B": 10, "C": 30, "D": 0})
    assert result.strata["profile_years"][0] == (1, 2)
    assert result.catch["borrowed"].all()


def test_discards_include_a_species_that_is_never_kept():
    result = allocate(declared({3: 100}), PROFILES, [Borrow((3, 3), (1, 2))])
    assert by_species(result, 3, "discarded") == pytest.approx({"A": 4, "B": 0, "C": 0, "D": 25})


def test_a_rule_may_be_for_one_fleet():
    catch = pd.concat([declared({3: 10}), declared({3: 100}, fleet="nets")])
    profiles = pd.concat([PROFILES, PROFILES.assign(fleet="nets")])
    rules = [Borrow((3, 3), (1, 1), "trawl"), Borrow((3, 3), (2, 2), "nets")]
    landed = by_species(allocate(catch, profiles, rules), 3)
    assert landed == pytest.approx({"A": 48, "B": 2, "C": 60, "D": 0})


def test_no_catch_needs_no_profile():
    result = allocate(declared({1: 50, 9: 0}), PROFILES)
    assert result.catch["landed"].sum() == pytest.approx(50)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.lists(st.floats(0, 1e9), min_size=4, max_size=4),
    st.lists(st.floats(1e-6, 1e6), min_size=5, max_size=5),
)
def test_every_year_s_catch_is_conserved(catches, weights):
    catch = declared(dict(enumerate(catches, 1)))
    result = allocate(catch, PROFILES.assign(weight=weights), [Borrow((3, 4), (1, 2))])
    landed = result.catch.groupby("year")["landed"].sum().reindex(catch["year"], fill_value=0)
    assert list(landed) == pytest.approx(catches, rel=1e-12)


@pytest.mark.parametrize(
    ("catch", "rules", "message"),
    [
        (declared({3: 1, 4: 1}), [], "fleet trawl, category mixed, 3, 4: .* no rule"),
        (declared({3: 1}), [Borrow((3, 3), (7, 8))], "none in 7-8"),
        (declared({3: 1}), [Borrow((3, 3), (1, 1)), Borrow((2, 4), (2, 2))], "several rules"),
        (declared({1: 1}, category="mixd"), [], "category mixd, 1: .* none in any year"),
        (declared({1: np.nan}), [], "year 1: catch is blank"),
        (declared({1: -1}), [], "year 1: catch is negative"),
        (declared({1: 1}).drop(columns="category"), [], "no column 'category'"),
    ],
)
def test_catch_that_cannot_be_allocated_is_refused(catch, rules, message):
    with pytest.raises(InputError, match=message):
        allocate(catch, PROFILES, rules)


def test_an_empty_profile_is_refused():
    with pytest.raises(InputError, match="year 1: no weight was kept"):
        allocate(declared({1: 1}), PROFILES.assign(weight=[0, 0, 1, 1, 1]))
