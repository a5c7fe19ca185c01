"""Harvest rules tested in a closed loop: each advises from what it could know, year after year."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from stockbook.advice import index_rules
from stockbook.arrays import Array
from stockbook.core.limits import Limits
from stockbook.production.curves import Curve
from stockbook.production.projection import Policy, after, rule_f, step

RECENT = 3  # years of catch behind the limit on a rise
ERROR_PERSISTENCE = 0.5  # of an assessment's error, from one year to the next


@dataclass(frozen=True)
class Stock:
    """The truth. Each field is one value, or one for each replicate."""

    curve: Curve
    biomass: Array  # at the start of the first year
    process_sd: Any
    q: Any
    observation_sd: Any
    index: Sequence[float]  # of the years before the first
    catch: Sequence[float]  # likewise
    advice: float  # the last
    past_biomass: Sequence[Array] = ()  # likewise, as far back as an assessment's lag reaches
    first_index: float | None = None  # if that of the first year has been observed already


class Stress(NamedTuple):
    creep: float = 0  # yearly gain in catchability, which no rule knows of
    overshoot: float = 0  # of the catch over the advice
    productivity: float = 1  # factor on r


@dataclass
class History:
    """By year. The index and the biomass include this year's, and the catch ends before it."""

    index: list[Array]
    catch: list[Array]
    biomass: list[Array]  # true: only the stand-in for an assessment may read it
    error: list[Array]  # standard normal and persistent, for the same
    drift: list[float]  # of catchability, which misleads an assessment as it does an index
    advice: Array
    bmsy: Any = field(repr=False)


class Rule(Protocol):
    interval: int
    limits: Limits

    def __call__(self, known: History) -> Array: ...


@dataclass
class Constant:
    catch: float
    interval: int = 1
    limits: Limits = field(default_factory=Limits)

    def __call__(self, known: History) -> Array:
        return np.full_like(known.advice, self.catch)


@dataclass
class ByIndex:
    rule: str
    lag: int  # years from the last index value to the year advised for
    trigger: float
    harvest_rate: float | None = None
    multiplier: float | None = None
    limits: Limits = field(default_factory=Limits)
    interval: int = 0

    def __post_init__(self) -> None:
        self.interval = self.interval or index_rules.INTERVALS[self.rule]

    def __call__(self, known: History) -> Array:
        index = np.array(known.index[: len(known.index) - self.lag][-5:])
        settings = self.trigger, self.harvest_rate, self.multiplier
        return index_rules.apply(self.rule, index, known.advice, *settings)["catch"]


@dataclass
class ByModel:
    """A shortcut: no model is refitted. It sees the true B/Bmsy with a persistent error."""

    rule: str
    lag: int
    curve: Curve  # that it believes in
    error_sd: float
    buffer: float = 1  # the percentile advised, over the median
    trigger: float = 0.5
    limit: float = 0.3
    limits: Limits = field(default_factory=Limits)
    interval: int = 1

    def __call__(self, known: History) -> Array:
        then = -1 - self.lag
        biomass = known.biomass[then] / known.bmsy * np.exp(self.error_sd * known.error[then])
        biomass = biomass * known.drift[then] * self.curve.bmsy
        for catch in known.catch[len(known.catch) - self.lag :]:
            biomass = step(self.curve, biomass, catch)[1]
        f = rule_f(self.curve, self.rule, biomass / self.curve.bmsy, self.trigger, self.limit)
        # A low percentile of the catch is the catch from a low percentile of the biomass.
        return f * biomass * self.buffer


@dataclass
class ByEscapement:
    """Takes what it sees above a target. The season's own records measure the stock."""

    target: float  # as B/Bmsy
    error_sd: float
    limits: Limits = field(default_factory=Limits)
    interval: int = 1

    def __call__(self, known: History) -> Array:
        seen = known.biomass[-1] * np.exp(self.error_sd * known.error[-1])
        return np.maximum(seen - self.target * known.bmsy, 0)


class Run(NamedTuple):
    """By (year, replicate), from the first year of advice."""

    biomass: Array
    catch: Array
    catch_before: Array
    curve: Curve


def run(
    stock: Stock,
    rule: Rule,
    interim: Sequence[Policy] = (),
    years: int = 20,
    stress: Stress | None = None,
    seed: int = 1,
    first: float | None = None,
) -> Run:
    """One seed gives every rule the same errors. `first` is its first advice, if that is known."""
    stress, biomass = stress or Stress(), np.asarray(stock.biomass, float)
    curve, known = (
        replace(stock.curve, r=stock.curve.r * stress.productivity),
        _history(stock, seed),
    )
    noise = _noise(seed, len(interim) + years, len(biomass))
    for year, (process, observation, error) in enumerate(noise, -len(interim)):
        drift = (1 + stress.creep) ** max(year, 0)
        known.index.append(stock.q * drift * biomass * np.exp(stock.observation_sd * observation))
        if year == -len(interim) and stock.first_index is not None:
            known.index[-1][:] = stock.first_index
        known.biomass.append(biomass)
        known.drift.append(drift)
        known.error.append(_persisting(known.error[-1], error))
        if year >= 0 and year % rule.interval == 0:
            bounds = rule.limits.bounds(np.mean(known.catch[-RECENT:], 0), known.advice)
            known.advice = np.clip(rule(known) if year or first is None else first, *bounds)
        asked = known.advice * (1 + stress.overshoot) if year >= 0 else interim[year](biomass)
        taken, left = step(curve if year >= 0 else stock.curve, biomass, asked)
        known.catch.append(taken)
        biomass = after(
            interim[year] if year < 0 else None, left * np.exp(stock.process_sd * process)
        )
    catch = np.array(known.catch[-years - 1 :])
    return Run(np.array(known.biomass[-years:]), catch[1:], catch[0], curve)


@lru_cache(1)  # rules are tried one after another
def _noise(seed: int, years: int, replicates: int) -> Array:
    return np.random.default_rng(seed).standard_normal((years, 3, replicates))


def _persisting(before: Array, fresh: Array) -> Array:
    return ERROR_PERSISTENCE * before + np.sqrt(1 - ERROR_PERSISTENCE**2) * fresh


def _history(stock: Stock, seed: int) -> History:
    ones, random = np.ones(len(stock.biomass)), np.random.default_rng([seed, 1])
    errors = [random.standard_normal(len(ones))]
    for _ in stock.past_biomass:
        errors.append(_persisting(errors[-1], random.standard_normal(len(ones))))
    index, catch = ([value * ones for value in series] for series in (stock.index, stock.catch))
    return History(
        index,
        catch,
        list(stock.past_biomass),
        errors,
        [1.0] * len(errors),
        stock.advice * ones,
        stock.curve.bmsy,
    )


def performance(
    result: Run, limit: float = 0.3, first: int = 1, last: int | None = None
) -> dict[str, float]:
    """Over these years of the advice, with each replicate against its own reference points."""
    curve, years = result.curve, slice(first - 1, last)
    b, catch = (result.biomass / curve.bmsy)[years], result.catch[years]
    green = (b >= 1) & (catch / result.biomass[years] <= curve.fmsy)
    changes = abs(np.diff(np.vstack([result.catch_before, result.catch]), axis=0))[years]
    fished, mean = catch.sum(0) > 0, catch.mean(0)
    return {
        "risk_1": (b < limit).mean(),
        "risk_2": (b < limit).any(0).mean(),
        "risk_3": (b < limit).mean(1).max(),
        "green": green.mean(),
        "green_last": green[-1].mean(),
        "catch": np.median(mean),
        "catch_lower": np.quantile(mean, 0.025),
        "catch_upper": np.quantile(mean, 0.975),
        "catch_msy": np.median(mean / curve.msy),
        # A ratio of sums, which survives a closure where a mean of yearly ratios would not.
        "aav": np.median(changes.sum(0)[fished] / catch.sum(0)[fished]) if fished.any() else np.nan,
        "shutdown": (catch < 0.01 * curve.msy).mean(),
        "b_last": np.median(b[-1]),
        "b_lowest": np.median(b.min(0)),
    }
