"""How well LBSPR recovers a simulated truth, whether it finds the lowest minimum, and its speed.

Run: python benchmarks/lengths.py [coverage] [errors] [minima] [speed]
"""

import os
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from stockbook import length
from stockbook.length import classes, spr
from stockbook.length.ranges import Biology, ranges
from stockbook.length.simulate import Species, simulate

LINF_ERROR, M_ERROR, FISH, YEARS = 0.1, 0.25, 300, 3


def any_stock(seed: int) -> tuple[Species, np.ndarray]:
    """A life history, a gear, and a steady F/M."""
    random = np.random.default_rng([seed, 1])
    linf, k, m_over_k = random.uniform([30, 0.15, 1], [120, 0.5, 2.2])
    l50, sl50 = linf * random.uniform([0.45, 0.3], [0.65, 0.6])
    species = Species(linf, k, m_over_k, l50, 1.2 * l50, sl50, 1.25 * sl50)
    return species, np.full(YEARS, np.exp(random.uniform(np.log(0.25), np.log(3))))


def biology(species: Species) -> Biology:
    return Biology(species.linf, species.l50, species.l95, species.m_over_k)


def held(table: pd.DataFrame, stated: Biology, truth: float, seed: int) -> bool:
    numbers = classes.padded(table, 1.5 * stated.linf)
    found = ranges(numbers, table.sum(), stated.cases(LINF_ERROR, M_ERROR), seed).spr.iloc[-1]
    return found["lower"] <= truth <= found["upper"]


def coverage() -> None:
    """The true L∞ and M/K are off from those stated by the whole allowance, in each direction."""
    rows = []
    for seed in range(100):
        species, fishing = any_stock(seed)
        table, truth = simulate(seed, fishing, species, FISH)
        for a, b in product((-1, 1), repeat=2):
            stated = biology(species)._replace(
                linf=species.linf / (1 + a * LINF_ERROR),
                m_over_k=species.m_over_k / (1 + b * M_ERROR),
            )
            rows.append({"linf": a, "m_over_k": b, "held": held(table, stated, truth[-1], seed)})
    print(pd.DataFrame(rows).groupby(["linf", "m_over_k"]).mean().round(3))


def errors() -> None:
    """The estimate over the truth, with the biology known."""
    rows = []
    for seed in range(50):
        species, fishing = any_stock(seed)
        entry = round(float(classes.age(species.sl50, species.linf, species.k)) + 0.5)
        cases = {
            "steady": (species, 0.0),
            "year classes of sd 0.6": (species, 0.6),
            "gear misses half of the longest": (species._replace(dome=0.5), 0.0),
            "gear misses all of the longest": (species._replace(dome=1), 0.0),
            "fivefold year class, entering": (species, np.append(5, np.ones(entry))),
            "the same, three years on": (species, np.append(5, np.ones(entry + 3))),
        }
        for name, (own, recruits) in cases.items():
            table, truth = simulate(seed, fishing, own, FISH, recruits)
            found = length.lbspr(table, *biology(own)).estimates["spr"].iloc[-1]
            inside = held(table, biology(own), truth[-1], seed)
            rows.append({"case": name, "ratio": found / truth[-1], "held": inside})
    table = pd.DataFrame(rows).groupby("case", sort=False)
    print(table["ratio"].quantile([0.1, 0.5, 0.9]).unstack().join(table["held"].mean()).round(2))


def minima() -> None:
    """Against Nelder and Mead's search from 30 random starts, on small and lumpy samples."""
    gaps = []
    for seed in range(100):
        species, fishing = any_stock(seed)
        fit = length.lbspr(simulate(seed, fishing[:1], species, 150, 1.0)[0], *biology(species))
        model, shares = fit.model, fit.observed.to_numpy()[:, 0]
        sl50, sl95, f_over_m, ours = fit.estimates.iloc[0]

        def distance(x: np.ndarray, model: spr.Model = model, o: np.ndarray = shares) -> float:
            return float(model.distance(x, o, model.shares(x)))

        random, bounds = np.random.default_rng(seed), list(model.bounds.T)
        starts = np.log(random.uniform([0.15, 0.01, 0.1], [0.9, 0.4, 8], (30, 3)))
        ends = [minimize(distance, x, method="Nelder-Mead", bounds=bounds) for x in starts]
        best = min(ends, key=lambda end: end.fun)
        own = distance(np.log([sl50 / species.linf, (sl95 - sl50) / species.linf, f_over_m]))
        other = float(model.spr(*model.natural(best.x), species.l50, species.l95))
        gaps.append(abs(other - ours) * (best.fun < own * (1 - 1e-6)))
    print(f"A lower minimum with another SPR, by over 0.003: {sum(np.array(gaps) > 0.003)} of 100")


def speed() -> None:
    path = Path(os.environ["STOCKBOOK_PUBLIC_DATA"], "length", "pollack_lengths.csv")
    table, start = pd.read_csv(path, index_col=0), time.perf_counter()
    length.lbspr(table, 98.2, 42.3, 59, 0.3 / 0.182)
    print(f"Ten years of pollack: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (coverage, errors, minima, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()
