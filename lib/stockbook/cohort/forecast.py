"""A short-term forecast: the interim years, then what each option does in the advice year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from stockbook.arrays import Array
from stockbook.cohort.equilibrium import PerRecruit, first_root


class Year(NamedTuple):
    fbar: float
    catch: float
    landings: float
    ssb: float
    next_ssb: float


@dataclass(frozen=True)
class Forecast:
    """The stock at the start of a year. Thousands and kilograms give tonnes."""

    pattern: PerRecruit
    n: Array
    recruits: float  # in each year to come
    landed_weights: Array | None = None  # kilograms landed for each animal caught

    def after(self, fbars: Sequence[float]) -> "Forecast":
        n = self.n
        for fbar in fbars:
            n = self.pattern.next(n, fbar, self.recruits)
        return replace(self, n=n)

    def year(self, fbar: float, then: float | None = None) -> Year:
        """`then` is the next year's Fbar, which matters if fishing comes before spawning."""
        pattern, landed = self.pattern, self.landed_weights
        kept = pattern if landed is None else replace(pattern, catch_weights=landed)
        later = pattern.ssb(self.after([fbar]).n, fbar if then is None else then)
        now = pattern.catch(self.n, fbar), kept.catch(self.n, fbar), pattern.ssb(self.n, fbar)
        return Year(fbar, *now, later) if fbar >= 0 else Year(*[np.nan] * 5)

    def f_for_catch(self, catch: float) -> float:
        """NaN if no Fbar up to 5 takes it."""
        return first_root(lambda fbar: catch - self.pattern.catch(self.n, fbar)) if catch else 0.0

    def f_for_ssb(self, ssb: float) -> float:
        """The Fbar that leaves this spawning biomass in the year after; NaN if none does."""
        return first_root(np.vectorize(lambda fbar: self.year(fbar).next_ssb - ssb))

    def f_by_rule(self, target: float, trigger: float, limit: float) -> float:
        """The target, cut in proportion to SSB below the trigger, and to zero below the limit."""

        def excess(fbar: Any) -> Any:
            return target * np.minimum(1, self.pattern.ssb(self.n, fbar) / trigger) - fbar

        fbar = first_root(excess)
        return fbar if self.pattern.ssb(self.n, fbar) >= limit else 0.0
