"""A line of evidence on the state of a stock, in one form for all methods."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from stockbook.core.status import QUANTILES

Z = stats.norm.ppf(QUANTILES["upper"])
# The log sd of biomass among repeated age-structured assessments (Ralston et al., 2011).
ASSUMED_SD = 0.36
YEARLY_SD = 0.2  # of the change in log B/Bmsy from one year to the next, in assessed stocks
OLDEST = 5  # years from the status year, beyond which evidence does not count


class Range(NamedTuple):
    """A median and its 95% bounds."""

    lower: float
    estimate: float
    upper: float

    @classmethod
    def about(cls, estimate: float, sd: float = ASSUMED_SD) -> "Range":
        """Lognormal. The default is for a method that gives no interval."""
        return cls(*(estimate * np.exp(np.array([-Z, 0, Z]) * sd)))

    @classmethod
    def of(cls, draws: object, weights: object = None) -> "Range":
        levels = list(QUANTILES.values())
        return cls(*np.quantile(draws, levels, weights=weights, method="inverted_cdf"))  # type: ignore[call-overload]

    @property
    def sd(self) -> float:
        """Of the logarithm."""
        return float(np.log(self.upper / self.lower) / (2 * Z))

    def aged(self, years: int, yearly: float = YEARLY_SD) -> "Range":
        """What it says of a year that far from its own."""
        return Range.about(self.estimate, np.hypot(self.sd, yearly * years**0.5))

    def below(self, cut: float) -> float:
        """The chance, if it is lognormal."""
        return float(stats.norm.cdf(np.log(cut / self.estimate) / self.sd)) if self.estimate else 1


class Evidence(NamedTuple):
    """What one source says of the stock in the last year, if that source is right."""

    source: str  # its name, for readers
    size: Range  # B/Bmsy
    p_overfished: float
    p_overfishing: float = np.nan  # only from data that can tell it: catch and index cannot
    failed: int = 0  # checks, and other reasons to doubt it
    tested: bool = False  # against assessed stocks: true of a production model alone
    contradicted: bool = False  # its data point both ways
    borderline: int = 0  # checks that another seed could decide otherwise
    error: float = 0.0  # Monte Carlo, of the logarithm of its estimate
    proviso: str = ""  # a sentence that must go with any B/Bmsy that rests on it
    breached: bool = False  # whether the stock is below a limit that the group has set
    accepted: bool = False  # by the group, as the status
    steady: bool = False  # takes the stock as steady, and so earns no more trust than a tested one
