"""The state-space fit against JAGS: smallest ESS per CPU-second, in one run.

First octopus, with the JAGS model written in the usual way; then albacore, with one made to mix.

python benchmarks/production.py [JAGS iterations per chain]
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
from scipy import stats

import jags
from stockbook import production

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from series import OCTOPUS_MODEL, octopus, public_stock

MODEL = """
model {
  r ~ dlnorm(1.1, 1.5)
  K ~ dnorm(460000, 2.0E-9)
  iq ~ dunif(1.0E4, 1.0E6)
  log_process ~ dunif(-5, 5)
  log_observation ~ dunif(-5, 5)
  x[1] ~ dnorm(log(0.9 * K), exp(-2 * log_process))
  for (t in 2:n) {
    left[t] <- exp(x[t - 1]) * (1 + r * (1 - x[t - 1] / log(K))) - catch[t - 1]
    x[t] ~ dnorm(log(max(left[t], 0.01)), exp(-2 * log_process))
  }
  for (t in 1:n) { y[t] ~ dnorm(x[t] - log(iq), exp(-2 * log_observation)) }
  msy <- r * K / (exp(1) * log(K))
}
"""
# The state is log(q B), and (log r, log K, log q) are decorrelated by an untimed pilot run.
MIXING = """
model {
  for (j in 1:3) { z[j] ~ dunif(-500, 500) }
  phi <- centre + L %*% z
  r <- exp(phi[1])
  K <- exp(phi[2])
  log_r0 ~ dnorm(phi[1], pow(0.5, -2))
  log_K0 ~ dnorm(phi[2], pow(0.5, -2))
  log_process ~ dnorm(log(0.08), pow(0.4, -2))
  log_observation ~ dnorm(log(0.12), pow(0.4, -2))
  scale <- phi[3] + phi[2]
  x[1] ~ dnorm(scale, exp(-2 * log_process))
  for (t in 1:n) {
    P[t] <- exp(x[t] - scale)
    left[t] <- P[t] * (1 + r * (1 - P[t])) - catch[t] / K
    x[t + 1] ~ dnorm(log(max(left[t], 1.0E-300)) + scale, exp(-2 * log_process))
    y[t] ~ dnorm(x[t], exp(-2 * log_observation))
  }
  alive ~ dinterval(left[n], 0)
  msy <- r * K / 4
}
"""
PRIORS = {
    "r": stats.lognorm(0.5, scale=0.3),
    "K": stats.lognorm(0.5, scale=250),
    "process_sd": stats.lognorm(0.4, scale=0.08),
    "observation_sd": stats.lognorm(0.4, scale=0.12),
}


def report(name, fit, seconds):
    ess, r_hat = fit.convergence["ess"].min(), fit.convergence["r_hat"].max()
    msy = fit.draws["msy"].quantile([0.05, 0.5, 0.95]).round(1).tolist()
    print(
        f"{name}: ESS {ess:.0f}, R-hat {r_hat:.3f}, {seconds:.1f} s, "
        f"{ess / seconds:.1f} ESS/s, MSY {msy}"
    )
    return ess / seconds


def usual(iterations):
    catch, index = octopus()
    y = np.log(index.to_numpy())
    start = {"r": 2, "K": 460_000, "iq": 140_000, "log_observation": -1.5, "x": y + np.log(140_000)}
    inits = [start | {"log_process": value} for value in (-3, -2, -1)]
    nodes = ["r", "K", "iq", "log_process", "log_observation", "msy"]
    data = {"n": len(y), "catch": catch, "y": y}
    run = jags.run(MODEL, data, inits, nodes, iterations, burn=10_000, thin=20)
    compare(run, catch, index, **OCTOPUS_MODEL)


def mixing(iterations):
    catch, index, _ = public_stock(Path(os.environ["STOCKBOOK_PUBLIC_DATA"]), "polacheck_albacore")
    pilot = production.fit_state_space(catch, index, seed=99, priors=PRIORS)
    logs = np.log(pilot.draws[["r", "K", "q"]])
    centre, factor = logs.mean(), np.linalg.cholesky(logs.cov())
    inits = [
        {"z": np.linalg.solve(factor, logs.loc[row] - centre), "log_process": -2.5}
        | {"x": np.log(pilot.biomass.loc[row] * pilot.draws["q"][row]), "log_observation": -2}
        for row in logs["K"].argsort().iloc[[1000, 5000, 8000, 12000]]
    ]
    data = {"n": len(catch), "catch": catch, "y": np.log(index), "centre": centre, "L": factor}
    data |= {"log_r0": np.log(0.3), "log_K0": np.log(250), "alive": 1}
    nodes = ["r", "K", "log_process", "log_observation", "msy"]
    run = jags.run(MIXING, data, inits, nodes, iterations, burn=600, thin=2)
    compare(run, catch, index, priors=PRIORS)


def compare(run, catch, index, **options):
    reference, ratios = report("JAGS", run, run.seconds), []
    for seed in range(1, 11):
        before = time.process_time()
        fit = production.fit_state_space(catch, index, seed=seed, **options)
        ratios.append(report(f"emcee, seed {seed}", fit, time.process_time() - before) / reference)
    print(f"Times JAGS: least {min(ratios):.0f}, median {np.median(ratios):.0f}")


if __name__ == "__main__":
    usual(int(sys.argv[1]) if sys.argv[1:] else 400_000)
    mixing(12_500)
