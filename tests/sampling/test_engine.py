from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arviz_stats.base import array_stats
from pytest import approx
from scipy import stats
from scipy.special import logsumexp

from environment_cases import driven
from known_stock import calibration_ranks
from stockbook import production
from stockbook.arrays import median
from stockbook.depletion import model as depletion_model
from stockbook.depletion.records import checked, lay_out
from stockbook.depletion.simulate import sample_records
from stockbook.depletion.structure import Structure
from stockbook.production import model, options, priors
from stockbook.sampling import driver
from stockbook.sampling.conditionals import Conditionals
from stockbook.sampling.convergence import converged, diagnose
from stockbook.sampling.importance import Learner
from stockbook.sampling.mixture import Mixture
from stockbook.sampling.space import Space
from stockbook.sampling.statespace import Process, Spell, Start, pool


def likelihood(growth, removal, y, mid_step, count):
    """Of one index with sd 0.2, under process sd 0.15 from log stock 0."""
    ones, y = np.ones(count), np.array(y)[None, :, None]
    observations = pool(np.nan_to_num(y) * ones, 0.04 * ones, np.isfinite(y) * 1.0)
    process = Process(Start(0 * ones, 0.15), 0.15 * ones, growth, removal, observations, mid_step)
    noise = np.random.default_rng(1).standard_normal((y.size + 1, count))
    with np.errstate(invalid="ignore"):
        return process.evaluate(noise)[1]


def test_a_linear_model_has_its_exact_likelihood_on_every_path():
    y, steps = np.array([0.1, -0.2, np.nan, -0.5, -0.4]), np.arange(5)
    weights = likelihood(lambda x: (0.9 * np.exp(x),) * 2, np.zeros((5, 1)), y, False, 10)
    covariance = 0.15**2 * (np.minimum.outer(steps, steps) + 1) + 0.04 * np.eye(5)
    seen = np.isfinite(y)
    exact = stats.multivariate_normal(steps[seen] * np.log(0.9), covariance[seen][:, seen])
    assert weights == approx(exact.logpdf(y[seen]))


@pytest.mark.parametrize("mid_step", [False, True])
def test_the_mean_weight_is_the_likelihood_by_brute_force(mid_step):
    y, removal = [-0.1, -0.45, -0.9], np.array([[0.25], [0.2], [0.3]])
    weights = likelihood(lambda x: (0.95 * np.exp(x),) * 2, removal, y, mid_step, 100_000)
    random = np.random.default_rng(2)
    stock = random.lognormal(0, 0.15, 2_000_000)
    density = np.ones_like(stock)
    for seen, (taken,) in zip(y, removal, strict=True):
        left = 0.95 * stock - taken
        after = np.maximum(left, 1e-9) * random.lognormal(0, 0.15, len(stock))
        density *= (left > 0) * stats.norm.pdf(
            seen, np.log((stock + after) / 2 if mid_step else stock), 0.2
        )
        stock = after
    assert logsumexp(weights) - np.log(weights.size) == approx(np.log(density.mean()), abs=0.01)


@pytest.mark.slow
def test_ranks_of_the_truth_are_uniform():
    """A short simulation-based calibration. benchmarks/calibration.py is the long one."""
    ranks = pd.DataFrame(calibration_ranks(seed) for seed in range(40)).drop(columns="converged")
    assert min(stats.kstest(column, "uniform").pvalue for _, column in ranks.items()) > 0.001


@pytest.mark.parametrize(
    "prior",
    [stats.lognorm(1, scale=3), stats.loguniform(1e-3, 10), stats.beta(8, 2), stats.norm(5, 1)],
)
def test_a_prior_keeps_its_mass_and_mean_on_the_unbounded_scale(prior):
    u = np.linspace(-8, 8, 40_001)
    values, log_prior = Space({"x": prior}).natural(u[:, None])
    assert np.trapezoid(np.exp(log_prior), u) == approx(1, abs=1e-4)
    assert np.trapezoid(values["x"] * np.exp(log_prior), u) == approx(prior.mean(), rel=1e-4)


def test_the_mixture_draws_from_the_density_that_it_reports():
    random = np.random.default_rng(1)
    x = random.standard_normal((3000, 3)) @ [[1, 0.8, 0], [0, 0.6, 0.3], [0, 0, 2]]
    mixture = Mixture.fit(x, np.ones(3000), 4, random)
    draws = mixture.sample(200_000, random)
    narrow = stats.multivariate_normal(np.zeros(3), 0.3 * np.cov(x.T))
    assert np.exp(narrow.logpdf(draws) - mixture.logpdf(draws)).mean() == approx(1, abs=0.02)


def test_the_conditionals_draw_from_the_density_that_they_report():
    random = np.random.default_rng(1)
    a, b, c, d = random.standard_normal((4, 4000))
    x = np.column_stack([a, b, 0.3 * a**2 + c + 0.2 * c**2, b + np.exp(0.4 * c) * d])
    proposal = Conditionals(Mixture.fit(x[:, :2], np.ones(4000), 2, random), x, np.ones(4000))
    draws = proposal.sample(200_000, random)
    narrow = stats.multivariate_normal(x.mean(0), 0.3 * np.cov(x.T))
    assert np.exp(narrow.logpdf(draws) - proposal.logpdf(draws)).mean() == approx(1, abs=0.02)
    assert proposal.logpdf(x).mean() > proposal.plain.logpdf(x).mean() + 0.1


@pytest.mark.parametrize(("bent", "spells"), [(True, False), (False, True), (True, True)])
def test_the_aids_to_long_series_leave_the_likelihood_as_it_is(bent, spells):
    count, random = 200_000, np.random.default_rng(1)
    ones, y = np.ones(count), np.array([np.nan] * 5 + [-0.6, -0.5, -0.8])[None, :, None]
    observations = pool(np.nan_to_num(y) * ones, 0.04 * ones, np.isfinite(y) * 1.0)

    def logistic(x):
        b = np.exp(x)
        return b * (1.5 - 0.5 * b), b * (1.5 - b)

    plain = Process(
        Start(0 * ones, 0.15), 0.15 * ones, logistic, np.full((8, 1), 0.14), observations
    )
    scores = [Spell(slice(a, b), random.standard_normal(count)) for a, b in ((0, 2), (2, 5))]
    aided = replace(plain, bent=bent, spells=scores * spells)
    with np.errstate(invalid="ignore"):
        one, other = (p.evaluate(random.standard_normal((9, count)))[1] for p in (plain, aided))
    assert logsumexp(other) == approx(logsumexp(one), abs=0.01)


@pytest.mark.slow
def test_a_long_series_has_one_posterior_with_its_aids_or_without(monkeypatch):
    catch, index, _ = driven(1, 0)
    early = pd.Series(0.3 * catch.iloc[0], range(catch.index[0] - 60, catch.index[0]))
    data = pd.concat([early, catch]), index
    aided = production.fit_state_space(*data, draws=6400)
    monkeypatch.setattr(model, "LONG", np.inf)
    plain = production.fit_state_space(*data, draws=6400)
    assert aided.converged and plain.converged
    levels = np.array([0.025, 0.25, 0.5, 0.75, 0.975])
    errors = np.sqrt(
        levels * (1 - levels) * sum(1 / f.convergence["ess"].min() for f in (aided, plain))
    )
    for name in ("msy", "b_bmsy", "process_sd"):
        below = aided.draws[[name]].to_numpy() < plain.draws[name].quantile(levels).to_numpy()
        assert (abs(below.mean(0) - levels) < 4 * errors).all(), name


def many_indices(count):
    catch, index, _ = driven(1, 0)
    noise = np.random.default_rng(1).lognormal(0, 0.2, (len(index), count))
    return catch, pd.DataFrame(noise, index.index).mul(index, axis=0).add_prefix("i")


def test_single_precision_gives_the_density_of_double(monkeypatch):
    data = options.prepare(*many_indices(3), None, {"timing": {"i0": 0.5}, "catch_sd": 0.1})
    given = data, "fox", priors.complete({}, data, "fox", []), {"m": 1, "initial_depletion": 1}
    single = model.Model(*given)
    monkeypatch.setattr(model, "FINE", np.inf)
    double, random = model.Model(*given), np.random.default_rng(1)
    double.passes = single.passes  # so that only the precision differs
    x = Learner(double, random).mixture.sample(2000, random)
    points = single.lone(x, random)
    exact, quick = double.log_density(points), single.log_density(points)
    likely = exact > exact.max() - 30
    assert (single.precision, double.precision) == (np.float32, np.float64)
    assert quick[likely] == approx(exact[likely], abs=2e-3)


def msy_with_no_process_error(catch, index, priors):
    """Its posterior mean, on a grid of log r, log MSY and log sd. The flat log q is integrated."""
    r, msy = np.meshgrid(np.geomspace(0.1, 1.8, 500), np.geomspace(100, 200, 500))
    k = 4 * msy / r
    biomass, residuals = k, []
    for year, taken in catch.items():
        residuals.append(np.log(index[year] / biomass))
        biomass = np.maximum(biomass + r * biomass * (1 - biomass / k) - taken, 1e-9)
    n, sds = len(catch), np.geomspace(0.03, 1, 60)
    squares = n * np.var(residuals, axis=0)
    weight = sum(
        priors["observation_sd"].pdf(sd) * sd ** (2 - n) * np.exp(-squares / (2 * sd**2))
        for sd in sds
    )
    weight *= priors["r"].pdf(r) * r * priors["K"].pdf(k) * k * (biomass > 1e-9)
    return np.average(msy, weights=weight)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 6))
def test_a_tiny_process_error_is_sampled_in_double_precision_and_equals_none(seed):
    catch, index, _ = driven(2, 0)
    tiny = {"process_sd": stats.lognorm(0.1, scale=1e-5)}
    fit = production.fit_state_space(catch, index, priors=tiny, draws=1600, seed=seed)
    exact = msy_with_no_process_error(catch, index, fit.priors)
    error = fit.draws["msy"].std() / np.sqrt(fit.convergence["ess"].min())
    assert fit.converged and fit.draws["msy"].mean() == approx(exact, abs=4 * error)


def test_many_indices_have_one_posterior_whichever_proposal_samples_it(monkeypatch):
    ours = production.fit_state_space(*many_indices(7), draws=25_600)
    monkeypatch.setattr("stockbook.sampling.importance.MOST_MIXED", 100)
    plain = production.fit_state_space(*many_indices(7), draws=25_600, seed=2)
    a, b = np.log(ours.draws), np.log(plain.draws)
    error = a.std() * np.sqrt(1 / ours.convergence["ess"] + 1 / plain.convergence["ess"])
    assert ours.converged and (abs(a.mean() - b.mean()) < 4 * error).all()
    # MSY's tail is so long that a dozen draws move its sd by 5%, under either proposal.
    ours_width, plain_width = (x.quantile(0.975) - x.quantile(0.025) for x in (a, b))
    assert (ours_width / plain_width).to_numpy() == approx(1, abs=0.07)


def chains(correlation, shift=0.0):
    x = np.random.default_rng(3).standard_normal((400, 8))
    for step in range(1, 400):
        x[step] += correlation * x[step - 1]
    return np.exp(x + shift * (np.arange(8) == 0)).round(2)  # with ties, as rejections make


@pytest.mark.parametrize(("correlation", "shift"), [(0, 0), (0.6, 0), (0.9, 0), (0.3, 2)])
def test_diagnostics_match_arviz(correlation, shift):
    x = chains(correlation, shift)
    ours = diagnose(pd.DataFrame({"x": x.ravel()}), walkers=8).loc["x"]
    assert ours["r_hat"] == approx(array_stats.rhat(x.T), abs=1e-6)
    assert ours["ess"] == approx(array_stats.ess(x.T), rel=0.03)


@pytest.mark.parametrize("shape", [(1,), (6,), (7, 3), (8, 2, 3)])
def test_the_quick_median_is_numpy_s(shape):
    draws = np.random.default_rng(1).normal(size=shape)
    assert np.array_equal(median(draws), np.median(draws, 0))
    draws.flat[0] = np.nan
    assert np.array_equal(median(draws), np.median(draws, 0), equal_nan=True)


def test_one_stray_chain_fails_convergence():
    assert converged(diagnose(pd.DataFrame({"x": chains(0).ravel()}), 8))
    assert not converged(diagnose(pd.DataFrame({"x": chains(0, 1).ravel()}), 8))


def test_runs_that_each_fall_short_are_judged_together():
    def run(seed, stuck):
        x = np.random.default_rng(seed).standard_normal((200, 16))
        x[50 : 50 + stuck, seed] = 2.5
        return pd.DataFrame({"x": x.ravel()}), x.reshape(-1, 1, 1)

    brief, whole = ([run(seed, stuck) for seed in range(4)] for stuck in (45, 150))
    together = driver._end_to_end(brief, 16)
    assert not any(converged(driver._end_to_end([each], 16).convergence) for each in brief)
    assert converged(together.convergence) and len(together.draws) == 3200
    assert together.draws["x"].to_numpy() == approx(together.paths.ravel())
    assert not converged(driver._end_to_end(whole, 16).convergence)


def test_a_depletion_model_has_the_same_density_in_single_precision(monkeypatch):
    records = sample_records()
    structure = Structure("hierarchical", "harvest", ("q_within", "timing"), spawners=True)
    given = lay_out(checked(records), True), structure, structure.priors({}, records), 1.0
    single = depletion_model.Model(*given)
    monkeypatch.setattr(depletion_model, "FINEST_SD", np.inf)
    double = depletion_model.Model(*given)
    points = single.start(200, np.random.default_rng(1))
    exact, quick = double.log_density(points), single.log_density(points)
    likely = exact > exact.max(0) - 30
    assert (single.precision, double.precision) == (np.float32, np.float64)
    assert likely.mean() > 0.1 and quick[likely] == approx(exact[likely], abs=2e-3)


def test_a_pareto_prior_has_the_density_that_scipy_gives():
    u = np.linspace(-3, 8, 100)[:, None]
    ours, general = (stats.pareto(1, scale=2), stats.pareto(b=1, scale=2))
    assert Space({"x": ours}).natural(u)[1] == approx(Space({"x": general}).natural(u)[1])
