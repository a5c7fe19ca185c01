import pytest
from click.testing import CliRunner

from books import own_stock
from known_stock import stock
from stockbook import InputError
from stockbook.commands.checking import check
from stockbook.commands.cli import main
from stockbook.core.stocks import load_stock
from stockbook.schema import Folder

SETTINGS = """\
title: Test
stocks:
  own:
    name: Grouper
    catch: {file: data/stock.csv, value: catch}
    indices:
      a: {file: data/stock.csv, value: a}
    dynamic:
"""
TABLE = "year,catch,a\n" + "".join(f"{2000 + n},{10 + n},{20 - n}\n" for n in range(10))


def write(folder, settings=SETTINGS, table=TABLE):
    (folder / "data").mkdir(exist_ok=True)
    (folder / "assessment.yml").write_text(settings, "utf-8")
    (folder / "data" / "stock.csv").write_text(table, "utf-8")
    return folder


def problems(folder, **files):
    with pytest.raises(InputError) as error:
        check(write(folder, **files))
    return error.value.problems


@pytest.mark.slow
def test_the_sample_has_no_problem(tmp_path):
    # A copy, as the checkout may be locked by a build.
    assert CliRunner().invoke(main, ["new", str(tmp_path)]).exit_code == 0
    assert "No problem found" in CliRunner().invoke(main, ["check", str(tmp_path)]).output


def test_problems_in_settings_and_data_come_at_once(tmp_path):
    settings = SETTINGS.replace("dynamic:", "dinamic:") + "seed: many\n"
    table = (
        TABLE.replace("2003,13", "2003,-13")
        .replace("2005,15,15", "2005,15,0")
        .replace("2007,17,13\n", "")
    )
    found = problems(tmp_path, settings=settings, table=table)
    expected = [
        "line 9, seed: the value must be a valid integer",
        "line 8, stocks.own.dinamic: unknown key. Did you mean `dynamic`?",
        "stock.csv, row 5, column 'catch', year 2003: the value is negative",
        "2007: missing, which leaves a gap",
        "stock.csv, row 7, column 'a', year 2005: an index of zero",
    ]
    assert len(found) == len(expected)
    assert all(part in problem for part, problem in zip(expected, found, strict=True))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("value: catch", "value: cach", "Did you mean.*catch"),
        ("value: a}", "valeu: a}", "indices.a.valeu: unknown key. Did you mean `value`"),
        ("stock.csv, value: a", "stok.csv, value: a", "stok.csv: no such file"),
        ("title: Test", "title: A\ntitle: B", "line 2: 'title' is given twice"),
        ("title: Test", "title: Test\nformat: 2", "reads format 1"),
        ("title: Test", "title: !!python/object/apply:os.getcwd []", "line 1.*constructor"),
        ("title: Test", "title: &a [*a]", "limit"),
        ("  own:", "\town:", "line 3.*Indent with spaces"),
        ("dynamic:", "dynamic: {priors: {r: {lognormal: [-1, 1]}}}", "priors.r: both numbers"),
        ("dynamic:", "dynamic: {curve: shaefer}", "'schaefer'.*not 'shaefer'"),
        ("dynamic:", "dynamic: {indices: b}", "no index 'b'"),
        ("dynamic:", "equilibrium: {periods: [[2008, 2009]]}", "Too few points"),
        ("title: Test", "title: Test\nprevious_results: _build/results", "Copy that folder"),
        ("title: Test", "title: Test\nprevious_results: old", "no readable manifest"),
        (SETTINGS, "- a list", "key: value"),
    ],
)
def test_each_fault_in_the_settings_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        check(write(tmp_path, SETTINGS.replace(old, new)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_windows_saves_them(tmp_path, encoding):
    write(tmp_path)
    (tmp_path / "assessment.yml").write_text(
        SETTINGS.replace("Grouper", "Mérou bronzé"), encoding, newline="\r\n"
    )
    assert Folder(tmp_path).settings.stocks["own"].name == "Mérou bronzé"


def test_a_name_that_yaml_would_take_for_false_stays_a_name(tmp_path):
    assert (
        Folder(write(tmp_path, SETTINGS.replace("Grouper", "NO"))).settings.stocks["own"].name
        == "NO"
    )


def test_a_year_left_out_is_missing_and_noted(tmp_path):
    write(
        tmp_path,
        SETTINGS.replace("value: a}", "value: a, leave_out: 2005}"),
        TABLE.replace("15,15", "15,0"),
    )
    own = load_stock(check(tmp_path)[0], "own")
    assert own.index["a"].isna().sum() == 1 and "leave 2005 out" in own.notes[0]


def test_a_fleet_that_lacks_a_year_is_noted_and_a_blank_is_a_gap(tmp_path):
    rows = "".join(f"{year},{fleet},1\n" for year in range(2000, 2010) for fleet in "xy")
    settings = SETTINGS.replace(
        "stock.csv, value: catch", "fleets.csv, value: catch, add_over: fleet"
    )
    fleets = write(tmp_path, settings) / "data" / "fleets.csv"
    fleets.write_text("year,fleet,catch\n" + rows.replace("2003,y,1\n", ""))
    own = load_stock(Folder(tmp_path), "own")
    assert list(own.catch.loc[2002:2003]) == [2, 1] and "no row in 2003" in own.notes[0]
    fleets.write_text("year,fleet,catch\n" + rows.replace("2003,y,1", "2003,y,"))
    with pytest.raises(InputError, match="2003: missing"):
        check(tmp_path)


def test_the_command_shows_no_traceback(tmp_path):
    catch, index, _ = stock(1)
    done = CliRunner().invoke(main, ["build", str(own_stock(tmp_path, -catch, index, dynamic={}))])
    assert done.exit_code == 1 and isinstance(done.exception, SystemExit)
    assert "negative" in done.output


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("2004,14,", "2004,1400,", "“Catch” in 2004"),
        ("19,11", "19,110", "“a” in 2009"),
        ("2009,19", "2009,0", "2009 is zero"),
    ],
)
def test_a_likely_slip_is_noted_but_not_refused(tmp_path, old, new, note):
    assert check(write(tmp_path))[1] == []
    (remark,) = check(write(tmp_path, table=TABLE.replace(old, new)))[1]
    assert note in remark
