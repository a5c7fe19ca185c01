"""From a file of lengths, or a catch alone, to a status, a catch and a sheet."""

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose
from pypdf import PdfReader
from pytest import approx

from advised import DYNAMIC, fished, publish, write, yearly
from books import CASES, build, command, edit, pdf_text, settings_of, start
from stockbook import InputError, length
from stockbook.advice import standing
from stockbook.advice.meeting.changes import change
from stockbook.commands.checking import check
from stockbook.length.data import read
from stockbook.length.simulate import simulate
from stockbook.schema import Folder

BIOLOGY = {"linf": 60, "l50": 32, "l95": 38, "m_over_k": 1.5}
OPTIONS = [part for key, v in BIOLOGY.items() for part in (f"--{key.replace('_', '-')}", v)]
TABLE = fished(1).loc[2000:]
LAST = int(TABLE.index[-1])


def sampled(f_over_m=2.0, last=LAST, years=2, seed=1):
    table = simulate(seed, np.resize(f_over_m, years).astype(float), recruits=0.1)[0]
    table = table.set_axis(pd.RangeIndex(last + 1 - years, last + 1, name="year"), axis=1)
    return table[table.any(axis=1)]


def section(folder, table, **settings):
    table.to_csv(folder / "lengths.csv")
    return {"length": {"frequencies": "lengths.csv", "measured": "counts"} | BIOLOGY | settings}


def alone(folder, table, own=None, **settings):
    return standing(Folder(write(folder, section(folder, table, **settings) | (own or {}))))


def numbers(folder):
    inputs = Folder(folder)
    return read(inputs, inputs.analysis("length")).numbers


FISH = sampled()
LONG = FISH.unstack().rename("n").astype(int).reset_index()
EACH = LONG.loc[LONG.index.repeat(LONG["n"]), ["year", "length"]].reset_index(drop=True)
ODD = np.arange(len(EACH)) % 2
HALF = LONG.assign(n=LONG["n"] // 2, gear="net")
FORMS = {
    "a column a year": FISH.reset_index(),
    "blanks for none": FISH.where(FISH > 0).reset_index(),
    "lower limits": FISH.rename(lambda x: x - 1).rename_axis("Taille").reset_index(),
    "ranges": FISH.rename(lambda x: f"{x - 1:g}-{x + 1:g}").rename_axis("Size (cm)").reset_index(),
    "a column a class": FISH.T.rename(columns=lambda x: f"{x - 1:g} cm").reset_index(),
    "a row a class": LONG.set_axis(["Année", "Longueur (cm)", "Effectif"], axis=1),
    "without the empty": LONG[LONG["n"] > 0].iloc[::-1, ::-1],
    "by gear": pd.concat([HALF, HALF.assign(n=LONG["n"] - HALF["n"], gear="line")]),
    "a row a fish": EACH.assign(length=EACH["length"] - ODD, weight=EACH["length"] ** 3 / 100),
    "dated fish": EACH.assign(
        year=EACH["year"].astype(str) + "-06-15", length=EACH["length"] - ODD
    ).set_axis(["Date", "LT"], axis=1),
}


@pytest.mark.parametrize("form", FORMS)
def test_new_reads_lengths_as_people_keep_them(tmp_path, form):
    FORMS[form].to_csv(tmp_path / "samples.csv", index=False, sep=";", decimal=",")
    said = start(tmp_path / "r", tmp_path / "samples.csv", options=["--linf", 60])
    assert "taken for length frequencies" in said and "Only you know the ratio M/K" in said
    with settings_of(tmp_path / "r") as settings:
        settings["stocks"]["fish"]["length"] |= BIOLOGY | {"width": 2}
    assert_allclose(numbers(tmp_path / "r").loc[FISH.index], FISH)
    assert numbers(tmp_path / "r").sum().tolist() == FISH.sum().tolist()


def test_millimetres_give_the_same_status(tmp_path):
    rows = EACH.assign(length=10 * EACH["length"] - 10 + np.arange(len(EACH)) % 20)
    rows.to_csv(tmp_path / "fish.csv", index=False)
    options = ["--linf", 600, "--l50", 320, "--l95", 380, "--m", 0.3, "--k", 0.2]
    assert "in mm" in start(tmp_path / "r", tmp_path / "fish.csv", options=options)
    edit(tmp_path / "r/assessment.yml", "      k:", "      width: 20\n      k:")
    ours, plain = standing(Folder(tmp_path / "r")), alone(tmp_path, FISH)
    assert ours.conclusion.p_overfished == approx(plain.conclusion.p_overfished, abs=0.01)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("lengths-taken-for-ages", ["--m", 0.4]),
        ("lengths-taken-for-an-index", ["--catch", "Effectif"]),
    ],
)
def test_lengths_are_never_taken_for_ages_or_an_index(tmp_path, name, options):
    said = start(tmp_path, CASES / "lengths" / name / "tailles.csv", options=options)
    stock = yaml.safe_load((tmp_path / "assessment.yml").read_text("utf-8"))["stocks"]["fish"]
    assert set(stock) == {"name", "length"} and "asymptotic length L∞ (cm)" in said
    assert "linf" in command("check", tmp_path).output


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        (TABLE.assign(mean_length=30.0 + TABLE["a"]).reset_index(names="year"), "a yearly table"),
        (EACH.assign(catch_kg=1.0 + ODD, hours=2 + ODD), "hauls or logbook records"),
    ],
)
def test_other_lengths_do_not_make_a_file_of_lengths(tmp_path, table, kind):
    table.to_csv(tmp_path / "data.csv", index=False)
    assert f"taken for {kind}" in start(tmp_path / "r", tmp_path / "data.csv")


def coarser(table):
    return table.assign(
        length=table["length"].mask(table["year"] == LAST, table["length"] // 4 * 4 + 1)
    )


@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        (
            LONG.assign(length=LONG["length"].mask(LONG["length"] > 30, LONG["length"] * 2 - 31)),
            {},
            "unequal width",
        ),
        (coarser(LONG), {}, f"unequal width: 4 in {LAST}"),
        (LONG.assign(length=10 * LONG["length"]), {}, "far beyond L∞"),
        (LONG.assign(n=LONG["n"] // 30), {}, "Too few fish.*`leave_out`"),
        (LONG, {"l95": 30}, "`l95` must be above `l50`"),
        (LONG.assign(n=LONG["n"] * 1.5), {}, "not the fish measured"),
        (LONG.rename(columns={"n": "x"}), {}, "look like classes"),
        (LONG.astype({"length": str}).replace("41.0", "41+"), {}, "length 41\\+: it is not one"),
        (LONG.assign(n=-LONG["n"]), {}, r"row \d+, .*negative"),
        (LONG.assign(n=np.nan), {}, "blank or zero in every row"),
        (LONG, {"measured": {LAST: 100}}, f"no number for {LAST - 1}"),
        (LONG, {"width": 3}, "multiple of the file's own, 2"),
    ],
)
def test_bad_files_and_settings_are_refused(tmp_path, table, settings, words):
    write(tmp_path, section(tmp_path, table.set_index("year"), **settings))
    with pytest.raises(InputError, match=words):
        check(tmp_path)


@pytest.mark.parametrize(("f_over_m", "overfished"), [(0.15, False), (3, True)])
def test_lengths_alone_give_a_status_of_medium_confidence_at_most(tmp_path, f_over_m, overfished):
    found = alone(tmp_path, sampled(f_over_m))
    status, own = found.conclusion, found.finding.evidence
    assert (status.overfished, status.p_overfishing > 0.5) == (overfished, overfished)
    assert status.confidence == "medium" and not found.finding.catch
    assert abs(status.p_overfished - 0.5) < abs(own.p_overfished - 0.5)


def test_doubt_on_the_biology_is_carried_into_the_chance(tmp_path):
    errors = [{"linf_error": e, "m_over_k_error": 2.5 * e} for e in (0.01, 0.1, 0.2)]
    chances = [alone(tmp_path, FISH, **each).conclusion.p_overfished for each in errors]
    assert chances[0] > chances[1] > chances[2] > 0.5


@pytest.mark.parametrize(
    "damage",
    [
        lambda table: table.sample(frac=1, random_state=1).set_axis(table.index),
        lambda table: table[::-1].set_axis(table.index),
        lambda table: table * 0 + 30,
        lambda table: table.mul(table.index < 29, axis=0),
    ],
    ids=["shuffled", "reversed", "flat", "cut off"],
)
def test_damaged_lengths_fail_a_check(tmp_path, damage):
    found = alone(tmp_path, damage(sampled(1)))
    assert found.finding.failed and found.conclusion.confidence == "low"


def test_a_short_lived_stock_is_not_taken_as_steady(tmp_path):
    found = alone(tmp_path, FISH, {"lifespan": 1})
    assert found.conclusion.confidence == "low" and "never steady" in str(found.caveats)


def test_old_lengths_count_for_less_and_do_not_hold_back_the_year(tmp_path):
    weights = []
    for age in (0, 4, 6):
        found = yearly(tmp_path, TABLE, own=section(tmp_path, sampled(last=LAST - age)))
        assert found.year == LAST and found.finding.catch
        weights.append(1 - found.conclusion.weights[0])
    assert weights[0] > weights[1] > weights[2] == 0 and "too long ago" in str(found.caveats)


@pytest.mark.slow
def test_lengths_of_a_later_year_are_weighed_beside_a_model(tmp_path):
    own = {"dynamic": DYNAMIC} | section(tmp_path, sampled(last=LAST + 1, years=3))
    found = yearly(tmp_path, fished(1), own=own)
    assert found.year == LAST and len(found.conclusion.lines) == 2
    spr = length.load(Folder(tmp_path)).ranges.spr.loc[LAST, "estimate"]
    assert found.conclusion.lines[1].size.estimate == approx(spr / 0.4)


def ratios(table, until):
    pooled = table.loc[:, until - 4 : until].sum(axis=1)
    caught = table.loc[(lc := pooled.index[pooled >= pooled.max() / 2][0]) :]
    return caught.mul(caught.index, axis=0).sum() / caught.sum() / (0.75 * lc + 0.25 * 60)


@pytest.mark.slow
@pytest.mark.parametrize(("k", "multiplier"), [(0.15, 0.95), (0.25, 0.9)])
def test_rfb_holds_for_two_years_and_keeps_its_lc(tmp_path, k, multiplier):
    table, before, first = sampled(years=6), {}, LAST - 2
    table.loc[:24, first + 1 :] *= 9  # a smaller mesh, which would lower Lc
    index, f = TABLE["a"], ratios(table, first)
    for last in range(first, LAST + 1):
        own = section(tmp_path, table.loc[:, :last], k=k)
        found = yearly(tmp_path, TABLE.loc[:last], {"year": last + 2}, own, **before)
        assert found.decision.basis == ("rfb-held" if last == first + 1 else "rfb")
        if by_index := found.decision.by_index:
            r = index.loc[last - 1 : last].mean() / index.loc[last - 4 : last - 2].mean()
            b = min(1, index[last] / (1.4 * index.loc[:first].min()))
            expected = found.decision.terms.anchor * r * f[last] * b * multiplier
            assert by_index.factors["before_clause"] == approx(expected)
        if before:
            steps = change(found)
            assert sum(steps.steps.values()) == approx(steps.now - steps.last)
        before = publish(found, tmp_path)
    assert f[LAST] != approx(ratios(table, LAST)[LAST], rel=0.01)
    assert "simulated stocks have no lengths" in found.finding.catch.rule


def test_chr_takes_the_years_in_which_the_fish_were_long(tmp_path):
    table = sampled([0.2] * 3 + [4] * 5, years=8)
    found = yearly(tmp_path, TABLE, own=section(tmp_path, table, k=0.4))
    long = (f := ratios(table, LAST)).index[f > 1]
    rate = (TABLE["catch"] / TABLE["a"])[long].mean()
    assert 0 < len(long) < 8 and found.decision.by_index.factors["harvest_rate"] == approx(rate)
    none = yearly(tmp_path, TABLE, own=section(tmp_path, sampled(4), k=0.4))
    assert none.decision.basis == "rb" and "years of sound fishing" in none.finding.catch.rule


def test_rfb_says_what_it_lacks(tmp_path):
    order = {"order": ["rfb", "evidence"]}
    for own, words in (({}, "lengths from"), (section(tmp_path, FISH), "growth rate K")):
        found = yearly(tmp_path, TABLE, order, own)
        assert found.decision.basis == "evidence" and words in found.finding.catch.rule


@pytest.mark.book
def test_pollack_from_new_to_its_sheet(tmp_path, public):
    options = ["--linf", 98.2, "--l50", 42.3, "--l95", 59, "--m", 0.3, "--k", 0.182]
    start(tmp_path, public / "length/pollack_lengths.csv", options=options)
    build(tmp_path)
    sheet = pdf_text(path := tmp_path / "_build/sheets/fish.pdf")
    assert "probably overfished in 2019" in sheet and "21% of its eggs" in sheet
    assert "With L∞ 10% lower or higher" in sheet and len(PdfReader(path).pages) == 1


@pytest.mark.book
def test_a_catch_alone_is_described_and_advised_even_in_a_book_that_teaches(tmp_path):
    start(tmp_path, CASES / "lengths/teaching-crashes-on-catch-only/catch.csv")
    edit(tmp_path / "assessment.yml", "teaching: false", "teaching: true")
    build(tmp_path)
    row = pd.read_csv(tmp_path / "_build/results/summary-status.csv").iloc[0]
    assert row["confidence"] == "low" and 0 < row["advice"] < 0.8 * np.mean([130, 150, 160])
    sheet = pdf_text(tmp_path / "_build/sheets/fish.pdf")
    assert "peaked at 160 t in 2023" in sheet and "What would help most" in sheet


@pytest.mark.parametrize("header", ["N°", "No", "n"])
@pytest.mark.parametrize("by_size", [False, True])
def test_a_serial_number_is_no_count(tmp_path, header, by_size):
    fish = EACH.assign(**{header: range(1, len(EACH) + 1)})
    fish = fish.sample(frac=1, random_state=1) if by_size else fish
    fish.to_csv(tmp_path / "fish.csv", index=False)
    start(tmp_path / "r", tmp_path / "fish.csv", options=OPTIONS)
    assert list(numbers(tmp_path / "r").sum()) == list(FISH.sum())


def test_two_species_are_not_pooled(tmp_path):
    EACH.assign(species=np.where(ODD, "a", "b")).to_csv(tmp_path / "fish.csv", index=False)
    done = command("new", tmp_path / "r", "--name", "X", "--data", tmp_path / "fish.csv", *OPTIONS)
    assert done.exit_code and '--where "species=NAME": ' in done.output


def test_check_says_when_the_rules_in_order_give_no_catch(tmp_path):
    yearly(tmp_path, TABLE, {"order": ["rfb"]}, section(tmp_path, FISH))
    assert "gives a catch. It needs a growth rate K" in " ".join(check(tmp_path)[1])
    yearly(tmp_path, TABLE, {"order": ["rfb"]}, section(tmp_path, FISH, k=0.25))
    assert "gives a catch" not in " ".join(check(tmp_path)[1])


@pytest.mark.parametrize("raised", [1, 137.5])
def test_an_assumed_sample_size_does_not_cut_the_catch_curve_short(tmp_path, public, raised):
    fish = pd.read_csv(public / "length/goatfish.csv").assign(year=2000)
    fish.assign(catch_n=fish["catch_n"] * raised).to_csv(tmp_path / "fish.csv", index=False)
    biology = ["--linf", 23.1, "--k", 0.59, "--m", 1.2, "--l50", 12, "--l95", 15]
    start(tmp_path / "r", tmp_path / "fish.csv", options=biology)
    assert length.load(Folder(tmp_path / "r")).curve.z == pytest.approx(4.034954, abs=1e-5)


def test_the_sheet_says_when_the_mean_length_and_lbspr_disagree(tmp_path):
    """One class of juveniles draws Lc down, and with it the mean length at F = M."""
    heavy = sampled(2.8)
    mixed = heavy.copy()
    mixed.loc[15] = (0.6 * heavy.max()).round()
    for fish, apart in ((heavy, False), (mixed, True)):
        found, study = alone(tmp_path, fish), length.load(Folder(tmp_path))
        assert study.ranges.fit.estimates["f_over_m"].iloc[-1] > 1.5
        assert (study.indicators()["ratio"].iloc[-1] > 1) == apart
        assert ("opposite sides" in " ".join(found.caveats)) == apart
