import json
import shutil

import pandas as pd
import pytest
from click.testing import CliRunner

from books import FEW_CASES, edition, own_stock
from known_stock import stock
from stockbook.book.saving import write_results
from stockbook.commands.cli import main
from stockbook.commands.comparing import compare
from stockbook.core import results
from stockbook.schema import Folder


def folder(path, exact=1.0, sampled=10.0, word="pass", inputs="abc", name="t"):
    (path / results.ERRORS).mkdir(parents=True)
    frame = pd.DataFrame({"word": [word], "exact": exact, "sampled": sampled})
    (path / f"{name}.csv").write_text(results.to_csv(frame))
    (path / results.ERRORS / f"{name}.csv").write_text("sampled\n0.1\n")
    manifest = {
        "format": 1,
        "inputs": {"data/x.csv": inputs},
        "versions": {},
        "seeds": {},
        "library": "",
    }
    manifest |= {"chapters_not_run": [], "tables": {name: {"chapter": "c"}}}
    (path / results.MANIFEST).write_text(json.dumps(manifest))
    return str(path)


@pytest.mark.parametrize(
    ("change", "code", "message"),
    [
        ({}, 0, "1 the same"),
        ({"sampled": 10.3}, 0, "1 within Monte Carlo"),
        ({"inputs": "def"}, 0, "data/x.csv differs"),
        ({"sampled": 11.0}, 1, "row 2 (pass), sampled: 10.0 -> 11.0"),
        ({"sampled": None}, 1, "sampled: 10.0 -> empty"),
        ({"exact": 1.00001}, 1, "exact: 1.0 -> 1.00001"),
        ({"word": "FAIL"}, 1, "pass -> FAIL"),
        ({"name": "u"}, 1, "only in"),
    ],
)
def test_tolerances(tmp_path, change, code, message):
    done = CliRunner().invoke(
        main, ["compare", folder(tmp_path / "a"), folder(tmp_path / "b", **change)]
    )
    assert (done.exit_code, message in done.output) == (code, True)


def test_a_column_that_a_later_version_adds_is_named_and_is_no_difference(tmp_path):
    old, new = folder(tmp_path / "a"), folder(tmp_path / "b")
    table = pd.read_csv(tmp_path / "b/t.csv")
    table.assign(more=1).to_csv(tmp_path / "b/t.csv", index=False)
    assert compare(tmp_path / "a", tmp_path / "b").context == ["t has new columns: more"]
    assert CliRunner().invoke(main, ["compare", old, new]).exit_code == 0
    assert CliRunner().invoke(main, ["compare", new, old]).exit_code == 1
    table.assign(exact=2, more=1).to_csv(tmp_path / "b/t.csv", index=False)
    assert CliRunner().invoke(main, ["compare", old, new]).exit_code == 1


def test_a_later_format_or_another_folder_is_refused(tmp_path):
    old = folder(tmp_path / "a")
    assert (
        "no readable manifest" in CliRunner().invoke(main, ["compare", old, str(tmp_path)]).output
    )
    (tmp_path / results.MANIFEST).write_text('{"format": 2}')
    assert "format 2" in CliRunner().invoke(main, ["compare", old, str(tmp_path)]).output


def run(path, catch, index, chapter, **settings):
    own_stock(
        path,
        catch,
        index,
        settings=settings,
        dynamic={"initial_depletion": 1, "sensitivity": FEW_CASES},
    )
    write_results(edition(Folder(path), only=chapter), path / "results")
    return path / "results"


@pytest.mark.book
def test_another_seed_matches_and_other_data_do_not(tmp_path):
    catch, index, _ = stock(1)
    first = run(tmp_path / "a", catch, index, "dynamic", seed=1)
    reseeded = compare(first, run(tmp_path / "b", catch, index, "dynamic", seed=2))
    assert reseeded.within_error and not reseeded.different
    assert (
        "dynamic-posterior-own"
        in compare(first, run(tmp_path / "c", 1.03 * catch, index, "dynamic")).different
    )


@pytest.mark.book
def test_the_summary_shows_what_a_new_year_changed(tmp_path):
    catch, index, _ = stock(1)
    last_year = run(tmp_path / "a", catch.loc[:2018], index.loc[:2018], "summary")
    shutil.copytree(last_year, tmp_path / "b" / "2018")
    this_year = run(tmp_path / "b", catch, index, "summary", previous_results="2018")
    changes = pd.read_csv(this_year / "summary-changes.csv").iloc[0]
    assert (changes["previous_year"], changes["year"]) == (2018, 2019)
    assert changes["previous_advice"] == pytest.approx(
        pd.read_csv(last_year / "summary-status.csv")["advice"][0]
    )
