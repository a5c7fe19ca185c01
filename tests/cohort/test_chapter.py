import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from books import edition, make_book
from stockbook import InputError
from stockbook.cohort import study as studies
from stockbook.cohort.simulate import AGE_LIMITS, CATEGORIES
from stockbook.schema import Folder

FILES = {key: f"data/simulated/cohort_{key}.csv" for key in ("landings", "samples", "weighings")}
TRUTH = {
    "stock": "data/simulated/cohort_truth.csv",
    "gains": "data/simulated/cohort_truth_gains.csv",
}
SAMPLE = {
    "categories": FILES | {"limits": CATEGORIES, "first_age": 5, "age_limits": list(AGE_LIMITS)},
    "caddy": {"eggs": 400_000},
    "terminal_f": "iterate",
    "oldest_ages": 4,
    "mean_ages": [9, 12],
    "minimum_weights": [350],
    "closures": [[9, 10]],
    "draws": 100,
}
TABLE = {"tables": {"catch": "catch.csv"}, "m": 0.2, "terminal_f": 0.3, "oldest_ages": 1}


def book(folder, settings, catch=None):
    make_book(folder, teaching=True, cohort={"name": "Stock"} | settings)
    sources = "simulated/cohort_*.csv: {kind: simulated, credit: Simulation}"
    (folder / "data/sources.yml").write_text(sources)
    if catch:
        (folder / "catch.csv").write_text(catch)
    return Folder(folder)


def run(inputs):
    """The chapter's tables by name, once all that it shows has been checked for holes."""
    items = edition(inputs, only="cohort").pages["chapters/cohort"].items
    words = str([item.get(key) for item in items for key in ("rows", "text", "lines", "caption")])
    assert not re.search(r"\bnan\b|∞", words, re.IGNORECASE)
    tables = {item["name"]: item for item in items if item["kind"] == "table"}
    for name in ("summary", "numbers", "fishing", "sensitivity"):
        assert not re.search("[–−]", str(tables[name]["rows"]))
    return tables


@pytest.mark.book
def test_chapter_on_commercial_categories(tmp_path):
    tables = run(book(tmp_path, SAMPLE | {"truth": TRUTH}))
    assert [row[1] for row in tables["summary"]["rows"]] == ["6,005", "5,444", "8,355", "37,894"]
    assert all(table["caption"].endswith("Simulated data.") for table in tables.values())
    assert tables["gains"]["header"][-1] == "Truth"
    assert tables["risk"]["error"]


@pytest.mark.book
def test_chapter_on_a_lowestoft_set(tmp_path, public):
    index = public / "catch_at_age/lowestoft_ns_haddock/hadividx.dat"
    settings = {"lowestoft": str(index), "terminal_f": "iterate", "terminal_years": 3}
    tables = run(book(tmp_path, settings | {"plus_age": 8, "closures": [[1]], "draws": 100}))
    landed = float(tables["summary"]["rows"][0][1].replace(",", ""))
    assert landed == pytest.approx(271_849, rel=0.01)  # the set's own total for 1963
    assert [row[0] for row in tables["risk"]["rows"]] == ["Effort × 0.5", "Effort × 2"]


@pytest.mark.book
def test_chapter_on_a_table_without_weights(tmp_path):
    catch = "Year,1,2,3,4+\n2000,9,8,4,2\n2001,0,0,0,0\n2002,7,9,5,1\n2003,8,6,5,0\n"
    tables = run(book(tmp_path, TABLE | {"minimum_weights": [100]}, catch))
    assert set(tables) == {"catch", "ages", "summary", "numbers", "fishing", "sensitivity"}


def test_a_monthly_table_in_other_units_gives_the_same_stock(tmp_path, sliced):
    fit, data = sliced
    for name, table in (("catch", data.numbers), ("weights", data.weights)):
        dated = (1000 * table).assign(year=fit.steps.year, month=fit.steps.month)
        dated.set_index(["year", "month"])[::-1].to_csv(tmp_path / f"{name}.csv")
    tables = {name: {"file": f"{name}.csv", "month": "month"} for name in ("catch", "weights")}
    tables |= {"numbers_in": "units", "weights_in": "g"}
    settings = {"tables": tables, "m": 0.25, "terminal_f": "iterate", "oldest_ages": 4}
    study = studies.load(book(tmp_path, settings))
    z = fit.f + 0.25
    assert_allclose(study.series["biomass"], (fit.n * -np.expm1(-z) / z * data.weights).sum(axis=1))


@pytest.mark.parametrize(
    ("catch", "message"),
    [
        ("year,1,2,3\n2000,1,1,1\n2002,1,1,1\n", "catch.csv: 2001 is missing"),
        ("year,1,2,3\n2000,1,,1\n2001,1,1,1\n", "catch.csv: 2000, age 2: the catch is missing"),
        ("year,age 1,age 2,age 3\n2000,1,,1\n2001,1,1,1\n", "2000, age 2: the catch is missing"),
        ("year,1,2,3\n2000,1,1,1\n2000,1,1,1\n", "catch.csv, rows 2, 3: year 2000"),
        ("year,1,2,3,older\n2000,1,1,1,1\n2001,1,1,1,1\n", "catch.csv: .*older are not ages"),
        ("year,1,2,3\n2000,0,0,0\n2001,0,0,0\n", "catch.csv: Every catch is zero"),
    ],
)
def test_check_names_the_file_and_the_cell(tmp_path, catch, message):
    with pytest.raises(InputError, match=message):
        studies.check(book(tmp_path, TABLE, catch))


def test_check_names_the_rows_of_category_files(tmp_path):
    inputs, path = book(tmp_path, SAMPLE), tmp_path / FILES["samples"]
    samples = pd.read_csv(path)
    samples.loc[3, "category"] = "T11"
    samples.to_csv(path, index=False)
    with pytest.raises(InputError, match=r"cohort_samples\.csv, row 5: the category is not known"):
        studies.check(inputs)


def test_real_catches_have_no_truth(tmp_path):
    inputs = book(tmp_path, TABLE | {"truth": TRUTH}, "year,1,2,3\n2000,1,1,1\n2001,1,1,1\n")
    with pytest.raises(InputError, match="only simulated catches"):
        studies.check(inputs)
