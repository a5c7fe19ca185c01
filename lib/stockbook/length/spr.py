"""The length-based spawning potential ratio, with growth-type groups (Hordyk et al., 2016)."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import betaln, expit

from stockbook.arrays import Array
from stockbook.core.sketched import Sketched
from stockbook.errors import InputError, Problems
from stockbook.length import classes
from stockbook.text import tr

GROUPS, FECUNDITY = 13, 3  # eggs go as this power of length
FEWEST = 30  # fish in a year
COLUMNS = ["sl50", "sl95", "f_over_m", "spr"]
TINY = 1e-6  # keeps the logarithm of an empty class finite
# There can be several minima, so each of these points of the sample is tried as SL50.
POINTS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.9)
SHAPES = np.log(list(product((0.05, 0.2, 0.5), (0.25, 0.5, 1, 2, 4, 8))))  # width / SL50; F/M
STEPS, SETTLED, HIGHEST = 200, 1e-8, 1e3  # the last is of F/M


@dataclass(frozen=True)
class Lbspr(Sketched):
    estimates: pd.DataFrame  # by year: sl50, sl95, f_over_m, spr
    observed: pd.DataFrame  # shares of the catch, by midpoint and year
    fitted: pd.DataFrame
    model: "Model"
    maturity: tuple[float, float]
    minima: list[Array]  # by year, the lowest two that the search met

    @property
    def by_midpoints(self) -> pd.Series:
        """SPR with selection at the midpoints, which is nearer the truth in wide classes."""
        sl50, sl95, f_over_m = self.estimates.to_numpy().T[:3, :, None]
        found = self.model.spr(sl50 - self.model.h, sl95 - self.model.h, f_over_m, *self.maturity)
        return pd.Series(found, self.estimates.index)

    def spr_at(self, year: Any, f_over_m: float) -> float:
        """With that year's gear."""
        sl50, sl95 = self.estimates.loc[year, ["sl50", "sl95"]]
        return float(self.model.spr(sl50, sl95, np.array([f_over_m]), *self.maturity))

    def f_leaving(self, year: Any, spr: float) -> float:
        """The F/M that leaves this SPR; NaN if the gear spares so many fish that none does."""
        if self.spr_at(year, HIGHEST) > spr:
            return np.nan
        return brentq(lambda f_over_m: self.spr_at(year, f_over_m) - spr, 0, HIGHEST)

    @property
    def notes(self) -> tuple[str, ...]:
        """The years in which the fit is at a limit, and says more of the biology than of F."""
        years = list(self.estimates.index[self.estimates["spr"] > 0.99])
        note = tr(
            "In {years} there are more long fish than an unfished stock would have. Check L∞ and"
            " M/K.",
            years=years,
        )
        return (note,) * bool(years)

    @property
    def misfit(self) -> pd.Series:
        """By year, the greatest gap between the observed and the fitted share below a length."""
        return (self.observed - self.fitted).cumsum().abs().max()


def lbspr(
    frequencies: pd.DataFrame,
    linf: float,
    l50: float,
    l95: float,
    m_over_k: float,
    cv: float = 0.1,
) -> Lbspr:
    """Fit the lengths of a steady stock to each year's, and give the share of its eggs left.

    Args:
        frequencies: Numbers caught, by the midpoint of the class (rows) and by year. They may be
            raised. Whole numbers are taken for fish, of which a year needs 30.
        linf: L∞, in the unit of the midpoints.
        l50, l95: The lengths at which 50% and 95% are mature.
        m_over_k: Natural mortality over von Bertalanffy's K.
        cv: Of L∞ among fish.

    Returns:
        The `estimates` by year: `sl50` and `sl95`, at which the gear keeps 50% and 95%; `f_over_m`;
        and `spr`. The `observed` and `fitted` shares by length, and their `misfit`.

    Examples:
        >>> fish = io.read_table("data/simulated/length_frequencies.csv")
        >>> fish = fish.pivot(index="length", columns="year", values="count").fillna(0)
        >>> list(length.lbspr(fish, linf=60, l50=32, l95=38, m_over_k=1.5).estimates)
        ['sl50', 'sl95', 'f_over_m', 'spr']
    """
    check_biology(linf, l50, l95, m_over_k, cv)
    table = classes.checked(frequencies, linf)
    refuse_few(table.sum()[(table % 1 == 0).all()], "Leave out such a year.")
    if classes.limits(table)[1][-1] < linf:
        table = classes.padded(table, classes.FAR * linf)
    return fit(classes.padded(table, 0), linf, l50, l95, m_over_k, cv)


def check_biology(linf: float, l50: float, l95: float, m_over_k: float, cv: float) -> None:
    classes.positive(linf=linf, l50=l50, l95=l95, m_over_k=m_over_k, cv=cv)
    rules = {
        f"`l95` is {l95:g}, and must be above `l50`, which is {l50:g}": l95 > l50,
        f"`l50` is {l50:g}, and must be below `linf`, which is {linf:g}": l50 < linf,
        f"`l50` is {l50:g}, under a tenth of `linf`. Give both in one unit": l50 > linf / 10,
        f"`cv` is {cv:g}. Give a share, of at most 0.3": cv <= 0.3,
    }
    Problems(f"{rule}." for rule, holds in rules.items() if not holds).raise_any()


def refuse_few(measured: pd.Series, remedy: str) -> None:
    if len(few := measured[measured < FEWEST]):
        raise InputError(
            f"Too few fish were measured in {', '.join(map(str, few.index))}: {few.min():g}, where"
            f" {FEWEST} are needed. {remedy}"
        )


def fit(table: pd.DataFrame, linf: float, l50: float, l95: float, m_k: float, cv: float) -> Lbspr:
    """Of a checked table that starts at zero."""
    model, observed = Model(table.index.to_numpy(), linf, m_k, cv), table / table.sum()
    return _lowest(model, (l50, l95), observed, _starts(model, observed.to_numpy().T))


def refit(like: Lbspr, year: Any, samples: pd.DataFrame) -> Lbspr:
    """Other samples like that year's. Starting from its minima spares most of the search."""
    starts = np.tile(like.minima[like.observed.columns.get_loc(year)], (samples.shape[1], 1))
    return _lowest(like.model, like.maturity, samples / samples.sum(), starts)


def _lowest(
    model: "Model", maturity: tuple[float, float], observed: pd.DataFrame, starts: Array
) -> Lbspr:
    years = observed.shape[1]
    ends, distances = _descend(model, starts, observed.to_numpy().T.repeat(len(starts) // years, 0))
    ends, distances = ends.reshape(years, -1, 3), distances.reshape(years, -1)
    best = ends[np.arange(years), distances.argmin(1)]
    found = [*(gear := model.natural(best)), model.spr(*gear, *maturity)]
    estimates = pd.DataFrame(np.column_stack(found), observed.columns.rename("year"), COLUMNS)
    minima = [
        x[np.unique(d.round(4), return_index=True)[1][:2]]
        for x, d in zip(ends, distances, strict=True)
    ]
    return Lbspr(
        estimates,
        observed,
        pd.DataFrame(model.shares(best).T, *observed.axes),
        model,
        maturity,
        minima,
    )


def logistic(length: Any, l50: Any, l95: Any) -> Array:
    return expit(np.log(19) * (length - l50) / (l95 - l50))


@dataclass(frozen=True)
class Model:
    """Its `x` are ln(SL50 / L∞), ln((SL95 - SL50) / L∞) and ln(F/M), along the last axis."""

    lengths: Array  # midpoints
    linf: float
    m_over_k: float
    cv: float

    @property
    def h(self) -> float:
        return float(self.lengths[1] - self.lengths[0])

    @property
    def bounds(self) -> Array:
        return np.log([[0.01, self.h / 100 / self.linf, 1e-6], [2, 10, HIGHEST]])

    def natural(self, x: Array) -> tuple[Array, Array, Array]:
        v, width, f_m = np.split(np.exp(x), 3, -1)
        return v * self.linf, (v + width) * self.linf, f_m

    def asymptotes(self, groups: int) -> Array:
        return self.linf * (1 + self.cv * np.linspace(-2, 2, groups)[:, None])

    def standing(self, f_m: Array, groups: int = GROUPS) -> Array:
        """Numbers per recruit, by group and class, under this F/M in each class."""
        theta = self.m_over_k * (1 + f_m[..., None, :])
        edges = np.append(self.lengths, self.lengths[-1] + self.h) - self.h / 2
        to_grow = np.log(np.maximum(self.asymptotes(groups) - edges, 1e-300))
        leaving = np.exp(np.maximum((theta * np.diff(to_grow)).cumsum(-1), -200))
        recruits = np.exp(-(np.linspace(-2, 2, groups)[:, None] ** 2) / 2)
        return recruits * -np.diff(leaving, prepend=1) / theta

    def shares(self, x: Array) -> Array:
        sl50, sl95, f_m = self.natural(x)
        numbers = self.standing(f_m * logistic(self.lengths - self.h / 2, sl50, sl95)).sum(-2)
        catch = numbers * logistic(self.lengths, sl50, sl95) + 1e-300
        return catch / catch.sum(-1, keepdims=True)

    def distance(self, x: Array, observed: Array, shares: Array) -> Array:
        """For each fish. The authors' Beta(5, 0.01) penalty keeps SL50 from L∞."""
        v = np.exp(x[..., 0])
        density = v**4 * np.maximum(1 - v, 1e-12) ** -0.99 / np.exp(betaln(5, 0.01))
        gap = -(observed * np.log((shares + TINY) / (observed + TINY))).sum(-1)
        return gap * (1 + np.where(v < 1, density, v))

    def spr(self, sl50: Array, sl95: Array, f_m: Array, l50: float, l95: float) -> Array:
        """With more groups, and selection half a class lower, as in the authors' package."""
        groups = max(GROUPS, int(np.ceil((4 * self.cv * self.linf + 1) / self.h)))
        scale = self.asymptotes(groups) / self.linf
        eggs = logistic(self.lengths, l50 * scale, l95 * scale) * self.lengths**FECUNDITY
        fishing = f_m * logistic(self.lengths - self.h, sl50, sl95)
        fished, unfished = (self.standing(f, groups) * eggs for f in (fishing, 0 * fishing))
        return fished.sum((-2, -1)) / unfished.sum((-2, -1))


def _starts(model: Model, observed: Array) -> Array:
    """For each year and each of POINTS, the best of SHAPES."""
    reached = observed.cumsum(1)[:, None] >= np.array(POINTS)[:, None]
    places, which = np.unique(reached.argmax(-1).ravel(), return_inverse=True)
    v = np.log(model.lengths[places, None] / model.linf)
    x = np.stack(np.broadcast_arrays(v, v + SHAPES[:, 0], SHAPES[:, 1]), -1).clip(*model.bounds)
    years = observed.repeat(len(POINTS), 0)[:, None]
    return x[which, model.distance(x[which], years, model.shares(x)[which]).argmin(1)]


def _descend(model: Model, x: Array, observed: Array) -> tuple[Array, Array]:
    """Damped Fisher scoring, from all the starts at once: SciPy would take them one by one."""
    distance = model.distance(x, observed, model.shares(x))
    damping, live = np.full(len(x), 1e-3), np.arange(len(x))
    for _ in range(STEPS):
        trial = _step(model, x[live], observed[live], damping[live])
        gain = distance[live] - model.distance(trial, observed[live], model.shares(trial))
        better = gain > 0
        x[live[better]] = trial[better]
        distance[live[better]] -= gain[better]
        damping[live] = np.maximum(damping[live] * np.where(better, 0.3, 5), 1e-9)
        live = live[np.where(better, gain > SETTLED * abs(distance[live]), damping[live] < 1e4)]
        if not len(live):
            break
    return x, distance


def _step(model: Model, x: Array, observed: Array, damping: Array, delta: float = 1e-6) -> Array:
    near = x[:, None] + delta * np.eye(4, 3, -1)
    shares = model.shares(near)
    distances = model.distance(near, observed[:, None], shares)
    gradient, slopes = ((each[:, 1:] - each[:, :1]) / delta for each in (distances, shares))
    # A parameter that presses on its bound stays there.
    free = ~np.where(gradient > 0, x <= model.bounds[0], x >= model.bounds[1])
    slopes = slopes * free[..., None] / np.sqrt(shares[:, :1] + TINY)
    information = slopes @ slopes.mT + damping[:, None, None] * np.eye(3)
    step = np.linalg.solve(information, (gradient * free)[..., None])[..., 0]
    return (x - step / np.maximum(abs(step).max(1, keepdims=True), 1)).clip(*model.bounds)
