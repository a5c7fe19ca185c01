"""The practicals, and the fits that show themselves in them."""

import subprocess
import sys
from contextlib import chdir

import nbformat
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from books import command
from stockbook import InputError, cohort, length, production
from stockbook.book import practicals
from stockbook.core.settings.priors import distributions
from stockbook.text import LANGUAGE_VARIABLE


def value(fit, name):
    return fit.summary().loc[name, "estimate"]


def fall(a, b, name):
    return abs(np.log(value(a, name) / value(b, name)))


# What each one's text tells the student that they will find.
LESSONS = {
    "advice": lambda n: (
        n["triggers"][2005] < n["triggers"][1996] and n["after"].catch < n["before"].catch
    ),
    "cohort": lambda n: (
        value(n["before"], "f") == approx(0.51, abs=0.01)
        and n["after"].n.loc[2002].sum() == approx(n["before"].n.loc[2002].sum(), rel=0.01)
        and n["high_m"].n.loc[2002].sum() > 2 * n["before"].n.loc[2002].sum()
    ),
    "depletion": lambda n: (
        value(n["before"], "n1") == approx(1000, rel=0.1)
        and n["early"].of("n1", 2020).median() > 1.5 * n["whole"].of("n1", 2020).median()
    ),
    "dynamic": lambda n: (
        n["after"].converged
        and fall(n["before"], n["depleted"], "b_bmsy") > fall(n["before"], n["depleted"], "msy")
    ),
    "environment": lambda n: n["before"].p_value < 0.05 < n["after"].p_value,
    "equilibrium": lambda n: (
        value(n["before"], "mf_msy") < 1 < value(n["after"], "mf_msy")
        and value(n["noise"], "r2") > 0.5
    ),
    "fishery": lambda n: (
        n["fishery"].fit_trend(n["corrected"]).rate - n["before"].rate == approx(-0.02, abs=0.002)
    ),
    "indices": lambda n: (
        n["change"](n["after"].index["index"]) == approx(n["change"](n["truth"]), abs=0.1)
    ),
    "length": lambda n: (
        value(n["before"], "f_over_m") == approx(2, rel=0.1)
        and value(n["after"], "spr") < value(n["before"], "spr")
    ),
    "status": lambda n: (
        n["reversed_index"]["p_overfished"]
        < 0.5
        < n["alone"]["p_overfished"]
        < n["before"]["p_overfished"]
    ),
}


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.slow
@pytest.mark.parametrize("name", practicals.names())
def test_a_practical_runs_in_an_empty_folder_and_shows_what_it_says(tmp_path, name):
    names = {}
    with chdir(tmp_path):
        for cell in code(practicals.notebook(name)):
            exec(cell, names)
    assert LESSONS[name](names) and not list(tmp_path.iterdir())
    if hasattr(fit := names["before"], "_repr_html_") and not isinstance(fit, pd.Series):
        assert "<table" in fit._repr_html_() and fit.plot()._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", practicals.names())
def test_a_practical_is_short_and_has_its_french(monkeypatch, name):
    english = practicals.notebook(name)
    monkeypatch.setenv(LANGUAGE_VARIABLE, "fr")
    french = [cell for cell in practicals.notebook(name).cells if cell.id != "language"]
    assert max(cell.count("\n") for cell in code(english)) < 25
    for ours, theirs in zip(english.cells, french, strict=True):
        assert "tr(" not in theirs.source
        assert ours.cell_type == "code" or ours.source != theirs.source


def test_lab_keeps_solutions_apart_and_never_writes_over_a_student_s_work(tmp_path):
    folder = tmp_path / "practicals/en"
    with chdir(tmp_path):
        assert command("lab", "--write-only").exit_code == 0 and not (folder / "solutions").exists()
        student = nbformat.read(folder / "dynamic.ipynb", 4)
        (folder / "dynamic.ipynb").write_text("mine")
        assert "Left as they were: 10" in command("lab", "--write-only", "--solutions").output
    assert (folder / "dynamic.ipynb").read_text() == "mine"
    teacher = nbformat.read(folder / "solutions/dynamic.ipynb", 4)
    assert "0.5, priors" in str(code(teacher)) and "0.5, priors" not in str(code(student))


def test_lab_passes_its_other_arguments_to_jupyterlab(tmp_path):
    (tmp_path / "jupyterlab.py").write_text("import sys; print('opened', *sys.argv[1:])")
    arguments = [sys.executable, "-m", "stockbook", "lab", "--no-browser", "chapters"]
    assert "opened --no-browser chapters" in subprocess.check_output(
        arguments, cwd=tmp_path, text=True
    )


def test_a_prior_may_be_written_as_in_the_settings():
    written = {"r": {"lognormal": [0.3, 0.5]}, "by_index": {"a": {"q": {"uniform": [1, 3]}}}}
    found = distributions(written | {"K": (own := stats.norm(5, 1))})
    assert found["r"].median() == approx(0.3) and found["q[a]"].mean() == 2 and found["K"] is own
    for wrong in ({"lognormale": [1, 1]}, {"uniform": [3, 1]}, 0.3):
        with pytest.raises(InputError, match="the prior on r"):
            distributions({"r": wrong})


def test_other_fits_show_themselves_and_a_label_stays_text():
    catch, biomass = pd.Series([60.0] * 8 + [200.0] * 6 + [40.0] * 8, range(2000, 2022)), [1000.0]
    for taken in catch[:-1]:
        biomass.append(biomass[-1] * (1.5 - biomass[-1] / 2000) - taken)
    index = pd.DataFrame({"$": biomass * np.resize([1.05, 0.95], 22)}, catch.index)
    lower = np.arange(20, 50)
    fish = pd.Series(-1e5 * np.diff((1 - np.append(lower, 50) / 60) ** 3), lower + 0.5)
    months = pd.period_range("2020-01", periods=8, freq="M")
    fits = [
        production.fit_dynamic(catch, index, profile=False),
        length.catch_curve(fish, linf=60, k=0.2),
        cohort.vpa(pd.DataFrame([[30, 40, 20, 8]] * 8, months, range(1, 5)), 0.2, 0.8),
    ]
    for fit in fits:
        assert fit.plot()._repr_png_() and "<table" in fit._repr_html_()
    assert "&lt;i&gt;" in fit.summary(fit, labels=["<i>", "b"])._repr_html_()
    with pytest.raises(InputError, match="give 2 different"):
        fit.plot(fit, labels=["one"])
    with pytest.raises(InputError, match="Ellipsis is not a fit"):
        fit.summary(...)


@pytest.mark.parametrize(("language", "opening"), [("en", "Error: "), ("fr", "Erreur")])
def test_a_student_s_slip_is_told_in_the_notebook_s_language(monkeypatch, language, opening):
    monkeypatch.setenv(LANGUAGE_VARIABLE, language)
    with pytest.raises(InputError) as raised:
        production.fit_equilibrium(pd.Series([1.0], [2020]), pd.Series([1.0], [2020]))
    (shown,) = raised.value._render_traceback_()
    assert shown.startswith(opening) and (str(raised.value) in shown) == (language == "en")
