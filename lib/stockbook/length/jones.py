"""Jones's length cohort analysis, and Thompson and Bell's projection from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.cohort.equilibrium import first_root
from stockbook.errors import InputError
from stockbook.length import classes
from stockbook.text import tr

MOST_M, MOST_F = 0.3, 1.2  # over the time spent in a class, for Pope's approximation


@dataclass(frozen=True)
class CohortAnalysis:
    """By midpoint. The last class holds all longer fish."""

    n: pd.Series  # that reach the class in a year
    f: pd.Series
    weight: pd.Series
    m: float
    half: Array  # exp(M Δt / 2), for each class but the last
    notes: tuple[str, ...] = ()

    @property
    def biomass(self) -> pd.Series:
        return self._mean_numbers(self.f.to_numpy()) * self.weight

    def _mean_numbers(self, f: Array) -> Array:
        """Classes run along the last axis."""
        e = (f / (f + self.m))[..., :-1]
        # Under very heavy fishing the approximation would leave fewer than none.
        left = np.maximum((1 / self.half - e) / (self.half - e), 0).cumprod(-1)
        n = self.n.iloc[0] * np.insert(left, 0, 1, -1)
        return -np.diff(n, append=0) / (f + self.m)

    def _totals(self, effort: Any, pattern: Any, price: Any) -> dict[str, Any]:
        f = np.multiply.outer(effort, np.asarray(self.f * pattern))
        biomass = self._mean_numbers(f) * self.weight.to_numpy()
        value = f * biomass * np.asarray(self.f * 0 + price)
        return {"yield": (f * biomass).sum(-1), "biomass": biomass.sum(-1), "value": value.sum(-1)}

    def thompson_bell(self, efforts: Any, pattern: Any = 1, price: Any = 1) -> pd.DataFrame:
        """Yield, biomass and value, by a factor on every F.

        `pattern` is a further factor, as for another mesh. It and `price` may be by class.
        """
        efforts = pd.Index(np.atleast_1d(efforts), float, name="effort")
        return pd.DataFrame(self._totals(efforts.to_numpy(), pattern, price), efforts)

    def peaks(self, pattern: Any = 1, price: Any = 1) -> pd.Series:
        """xmax and x01: the factors on F where the value peaks, and has a tenth of its first slope.

        At the default price the value is the yield. NaN is for one that is over 5.
        """

        def slope(x: Any) -> Any:
            low, high = (self._totals(x + way, pattern, price)["value"] for way in (-1e-6, 1e-6))
            return (high - low) / 2e-6

        tenth = first_root(lambda x: slope(x) - 0.1 * slope(0.0))
        return pd.Series({"xmax": first_root(slope), "x01": tenth})

    @cached_property
    def highest_effort(self) -> float:
        """The factor on F beyond which some class has no survivors."""
        room = self.m / (self.half - 1)
        return float(1 / (self.f.to_numpy()[:-1] / room).max())


def cohort_analysis(
    catch_n: pd.Series, linf: float, k: float, m: float, a: float, b: float, terminal_e: float = 0.5
) -> CohortAnalysis:
    """Rebuild a steady stock from its catch at length, from the longest fish down.

    Args:
        catch_n: Numbers caught in a year, by the midpoint of the class. The last holds all longer
            fish. If they are not raised to the whole catch, only F is absolute.
        linf, k: Von Bertalanffy's growth, in the unit of the midpoints and per year.
        m: Natural mortality per year.
        a, b: A fish of length L weighs a L^b. Thousands and kilograms give tonnes.
        terminal_e: F/Z in the last class.

    Returns:
        By midpoint: `f`, `n`, `weight` and `biomass`. `thompson_bell(efforts, pattern, price)` and
        `peaks(pattern, price)` project other fishing.

    Examples:
        >>> catch = pd.Series([40.0, 90, 50, 20], [15, 25, 35, 45])
        >>> fit = length.cohort_analysis(catch, linf=60, k=0.3, m=0.3, a=1e-5, b=3)
        >>> print(np.isclose(fit.thompson_bell(1)["yield"][1], catch @ fit.weight))
        True
    """
    classes.positive(k=k, m=m, a=a, b=b)
    if not 0 < terminal_e < 1:
        raise InputError("`terminal_e` is F/Z. Give a number between 0 and 1.")
    catch = classes.checked(catch_n, linf).iloc[:, 0]
    lower, upper = classes.limits(catch)
    if not (catch.iloc[-1] and lower[-1] < linf):
        start = catch.index[(catch > 0) & (lower < linf)].max()
        raise InputError(
            "The last class must hold fish, and start below L∞. Add the longer classes to that of"
            f" {start:g}."
        )
    time = np.diff(classes.age(lower, linf, k))
    half, n = np.exp(m * time / 2), [catch.iloc[-1] / terminal_e]
    for caught, gain in zip(catch.to_numpy()[-2::-1], half[::-1], strict=True):
        n.insert(0, (n[0] * gain + caught) * gain)
    e = catch / -np.diff(n, append=0)
    f = (m * e / (1 - e)).rename("f")
    weight = pd.Series(a * ((lower + np.append(upper[:-1], linf)) / 2) ** b, catch.index)
    rough = catch.index[:-1][(m * time > MOST_M) | (f.to_numpy()[:-1] * time > MOST_F)]
    note = tr(
        "Fish stay too long in some classes for Jones’s approximation, so their F is rough:"
        " {classes:g}.",
        classes=list(rough),
    )
    return CohortAnalysis(pd.Series(n, catch.index), f, weight, m, half, (note,) * bool(len(rough)))


def pooled(catch: pd.Series, top: float) -> pd.Series:
    """With all longer fish in the last class that has any, and starts at `top` or below."""
    last = catch.index[(catch > 0) & (classes.limits(catch)[0] <= top)].max()
    return catch.groupby(np.minimum(catch.index, last)).sum().rename_axis("length")
