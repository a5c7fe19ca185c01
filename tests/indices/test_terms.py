"""Lines, splines, surfaces, vessels and clusters, against R, statsmodels and known truth."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.interpolate import RBFInterpolator
from scipy.special import expit

import logbook_cases as cases
from stockbook import InputError, indices
from stockbook.indices import diagnostics, grid
from stockbook.indices.terms import parse_terms, written


def both(records, terms, **options):
    return indices.delta_glm(records, presence=terms, positive=terms, **options)


@pytest.fixture(scope="module")
def hauls():
    rng, n = np.random.default_rng(3), 1500
    table = pd.DataFrame({"year": rng.integers(2000, 2005, n), "zone": rng.choice(list("NS"), n)})
    table = table.assign(depth=rng.gamma(5, 20, n), x=rng.random(n), y=rng.random(n))
    eta = np.sin(table.depth / 50) - 0.1 * (table.year - 2000) + table.x * table.y
    return table.assign(cpue=(rng.random(n) < expit(eta)) * rng.lognormal(eta, 0.5))


@pytest.mark.parametrize(
    ("term", "deviance"), [("spline(depth, 4)", 2319.6987), ("linear(depth)", 2693.098)]
)
def test_pacific_cod_matches_r(public, term, deviance):
    cod = pd.read_csv(public / "cpue" / "bc_pcod.csv")
    fit = both(cod, f"year + {term}", response="density")
    assert fit.presence.deviance == pytest.approx(deviance, abs=5e-4)


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_a_stated_grid_gives_the_weighted_predictions_of_statsmodels(hauls, family):
    low, *inner, high = hauls.depth.quantile([0, 0.25, 0.5, 0.75, 1])
    spline = (
        f"cr(depth, knots={inner}, lower_bound={low}, upper_bound={high}, constraints='center')"
    )
    theirs = f"C(year) + C(zone) * x + {spline}"
    caught = hauls.assign(caught=1 * (hauls.cpue > 0))
    presence = smf.glm(f"caught ~ {theirs}", caught, family=sm.families.Binomial()).fit()
    points = pd.DataFrame({"zone": list("NNS"), "depth": [40, 120, 90], "x": [0.2, 0.5, 0.9]})
    areas = pd.Series([1.0, 2, 4], pd.MultiIndex.from_frame(points))
    every = pd.merge(pd.Series(range(2000, 2005), name="year"), points, "cross")
    if family == "gamma":
        gamma = sm.families.Gamma(sm.families.links.Log())
        positive = smf.glm(f"cpue ~ {theirs}", hauls.query("cpue > 0"), family=gamma).fit(tol=1e-12)
        mean = positive.predict(every)
    else:
        positive = smf.ols(f"np.log(cpue) ~ {theirs}", hauls.query("cpue > 0")).fit()
        mean = np.exp(positive.predict(every) + positive.scale / 2)
    expected = (presence.predict(every) * mean).to_numpy().reshape(5, 3) @ areas / 7
    fit = both(hauls, "year + zone * linear(x) + spline(depth, 4)", areas=areas, family=family)
    assert fit.index["index"].to_numpy() == pytest.approx(expected, rel=1e-6)
    assert fit.presence.aic == pytest.approx(presence.aic)


def test_a_surface_holds_any_thin_plate_spline_on_its_knots(hauls):
    (basis,) = both(hauls, "year + smooth(x, y, 12)").model.grid.cells.bases.values()
    plate = RBFInterpolator(basis.knots, np.random.default_rng(1).normal(size=13))
    exact = hauls.assign(cpue=np.exp(plate(hauls[["x", "y"]])))
    fit = indices.lognormal(exact, terms="year + smooth(x, y, 12)")
    assert fit.positive.deviance < 1e-12 * fit.positive.null_deviance


def test_neither_the_order_of_records_nor_the_unit_of_a_measurement_matters(hauls):
    terms = "year + spline(depth, 3) + smooth(x, y, 8)"
    other = hauls.sample(frac=1, random_state=1).assign(depth=lambda t: 1e6 + t.depth * 1000)
    pd.testing.assert_frame_equal(both(hauls, terms).index, both(other, terms).index, rtol=1e-6)


def test_a_move_to_richer_depths_is_no_rise():
    rng, year = np.random.default_rng(1), np.repeat(range(2000, 2006), 1500)
    depth = rng.uniform(10, 40 + 12 * (year - 2000))
    records = pd.DataFrame({"year": year, "depth": depth, "cpue": rng.lognormal(depth / 30, 0.3)})
    fit = indices.lognormal(records, terms="year + spline(depth, 3)")
    assert fit.years["nominal"].iloc[-1] > 3 * fit.years["nominal"].iloc[0]
    assert np.ptp(np.log(fit.index["index"])) < 0.05


def test_sampled_strata_count_alike_however_often_they_are_fished():
    depth = np.concatenate([np.full(5000, 10.0), np.full(100, 50.0)])
    records = pd.DataFrame({"year": np.resize([2000, 2001], 5100), "depth": depth, "cpue": depth})
    fit = indices.lognormal(records, terms="year + linear(depth)")
    assert fit.index["index"].to_numpy() == pytest.approx([30, 30])
    zoned = records.assign(zone=np.where(depth > 20, "deep", "shallow"))
    areas = pd.Series([3.0, 1], pd.Index(["deep", "shallow"], name="zone"))
    fit = indices.lognormal(zoned, terms="year + linear(depth)", areas=areas)
    assert fit.index["index"].to_numpy() == pytest.approx([40, 40])


def test_a_grid_beyond_the_records_is_noted(hauls):
    areas = pd.Series([3.0, 1], pd.Index([80, 2000], name="depth"))
    assert "In 25.0% of the grid" in " ".join(
        both(hauls, "year + linear(depth)", areas=areas).notes
    )


def test_a_sample_of_the_combinations_stands_for_them_all(monkeypatch):
    records = cases.logbook(1).assign(month=lambda t: t.trip % 11, depth=lambda t: t.trip % 97)
    terms = "year + vessel + month + spline(depth, 3)"
    whole = both(records, terms).index
    monkeypatch.setattr(grid, "MAX_COMBINATIONS", 20_000)
    assert both(records, terms).index.to_numpy() == pytest.approx(whole.to_numpy(), rel=2e-3)


def test_thousands_of_vessels_match_the_within_estimator():
    records = cases.fleet(3000, 30_000).query("cpue > 0")
    fit = indices.lognormal(records, terms="year + vessel")
    table = pd.get_dummies(records.year, dtype=float).assign(y=np.log(records.cpue)).iloc[:, 1:]
    within = table - table.groupby(records.vessel).transform("mean")
    effects = np.linalg.lstsq(within.drop(columns="y"), within["y"])[0]
    index = fit.index["index"].to_numpy()
    assert np.log(index[1:] / index[0]) == pytest.approx(effects, abs=1e-8)


def test_shrunken_effects_match_reml():
    records = cases.logbook(2, vessels=25, trips=1, hauls=3).query("cpue > 0")
    mixed = smf.mixedlm("np.log(cpue) ~ C(year)", records, groups="vessel").fit(method="powell")
    fit = indices.lognormal(records, terms="year + random(vessel)")
    (sd,) = fit.positive.spreads.values()
    assert (sd**2, fit.positive.dispersion) == pytest.approx(
        (mixed.cov_re.iloc[0, 0], mixed.scale), rel=1e-3
    )
    index = fit.index["index"].to_numpy()
    assert np.log(index[1:] / index[0]) == pytest.approx(mixed.fe_params[1:], abs=1e-4)


def test_shuffled_vessels_are_shrunk_to_nothing():
    records = cases.logbook(4)
    shuffled = records.assign(vessel=np.random.default_rng(1).permutation(records.vessel))
    real, fake = (both(table, "year + random(vessel)") for table in (records, shuffled))
    for part in ("presence", "positive"):
        assert list(getattr(real, part).spreads.values()) == pytest.approx([0.5], abs=0.15)
        assert max(getattr(fake, part).spreads.values()) < 0.12


def test_clustered_errors_are_those_of_statsmodels_but_for_the_small_sample_factor():
    records = cases.logbook(5, vessels=200, trips=1).query("cpue > 0")
    gamma = sm.families.Gamma(sm.families.links.Log())
    theirs = smf.glm("cpue ~ 0 + C(year)", records, family=gamma).fit(
        cov_type="cluster", cov_kwds={"groups": records.trip}
    )
    fit = indices.delta_glm(records, family="gamma", cluster="trip")
    assert np.sqrt(np.log1p(fit.index["cv"] ** 2)).to_numpy() == pytest.approx(theirs.bse, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("terms", ["year", "year + vessel", "year + random(vessel)"])
def test_clustered_intervals_cover_the_truth_and_plain_ones_do_not(terms):
    books = [cases.logbook(seed) for seed in range(25)]
    plain = np.mean([cases.coverage(both(book, terms)) for book in books])
    clustered = np.mean([cases.coverage(both(book, terms, cluster="vessel")) for book in books])
    assert plain < 0.8 and 0.88 < clustered < 0.995


def test_clusters_that_mean_nothing_change_little():
    records = cases.logbook(6)
    shuffled = records.assign(trip=np.random.default_rng(1).permutation(records.trip))
    ratio = both(shuffled, "year", cluster="trip").index["cv"] / both(records, "year").index["cv"]
    assert ratio.between(1 - 1e-9, 1.25).all()


def test_a_year_of_one_vessel_is_flagged_and_not_made_precise():
    records = cases.logbook(7).query("year < 2007 or vessel == 0")
    fit = both(records, "year", cluster="vessel")
    assert fit.years["flag"].to_dict() == dict.fromkeys(range(2000, 2007), "") | {
        2007: "few clusters"
    }
    assert fit.index["cv"][2007] > 1.5 * both(records, "year").index["cv"][2007]
    assert indices.deviance_table(fit)["p"].isna().all()


def test_pruning_drops_what_aic_keeps_for_a_trifle():
    rng, n = np.random.default_rng(1), 40_000
    records = pd.DataFrame(rng.integers(0, 2, (n, 3)), columns=["year", "strong", "weak"])
    records["cpue"] = rng.lognormal(records @ [0.05, 1, 0.1], 0.5)
    searched, pruned = (
        indices.lognormal(records, terms="year + strong + weak", stepwise="terms", prune=share)
        for share in (0, 0.05)
    )
    assert searched.positive.terms == (("year",), ("strong",), ("weak",))
    assert pruned.positive.terms == (("year",), ("strong",))
    (share,) = pruned.selection.query("action == 'prune' and outcome == 'taken'")["share"]
    assert share == pytest.approx(indices.deviance_table(searched)["of_explained"].iloc[-1])


def test_the_effect_of_a_measurement_follows_its_curve(hauls):
    fit = indices.lognormal(hauls.assign(cpue=np.exp(hauls.x)), terms="year + linear(x) + zone")
    found = diagnostics.effect_at(fit, pd.DataFrame({"x": [0, 0.5, 1]}))
    assert found["index"].to_numpy() == pytest.approx(np.exp([0, 0.5, 1]))


def test_terms_survive_writing_and_pickling():
    names = ["year", "a, b", "linear(z)", "x"]
    terms = parse_terms("year*spline( `a, b` ,3) + linear(z) + random(x)", names)
    assert pickle.loads(pickle.dumps(terms))[1][0].columns == ("a, b",)
    assert parse_terms(written(terms), names) == terms


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("spline(depth)", "as spline.x, df., with df from 1"),
        ("spline(depth, 0)", "with df from 1"),
        ("smooth(x, y, 2)", "with df from 3"),
        ("smooth(x, x, 5)", "more different values"),
        ("linear(zone)", "must hold numbers"),
        ("linear(year)", "both a factor and a measurement"),
        ("log(depth)", "others are not evaluated"),
        ("linear(gap)", "missing or too large"),
        ("spline(flat, 3)", "too many of them are alike"),
        ("zone + linear(flat)", "do not tell linear.flat. from the other terms"),
        ("random(zone):linear(x)", "can only meet factors"),
        ("linear(cheat)", "separate empty from positive"),
    ],
)
def test_bad_terms(hauls, terms, message):
    odd = {"gap": hauls.x.where(hauls.x > 0.1), "flat": 1.0 * (hauls.zone == "N")}
    with pytest.raises(InputError, match=message):
        both(hauls.assign(**odd, cheat=hauls.x + 2 * (hauls.cpue > 0)), f"year + {terms}")
