"""The octopus state-space fit against JAGS: smallest ESS per CPU-second, in one run.

python benchmarks/production.py [JAGS iterations per chain]
"""

import sys
import time
from pathlib import Path

import numpy as np

import jags
from stockbook import production

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from series import OCTOPUS_MODEL, octopus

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


def report(name, fit, seconds):
    ess, r_hat = fit.convergence["ess"].min(), fit.convergence["r_hat"].max()
    msy = fit.draws["msy"].quantile([0.05, 0.5, 0.95]).round(-1).tolist()
    print(
        f"{name}: ESS {ess:.0f}, R-hat {r_hat:.3f}, {seconds:.1f} s, "
        f"{ess / seconds:.1f} ESS/s, MSY {msy}"
    )
    return ess / seconds


def main(iterations):
    catch, index = octopus()
    y = np.log(index.to_numpy())
    start = {"r": 2, "K": 460_000, "iq": 140_000, "log_observation": -1.5, "x": y + np.log(140_000)}
    inits = [start | {"log_process": value} for value in (-3, -2, -1)]
    nodes = ["r", "K", "iq", "log_process", "log_observation", "msy"]
    data = {"n": len(y), "catch": catch, "y": y}
    run = jags.run(MODEL, data, inits, nodes, iterations, burn=10_000, thin=20)
    reference, ratios = report("JAGS", run, run.seconds), []
    for seed in range(1, 11):
        before = time.process_time()
        fit = production.fit_state_space(catch, index, seed=seed, **OCTOPUS_MODEL)
        ratios.append(report(f"emcee, seed {seed}", fit, time.process_time() - before) / reference)
    print(f"Times JAGS: least {min(ratios):.0f}, median {np.median(ratios):.0f} (target 200)")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 400_000)
