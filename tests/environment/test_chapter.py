import re
from io import StringIO
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from books import ROOT, SEASONS, edition, make_book
from stockbook import InputError
from stockbook.environment import figures as plots
from stockbook.environment import responses, seasonal_mean
from stockbook.environment.settings import Environment
from stockbook.environment.simulate import sample_files
from stockbook.environment.study import check, load
from stockbook.environment.tables import links, production, wording
from stockbook.schema import Folder

SST = {
    "name": "Temperature",
    "unit": "°C",
    "series": {"file": "data/simulated/sst_monthly.csv", "value": "sst"},
}
OWN = {
    "name": "Stock A",
    "catch": {"file": "data/simulated/environment_stock.csv", "value": "catch_t"},
    "index": {"file": "data/simulated/environment_stock.csv", "value": "cpue"},
    "truth": "data/simulated/environment_truth.csv",
}
SPRING = {"months": [4, 5, 6], "lag": 1}
OCTOPUS = {
    "name": "Octopus",
    "catch": {"file": "data/published/mauritania_octopus_catch.csv", "value": "catch_t"},
    "indices": {
        "combined": {
            "file": "data/published/mauritania_octopus_indices.csv",
            "value": "index",
            "where": {"area": "eez", "series": "combined"},
        }
    },
}
DEPLETION = {"name": "Octopus"} | SEASONS
PULSES = {"main": {"months": [4, 5, 6]}, "second": {"months": [9, 10, 11]}}


def book(folder, environment, **sections):
    make_book(folder, teaching=True, environment=environment, **sections)
    (folder / "data/sources.yml").write_text("simulated/*: {kind: simulated, credit: Simulation}")
    return Folder(folder)


def run(inputs):
    """The chapter's tables as saved, and all the words that its code shows."""
    items = edition(inputs, only="environment").pages["chapters/environment"].items
    words = str([item.get(key) for item in items for key in ("rows", "text", "lines", "caption")])
    assert not re.search(r"\bnan\b", words, re.IGNORECASE)
    tables = (item for item in items if item["kind"] == "table")
    return {table["name"]: pd.read_csv(StringIO(table["csv"])) for table in tables}, words


def test_the_committed_files_are_the_simulation():
    for name, table in sample_files().items():
        pd.testing.assert_frame_equal(pd.read_csv(ROOT / "data/simulated" / name), table)


@pytest.mark.book
def test_chapter_recovers_the_simulated_effects(tmp_path):
    recruitment = PULSES | {"truth": "data/simulated/sst_truth.csv"}
    settings = {"reverse": True, "recruitment": recruitment, "stocks": SPRING | {"stock": OWN}}
    tables, words = run(book(tmp_path, SST | settings, depletion=DEPLETION))
    slopes, msy = tables["slopes"], tables["msy-1"]
    assert slopes["truth"].tolist() == pytest.approx([0.45, 0.6, 0.27, 0.27], abs=0.01)
    assert slopes["truth"].between(slopes["slope_lower"], slopes["slope_upper"])[:3].all()
    assert slopes["slope_lower"][0] > 0 and slopes["verdict"][2] == "evidence"
    assert tables["escapement"]["years"].tolist() == [18, 18]  # 2001 shows no depletion
    assert tables["scans"]["cells"].tolist() == [35, 36, 36, 36]
    assert msy["truth"].between(msy["power_lower"], msy["power_upper"]).all()
    assert "Simulated data." in words


@pytest.mark.book
def test_chapter_on_the_mauritanian_octopus_against_tna(tmp_path, public):
    series = {"file": str(public / "environment/atlantic_indices_monthly.csv"), "value": "tna"}
    settings = {"name": "TNA", "series": series, "stocks": SPRING | {"stock": "octopus"}}
    octopus = OCTOPUS | {"dynamic": {"curve": "fox", "initial_depletion": 0.9}}
    tables, words = run(book(tmp_path, settings, stocks={"octopus": octopus}))
    assert tables["slopes"]["years"].tolist() == [35, 34, 34]  # the index outlasts the catch
    assert tables["slopes"]["series"][2] == "Octopus, process deviations"
    assert tables["models-1"]["form"].tolist() == ["No covariate", "Linear", "On catchability"]
    assert "The power form is not fitted" in words
    assert "the model without it stands" in words
    assert "Simulated" not in words


@pytest.mark.book
def test_chapter_on_series_that_barely_overlap(tmp_path):
    series = SST["series"] | {"where": {"year": [2001, 2002, 2003]}}
    tables, words = run(book(tmp_path, SST | {"series": series, "stocks": SPRING | {"stock": OWN}}))
    assert not tables.keys() - {"example"}
    assert "years in common: 2; needed: 10" in words
    assert "nothing is concluded" in words


def test_a_window_is_reported_and_a_rising_index_gets_no_msy(tmp_path):
    stock = {key: {"file": "stock.csv", "value": key} for key in ("catch", "index")}
    inputs = book(tmp_path, SST | {"stocks": SPRING | {"stock": stock | {"name": "B"}}})
    spring = pd.read_csv(ROOT / OWN["truth"], index_col="year")["covariate"]
    effort = pd.Series(range(1, 26), spring.index)
    noise = np.random.default_rng(1).normal(0, 0.03, 25)
    index = np.exp(0.05 * effort - 0.4 * (spring - 18.5) ** 2 + noise)
    pd.DataFrame({"catch": index * effort, "index": index}).to_csv(tmp_path / "stock.csv")
    study = load(inputs)
    best = 18.5 - seasonal_mean(study.monthly, [4, 5, 6]).mean()
    assert links.windows(study).frame["optimum"][0] == pytest.approx(best, abs=0.05)
    assert links.window_findings(study)[0].startswith("There is evidence of an optimal window")
    assert not production.has_msy(study.productions[0])
    assert len(plots.production(study, study.productions[0]).axes) == 1
    assert "No MSY" in production.cautions(study)[0]


def test_a_fit_that_did_not_converge_is_not_tested(tmp_path, monkeypatch):
    monkeypatch.setattr(responses, "main_fit", lambda _: SimpleNamespace(converged=False))
    study = load(book(tmp_path, SST | {"recruitment": PULSES}, depletion=DEPLETION))
    assert "did not converge" in study.notes[0]
    assert "nothing is concluded" in links.findings(study)[0]


@pytest.mark.slow
def test_a_season_that_shows_no_depletion_is_not_a_recruitment(tmp_path):
    seasons = DEPLETION | {"years": [1994, 1996], "draws": 1600}
    inputs = book(tmp_path, SST | {"recruitment": PULSES}, depletion=seasons)
    path = tmp_path / SEASONS["records"]["file"]
    records = pd.read_csv(path)
    rising = (12 * records["year"] + records["month"] - (12 * 1995 + 11)).where(lambda m: m < 10)
    records["effort_days"] /= 2.0 ** rising.clip(lower=0).fillna(0)
    records.to_csv(path, index=False)
    found, notes = responses.recruitment(inputs, inputs.settings.environment.recruitment, {})
    assert [list(response.values) for response in found] == [[1994, 1996]] * 2
    assert "1995: the index does not fall" in notes[0]


def test_other_months_have_no_truth(tmp_path):
    study = load(book(tmp_path, SST | {"stocks": {"months": [1], "stock": OWN}}))
    assert study.productions[0].truth is None
    assert all(pd.isna(relation.true_slope) for relation in study.relations)


def test_a_real_stock_against_simulated_temperature_is_flagged(tmp_path):
    settings = SST | {"stocks": SPRING | {"stock": "octopus"}}
    study = load(book(tmp_path, settings, stocks={"octopus": OCTOPUS}))
    assert study.simulated
    assert "Simulated and real series are mixed" in study.notes[0]


def test_verdicts_follow_holm():
    frame = wording.judged(pd.DataFrame({"p": [0.04, 0.01, None, 0.3]}))
    assert frame["p_holm"].dropna().tolist() == pytest.approx([0.08, 0.03, 0.3])
    assert frame["verdict"].tolist() == ["weak", "evidence", "not tested", "no evidence"]


def test_check_reports_every_problem_at_once(tmp_path):
    (tmp_path / "sst.csv").write_text("year,month,sst\n2000,1,18\n2000,2,-99.99\n2000,3,19\n")
    stocks = [{"stock": "hake"}, {"stock": "octopus", "index": "survey"}, {"stock": OWN}]
    settings = {
        "series": {"file": "sst.csv", "value": "sst"},
        "recruitment": PULSES,
        "stocks": [SPRING | entry for entry in stocks],
    }
    with pytest.raises(InputError) as caught:
        check(book(tmp_path, SST | settings, stocks={"octopus": OCTOPUS}))
    expected = [
        "sst.csv, column 'sst': 2000-02: looks like a code",
        "comes from the `depletion` section",
        "entry 1: no stock 'hake'",
        "entry 2: no index 'survey'",
        "entry 3: data/simulated/environment_truth.csv: only simulated data",
    ]
    for part, problem in zip(expected, caught.value.problems, strict=True):
        assert part in problem


def test_a_series_may_be_dated(tmp_path):
    (tmp_path / "sst.csv").write_text("day,sst\n2000-01-15,18\n2000-03-15,19\n")
    series = {"file": "sst.csv", "date": "day", "value": "sst"}
    stocks = SPRING | {"stock": OWN | {"truth": None}}
    study = load(book(tmp_path, SST | {"series": series, "stocks": stocks}))
    assert study.monthly.dropna().to_dict() == {(2000, 1): 18, (2000, 3): 19}


def test_months_out_of_order_are_refused_in_the_settings():
    with pytest.raises(ValueError, match="not a season"):
        Environment.model_validate(SST | {"stocks": {"months": [6, 5, 4], "stock": OWN}})
