"""The depletion model's speed, and its agreement with JAGS.

Run: python benchmarks/depletion.py [study] [speed] [scaling] [agreement] [recovery]
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import jags
from stockbook import batches, depletion
from stockbook.depletion import simulation
from stockbook.depletion.records import lay_out
from stockbook.depletion.scenarios import Scenario, replicate
from stockbook.simulate.depletion import sample_files, sample_records

SCENARIOS = Path(__file__).parents[1] / "data/published/morocco_depletion_scenarios.csv"
PRIORS = {
    "n1": stats.lognorm(2, scale=2e8),
    "q": stats.lognorm(3, scale=2e-5),
    "sd": stats.loguniform(1e-3, 3),
    "alpha": stats.uniform(0, 1),
    "q_sd": stats.halfnorm(scale=0.5),
}
# States are relative to N1, as in Robert (2008). The floor leaves next to no density.
MODEL = """model {
  log_q ~ dnorm(log(2e-5), 1 / 9)
  log_sd ~ dunif(log(1e-3), log(3))
  q_sd ~ dnorm(0, 4) T(0,)
  q <- exp(log_q)
  sd <- exp(log_sd)
  for (y in 1:seasons) {
    alpha[y] ~ dunif(0, 1)
    SIZE
    CATCHABILITY
    d[1, y] <- 1
    for (t in 1:steps) {
      left[t, y] <- d[t, y] * exp(-m[t]) - catch[t, y] / n1[y] * exp(-m[t] / 2) + alpha[y] * new[t]
      x[t, y] ~ dnorm(log(max(left[t, y], 1e-12)), pow(sd, -2))
      d[t + 1, y] <- exp(x[t, y])
    }
    escapement[y] <- n1[y] * d[steps + 1, y]
  }
  for (i in 1:length(index)) {
    index[i] ~ dlnorm(own_q[of[i]] + log(n1[of[i]] * (d[at[i], of[i]] + d[at[i] + 1, of[i]]) / 2),
                      pow(sd, -2))
  }
}"""
BY_N1 = "log_n1[y] ~ dnorm(log(2e8), 1 / 4)\n n1[y] <- exp(log_n1[y])"
BY_RATE = "rate[y] ~ dbeta(8, 2)\n n1[y] <- sum(catch[, y]) / rate[y] / (1 + alpha[y])"
VARIANTS = {
    "pooled": (BY_N1, "own_q[y] <- log_q"),
    "hierarchical": (BY_N1, "own_q[y] ~ dnorm(log_q, pow(q_sd, -2))"),
    "exploitation": (BY_RATE, "own_q[y] <- log_q"),
}


def timed(function: Callable[..., Any], *args: Any, **kwargs: Any) -> tuple[Any, float]:
    start = time.process_time()
    return function(*args, **kwargs), time.process_time() - start


def by_jags(records: pd.DataFrame, variant: str, iterations: int, thin: int) -> jags.Run:
    """Columns are named as the library names them."""
    s, first = lay_out(records, True), records[records["season"] == records["season"].min()]
    at, of = np.nonzero(np.isfinite(s.index[0]))
    data = {"steps": len(s.m), "seasons": len(s.labels), "catch": s.catch, "m": s.m[:, 0]}
    data |= {"new": simulation.recruits(first), "index": s.index[0][at, of]}
    data |= {"at": at + 1, "of": of + 1}
    size, catchability = VARIANTS[variant]
    model = MODEL.replace("SIZE", size).replace("CATCHABILITY", catchability)
    inits = []
    for rate in (0.35, 0.5, 0.65):  # scattered, but each stock can supply its catches
        n1 = s.catch.sum(0) / rate
        path = np.log(1 - s.catch.cumsum(0) / n1)
        start = {"rate": n1 * 0 + rate / 1.3} if size == BY_RATE else {"log_n1": np.log(n1)}
        level = np.log(np.median(s.index[0, 0] / n1))
        inits.append(start | {"x": path, "alpha": n1 * 0 + 0.3, "log_q": level, "log_sd": -1})
    monitor = ["n1", "alpha", "escapement", "q", "sd", *["q_sd"] * (variant == "hierarchical")]
    run = jags.run(model, data, inits, monitor, iterations, thin=thin)
    own = ("n1", "alpha", "escapement")
    names = {f"{n}[{i}]": f"{n}[{label}]" for n in own for i, label in enumerate(s.labels, 1)}
    names |= {n: f"{n}[{s.labels[0]}]" for n in own}  # JAGS gives a lone season no subscript
    return run._replace(draws=run.draws.rename(columns=names))


def ours(records: pd.DataFrame, variant: str, draws: int) -> Any:
    priors = dict(PRIORS)
    if variant == "exploitation":
        del priors["n1"]
        priors["exploitation"], variant = stats.beta(8, 2), "pooled"
    return depletion.fit_state_space(records, variant, 1, priors, draws=draws)


def gap(fit: Any, run: jags.Run) -> str:
    """Between the medians, in posterior standard deviations and in Monte Carlo errors."""
    a, b = np.log(fit.draws[run.draws.columns]), np.log(run.draws)
    apart = abs(a.median() - b.median()) / b.std()
    error = 1.25 * np.sqrt(1 / fit.convergence["ess"] + 1 / run.convergence["ess"])
    return f"medians differ by at most {apart.max():.3f} sd, {(apart / error).max():.1f} errors"


def speed() -> None:
    records = sample_records()
    fit, seconds = timed(ours, records, "pooled", 3200)
    run, rates = by_jags(records, "pooled", 20_000, 5), []
    for name, checks, cost in (
        ("Stockbook", fit.convergence, seconds),
        ("JAGS", run.convergence, run.seconds),
    ):
        rates.append(checks["ess"].min() / cost)
        print(
            f"{name}: {cost:.1f} CPU-s, smallest ESS {checks['ess'].min():.0f}, largest R-hat"
            f" {checks['r_hat'].max():.3f}, {rates[-1]:.2f} ESS a second"
        )
    print(f"21 pooled seasons: {rates[0] / rates[1]:.0f} times JAGS; {gap(fit, run)}")


def agreement() -> None:
    """Long JAGS runs on few seasons. tests/depletion holds the library to these quantiles."""
    for variant in VARIANTS:
        records = sample_records().query("season >= 1995 and season <= 1998")
        if variant == "exploitation":
            records = records.query("season == 1995")
        run = by_jags(records, variant, 150_000, 15)
        print(f"{variant}: {gap(ours(records, variant, 6400), run)}")
        quantiles = run.draws.quantile([0.05, 0.5, 0.95]).T.join(run.convergence)
        print(quantiles.filter(regex=r"1995|1998|^[a-z_]+$", axis=0).to_string(float_format="%.4g"))


def scaling() -> None:
    records = sample_records()
    print("seasons  CPU-s  a season  smallest ESS")
    doubled = pd.concat([records, records.assign(season=records["season"] + 21)])
    for count in (5, 10, 21, 42):
        fit, seconds = timed(ours, doubled[doubled["season"] < 1982 + count], "pooled", 3200)
        ess = fit.convergence["ess"].min()
        print(f"{count:7}  {seconds:5.1f}  {seconds / count:8.2f}  {ess:12.0f}")


def recovery() -> None:
    """The pooled fit, with its default priors, on other draws of the sample's fishery."""
    print("seed  q over truth (95% interval)  N1 over truth  seasons covered")
    for seed in range(1, 9):
        truth = sample_files(seed)["depletion_truth.csv"].set_index("season")
        fit = depletion.fit_state_space(sample_records(seed), draws=1600)
        lower, q, upper = fit.draws["q"].quantile([0.025, 0.5, 0.975]) / truth["q"].iloc[0]
        n1 = fit.draws.filter(like="n1[").quantile([0.025, 0.5, 0.975]) / truth["n1"].to_numpy()
        covered = ((n1.iloc[0] < 1) & (n1.iloc[2] > 1)).sum()
        print(f"{seed}  {q:.2f} ({lower:.2f}-{upper:.2f})  {n1.iloc[1].median():.2f}  {covered}")


def study() -> None:
    design = pd.read_csv(SCENARIOS, index_col="scenario").loc[:, :"dead"]
    calls = [
        (replicate, Scenario(**row), n, 1) for row in design.to_dict("records") for n in range(10)
    ]
    start = time.perf_counter()
    scores, seconds = zip(*batches.run(timed, calls), strict=True)
    print(
        f"{len(calls)} fits, {sum(score['converged'] for score in scores):.0f} converged:"
        f" {sum(seconds):.0f} CPU-s, {time.perf_counter() - start:.0f} s with {batches.jobs()} jobs"
    )
    print("CPU-s by scenario:", *np.reshape(seconds, (-1, 10)).sum(1).round().astype(int))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (study, speed, scaling, agreement, recovery)}
    for name in sys.argv[1:] or parts:
        parts[name]()
