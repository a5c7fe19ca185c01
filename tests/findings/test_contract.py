"""What every method owes the rest of the library, whatever it is."""

import re
import shutil
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import yaml

from books import ROOT, edit, make_book, own_stock, pdf_text, sample_settings, stockbook
from stockbook import InputError
from stockbook.advice import read_history
from stockbook.advice.assessing import concluded
from stockbook.commands.checking import check
from stockbook.core.finding import Finding
from stockbook.core.methods import pages
from stockbook.core.settings.topics import Method, registered
from stockbook.core.status import HEADLINE, QUADRANTS
from stockbook.core.stocks import load_stock
from stockbook.report import Report
from stockbook.schema import Stock
from stockbook.text import Text

METHODS = registered(Stock, Method)
each_method = pytest.mark.parametrize("key", METHODS)


def in_sample(key):
    report = Report(ROOT)
    name = next(name for name, stock in report.stocks.items() if getattr(stock, key))
    return report.about(name), load_stock(report, name)


@pytest.mark.book
@pytest.mark.xdist_group("sample")
@each_method
def test_it_checks_a_stock_and_concludes_in_the_common_form(key):
    inputs, stock = in_sample(key)
    early = METHODS[key].module("study").check(inputs, stock)
    found = METHODS[key].module("finding").finding(inputs, stock)
    assert isinstance(early, list) and isinstance(found, Finding) and found.year
    said = [found.method, found.state, found.basis, *found.facts, *found.caveats]
    said += [] if found.proposal and found.proposal.sound else [found.advice]
    assert all(
        isinstance(text, Text) and text != text.in_language("fr") for text in [*said, *early]
    )
    assert list(found.estimates.index) == list(found.fits) == HEADLINE
    assert all("estimate" in panel.values for panel in found.history) and found.history
    for exhibit in (found.recent, *found.options, *filter(None, [found.reference_points])):
        assert exhibit.caption and exhibit.table.shown()["rows"]
    if status := found.status:
        assert status.quadrant in (*QUADRANTS, None)
        assert not any(p < 0 or p > 1 for p in (status.p_overfished, status.p_overfishing))
    assert (found.evidence is None) == (found.status is None)
    if line := found.evidence:
        assert 0 < line.size.lower < line.size.estimate < line.size.upper
        assert line.p_overfished == found.status.p_overfished
    catch, index = found.series or (stock.catch, stock.index)
    assert ("catch" in read_history(catch, index).signs.terms) == (found.lengths is None)
    assert found.catch is None  # it only proposes one
    if found.proposal and found.proposal.sound:
        assert found.proposal.amount >= 0 and found.proposal.terms.year > found.year
    advised = concluded(inputs, stock, [found]).finding
    lacks = "total catch" if found.lengths else "year of its own"  # lengths come with no catch
    assert advised.catch or lacks in advised.advice


@each_method
def test_it_turns_its_chapter_on_and_has_a_page_and_a_manual(key, tmp_path):
    (tmp_path / "assessment.yml").write_text("title: None")
    for chapter in METHODS[key].chapters():
        assert pages(Report(ROOT), chapter) and not pages(Report(tmp_path), chapter)
        assert f"stockbook: {chapter}\n" in (ROOT / f"chapters/{chapter}.md").read_text("utf-8")
    assert METHODS[key].module("page").ITEMS
    manual = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/settings/*.md"))
    assert [name for name in METHODS[key].model_fields if name not in manual] == []


@pytest.mark.slow
@each_method
def test_check_refuses_its_stock_once_its_files_are_emptied(key, tmp_path):
    inputs, stock = in_sample(key)
    shutil.copytree(ROOT / "data", tmp_path / "data")
    for path in inputs.files(stock.settings):
        (tmp_path / inputs.name(path)).write_text(path.read_text("utf-8").partition("\n")[0])
    only = {"title": "A", "stocks": {"a": {"name": "A"} | written(stock.key, key)}}
    (tmp_path / "assessment.yml").write_text(yaml.safe_dump(only))
    with pytest.raises(InputError, match=r"\.csv"):
        check(tmp_path)


def written(stock, key):
    settings = sample_settings()
    own = settings["stocks"].get(stock) or {key: settings[key]}
    return {name: value for name, value in own.items() if name == key or name not in METHODS}


@pytest.mark.book
def test_the_manual_s_example_reaches_the_summary_and_a_sheet(tmp_path):
    page = (ROOT / "docs/adding-a-method.md").read_text("utf-8")
    package = shutil.copytree(ROOT / "lib/stockbook", make_book(tmp_path) / "lib/stockbook")
    for name, code in re.findall(r"(?s)```python\n# (\S+)\n(.*?)```", page):
        assert name.startswith("reference/")
        (package / "reference").mkdir(exist_ok=True)
        (package / name).write_text(code, "utf-8")
    lines = re.search(r"(?s)```diff\n(.*?)```", page)[1].splitlines()
    added = [(old, new) for old, new in pairwise(lines) if new.startswith("+")]
    assert len(added) == 2
    for old, new in added:
        edit(package / "schema.py", f"{old[1:]}\n", f"{old[1:]}\n{new[1:]}\n")
    years = range(1990, 2002)
    index = pd.DataFrame({"survey": np.repeat([10.0, 8, 6, 4], 3)}, years)
    section = yaml.safe_load(re.search(r"(?s)```yaml\n(.*?)```", page)[1])
    folder = own_stock(tmp_path / "report", pd.Series(500.0, years), index, **section)
    done = stockbook("build", folder, PYTHONPATH=package.parent)
    assert done.returncode == 0, done.stderr
    row = pd.read_csv(folder / "_build/results/summary-status.csv").iloc[0]
    assert row[["b_bmsy", "f_fmsy", "confidence"]].tolist() == [0.4, 2.5, "medium"]
    assert row["p_overfished"] > 0.95 and 0.4 < row["overall_b_bmsy"] < 0.5
    assert "40% of its level in the reference years" in pdf_text(folder / "_build/sheets/own.pdf")
