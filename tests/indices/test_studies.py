"""From assessment.yml to records, indices and the production models' inputs."""

import numpy as np
import pandas as pd
import pytest
import yaml

from books import ROOT, edition, make_book
from stockbook import InputError
from stockbook.core import stocks
from stockbook.indices import simulate, tables
from stockbook.indices.records import prepare as prepare_records
from stockbook.indices.study import check, combinations, standardisations
from stockbook.schema import Folder

HAULS = {
    "name": "Hauls",
    "records": "data/simulated/hauls.csv",
    "catch": "catch_kg",
    "effort": "minutes",
    "per": 30,
    "calibrate": {"column": "year", "below": 1988, "multiply": 2.78},
    "factors": {
        "zone": "zone",
        "depth": {"column": "depth_m", "cut": [10, 15], "labels": ["5-10", "10-15", "15-30"]},
        "season": "season",
    },
    "stepwise": "interactions",
    "areas": {
        "file": "data/published/guinea_stratum_areas.csv",
        "by": ["zone", "depth"],
        "value": "area_km2",
    },
    "truth": {"file": "data/simulated/hauls_truth.csv", "value": "index"},
}
LOGBOOK = {
    "log_1.csv": "Année,navire,prise kg,durée,fond\n2001,1,6,30,10\n"
    "2001,2,,30,20\n2001,9,1,30,10\n",
    "log_2.csv": "Année,navire,prise kg,durée,fond\n2002,2,8,60,21\n2002,1,5,0,5\n2002,3,1,30,\n"
    "2003,3,0,30,5\n",
    "boats.csv": "navire,pavillon\n1,NA\n2,ES\n3,PT\n",
}
FLEET = {
    "name": "Fleet",
    "records": "log_*.csv",
    "join": {"file": "boats.csv", "by": "navire", "columns": "pavillon"},
    "year": "Année",
    "catch": "prise kg",
    "effort": "durée",
    "factors": {
        "fond": {"column": "fond", "cut": [10, 20]},
        "flag": {"column": "pavillon", "merge": {"EU": ["ES", "PT"]}},
    },
}


def octopus(area):
    def series(name):
        file = "data/published/mauritania_octopus_indices.csv"
        return {"file": file, "value": "index", "where": {"area": area, "series": name}}

    members = {"survey": series("survey"), "fleet": series("industrial") | {"commercial": True}}
    return {"name": area, "mean": "geometric", "series": members, "published": series("combined")}


def book(folder, **settings):
    make_book(folder, **settings)
    sources = {"simulated/*": {"kind": "simulated", "credit": "Tests"}}
    (folder / "data" / "sources.yml").write_text(yaml.safe_dump(sources))
    return Folder(folder)


def logbook(folder, files=None, **changes):
    for name, text in (LOGBOOK | (files or {})).items():
        (folder / name).write_text(text, "utf-8")
    inputs = book(folder, standardise={"fleet": FLEET | changes})
    return prepare_records(inputs, inputs.settings.standardise["fleet"], "standardise.fleet")


def test_committed_files_are_the_simulated_ones():
    for name, table in simulate.sample_files().items():
        committed = pd.read_csv(ROOT / "data" / "simulated" / name)
        assert committed.to_dict("list") == table.to_dict("list")


def test_each_dropped_record_is_counted_once(tmp_path):
    records = logbook(tmp_path, per=60, drop_years_without_catch=True)
    assert records.dropped == [
        ("navire is found in boats.csv", 1),
        ("durée > 0", 1),
        ("fond is given", 1),
        ("prise kg is given", 1),
        ("The year has a catch", 1),
    ]
    assert records.table.to_numpy().tolist() == [[2001, 12, "≤10", "NA"], [2002, 8, ">20", "EU"]]
    assert records.read == 7


def test_swept_area_calibration_and_blank_catches(tmp_path):
    records = logbook(
        tmp_path,
        effort=None,
        swept_area={"minutes": "durée", "knots": 3.5, "metres": 14.7},
        blank_catch="zero",
        keep={"column": "fond", "at_least": 10, "below": 21},
        calibrate={"column": "navire", "one_of": 1, "multiply": 2.78},
        factors={"fond": {"column": "fond", "cut": 20, "closed": "left"}},
    )
    area = 0.0476427  # km²: 1.75 nautical miles by 14.7 m
    assert records.table["catch rate"].tolist() == pytest.approx([6 * 2.78 / area, 0])
    assert records.table.fond.tolist() == ["<20", "≥20"]
    assert records.notes == [
        "Records whose blank catch is read as 0: 1.",
        "Catch rates are multiplied by 2.78 where navire = 1 (records: 1).",
    ]


@pytest.mark.parametrize(
    ("files", "changes", "message"),
    [
        ({}, {"keep": {"column": "pavillon", "none_of": "SP"}}, "no record has pavillon 'SP'"),
        ({}, {"keep": {"column": "fond", "above": 99}}, "no record is left.*fond > 99: 6"),
        ({"boats.csv": "navire,pavillon\n1,ES\n1,PT\n"}, {}, "boats.csv, rows 2, 3: navire 1"),
        (
            {"log_2.csv": LOGBOOK["log_2.csv"].replace(",8,", ",-9,")},
            {},
            "log_2.csv, row 2, column 'prise kg': the catch is -9",
        ),
    ],
)
def test_bad_logbooks(tmp_path, files, changes, message):
    with pytest.raises(InputError, match=message):
        logbook(tmp_path, files, **changes)


def test_check_reports_every_entry(tmp_path):
    inputs = book(
        tmp_path,
        standardise={
            "a": HAULS | {"presence": "year + exp(depth)"},
            "b": HAULS | {"factors": HAULS["factors"] | {"trawl": "trawl"}},
        },
        combine={"c": {"name": "C", "series": {"s": {"standardised": "z"}}}},
    )
    with pytest.raises(InputError) as error:
        check(inputs)
    formula, confounded, unknown = error.value.problems
    assert "standardise.a" in formula and "'exp(depth)'" in formula
    assert "standardise.b" in confounded and "trawl old" in confounded
    assert "no entry 'z' under `standardise`" in unknown


@pytest.mark.parametrize("area", ["north", "south"])
def test_octopus_matches_the_printed_combined_index(tmp_path, area):
    (study,) = combinations(book(tmp_path, combine={area: octopus(area)}))
    ours = study.result.index.loc[1991:2005]
    assert ours.to_numpy() == pytest.approx(study.published, abs=0.05)


def test_a_stock_takes_standardised_and_combined_indices(tmp_path):
    mixed = octopus("north")
    mixed["series"]["hauls"] = {"standardised": "hauls", "leave_out": 1990}
    catch = {"file": "data/published/mauritania_octopus_catch.csv", "value": "catch_t"}
    origins = {
        "s": {"standardised": "hauls"},
        "m": {"combined": "mixed"},
        "r": {"combined": "real"},
    }
    inputs = book(
        tmp_path,
        standardise={"hauls": HAULS},
        combine={"mixed": mixed, "real": octopus("north")},
        stocks={k: {"name": k, "catch": catch, "indices": {"i": v}} for k, v in origins.items()},
    )
    standardised, mixed, real = stocks.load_stocks(inputs)
    assert [stock.simulated for stock in (standardised, mixed, real)] == [True, True, False]
    (study,) = standardisations(inputs)
    index = study.fit.index
    assert standardised.index.i.to_dict() == index["index"].to_dict()
    assert standardised.se.i.to_numpy() == pytest.approx(
        np.log(index.upper / index.lower) / 3.92, 2e-3
    )
    assert np.isnan(combinations(inputs)[0].result.series.hauls[1990])
    # The plain mean shows no decline; the index finds it.
    assert tables.trend(index["index"]) == pytest.approx(tables.trend(study.truth), abs=0.015)
    assert tables.trend(study.fit.years.nominal) > -0.02


@pytest.mark.book
@pytest.mark.parametrize("case", ["standardised", "combined"])
def test_chapter_runs_with_either_section_alone(tmp_path, case):
    plain = {"model": "lognormal", "constant": 1, "stepwise": "none", "factors": {}, "areas": None}
    sections = {
        "standardised": {
            "standardise": {"a": HAULS | {"model": "delta-gamma"}, "b": HAULS | plain}
        },
        "combined": {"combine": {"north": octopus("north")}, "teaching": True},
    }
    page = edition(book(tmp_path, **sections[case]), only="indices").pages["chapters/indices"]
    assert ("## Standardisation" in page.markdown) == (case == "standardised")
    assert ("## Combined indices" in page.markdown) == (case == "combined")
    figures = [item for item in page.items if item["kind"] == "figure"]
    assert len(figures) == {"standardised": 14, "combined": 2}[case]
    assert {f["caption"].endswith("Simulated data.") for f in figures} == {case == "standardised"}
