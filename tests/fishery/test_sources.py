"""Theoretical effort, monthly profiles, a trip shared among its sectors, and raw catch rates."""

import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

from books import ROOT
from stockbook import InputError, fishery
from stockbook.fishery.effort import theoretical
from stockbook.indices.records import prepare
from stockbook.indices.settings import RATE
from stockbook.indices.study import standardisation
from stockbook.schema import Folder

LOG = """year,trip,sector,kg,hours
2000,1,N,30,1
2000,1,S,10,2
2000,2,N,0,1
2000,2,S,0,1
2001,3,S,50,5
2001,4,N,70,1
"""
LANDED = "year,trip,landed\n2000,1,8\n2000,2,2\n2001,3,20\n2001,5,7\n"
TRIPS = {"name": "L", "records": "log.csv", "catch": "kg", "trip": "trip", "landings": "landed.csv"}


def folder(path, files, **settings):
    for name, text in files.items():
        (path / f"{name}.csv").write_text(text)
    (path / "assessment.yml").write_text(yaml.safe_dump({"title": "T"} | settings))
    return Folder(path)


@pytest.mark.parametrize(
    ("text", "catch"),
    [
        ("year,a,b\n1990,10,30\n1991,10,10\n1992,20,0\n", {"value": ["a", "b"]}),
        (
            "year,fleet,t\n1990,a,10\n1990,b,30\n1991,a,10\n1991,b,10\n1992,a,20\n",
            {"value": "t", "add_over": "fleet"},
        ),
    ],
)
def test_effort_is_each_fleet_s_catch_over_the_index(tmp_path, text, catch):
    files = {"c": text, "i": "year,i\n1990,4\n1991,1\n1992,0.5\n"}
    stock = {"name": "A", "catch": {"file": "c.csv"} | catch}
    stock["indices"] = {"i": {"file": "i.csv", "value": "i"}}
    effort = fishery.load(folder(tmp_path, files, stocks={"s": stock})).efforts["s"]
    assert_allclose(effort.by_fleet * 70 / 3, [[2.5, 7.5], [10, 10], [40, 0]])
    assert_allclose(effort.shares["a"], [0.25, 0.5, 1])


def test_small_fleets_are_joined_and_nothing_is_lost():
    catch = pd.DataFrame([range(1, 9)] * 2, [1990, 1991], list("abcdefgh"))
    effort = theoretical(catch, pd.DataFrame({"i": [1, 1]}, catch.index))
    assert effort.shares.loc[1990].to_dict() == pytest.approx(
        {"e": 5 / 36, "f": 6 / 36, "g": 7 / 36, "h": 8 / 36, "": 10 / 36}
    )


def test_each_month_s_profile_counts_alike():
    stratum = {"fleet": "t", "category": "mixed", "year": 2020}
    samples = {"month": [1, 1, 2], "species": ["A", "B", "A"], "weight": [100, 900, 1]}
    profiles = pd.DataFrame(stratum | samples | {"discarded": [0, 1000, 0]})
    found = fishery.allocate(pd.DataFrame(stratum | {"catch": [100]}), profiles).catch
    assert_allclose(found[["landed", "discarded"]], [[55, 0], [45, 50]])


def test_landings_are_shared_among_sectors_and_add_up(tmp_path):
    part = {"logbooks": TRIPS | {"sector": "sector"}}
    found = fishery.load(folder(tmp_path, {"log": LOG, "landed": LANDED}, fishery=part))
    expected = {2000: {"": 0, "N": 7, "S": 3}, 2001: {"": 7, "N": 0, "S": 20}}
    assert found.fleets.sectors.to_dict("index") == expected


@pytest.mark.parametrize(
    ("blank", "rates"), [("drop", [6, 1, 1, 1, 4]), ("zero", [6, 1, 1, 1, 4, 0])]
)
def test_an_index_takes_its_catch_from_the_landings(tmp_path, blank, rates):
    entry = TRIPS | {"effort": "hours", "blank_catch": blank}
    entry["keep"] = {"column": "hours", "at_most": 5}
    inputs = folder(tmp_path, {"log": LOG, "landed": LANDED}, standardise={"x": entry})
    assert_allclose(prepare(inputs, inputs.entry("standardise", "x"), "x").table[RATE], rates)
    (tmp_path / "landed.csv").write_text("year,trip,landed\n2000,9,1\n")
    with pytest.raises(InputError, match="no trip is in both"):
        prepare(inputs, inputs.entry("standardise", "x"), "x")


def test_the_boxes_hold_every_record_before_any_model():
    study = standardisation(Folder(ROOT), "hauls")
    rates = study.records.table
    for factor, table in study.raw.items():
        assert table["records"].sum() == len(rates)
        assert table["records"] @ table["zeros"] == pytest.approx((rates[RATE] == 0).sum())
        own = rates.loc[rates[factor] == table.index[0], RATE]
        assert table["median"].iloc[0] == pytest.approx(own[own > 0].median())
