"""Seasons whose truth is known."""

from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.depletion import simulation

# Simulated, and kept as files because JAGS was run on them.
FOUR_SEASONS, SIX_SEASONS = (
    pd.read_csv(Path(__file__).parent / "depletion" / f"{n}_seasons.csv") for n in ("four", "six")
)
Q, CEILING = 2e-5, 1e8
CYCLE = (0.15, 0.25, 0.45, 0.4, 0.2)


def linked(
    seasons, seed, breakpoint=0.0, effect=0.0, drift=1.0, steps=5, pulse=0.0, cv=0.1, harvests=CYCLE
):
    """Records with a covariate and a survey for each season, and the true N1 and escapement."""
    random, known = np.random.default_rng(seed), simulation.biology(steps)
    if pulse:
        known = known.assign(arrival=known["step"].map({2: 0.3, 3: 0.5, 4: 0.2}).fillna(0))
        known["m_recruits"] = 0.05
    records, truth, left = [], [], np.inf
    for number in range(seasons):
        covariate, harvest = random.normal(), harvests[number % len(harvests)]
        n1 = CEILING * min(1, left / (breakpoint or 1)) * random.lognormal(effect * covariate, 0.15)
        q = {"index": Q * drift ** (number - (seasons - 1) / 2)}
        shares = harvest * random.lognormal(0, 0.1, steps)
        rows, alive = simulation.season(known, shares, n1, pulse * n1, q, cv, random)
        survey, left = 1e-6 * n1 * random.lognormal(0, 0.15), alive[-1]
        records.append(rows.assign(season=2001 + number, covariate=covariate, survey=survey))
        truth.append({"season": 2001 + number, "n1": n1, "escapement": left})
    return pd.concat(records, ignore_index=True), pd.DataFrame(truth).set_index("season")


def by_season(records, name):
    return records.groupby("season")[name].first()


def assert_same_quantiles(fit, reference, ess=1800):
    """The share of draws below each reference quantile, to four standard errors of the two runs.

    `ess` is the smallest of the reference run.
    """
    assert fit.converged
    levels = np.array([0.05, 0.5, 0.95])
    for name, quantiles in reference.items():
        below = np.array([(fit.draws[name] < value).mean() for value in quantiles])
        variance = levels * (1 - levels) * (1 / fit.convergence.loc[name, "ess"] + 1 / ess)
        assert (abs(below - levels) < 4 * np.sqrt(variance)).all(), (name, below)
