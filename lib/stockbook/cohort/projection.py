"""Thompson and Bell's projection: the same recruits, fished differently."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from stockbook.cohort import grid
from stockbook.cohort.backward import exploitation, grow_older
from stockbook.cohort.pope import Vpa
from stockbook.cohort.slicing import CatchAtAge
from stockbook.errors import InputError

POINTS = 301


@dataclass(frozen=True)
class Measure:
    """A change in fishing, held over the whole series. The default is the fishery as observed."""

    minimum_weight: float = 0  # grams; spares the young ages whose mean catch weight is less
    closed: tuple[int, ...] = ()  # calendar months
    effort: float = 1

    def __post_init__(self) -> None:
        valid = 0 <= self.minimum_weight < np.inf and 0 <= self.effort < np.inf
        if not (valid and set(self.closed) <= set(range(1, 13))):
            raise InputError(f"{self}: give months from 1 to 12, and no negative number.")

    @classmethod
    def closure(cls, start: int, length: int) -> "Measure":
        """Closed for `length` months from the month `start`, over the new year if need be."""
        return cls(closed=tuple((start - 1 + i) % 12 + 1 for i in range(length)))


@dataclass(frozen=True)
class Stock:
    """A solved VPA as arrays of steps by ages by draws, ready to be projected."""

    steps: pd.Index
    plus_group: bool
    catch: np.ndarray
    n: np.ndarray
    f: np.ndarray
    m: np.ndarray
    weights: np.ndarray
    stock_weights: np.ndarray

    @classmethod
    def of(cls, fit: Vpa, data: CatchAtAge) -> "Stock":
        data = CatchAtAge(fit.catch, data.weights, data.stock_weights).checked()
        if data.weights is None:
            raise InputError("Yield and biomass need mean weights at age. Give them.")
        in_stock = data.weights if data.stock_weights is None else data.stock_weights
        tables = (fit.catch, fit.n, fit.f, fit.m, data.weights, in_stock)
        return cls(fit.steps, fit.rules.plus_group, *(t.to_numpy()[..., None] for t in tables))

    def spared(self, minimum_weight: float) -> np.ndarray:
        """Ages by draws: every age before the first whose mean weight reaches the minimum."""
        tonnes, thousands = (self.catch * self.weights).sum(0), self.catch.sum(0)
        mean = grid.ratio(tonnes, thousands, self.weights.mean(0))
        return np.logical_and.accumulate(1000 * mean < minimum_weight)

    def fishing(self, measure: Measure) -> np.ndarray:
        f = self.f * measure.effort * ~self.spared(measure.minimum_weight)
        if measure.closed:
            if grid.per_year(self.steps) != 12:
                raise InputError("A closed season needs monthly steps, and these are annual.")
            f[self.steps.month.isin(measure.closed)] = 0
        return f

    def project(self, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Yield and opening biomass under `f`, as steps by draws."""
        n = self._forward(f)
        if self.plus_group:
            # The VPA sizes the plus group from its catch, not from the survivors that enter it.
            # Keep that size, and change it in proportion to those survivors.
            n[:, -1] = self.n[:, -1] * grid.ratio(n[:, -1], self._forward(self.f)[:, -1], 1.0)
        return (n * exploitation(f, self.m) * self.weights).sum(1), (n * self.stock_weights).sum(1)

    def _forward(self, f: np.ndarray) -> np.ndarray:
        n = np.empty_like(f)
        n[0], n[:, 0] = self.n[0], self.n[:, 0]
        for t in range(1, len(n)):
            n[t, 1:] = grow_older(n[t - 1], f[t - 1] + self.m[t - 1], self.plus_group)
        return n

    def gains(self, measures: list[Measure]) -> np.ndarray:
        """Measures by (yield, biomass) by draws: the relative change over the whole series."""
        totals = np.array(
            [np.sum(self.project(self.fishing(m)), 1) for m in [Measure(), *measures]]
        )
        return grid.ratio(totals[1:], totals[0]) - 1


@dataclass(frozen=True)
class Curves:
    """Tonnes against the effort multiplier (rows), for each year and for the "mean" year."""

    yields: pd.DataFrame
    biomass: pd.DataFrame

    @property
    def reference_points(self) -> pd.DataFrame:
        """The multipliers `f_max` and `f_01`, and `max_yield`. NaN if beyond the curves' range."""
        points = {year: _reference_points(curve) for year, curve in self.yields.items()}
        return pd.DataFrame.from_dict(points, "index", columns=["f_max", "f_01", "max_yield"])


def thompson_bell(
    fit: Vpa, data: CatchAtAge, measure: Measure | None = None, highest: float = 3.0
) -> Curves:
    """Project the first step's numbers and every step's recruits under 0 to `highest` times F."""
    if not 0 < highest < np.inf:
        raise InputError(f"The highest effort multiplier is {highest}. Give a positive number.")
    stock = Stock.of(fit, data)
    multiplier = pd.Index(np.linspace(0, highest, POINTS).round(12), name="multiplier")
    projected = stock.project(stock.fishing(measure or Measure()) * multiplier.to_numpy())
    yields, biomass = (pd.DataFrame(p, grid.years(fit.steps), multiplier) for p in projected)
    mean_yield = yields.mean() * grid.per_year(fit.steps)
    return Curves(
        yields.groupby("year").sum().T.assign(mean=mean_yield),
        biomass.groupby("year").mean().T.assign(mean=biomass.mean()),
    )


def gains(fit: Vpa, data: CatchAtAge, measures: Iterable[Measure]) -> pd.DataFrame:
    """A row for each measure: its relative change in `yield` and `biomass` over the series."""
    changes = Stock.of(fit, data).gains(list(measures))
    return pd.DataFrame(changes[..., 0], columns=["yield", "biomass"])


def _reference_points(curve: pd.Series) -> tuple[float, float, float]:
    if not curve.any():
        return np.nan, np.nan, np.nan
    spline = CubicSpline(curve.index, curve.to_numpy())
    slope = spline.derivative()
    tenth = slope.solve(0.1 * slope(0), extrapolate=False)
    f_01 = tenth[0] if len(tenth) else np.nan
    peaks = slope.roots(extrapolate=False)
    if not len(peaks) or spline(peaks).max() < curve.iloc[-1]:
        return np.nan, f_01, np.nan
    f_max = peaks[spline(peaks).argmax()]
    return f_max, f_01, float(spline(f_max))
