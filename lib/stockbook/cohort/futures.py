"""A forecast from each of many stocks that a tuned VPA may stand for."""

from dataclasses import dataclass, replace

import numpy as np

from stockbook.arrays import Array
from stockbook.cohort.backward import grow_older
from stockbook.cohort.equilibrium import HIGHEST_F, PerRecruit

HALVINGS = 20


@dataclass(frozen=True)
class Futures:
    """At the start of a year."""

    pattern: PerRecruit
    n: Array  # by draw and age
    recruits: Array  # by year to come, and draw

    def after(self, fbar: Array) -> "Futures":
        z = self.pattern.f(fbar) + self.pattern.m
        older = grow_older(self.n.T, z.T, self.pattern.plus_group)
        return replace(self, n=np.vstack([self.recruits[0], older]).T, recruits=self.recruits[1:])

    def f_for_catch(self, catch: float) -> Array:
        """A stock that cannot supply it is fished as hard as can be."""
        low, step = np.zeros(len(self.n)), HIGHEST_F
        for _ in range(HALVINGS):
            step /= 2
            low += step * (self.pattern.catch(self.n, low + step) <= catch)
        return low

    def ssb_after(self, catch: float) -> Array:
        """In the year after this catch."""
        fbar = self.f_for_catch(catch)
        return self.pattern.ssb(self.after(fbar).n, fbar)
