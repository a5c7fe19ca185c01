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
    unsteady: float

    @property
    def fit(self) -> Lbspr:
        return self.fits[0, 0]

    @property
    def spr(self) -> pd.DataFrame:
        """By year: lower, estimate, upper."""
        lower, upper = self.draws.quantile([0.025, 0.975]).to_numpy()
        return pd.DataFrame({"lower": lower, "estimate": self.fit.estimates["spr"], "upper": upper})


def ranges(
    numbers: pd.DataFrame, measured: pd.Series, cases: dict[tuple[int, int], Biology], seed: int
) -> Ranges:
    """Each draw takes one case, one resample of the fish, and one departure from steady."""
    random = np.random.default_rng(seed)
    fits = {key: spr.fit(numbers, *biology) for key, biology in cases.items()}
    logs = np.log([fit.estimates["spr"] for fit in fits.values()])
    base = np.log(fits[0, 0].estimates["spr"])
    errors = pd.DataFrame({y: _resampled(fits[0, 0], y, measured[y], random) for y in numbers})
    # A stock's SPR moves slowly, so most of its change from one sample to the next is error.
    beyond = (base.diff() ** 2 / 2).mean() - errors.var().mean()
    unsteady = float(np.fmax(UNSTEADY**2, beyond) ** 0.5)
    draws = errors.sample(DRAWS, replace=True, random_state=random, ignore_index=True)
    draws += np.resize(logs, draws.shape) + random.normal(0, unsteady, draws.shape)
    return Ranges(fits, np.exp(draws).clip(upper=1), unsteady)


def _resampled(fit: Lbspr, year: int, fish: int, random: np.random.Generator) -> pd.Series:
    """Errors of log SPR, among new samples of that many fish."""
    shares = fit.observed[year]
    again = pd.DataFrame(random.multinomial(fish, shares, RESAMPLES).T, shares.index)
    logs = np.log(spr.refit(fit, year, again).estimates["spr"])
    return logs - logs.median()
