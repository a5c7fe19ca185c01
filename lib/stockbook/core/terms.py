"""The terms of a stock's advice: its year, the years before it, and what it is held close to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.core.limits import NEGLIGIBLE, Limits
from stockbook.core.management import history
from stockbook.core.previous import previous_row, whole_advice
from stockbook.core.settings.advice import Advice, Interim
from stockbook.core.stocks import StockData, advice_of
from stockbook.errors import InputError
from stockbook.text import display

MOST_INTERIM = 5  # years
LONGEST_HELD = 2  # years for which an earlier advice is still the last
Years = tuple[int, int]


class Carried(NamedTuple):
    """From the last assessment's results."""

    seen: int = 0  # the last year of its data
    year: int = 0  # that it advised for
    until: int = 0  # the last year for which that advice holds
    basis: str = ""
    trigger_years: Years | None = None
    evidence_years: Years | None = None
    evidence_catch: float = np.nan  # where that rule starts, if not from those years' catch
    advice: float = np.nan
    p_overfished: float = np.nan  # as computed
    lengths_last: int = 0  # of the years that set Lc and the harvest rate


class Lengths(NamedTuple):
    """What the index rules take from a stock's lengths."""

    ratios: Mapping[int, float]  # by year, of the mean length to that at F = M
    fixed_in: int  # the last year behind that reference, and behind a harvest rate
    k: float | None  # von Bertalanffy's


@dataclass(frozen=True)
class Terms:
    settings: Advice
    year: int
    interim: range
    recent: float  # the mean catch; zero if that is negligible
    last: float | None  # advice
    holds: bool = False  # whether the last advice was given for this year too
    past: Mapping[int, float] = field(default_factory=dict)  # catches, those stated included
    negligible: float = 0.0
    before: Carried = field(default_factory=Carried)
    lengths: Lengths | None = None
    seasonal: bool = False  # whether its catches are those of a season, and not of a whole year

    @classmethod
    def of(cls, settings: Advice, year: int, interim: range, past: Mapping[int, float]) -> Self:
        terms = cls(settings, year, interim, 0.0, None, past=past)
        return terms.closing_at(NEGLIGIBLE * max(past.values(), default=0))

    def closing_at(self, negligible: float) -> Self:
        catches = list(self.past.values())[-self.settings.reference_years :]
        recent = float(np.mean(catches)) if catches else self.recent
        return replace(self, recent=recent * (recent > negligible), negligible=negligible)

    @property
    def catches(self) -> tuple[float, ...] | None:
        """Those assumed for the interim years, or None for the same F."""
        return None if self.settings.interim == "same_f" else self.settings.interim.catch

    @property
    def anchor(self) -> float:
        """Where an index rule starts from."""
        return self.recent if self.last is None else self.last

    @property
    def stale(self) -> bool:
        """Whether the last assessment advised for this year, or for a later one."""
        return self.year <= self.before.year

    def limits(self, msy: float | None) -> Limits:
        limits = self.settings.limits
        ceiling = msy and limits.msy and msy * limits.msy
        return Limits(ceiling, limits.rise, limits.cut, negligible=self.negligible)


def advice_settings(inputs: Inputs, stock: StockData) -> Advice:
    return advice_of(inputs, stock.settings)


def terms(inputs: Inputs, stock: StockData, over: int = 0) -> Terms:
    """Of a stock that has a catch. `over` is a later year that is known to have been fished."""
    settings, catch = advice_settings(inputs, stock), stock.catch.dropna()
    after = int(max([catch.index[-1], *stock.unknown, over])) + 1
    interim = range(after, year := settings.year or after)
    if not 0 <= year - after <= MOST_INTERIM:
        raise InputError(
            f"stocks.{stock.key}: `advice.year` is {year}, but the last catch is that of"
            f" {after - 1}. Give a year from {after} to {after + MOST_INTERIM}; if the other stocks"
            " keep theirs, in this stock's own `advice`."
        )
    stated = _stated(stock, settings, interim)
    assumed = Interim(catch=tuple(stated.values())) if stated else "same_f"
    found = Terms.of(
        settings.model_copy(update={"interim": assumed}), year, interim, dict(catch) | stated
    )
    found = _after_last(inputs, stock, found)
    # The group's own record of its advice comes before the results, unless they are later.
    past = history(inputs, stock.settings)["advice"].loc[year - LONGEST_HELD : year - 1].dropna()
    if settings.last is None and len(past) and past.index[-1] >= found.before.year:
        return replace(found, last=float(past.iloc[-1]))
    return found


def _stated(stock: StockData, settings: Advice, interim: range) -> dict[int, float]:
    """By year, less those that the stock's catch holds already."""
    if settings.interim == "same_f":
        return {}
    catches, years = settings.interim.catch, stock.stated + len(interim)
    if not years or len(catches) not in (1, years):
        raise InputError(
            f"stocks.{stock.key}: `advice.interim` has {len(catches)} catches, and there are"
            f" {years} years between the last catch and `advice.year`. Give one for each."
        )
    return dict(zip(interim, np.resize(catches, years)[stock.stated :].tolist(), strict=True))


def _after_last(inputs: Inputs, stock: StockData, terms: Terms) -> Terms:
    row, last = previous_row(inputs, stock.key), terms.settings.last
    if row is None:
        return replace(terms, last=last)
    kept: Any = {
        key: _years(row, key.removesuffix("_years")) for key in ("trigger_years", "evidence_years")
    }
    before = Carried(**kept, evidence_catch=row["evidence_catch"])
    before = before._replace(lengths_last=int(np.nan_to_num(row.get("lengths_last", 0))))
    if pd.isna(row["advice"]) or terms.year - row["advice_year"] > LONGEST_HELD:
        return replace(terms, last=last, before=before)
    if last is None and row["unit"] != (unit := display(stock.unit, lang="en")):
        raise InputError(
            f"stocks.{stock.key}: the last advice was in {row['unit']}, and the catch is now in"
            f" {unit}. Give it in the new unit, as `advice.last`."
        )
    seen, year, until = row[["year", "advice_year", "advice_until"]].fillna(0).astype(int)
    whole = whole_advice(row)
    before = before._replace(seen=seen, year=year, until=until, basis=row["advice_basis"])
    before = before._replace(advice=whole, p_overfished=row["p_overfished_computed"])
    return replace(
        terms, last=whole if last is None else last, holds=terms.year <= until, before=before
    )


def _years(row: pd.Series, rule: str) -> Years | None:
    first, last = row[[f"{rule}_first", f"{rule}_last"]].fillna(0).astype(int)
    return (first, last) if last else None
