"""A croaker that is fished ever harder. It is simulated by age, where the methods go by length."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit
from scipy.stats import norm

YEARS = pd.Index(range(1999, 2007), name="year")
MONTHS = 12


class Species(NamedTuple):
    linf: float = 60
    k: float = 0.25
    m_over_k: float = 1.5
    l50: float = 32
    l95: float = 38
    sl50: float = 24
    sl95: float = 30
    dome: float = 0  # the share of the longest fish that the gear misses


def simulate(
    seed: int,
    f_over_m: np.ndarray,
    species: Species = Species(),  # noqa: B008
    fish: int = 600,
    recruits: np.ndarray | float = 0.3,
    width: float | None = None,
) -> tuple[pd.DataFrame, np.ndarray]:
    """Fish measured by midpoint and year, and each year's true SPR.

    `recruits` is the log sd of the year classes, or else their sizes, the latest last.
    """
    random, s = np.random.default_rng(seed), species
    m = s.k * s.m_over_k
    ages = np.arange(MONTHS * int(8 / m + 1)) / MONTHS
    asymptotes = s.linf * (1 + 0.1 * norm.ppf(np.linspace(0.01, 0.99, 50)))[:, None]
    lengths = asymptotes * -np.expm1(-s.k * (ages + 0.5 / MONTHS))
    kept = _rising(lengths, s.sl50, s.sl95)
    kept *= 1 - s.dome * np.clip((lengths - s.sl95) / (s.linf - s.sl95), 0, 1)
    scale = asymptotes / s.linf
    eggs = _rising(lengths, s.l50 * scale, s.l95 * scale) * lengths**3

    def steady(f_m: float) -> np.ndarray:
        z = m * (1 + f_m * kept) / MONTHS
        return np.exp(z / 2 - z.cumsum(1))

    count = len(ages) // MONTHS + len(f_over_m)
    sizes = random.lognormal(0, recruits, count) if np.isscalar(recruits) else recruits  # type: ignore[arg-type]
    born = np.pad(sizes, (count, 0), constant_values=1)[-count:].repeat(MONTHS)
    n, h = steady(f_over_m[0]) * born[: len(ages)][::-1], width or max(round(s.linf / 30), 1)
    edges, samples = np.arange(0, 1.4 * s.linf, h), []
    for f_m, months in zip(f_over_m, born[len(ages) :].reshape(-1, MONTHS), strict=True):
        caught = np.zeros_like(n)
        for newborn in months:
            n = np.insert((n * np.exp(-m * (1 + f_m * kept) / MONTHS))[:, :-1], 0, newborn, 1)
            caught += n * kept
        shares = np.histogram(lengths, edges, weights=caught)[0]
        samples.append(random.multinomial(fish, shares / shares.sum()))
    spr = np.array([(steady(f_m) * eggs).sum() / (steady(0) * eggs).sum() for f_m in f_over_m])
    return pd.DataFrame(np.transpose(samples), pd.Index(edges[:-1] + h / 2, name="length")), spr


def _rising(lengths: np.ndarray, l50: np.ndarray | float, l95: np.ndarray | float) -> np.ndarray:
    return expit(np.log(19) * (lengths - l50) / (l95 - l50))


def sample_files() -> dict[str, pd.DataFrame]:
    table, spr = simulate(YEARS[0], np.minimum(np.geomspace(0.6, 3, len(YEARS)), 1.6))
    rows = table.set_axis(YEARS, axis=1).unstack().rename("count").reset_index()
    return {
        "length_frequencies.csv": rows[rows["count"] > 0].astype(int),
        "length_truth.csv": pd.DataFrame({"year": YEARS, "spr": spr.round(3)}),
    }
