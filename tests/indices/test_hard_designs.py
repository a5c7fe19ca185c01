"""Awkward records give a right index with a note, or a message that names the level."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from stockbook import InputError, indices
from stockbook.indices.terms import parse_terms

TERMS = "year + depth"


@pytest.fixture
def records():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {"year": rng.integers(2001, 2006, 900), "depth": rng.choice(["a", "b", "c"], 900)}
    )
    return table.assign(cpue=rng.lognormal(1, 0.7, 900) * (rng.random(900) < 0.6))


def fit(records, presence=TERMS, positive=TERMS, **options):
    return indices.delta_glm(records, presence=presence, positive=positive, **options)


def emptied(records, query):
    return records.assign(cpue=records.cpue.mask(records.eval(query), 0))


@pytest.mark.parametrize("presence", [TERMS, "year * depth"])
def test_year_with_no_catch_is_zero_and_leaves_the_others_alone(records, presence):
    result = fit(emptied(records, "year == 2003"), presence)
    assert result.index.loc[2003].tolist() == pytest.approx([0, 0, np.nan, np.nan], nan_ok=True)
    assert result.years.flag.to_dict() == {2001: "", 2002: "", 2003: "no catch", 2004: "", 2005: ""}
    assert len(result.notes) == 1
    assert "Nothing was caught in 2003" in result.notes[0]
    without = fit(records[records.year != 2003], presence)
    pd.testing.assert_frame_equal(result.index.drop(2003), without.index)


def test_year_with_no_catch_is_zero_whatever_the_model(records):
    records = emptied(records, "year == 2003")
    for result in (fit(records, "depth"), indices.lognormal(records, constant=1)):
        assert result.index.loc[2003, "index"] == 0


def test_year_with_only_positives(records):
    records = records[(records.year != 2002) | (records.cpue > 0)]
    result = fit(records, positive="year")
    logs = np.log(records.cpue[records.year == 2002])
    expected = np.exp(logs.mean() + result.positive.dispersion / 2)
    assert result.index.loc[2002, "index"] == pytest.approx(expected)
    assert 0 < result.index.cv[2002] < 0.1
    assert "Every record is positive in 2002" in result.notes[0]


@pytest.mark.parametrize("stepwise", ["none", "interactions"])
def test_records_without_zeros_give_the_lognormal_index(records, stepwise):
    records = records[records.cpue > 0]
    plain = indices.lognormal(records, terms=TERMS, stepwise=stepwise)
    delta = fit(records, stepwise=stepwise)
    pd.testing.assert_frame_equal(delta.index, plain.index)
    assert indices.deviance_table(delta).query("part == 'presence'").deviance.sum() == 0


def test_level_with_no_catch_counts_as_zero(records):
    result = fit(emptied(records, "depth == 'c'"))
    expected = fit(records[records.depth != "c"]).index["index"] * 2 / 3
    assert result.index["index"].to_numpy() == pytest.approx(expected)
    assert "exactly 0 for depth c" in result.notes[0]


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_records_without_noise_or_with_one_year(records, family):
    exact = records.assign(cpue=(records.year - 2000.0) * 2)
    assert fit(exact, family=family).index["index"].tolist() == pytest.approx([2, 4, 6, 8, 10])
    assert fit(records[records.year == 2001], family=family).index.index.tolist() == [2001]


def test_messages_name_the_levels(records):
    gear = records.assign(gear=np.where(records.year < 2003, "old", "new"))
    cases = [
        (emptied(records, "depth == 'c'"), "year", TERMS, "no positive records for depth c"),
        (
            records.query("not (year == 2004 and depth == 'b')"),
            "year * depth",
            TERMS,
            "presence part, the term year:depth has no records for year 2004 × depth b",
        ),
        (
            emptied(records, "year == 2004 and depth == 'b'"),
            TERMS,
            "year:depth",
            "no positive records for year 2004 × depth b",
        ),
        (gear, "year + gear", TERMS, "year 2001, year 2002 and gear old occur only with each"),
        (gear, TERMS, "year + gear", "positive part, year is confounded with gear"),
        (emptied(gear, "gear == 'old'"), "year + gear", "year", "year is confounded with gear"),
    ]
    for table, presence, positive, message in cases:
        with pytest.raises(InputError, match=message):
            fit(table, presence, positive)


def test_separation_by_two_levels_together():
    """No level is all empty or all positive, yet year + depth splits two of the cells."""
    cells = {(1, "a"): [0, 0], (1, "b"): [0, 2, 3], (2, "a"): [0, 1, 4], (2, "b"): [5, 6]}
    rows = [(*cell, value) for cell, values in cells.items() for value in values]
    with pytest.raises(InputError, match="no finite estimate: year 1 × depth a, year 2 × depth b"):
        fit(pd.DataFrame(rows, columns=["year", "depth", "cpue"]))


@pytest.mark.slow
def test_sparse_designs_are_refused_or_agree_with_statsmodels():
    """Row by row, a separated logit creeps to the limit that the cells give exactly."""
    accepted = 0
    for seed in range(150):
        rng, terms = np.random.default_rng(seed), "C(year) + C(depth) + C(zone)"
        levels = pd.DataFrame(itertools.product(range(4), range(3), range(2)))
        levels.columns = ["year", "depth", "zone"]
        table = levels.loc[levels.index.repeat(rng.integers(1, 4, 24))].reset_index(drop=True)
        logit = rng.normal(0, 2, 4)[table.year] + rng.normal(0, 2, 3)[table.depth]
        table["caught"] = (rng.logistic(size=len(table)) < logit).astype(int)
        table["cpue"] = table.caught * rng.lognormal(size=len(table))
        try:
            ours = fit(table, "year + depth + zone", "year").index["index"]
        except InputError:
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            presence = smf.glm(f"caught ~ {terms}", table, family=sm.families.Binomial()).fit()
            p = presence.predict(levels).groupby(levels.year).mean()
        logs = np.log(table.cpue[table.cpue > 0]).groupby(table.year)
        variance = (logs.var(ddof=0) * logs.size()).sum() / (logs.size() - 1).sum()
        expected = (p * np.exp(logs.mean() + variance / 2)).fillna(0)
        assert ours.to_numpy() == pytest.approx(expected, rel=1e-5), seed
        accepted += 1
    assert accepted > 100


def test_areas(records):
    def areas(**sizes):
        return pd.Series(sizes).rename_axis("depth")

    gap = records.query("not (year == 2004 and depth == 'c')")
    assert fit(gap, "year * depth", areas=areas(a=1, b=2, c=0)).index.notna().all(axis=None)
    for wrong, message in [
        (areas(a=1, b=2), "no area for depth c"),
        (areas(a=1, b=2, c=1, d=1), "depth d, which no record has"),
        (areas(a=1, b=-2, c=1), "area of b is missing, negative"),
        (areas(a=0, b=0, c=0), "Every area is 0"),
        (pd.Series([1, 2, 3]), "named after factors"),
    ]:
        with pytest.raises(InputError, match=message):
            fit(records, areas=wrong)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r.assign(cpue=r.cpue.mask(r.index == 7)), r"'cpue' is missing.*rows 7\)"),
        (lambda r: r.assign(cpue=-r.cpue), "negative"),
        (lambda r: r.assign(cpue=0), "no positive value"),
        (lambda r: r.iloc[:0], "no positive value"),
        (lambda r: r.assign(cpue="1"), "must hold numbers"),
        (lambda r: r.assign(depth=r.depth.mask(r.index == 3)), r"'depth' is missing.*rows 3\)"),
        (lambda r: r.assign(depth=r.index / 7), "cut it into classes"),
        (lambda r: r.assign(year=r.year + 0.5), "must hold years"),
        (lambda r: r.drop(columns="cpue"), "exactly one column 'cpue'"),
        (lambda r: r[r.cpue > 0].drop_duplicates("year"), "variance cannot be estimated"),
    ],
)
def test_bad_records(records, change, message):
    with pytest.raises(InputError, match=message):
        fit(change(records))


def test_limits_on_size(records):
    many = pd.concat([records] * 3, ignore_index=True)
    many = many.assign(a=many.index % 1999, b=many.index % 1997, c=many.index % 700, d=many.index)
    for terms, message in [
        ("year + a + b + d", "3,000 coefficients besides"),
        ("year + d", "confounded"),
    ]:
        with pytest.raises(InputError, match=message):
            fit(many, terms)


def test_accents_spaces_and_operators_in_names(records):
    names = {"year": "Année de pêche", "depth": "Profondeur (m) + marée", "cpue": "PUE kg/h"}
    terms = "Anne\u0301e de pêche + `Profondeur (m) + marée`"
    result = indices.delta_glm(
        records.rename(columns=names), "PUE kg/h", names["year"], terms, terms
    )
    pd.testing.assert_frame_equal(result.index, fit(records).index)


def test_terms_bring_their_margins():
    expected = (("b",), ("a",), ("c",), ("b", "a"))
    assert parse_terms("1 + b*a + c + a:b + a", "abc") == expected


@pytest.mark.parametrize(
    "terms", ["np.log(depth)", "C(depth)", "year +", "", "cpue", "year - 1", "`year", "depth"]
)
def test_anything_but_terms_is_refused(records, terms):
    with pytest.raises(InputError):
        fit(records, terms, terms)


def test_a_formula_is_never_run(records, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    for terms in (f"year + {code}", f"year + {{{code}}}", f"year + `{code}`"):
        with pytest.raises(InputError, match="not evaluated"):
            fit(records, terms)
    assert len(fit(records.rename(columns={"depth": code}), f"year + `{code}`", "year").index) == 5
    assert not list(tmp_path.iterdir())
