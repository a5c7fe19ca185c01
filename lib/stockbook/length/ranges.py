"""How far SPR may be from its estimate: by the biology, the sample, and an unsteady stock."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.length import spr
from stockbook.length.spr import Lbspr

RESAMPLES, DRAWS = 60, 9000
UNSTEADY = 0.2  # the least log sd for year classes and for samples that miss part of the catch


class Biology(NamedTuple):
    linf: float
    l50: float
    l95: float
    m_over_k: float
    cv: float = 0.1

    def cases(self, linf_error: float, m_error: float) -> dict[tuple[int, int], "Biology"]:
        """By the way that L∞ and M/K are each moved: -1, 0 or 1."""
        return {
            (a, b): self._replace(
                linf=self.linf * (1 + a * linf_error), m_over_k=self.m_over_k * (1 + b * m_error)
            )
            for a, b in product((-1, 0, 1), repeat=2)
        }


@dataclass(frozen=True)
class Ranges:
    fits: dict[tuple[int, int], Lbspr]  # by case
    draws: pd.DataFrame  # of SPR, by year
    spr: pd.DataFrame  # by year: lower, estimate, upper

    @property
    def fit(self) -> Lbspr:
        return self.fits[0, 0]


def ranges(
    numbers: pd.DataFrame, measured: pd.Series, cases: dict[tuple[int, int], Biology], seed: int
) -> Ranges:
    """A draw takes any case. The range is a 95% one even in the worst of them."""
    fits = {key: spr.fit(numbers, *biology) for key, biology in cases.items()}
    own = np.array([fit.estimates["spr"] for fit in fits.values()])
    every = np.vstack([own, [fit.by_midpoints for fit in fits.values()]])
    errors = np.exp(_errors(fits[0, 0], measured, np.random.default_rng(seed)))
    lower, upper = every.min(0) * errors.quantile(0.05), every.max(0) * errors.quantile(0.95)
    bounds = {"lower": lower, "estimate": fits[0, 0].estimates["spr"], "upper": upper.clip(upper=1)}
    return Ranges(
        fits,
        (errors * np.resize(every, errors.shape)).clip(upper=1),
        pd.DataFrame(bounds).rename_axis("year"),
    )


def _errors(fit: Lbspr, measured: pd.Series, random: np.random.Generator) -> pd.DataFrame:
    """Draws of the error in log SPR, by year: from the sample, and from an unsteady stock."""
    sampled = pd.DataFrame({y: _resampled(fit, y, measured[y], random) for y in fit.observed})
    # A stock's SPR moves slowly, so most of its change from one sample to the next is error.
    beyond = (np.log(fit.estimates["spr"]).diff() ** 2 / 2).mean() - sampled.var().mean()
    draws = sampled.sample(DRAWS, replace=True, random_state=random, ignore_index=True)
    return draws + random.normal(0, np.fmax(UNSTEADY**2, beyond) ** 0.5, draws.shape)


def _resampled(fit: Lbspr, year: int, fish: int, random: np.random.Generator) -> pd.Series:
    """Errors of log SPR, among new samples of that many fish."""
    shares = fit.observed[year]
    again = pd.DataFrame(random.multinomial(fish, shares, RESAMPLES).T, shares.index)
    logs = np.log(spr.refit(fit, year, again).estimates["spr"])
    return logs - logs.median()
