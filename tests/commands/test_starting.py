"""`new` and `add` on each kind of file."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import every_kind
from books import CASES, ROOT, command, edit, start
from known_stock import stock
from stockbook import InputError, io
from stockbook.cohort.study import load
from stockbook.core.stocks import load_stock
from stockbook.schema import Folder

CATCH, INDEX, _ = stock(1, indices="ab")
AGES = CASES / "no-summary" / "data"
HAULS = CASES / "no-way-in" / "hauls.csv"
MONTHLY = ROOT / "data" / "simulated" / "depletion_monthly.csv"


def saved(folder, table, name="stock.csv"):
    table.to_csv(folder / name, index_label="year")
    return folder / name


def fish(folder):
    return load_stock(Folder(folder), "fish")


def test_catch_columns_are_added(tmp_path):
    path = CASES / "catch-in-two-columns" / "stock.csv"
    said = start(tmp_path, path, options=["--catch", "trawl", "--catch", "canoes"])
    table = pd.read_csv(path)
    assert "trawl + canoes" in said and list(fish(tmp_path).index) == ["survey"]
    assert list(fish(tmp_path).catch) == list(table["trawl"] + table["canoes"])


def test_a_blank_among_added_columns_is_never_zero(tmp_path):
    table = pd.DataFrame({"x": CATCH, "y": CATCH.iloc[:-1], "survey": INDEX["a"]})
    said = start(tmp_path / "r", saved(tmp_path, table), options=["--catch", "x", "--catch", "y"])
    assert np.isnan(fish(tmp_path / "r").catch[2019]) and "catch of 2019 is blank" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    "header",
    "TAC,Quota (t),SST,vessels,survey_low,survey_high,survey_stdev,cpueSE,NAO index,IC sup,"
    "Température,upwelling_index,mystery".split(","),
)
def test_quotas_bounds_and_covariates_are_no_indices(tmp_path, header):
    table = pd.DataFrame({"catch": CATCH, "survey": INDEX["a"], header: INDEX["b"]})
    assert f"Not used: {header}" in start(tmp_path / "r", saved(tmp_path, table))
    assert list(fish(tmp_path / "r").index) == ["survey"]


def test_values_give_away_what_a_header_does_not(tmp_path):
    others = {"x": 1500, "y": INDEX["b"] - INDEX["b"].mean(), "catch per day": INDEX["b"]}
    start(
        tmp_path / "r",
        saved(tmp_path, pd.DataFrame({"catch": CATCH, "trawlers": INDEX["a"]} | others)),
    )
    assert list(fish(tmp_path / "r").index) == ["trawlers", "catch per day"]
    parts = pd.DataFrame({"catch": CATCH, "trawl": CATCH / 4, "canoes": 3 * CATCH / 4})
    start(tmp_path / "s", saved(tmp_path, parts.assign(survey=INDEX["a"])))
    assert list(fish(tmp_path / "s").index) == ["survey"]


@pytest.mark.slow
@pytest.mark.parametrize("form", ["{}/{:02}", "{}-{:02}", "{}-{}", "{}/{}", "{} – {}"])
@pytest.mark.parametrize("across", [False, True])
def test_fishing_years_are_read_and_shown_as_written(tmp_path, form, across):
    labels = [form.format(y, (y + 1) % (100 if ":02" in form else 10**4)) for y in CATCH.index]
    table = pd.DataFrame({"catch": CATCH, "survey": INDEX["a"]}).set_axis(labels)
    (table.T if across else table).to_csv(
        tmp_path / "s.csv", index_label="series" if across else "year"
    )
    start(tmp_path / "r", tmp_path / "s.csv")
    read = fish(tmp_path / "r")
    assert read.catch.to_dict() == approx(CATCH.to_dict())
    assert list(map(read.calendar, read.catch.index)) == labels


def test_two_years_that_do_not_follow_are_refused(tmp_path):
    (tmp_path / "s.csv").write_text("year,catch\n2003/04,1\n2004/06,2\n")
    with pytest.raises(InputError, match=r"row 3.*nor a fishing year"):
        io.read_table(tmp_path / "s.csv")


def test_standard_errors_are_paired_with_their_indices(tmp_path):
    case = CASES / "se-headers-differ"
    assert "cpue_se → cpue" in start(
        tmp_path / "r", case / "yearly.csv", options=["--se", case / "se.csv"]
    )
    assert (fish(tmp_path / "r").se["cpue"] == 0.2).all()
    other = saved(tmp_path, pd.DataFrame({"survey_se": 0.2}, CATCH.index))
    done = command(
        "new", tmp_path / "s", "--name", "F", "--data", case / "yearly.csv", "--se", other
    )
    assert done.exit_code == 1 and "Rename the columns" in done.output


def test_hauls_give_an_index(tmp_path):
    said = start(tmp_path, HAULS, options=["--effort", "hooks"])
    table = pd.read_csv(HAULS)
    assert "taken for hauls" in said and "No problem found" in said
    nominal = (table["catch"] / table["hooks"]).groupby(table["year"]).mean()
    assert np.corrcoef(fish(tmp_path).index["fish"], nominal)[0, 1] > 0.9


def test_hauls_named_as_a_yearly_table_get_one_message(tmp_path):
    done = command(
        "new", tmp_path, "--name", "F", "--data", HAULS, "--effort", "hooks", "--kind", "yearly"
    )
    error = done.output.partition("Error:")[2]
    assert done.exit_code == 1 and error.count("`standardise`") == 1 and error.count("\n") < 12


def test_files_of_hauls_and_a_yearly_catch_make_one_stock(tmp_path):
    hauls = pd.read_csv(ROOT / "data/simulated/hauls.csv", index_col="year")
    parts = [saved(tmp_path, hauls.loc[:1990], "a.csv"), saved(tmp_path, hauls.loc[1991:], "b.csv")]
    catch = saved(tmp_path, pd.DataFrame({"catch": 100.0 + np.arange(20)}, range(1982, 2002)))
    said = start(tmp_path / "r", *parts, catch)
    assert "season (season), depth_m (depth_m" in said and "zone (zone)" in said
    read = fish(tmp_path / "r")
    assert list(read.index.index) == sorted(set(hauls.index)) and read.settings.dynamic


def test_a_catch_by_fleet_is_added_and_a_species_must_be_chosen(tmp_path):
    rows = [(y, f, s, c) for y, c in CATCH.items() for f in "xy" for s in ("cod", "hake")]
    path = saved(
        tmp_path,
        pd.DataFrame(rows, columns=["year", "fleet", "species", "catch"]).set_index("year"),
    )
    assert "--where" in command("new", tmp_path / "r", "--name", "Fish", "--data", path).output
    start(tmp_path / "r", path, options=["--where", "species=cod"])
    assert list(fish(tmp_path / "r").catch) == approx(list(2 * CATCH))


@pytest.mark.parametrize("named", [True, False])
def test_catch_at_age_asks_only_for_m(tmp_path, named):
    paths = [AGES / "weights.csv", AGES / "catch.csv"]
    if not named:
        paths = [
            saved(tmp_path, pd.read_csv(p, index_col=0), f"t{n}.csv") for n, p in enumerate(paths)
        ]
    folder = tmp_path / "r"
    assert "Only you know the natural mortality M, per year" in start(folder, *paths)
    done = command("check", folder)
    assert done.output.count("\n") == 1 and "stocks.fish.cohort.m: replace TO_FILL" in done.output
    edit(folder / "assessment.yml", "TO_FILL", "0.2")
    assert command("check", folder).exit_code == 0
    study = load(Folder(folder))
    assert study.fit.catch.iloc[0, 0] == 50.56 and study.data.weights.iloc[0, 0] == 0.35


def test_records_in_the_season_give_its_dates(tmp_path):
    start(tmp_path, MONTHLY, options=["--m", "0.05"])
    settings = Folder(tmp_path).analysis("depletion")
    assert (settings.season.month, settings.season.steps) == (11, 8)  # the commonest calendar
    assert (settings.records.catch_in, settings.records.mean_weight) == ("t", "mean_weight_kg")


def test_records_by_week_number_keep_the_53rd_week(tmp_path):
    days = [
        day
        for y in (2019, 2020, 2021)
        for day in pd.date_range(f"{y}-10-01", periods=20, freq="W-THU")
    ]
    table = pd.DatetimeIndex(days).isocalendar()[["year", "week"]].assign(effort=10)
    table.assign(catch=np.linspace([2000, 2200, 1900], 500, 20).T.ravel()).to_csv(
        tmp_path / "w.csv", index=False
    )
    said = start(tmp_path / "r", tmp_path / "w.csv", options=["--unit", "numbers", "--m", "0.01"])
    assert 53 in set(table["week"]) and "No problem found" in said and "Note" not in said
    assert Folder(tmp_path / "r").analysis("depletion").season.steps == 20


@pytest.mark.parametrize(
    ("columns", "methods"),
    [
        ({}, []),
        ({"catch": CATCH}, []),
        ({"survey": INDEX["a"]}, ["indices"]),
        ({"catch": CATCH, "survey": INDEX["a"].head(4)}, ["indices"]),
    ],
)
def test_too_little_for_a_model_still_starts(tmp_path, columns, methods):
    paths = [saved(tmp_path, pd.DataFrame(columns))] if columns else []
    assert "No problem found" in start(tmp_path / "r", *paths)
    assert fish(tmp_path / "r").settings.methods == methods


def test_an_option_is_never_ignored(tmp_path):
    path = saved(tmp_path, INDEX.assign(catch=CATCH))
    for option in (["--m", "0.2"], ["--weight", "a"], ["--where", "zone=1"]):
        done = command("new", tmp_path / "r", "--name", "F", "--data", path, *option)
        assert done.exit_code == 1 and option[0] in done.output


@pytest.mark.slow
def test_adding_keeps_every_line_and_every_file(tmp_path):
    folder, path = tmp_path / "r", tmp_path / "r" / "assessment.yml"
    start(folder, saved(tmp_path, INDEX.assign(catch=CATCH)))
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    before = path.read_bytes().splitlines(keepends=True)
    other = saved(tmp_path, INDEX.assign(catch=2 * CATCH))  # under the same name
    for name, data in (("Hake", other), ("Ling", HAULS)):
        assert command("add", folder, "--name", name, "--data", data).exit_code == 0
    after = iter(path.read_bytes().splitlines(keepends=True))
    assert all(line in after for line in before)
    inputs = Folder(folder)
    assert list(inputs.stocks) == ["fish", "hake", "ling"]
    assert list(load_stock(inputs, "hake").catch) == approx(list(2 * fish(folder).catch))
    assert all(inputs.provenance(file) for file in inputs.files())
    assert "already" in command("add", folder, "--name", "Hake").output


def test_settings_in_braces_are_left_alone(tmp_path):
    (tmp_path / "assessment.yml").write_text(text := "title: T\nstocks: {a: {name: A}}\n")
    done = command("add", tmp_path, "--name", "Hake")
    assert done.exit_code == 1 and (tmp_path / "assessment.yml").read_text() == text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "options", "kind"),
    [
        ("catch_at_age/lowestoft_herring_irlw/index.txt", "", "Lowestoft"),
        ("catch_at_age/lowestoft_ns_haddock/hadividx.dat", "", "Lowestoft"),
        ("catch_at_age/ices_course_haddock_catch.csv", "--m 0.2", "year and age"),
        ("cpue/guinea_survey_bobo.csv", "", "hauls"),
        ("cpue/bc_dogfish.csv", "", "hauls"),
        ("depletion/algarve_octopus_monthly.csv", "--unit kg --weight res --m 0.1", "season"),
        (
            "depletion/falklands_squid_1990_daily.csv",
            "--catch obscat --effort obseff --weight obsmbm --unit kg --m 0.06",
            "season",
        ),
        ("production/thiof_catch_indices.csv", "", "yearly"),
    ],
)
def test_public_files(tmp_path, public, file, options, kind):
    said = start(tmp_path, public / file, options=options.split())
    assert kind in said.splitlines()[1] and "No problem found" in said


def test_errors_are_grouped_and_capped():
    alike = [f"a.csv, row {n}: negative." for n in range(500)]
    assert str(InputError(*alike, "Another.")).splitlines()[3:] == [
        "... and 497 more like these.",
        "Another.",
    ]
    assert len(str(InputError(*("x" * n for n in range(1, 99)))).splitlines()) == 41


def test_a_stock_is_added_while_another_still_waits_for_a_value(tmp_path):
    every_kind.ages(1).to_csv(tmp_path / "catch.csv", index=False)
    every_kind.yearly(1).to_csv(tmp_path / "yearly.csv", index=False)
    start(tmp_path / "r", tmp_path / "catch.csv")
    done = command("add", tmp_path / "r", "--name", "Ray", "--data", tmp_path / "yearly.csv")
    assert (
        done.exit_code == 0 and "Note: assessment.yml" in done.output and "TO_FILL" in done.output
    )
    assert command("check", tmp_path / "r").exit_code == 1


@pytest.mark.parametrize(
    ("columns", "options", "doubted"),
    [
        (["catch", "cpue"], [], False),
        (["cpue", "catch"], [], True),
        (["catch", "cpue"], ["--catch", "cpue", "--index", "catch"], True),
    ],
)
def test_a_catch_and_an_index_that_look_swapped_are_asked_about(
    tmp_path, columns, options, doubted
):
    table = every_kind.yearly(1).set_index("year")
    table = pd.concat(
        [(9 * table["catch"]).round(), table["survey"] / table["survey"].max()], axis=1
    )
    table.set_axis(columns, axis=1).to_csv(tmp_path / "stock.csv")
    assert ("swapped" in start(tmp_path / "r", tmp_path / "stock.csv", options=options)) == doubted


def test_daily_totals_without_dates_are_told_how_to_become_a_depletion(tmp_path):
    table = every_kind.season(1).rename(columns={"month": "day"}).drop(columns="weight")
    table.to_csv(tmp_path / "days.csv", index=False)
    assert "a column of dates" in start(tmp_path / "r", tmp_path / "days.csv")


@pytest.mark.parametrize("kind", ["ages", "season"])
def test_an_added_analysis_does_not_take_a_year_of_advice_that_cannot_suit_it(tmp_path, kind):
    every_kind.yearly(1).to_csv(tmp_path / "yearly.csv", index=False)
    every_kind.TABLES[kind](1).to_csv(own := tmp_path / "catch.csv", index=False)
    start(folder := tmp_path / "r", tmp_path / "yearly.csv")
    done = command("add", folder, "--name", "Ray", "--data", own, *every_kind.OPTIONS[kind])
    inputs = Folder(folder)
    assert done.exit_code == 0 and inputs.settings.advice.year
    assert inputs.stocks["ray"].advice.under(inputs.settings.advice).year is None


def test_a_table_of_natural_mortality_is_used_and_a_survey_is_sent_to_the_tuning(tmp_path):
    catch = every_kind.ages(1).set_index("year")
    paths = [tmp_path / f"{name}.csv" for name in ("catch", "mortality", "spring")]
    for table, path in zip((catch, 0 * catch + 0.3, catch / 9), paths, strict=True):
        table.to_csv(path)
    assert "Only you know" not in start(tmp_path / "r", *paths[:2])
    assert np.allclose(load(Folder(tmp_path / "r")).fit.m, 0.3)
    done = command("new", tmp_path / "s", "--name", "Ray", "--data", paths[0], "--data", paths[2])
    assert done.exit_code == 1 and "cohort.tuning" in done.output


@pytest.mark.parametrize("kind", every_kind.TABLES)
def test_no_english_is_left_in_the_french_account_of_a_file(tmp_path, kind):
    every_kind.TABLES[kind](1).to_csv(path := tmp_path / "stock.csv", index=False)
    said = start(tmp_path / "r", path, options=["--language", "fr", *every_kind.OPTIONS[kind]])
    prose = re.sub(r"`[^`]*`|\S*/\S*", "", said)
    assert not re.findall(r"\b(?:the|not|for|and|of|is|see|all|from|January)\b", prose)
