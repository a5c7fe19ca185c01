"""Data as the field keeps them: its own formats, its empty hauls and its slips."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from books import CASES, command, edit, settings_of, start
from every_kind import ages, by_haul, exchange
from stockbook import InputError, io
from stockbook.advice import standing
from stockbook.cohort.study import load
from stockbook.commands.checking import check
from stockbook.core.stocks import load_stock
from stockbook.depletion.slips import in_days
from stockbook.indices.study import standardisation
from stockbook.schema import Folder

DATA = CASES / "data"


def copied(name, folder):
    return shutil.copytree(DATA / name, folder, dirs_exist_ok=True)


def notes(folder):
    return " ".join(check(folder)[1])


def index(folder, key):
    return standardisation(Folder(folder), key).fit.index["index"]


def refusal(folder, path, *options):
    done = command("new", folder / "r", "--name", "Fish", "--data", path, *options)
    assert isinstance(done.exception, SystemExit) and done.exit_code and not (folder / "r").exists()
    return done.output


@pytest.mark.parametrize(
    ("slip", "named"),
    [
        ("s-9999", "9999 at age 1 in"),
        ("w-tenfold", "Check “Weight in the catch” at age"),
        ("w-grams", "“Weight in the catch” is multiplied by about 1,000"),
        ("c-quarter", "“Catch at age” is multiplied by about 0.2"),
        ("c-zero", "is zero"),
        ("s-vessel", "is multiplied by about 2."),
    ],
)
def test_a_slip_at_age_is_named_by_check_and_beside_the_advice(tmp_path, slip, named):
    assert named not in notes(copied("ages-slips-unnoted", tmp_path))
    target = next((tmp_path / "data").glob(f"{slip[0]}*"))
    shutil.copy(tmp_path / f"slips/{slip}.csv", target)
    assert named in notes(tmp_path) and named in " ".join(standing(Folder(tmp_path)).caveats)


def test_numbers_times_weights_are_set_against_the_yearly_catch(tmp_path):
    assert "adds up to 1,000 times the yearly catch" in notes(
        copied("ages-against-yearly-catch", tmp_path)
    )
    with settings_of(tmp_path) as settings:
        next(iter(settings["stocks"].values()))["cohort"]["tables"]["numbers_in"] = "units"
    assert "adds up" not in notes(tmp_path)


def test_an_index_given_twice_is_named(tmp_path):
    assert "keep the same ratio" in notes(copied("index-given-twice", tmp_path))


def test_a_level_spelt_two_ways_is_named(tmp_path):
    assert "“SOUTH” (1)" in start(tmp_path, DATA / "hauls-level-spelling/hauls.csv")


def test_a_refusal_names_the_file_at_fault(tmp_path):
    with pytest.raises(InputError, match=r"data/sw\.csv: 2022, age 4"):
        check(copied("stock-weight-wrong-file", tmp_path))


def test_only_the_zeros_that_a_tuning_meets_are_counted(tmp_path):
    assert "zeros" not in notes(copied("zeros-miscounted", tmp_path))


def test_a_haul_without_the_species_is_a_zero(tmp_path):
    long = DATA / "empty-hauls-lost/long.csv"
    said = start(tmp_path / "long", long, options=["--where", "species=cod"])
    assert "count as zeros" in said
    rows = pd.read_csv(long)
    truth = rows.query("species == 'cod'").groupby("year")["catch"].sum()
    truth /= rows.groupby("year")["haul"].nunique() * 30  # minutes
    fit = standardisation(Folder(tmp_path / "long"), "fish").fit
    assert list(fit.years["nominal"]) == approx(list(truth))
    found = fit.index["index"]
    joined = index(copied("empty-hauls-lost", tmp_path / "joined"), "c")
    for each in (found, joined):
        assert each.tail(3).mean() / each.head(3).mean() == approx(0.36, abs=0.01)
    with settings_of(tmp_path / "joined") as settings:
        settings["standardise"]["c"]["without_species"] = "drop"
    assert "can hide a fall" in str(standardisation(Folder(tmp_path / "joined"), "c").notes)


@pytest.mark.parametrize("term", ["smooth(longitude, latitude, 10)", "linear(longitude)", "square"])
def test_longitudes_run_across_the_180th_meridian(tmp_path, term):
    edit(copied("across-180", tmp_path) / "assessment.yml", "smooth(longitude, latitude, 10)", term)
    found, table = index(tmp_path, "c"), pd.read_csv(path := tmp_path / "data/h.csv")
    table.assign(lon=table["lon"] % 360).to_csv(path, index=False)
    assert list(found) == approx(list(index(tmp_path, "c")))
    assert term == "square" or found.iloc[-1] / found.iloc[0] == approx(1, abs=0.04)


@pytest.mark.parametrize("new_names", [False, True])
def test_a_datras_file_leads_to_an_index(tmp_path, new_names):
    path = exchange(tmp_path / "exchange.csv", new_names)
    table = io.read_table(path)
    assert table["haul"].nunique() == 48 and table["rectangle"].iloc[0] == "40E0"
    cod = table[table["species"] == 126436].set_index("year")["catch_kg"]
    assert list(cod[2020]) == [4, 4.5, 5, 5.5, 6, 6.5]
    assert "126436" in refusal(tmp_path, path)
    said = start(tmp_path / "r", path, options=["--where", "species=126436"])
    assert "count as zeros: 24" in said and "not marked valid are left out: 4" in said
    found = index(tmp_path / "r", "fish")
    assert list(found / found.iloc[0]) == approx([1, 2, 3, 4], rel=1e-3)


def test_a_datras_file_is_read_whatever_the_order_of_its_tables():
    table = io.read_table(DATA / "datras-exchange/exchange.csv")
    assert table["catch_kg"].iloc[0] == 3.4 and list(table["depth"]) == [40, 52]


def test_a_fishstatj_export_gives_the_catch(tmp_path):
    path = DATA / "fishstatj-export/export.csv"
    assert "Hake, Sole" in refusal(tmp_path, path)
    start(tmp_path / "r", path, options=["--where", "ASFIS species (Name)=Hake"])
    catch = load_stock(Folder(tmp_path / "r"), "fish").catch
    assert dict(catch) == {2018: 120, 2019: 175, 2020: 195}


def test_closing_notes_and_spare_values_are_passed_over(tmp_path):
    said = start(tmp_path, DATA / "lowestoft-closing-notes/index.dat")
    assert "passed over in: ln.dat and mo.dat" in said


def test_a_set_from_flr_is_known_by_its_codes_and_keeps_its_discards(tmp_path):
    start(tmp_path, DATA / "lowestoft-from-flr/cod-INDEX.txt")
    data, folder = load(Folder(tmp_path)).data, DATA / "lowestoft-from-flr"
    assert data.numbers.sum(axis=None).sum() == 4825 and data.landed.sum(axis=None).sum() == 2697
    shutil.copytree(folder, tmp_path / "parts")
    edit(tmp_path / "parts/cod-INDEX.txt", "cod-CANUM.txt", "****")
    added = io.read_lowestoft_set(tmp_path / "parts/cod-INDEX.txt")
    assert np.allclose(added["catch_numbers"], data.numbers, atol=1)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("new-blank-cell-crash/yearly", "Indices: CPUE"),
        ("new-blank-cell-crash/logbook", "catch per unit of hours"),
        ("rectangle-codes-refused/hauls", "Not used: rectangle"),
        ("recruitment-taken-as-index/summary", "a model's output"),
    ],
)
def test_new_starts_a_report(tmp_path, name, said):
    printed = start(tmp_path, DATA / f"{name}.csv")
    assert said in printed and "No problem found" in printed
    assert ("indices:" in (tmp_path / "assessment.yml").read_text("utf-8")) != ("summary" in name)


def test_a_table_by_year_and_age_in_rows_is_refused_with_a_remedy(tmp_path):
    rows = pd.DataFrame(list(np.ndindex(5, 4)), columns=["year", "age"]).add([2000, 1])
    rows.assign(catch=range(1, 21)).to_csv(tmp_path / "long.csv", index=False)
    assert "a column for each age" in refusal(tmp_path, tmp_path / "long.csv")


def by_species(cruises=1):
    """Hake in every other haul, at 6 kg in 30 minutes. Haul numbers restart on each cruise."""
    rows = []
    for year, cruise, haul in np.ndindex(4, cruises, 12):
        own = (2020 + year, "AB"[cruise], haul, 30)
        rows.append((*own, "Sole", "F", 1.0))
        if (haul + cruise) % 2:
            rows += [(*own, "Hake", "F", 4 + (haul // 2 - 2.5) / 5), (*own, "Hake", "M", 2.0)]
    headers = ["year", "cruise", "haul", "minutes", "species", "sex", "Poids (kg)"]
    return pd.DataFrame(rows, columns=headers)


def hake(folder, table):
    table.to_csv(folder / "hauls.csv", index=False)
    return start(folder / "r", folder / "hauls.csv", options=["--where", "species=Hake"])


@pytest.mark.parametrize("cruises", [1, 2])
def test_a_haul_is_one_record_whatever_its_rows_and_its_number(tmp_path, cruises):
    said = hake(tmp_path, by_species(cruises))
    assert f"count as zeros: {24 * cruises}" in said and "of which 0 repeat" in said
    nominal = standardisation(Folder(tmp_path / "r"), "fish").fit.years["nominal"]
    assert list(nominal) == approx([6 / 2 / 30] * 4)


def test_the_species_spelt_another_way_is_named(tmp_path):
    table = by_species()
    table.loc[table.query("species == 'Hake'").index[-4:], "species"] = "HAKE"
    said = hake(tmp_path, table)
    assert "“HAKE” under “species” counts as another" in said and "'HAKE' are left out" in said


def test_a_year_pasted_twice_is_named(tmp_path):
    table = by_haul(1, 40)
    pd.concat([table, table.query("year == year.max()")]).to_csv(tmp_path / "h.csv", index=False)
    assert f"of {table['year'].max()} is there twice" in start(tmp_path / "r", tmp_path / "h.csv")


def test_a_code_at_a_scarce_age_is_named_and_a_slip_does_not_choose_the_unit(tmp_path):
    catch = ages(1)
    weights = catch.astype(float).astype({"year": int})
    weights.iloc[:, 1:] = np.arange(1, catch.shape[1]) / 2
    weights.iloc[-1, 1:] *= 1000
    catch.iloc[:, -1] = np.linspace(2, 3, len(catch))
    catch.iloc[-2, -1] = 999
    catch.to_csv(tmp_path / "catch.csv", index=False)
    weights.to_csv(tmp_path / "weights.csv", index=False)
    said = start(tmp_path / "r", *tmp_path.glob("*.csv"), options=["--m", 0.2])
    assert "is 999 at age" in said and "in kg" in said and "multiplied by about 1,000" in said


@pytest.mark.parametrize(("column", "name"), [("effort", "Effort"), ("catch_n", "Mean weight")])
def test_a_slip_in_one_day_is_named_before_days_are_added_up(column, name):
    random, days = np.random.default_rng(0), pd.date_range("2020-01-01", periods=90)
    rows = pd.DataFrame({"date": days, "effort": random.lognormal(3, 0.5, 90)})
    rows["catch_t"] = rows["effort"] * random.lognormal(0, 0.4, 90)
    rows["catch_n"] = rows["catch_t"] * 1000 / np.linspace(0.5, 1.5, 90)
    assert not list(in_days(rows))
    rows.loc[40, column] *= 1000
    assert f"“{name}” on 2020-02-10" in " ".join(in_days(rows))


def test_a_short_season_of_days_is_kept_whole_and_in_days(tmp_path):
    days = pd.DataFrame({"date": pd.date_range("2020-05-02", periods=33), "effort": 10})
    days.assign(catch=300 * 0.97 ** np.arange(33)).to_csv(tmp_path / "d.csv", index=False)
    said = start(tmp_path / "r", tmp_path / "d.csv", options=["--m", 0, "--unit", "numbers"])
    assert "33 days from 2 May" in said and "outside the seasons" not in said
