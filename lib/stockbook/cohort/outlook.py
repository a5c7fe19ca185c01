"""From a tuned VPA to reference points, a forecast and a catch, on the stock's terms of advice."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.arrays import Array
from stockbook.cohort import grid
from stockbook.cohort.backward import grow_older
from stockbook.cohort.forecast import Forecast, Year
from stockbook.cohort.futures import Futures
from stockbook.core.evidence import ASSUMED_SD
from stockbook.core.inputs import Inputs
from stockbook.core.settings.stocks import Stock
from stockbook.core.status import QUADRANTS, quadrant
from stockbook.core.stocks import StockData
from stockbook.core.terms import Terms, terms
from stockbook.errors import InputError

if TYPE_CHECKING:
    from stockbook.cohort.study import Study

ABOVE_LIMIT = 1.4  # the least that a proxy for Bmsy may be, over the group's Blim
DRAWS, LEAST_SCATTER = 2000, 0.1  # of the forecast; of log recruitment


@dataclass(frozen=True)
class Points:
    f_msy: float
    proxy: str  # the per-recruit point that stands for it; empty if it is stated
    msy: float  # at the mean recruitment
    b_msy: float
    capped: bool  # whether the proxy for Bmsy was more than was ever seen
    b_trigger: float
    b_lim: float
    raised: bool = False  # whether the proxy was below what the group's own points allow


@dataclass(frozen=True)
class Outlook:
    study: "Study"
    stock: StockData
    terms: Terms
    points: Points
    interim: dict[int, Year]
    forecast: Forecast  # from the start of the advice year
    status_quo: float

    @property
    def ratios(self) -> tuple[float, float]:
        """SSB and F in the last year, over their levels at MSY."""
        last = self.study.series.iloc[-1]
        return last["ssb"] / self.points.b_msy, last["f"] / self.points.f_msy

    @property
    def breached(self) -> bool:
        """Whether the last SSB is below a Blim that the group has set."""
        return bool(
            self.study.series["ssb"].iloc[-1] < (self.study.settings.reference_points.b_lim or 0)
        )

    @property
    def cuts(self) -> tuple[float, float]:
        """Of overfished and of overfishing. A stock below the group's Blim is always overfished."""
        settings, stated = self.terms.settings, self.study.settings.reference_points.b_lim or 0
        return max(
            settings.overfished_below, stated / self.points.b_msy
        ), settings.overfishing_above

    @property
    def quadrant(self) -> str:
        return QUADRANTS[quadrant(*self.ratios, *self.cuts)]

    @property
    def by_rule(self) -> Year:
        rule, points = self.terms.settings.rule, self.points
        if rule == "ices":
            return self.forecast.year(
                self.forecast.f_by_rule(points.f_msy, points.b_trigger, points.b_lim)
            )
        assert self.study.per_recruit
        return self.forecast.year(
            points.f_msy if rule == "fmsy" else self.study.per_recruit.reference_points["f01"]
        )

    @property
    def sds(self) -> tuple[float, float]:
        """Of the logarithms of `ratios`: by resampling, and as assessments of its kind differ."""
        own = self.study.errors.iloc[-1]
        return float(np.hypot(own["ssb"], ASSUMED_SD)), float(np.hypot(own["f"], ASSUMED_SD))

    @cached_property
    def futures(self) -> Futures:
        """At the start of the advice year, with those same errors and with varying recruitment."""
        found, pressure = _drawn(self.study, self.forecast, len(self.interim) + 1)
        for year in self.interim.values():
            by_catch = self.terms.catches
            found = found.after(found.f_for_catch(year.catch) if by_catch else year.fbar * pressure)
        return found

    def scaled(self, size: float) -> "Outlook":
        """With that many times the fish, at the start of the advice year."""
        return replace(self, forecast=replace(self.forecast, n=size * self.forecast.n))

    @property
    def limit(self) -> str | None:
        """The one that binds: msy, rise or cut."""
        limits = self.terms.limits(self.points.msy)
        return limits.binding(self.by_rule.catch, self.terms.recent, self.terms.anchor)

    @property
    def advised(self) -> Year:
        """By the rule and its limits. The stock's advice may be lower, if it is overfished."""
        bounds = self.terms.limits(self.points.msy).bounds(self.terms.recent, self.terms.anchor)
        return self.taking(np.clip(self.by_rule.catch, *bounds)) if self.limit else self.by_rule

    def taking(self, catch: float) -> Year:
        return self.forecast.year(self.forecast.f_for_catch(catch))


def advise(inputs: Inputs, study: "Study") -> Outlook | None:
    """Carry a tuned VPA forward to a catch, on the terms of the stock's `advice`.

    Args:
        inputs: A `Report`.
        study: From `load`. Ask its `review` whether the fit is sound.

    Returns:
        The reference `points`, the `forecast` and the year `advised`, in tonnes. None without
        tuning, spawning biomass or a target F.

    Examples:
        >>> study = cohort.load(report)
        >>> cohort.advise(report, study) is None  # it has no survey
        True
    """
    if not (study.review and study.per_recruit and "ssb" in study.series):
        return None
    stock = _stock(inputs, study)
    agreed, series = terms(inputs, stock), study.series
    pattern = study.pattern(study.as_fished(study.fit.f), study.as_fished(study.data.weights))
    landed = None if study.data.landed is None else study.landed_weights.to_numpy()
    recruits = _recruits(study, study.settings.forecast.recruitment_years)
    forecast = Forecast(pattern, _start(study, recruits), recruits, landed)
    points = _points(study, forecast, agreed)
    if np.isnan(points.f_msy) or not points.b_msy > 0:
        return None
    span = 1 if study.settings.forecast.interim_f == "last" else study.settings.recent_years
    status_quo, interim = series["f"].tail(span).mean(), {}
    for year, catch in zip(
        agreed.interim, np.resize(agreed.catches or np.nan, len(agreed.interim)), strict=True
    ):
        fbar = status_quo if np.isnan(catch) else forecast.f_for_catch(catch)
        if np.isnan(fbar):
            raise InputError(
                f"advice.interim: the stock cannot supply {catch:g} t in {year}. Correct it."
            )
        interim[year], forecast = forecast.year(fbar), forecast.after([fbar])
    return Outlook(study, stock, agreed, points, interim, forecast, status_quo)


def _stock(inputs: Inputs, study: "Study") -> StockData:
    """With the catch that the VPA was given, in place of any yearly table."""
    key = next(
        key
        for key, stock in inputs.stocks.items()
        if stock.cohort == study.settings and inputs.stock in (None, key)
    )
    settings: Stock = inputs.stocks[key].model_copy(update={"catch": None})
    if (unit := settings.unit.in_language("en")) not in ("t", "tonnes"):
        raise InputError(f"a tuned VPA advises in tonnes, and the stock's `unit` is {unit}. Use t.")
    empty = pd.DataFrame()
    return StockData(
        key, settings, study.series["catch"], empty, empty, False, calendar=study.calendar
    )


def _recruits(study: "Study", period: tuple[int, int] | None = None) -> float:
    """The geometric mean, without the year classes that could not be estimated."""
    recruits = study.series["recruits"]
    first, last = period or recruits.index[[0, -1]]
    if not {first, last} <= set(recruits.index) or not recruits.loc[first:last].any():
        years = study.calendar.period(*recruits.index[[0, -1]])
        raise InputError(f"cohort.forecast.recruitment_years: choose years within {years}.")
    return float(np.exp(np.log(recruits.loc[first:last][recruits > 0]).mean()))


def _start(study: "Study", recruits: float) -> Array:
    """The last year's numbers, aged by its own F and M."""
    n, f, m = (table.to_numpy()[-1].copy() for table in (study.fit.n, study.fit.f, study.fit.m))
    if study.settings.forecast.replace_youngest or not n[0]:
        n[0] = recruits
    older = grow_older(n, f + m, study.fit.rules.plus_group)
    return np.append(next_recruits(study, recruits)[0], older)


def _scatter(study: "Study") -> float:
    recruits = study.series["recruits"]
    return float(np.fmax(np.log(recruits[recruits > 0]).std(), LEAST_SCATTER))


def next_recruits(study: "Study", mean: float) -> tuple[float, float]:
    """Of the year after the last, with a log sd: any survey of them, drawn towards the mean."""
    assert study.review
    seen, prior = study.review.fit.late.dropna(), _scatter(study) ** -2
    weight = seen["weight"].sum() + prior
    shift = (seen["weight"] * (seen["log_n"] - np.log(mean))).sum() / weight
    return float(mean * np.exp(shift)), float(weight**-0.5)


def _drawn(study: "Study", forecast: Forecast, years: int) -> tuple[Futures, Array]:
    """Stocks in the year after the last; and the last F of each, over the estimate's."""
    random, fit = np.random.default_rng([study.seed, 1]), study.fit
    size = np.exp(ASSUMED_SD * ndtri((random.permutation(DRAWS) + 0.5) / DRAWS))
    n, f = (np.resize(each[:, -1], (DRAWS, each.shape[-1])) for each in study.replicates)
    older = grow_older(n.T, (f + fit.m.to_numpy()[-1]).T, fit.rules.plus_group)
    first = random.lognormal(0, next_recruits(study, forecast.recruits)[1], DRAWS)
    start = _start(study, forecast.recruits) * _relative(np.vstack([first, older]).T)
    recruits = forecast.recruits * random.lognormal(0, _scatter(study), (years, DRAWS))
    pressure = _relative(f @ fit.catch.to_numpy()[-1]) / size  # a larger stock bore the same catch
    return Futures(forecast.pattern, size[:, None] * start, size * recruits), pressure


def _relative(draws: Array) -> Array:
    """Shrinkage pulls each replicate a second time, so they are centred on the estimate."""
    return grid.ratio(draws, np.median(draws, 0), 1.0)


def _points(study: "Study", forecast: Forecast, agreed: Terms) -> Points:
    given, per_recruit = study.settings.reference_points, study.per_recruit
    assert per_recruit
    proxy = given.f_msy if isinstance(given.f_msy, str) else ""
    f_msy = per_recruit.reference_points[proxy] if proxy else given.f_msy
    whole = replace(per_recruit, catch_weights=forecast.pattern.catch_weights)
    # Per recruit, nothing slows a stock that grows crowded, so the proxy can be far out of reach.
    # It takes all the years' recruits, or a gloomier forecast would improve a past status.
    b_proxy, highest = _recruits(study) * per_recruit.spawners(f_msy), study.series["ssb"].max()
    least = max(given.b_trigger or 0, ABOVE_LIMIT * (given.b_lim or 0))
    b_msy = given.b_msy or max(min(b_proxy, highest), least)
    trigger = given.b_trigger or max(agreed.settings.trigger * b_msy, given.b_lim or 0)
    limit = min(agreed.settings.limit * b_msy, trigger) if given.b_lim is None else given.b_lim
    if limit > trigger:
        raise InputError("cohort.reference_points: b_lim is above b_trigger. Correct them.")
    raised = not given.b_msy and b_msy == least
    capped = not (given.b_msy or raised) and b_proxy > highest
    msy = forecast.recruits * whole.yields(f_msy)
    return Points(float(f_msy), proxy, msy, b_msy, capped, trigger, limit, raised)
