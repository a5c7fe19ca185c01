"""The analyses of lengths that the settings describe."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.core.stocks import StockData
from stockbook.errors import InputError, located
from stockbook.length import curve, data, jones, means, spr
from stockbook.length.curve import CatchCurve
from stockbook.length.data import Sample
from stockbook.length.jones import CohortAnalysis
from stockbook.length.ranges import Biology, Ranges, ranges
from stockbook.length.settings import Length
from stockbook.text import PLAIN_YEARS, Calendar

PLUS = 0.8  # of L∞, where the plus group starts at the latest: beyond it, growth says little of age


@dataclass(frozen=True)
class Study:
    settings: Length
    sample: Sample
    biology: Biology
    ranges: Ranges
    calendar: Calendar = PLAIN_YEARS
    truth: pd.Series | None = None  # SPR by year
    short_lived: bool = False

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def year(self) -> int:
        return int(self.sample.numbers.columns[-1])

    @property
    def k(self) -> float:
        """Without K, rates come out as multiples of it, and F/M is the same."""
        return self.settings.k or 1.0

    @property
    def m(self) -> float:
        return self.k * self.biology.m_over_k

    def indicators(self, fixed_in: int = 0) -> pd.DataFrame:
        """With Lc from the five samples up to that year; by default, the latest."""
        numbers, (linf, l50, _, m_over_k, _) = self.sample.numbers, self.biology
        known = numbers.iloc[:, : max((numbers.columns <= (fixed_in or self.year)).sum(), 1)]
        lc = self.settings.lc or means.first_capture(known.iloc[:, -means.POOLED :])
        return means.of_checked(numbers, linf, l50, m_over_k, lc)

    @property
    def recent(self) -> pd.DataFrame:
        """Shares by length, in the years that are pooled."""
        return self.ranges.fit.observed.iloc[:, -self.settings.recent_years :]

    @cached_property
    def curve(self) -> CatchCurve | None:
        """None if too few classes follow the peak."""
        fish = self.sample.measured[self.recent.columns].sum()
        if self.sample.assumed:  # however the numbers were raised, the rarest class had a fish
            pooled = self.sample.numbers[self.recent.columns].sum(axis=1)
            fish = max(fish, pooled.sum() / pooled[pooled > 0].min())
        with suppress(InputError):
            given = self.biology.linf, self.k, self.settings.midpoints
            return curve.of_checked(self.recent.mean(axis=1), *given, fish)
        return None

    @cached_property
    def cohort(self) -> CohortAnalysis | None:
        """Per recruit, since the lengths need not be raised. None if too few classes remain."""
        linf, settings, catch = self.biology.linf, self.settings, self.recent.mean(axis=1)
        catch = catch[catch.cumsum() > 0]
        with suppress(InputError):
            catch = jones.pooled(catch, PLUS * linf)
            return jones.cohort_analysis(
                catch, linf, self.k, self.m, 1, settings.b, settings.terminal_e
            )
        return None

    def with_mesh(self, factor: float) -> pd.Series:
        """The factor on F by class, if the gear kept fish that many times as long."""
        assert self.cohort
        lengths, gear = self.cohort.f.index, self.ranges.fit.estimates.loc[self.recent.columns]
        sl50, sl95 = gear["sl50"].mean(), gear["sl95"].mean()
        new, old = (spr.logistic(lengths.to_numpy(), k * sl50, k * sl95) for k in (factor, 1))
        return pd.Series(new / old.clip(1e-12), lengths)

    @cached_property
    def cases(self) -> dict[tuple[int, int], "Study"]:
        """With other L∞ and M/K. Their `ranges` stay those of this one."""
        return {key: replace(self, biology=each) for key, each in _cases(self.settings).items()}


def _cases(s: Length) -> dict[tuple[int, int], Biology]:
    return Biology(s.linf, s.l50, s.l95, s.m_over_k, s.cv).cases(s.linf_error, s.m_over_k_error)


def load(inputs: Inputs) -> Study:
    """Read the lengths that the `length` settings name, and fit every method to them.

    Args:
        inputs: A `Report`, with the stock in hand if there are several.

    Returns:
        The `sample`; its `indicators()`, `curve` and `cohort`; and LBSPR's `ranges`, with the `fit`
        and the `spr` by year.

    Examples:
        >>> list(length.load(report).ranges.spr)
        ['lower', 'estimate', 'upper']
    """
    settings = inputs.analysis("length")
    sample, cases = _sample(inputs, settings), _cases(settings)
    found = inputs.cached(ranges, sample.numbers, sample.measured, cases, inputs.settings.seed)
    calendar, truth = inputs.calendar(settings), _truth(inputs, settings)
    short = any(stock.short_lived for stock in inputs.stocks.values() if stock.length is settings)
    return Study(settings, sample, cases[0, 0], found, calendar, truth, short)


def _sample(inputs: Inputs, settings: Length) -> Sample:
    with located("length"):
        spr.check_biology(*_cases(settings)[0, 0])
    return data.read(inputs, settings)


def _truth(inputs: Inputs, settings: Length) -> pd.Series | None:
    if not settings.truth:
        return None
    if not inputs.simulated(settings.frequencies):
        raise InputError("length.truth: only simulated lengths have a known truth. Remove it.")
    columns: dict[str, Any] = {"year": ("year", "year"), "spr": ("spr", "number")}
    return inputs.read(settings.truth, **columns).set_index("year")["spr"]


def check(inputs: Inputs, stock: StockData | None = None) -> list[str]:
    settings = inputs.analysis("length")
    sample = _sample(inputs, settings)
    _truth(inputs, settings)
    if settings.midpoints:
        pooled = sample.numbers.iloc[:, -settings.recent_years :]
        with located("length.midpoints"):
            curve.of_checked(
                (pooled / pooled.sum()).mean(axis=1), settings.linf, 1, settings.midpoints
            )
    if settings.lc and not sample.numbers.loc[settings.lc :].any().all():
        raise InputError("length.lc: some years have no fish that long. Give a shorter length.")
    return list(sample.choices)
