"""A method's conclusions, in one form for all methods and in words that a manager can read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.core.evidence import Evidence
from stockbook.core.status import HEADLINE, UNCERTAIN, no_estimates
from stockbook.core.tables import Table
from stockbook.core.terms import Lengths, Terms
from stockbook.text import joined, tr

RECENT = 3  # years in a sheet's table of status


class Status(NamedTuple):
    """By one method, and so conditional on it."""

    quadrant: str | None  # one of QUADRANTS
    p_overfished: float = np.nan
    p_overfishing: float = np.nan
    error: float = 0.0  # Monte Carlo, of those
    against_target: str = ""  # "below" or "above", for a stock that is judged by its escapement

    @property
    def key(self) -> str:
        return self.quadrant or self.against_target or UNCERTAIN

    @property
    def borderline(self) -> bool:
        """Whether another seed could give another quadrant."""
        return any(abs(p - 0.5) < 3 * self.error for p in (self.p_overfished, self.p_overfishing))


class Catch(NamedTuple):
    """The catch advised."""

    year: int
    amount: float  # in a season under way, what remains
    basis: str  # the rule's key
    rule: str  # in sentences
    error: float = 0.0  # Monte Carlo
    taken: float | None = None  # so far, in a season under way


class Panel(NamedTuple):
    """One series of the stock's history."""

    title: str
    values: pd.DataFrame  # by year: estimate, and perhaps lower and upper
    guide: float | None = None
    bars: bool = False
    limit: float | None = None


class Failure(NamedTuple):
    """A check that fails, with its figure and limit if it has them."""

    check: str
    value: float | None = None
    limit: float | None = None

    @property
    def figure(self) -> str:
        if self.value is None:
            return tr("FAIL")
        return tr("{value:2s} against {limit:g}", value=self.value, limit=self.limit)

    @property
    def said(self) -> str:
        both = tr("{check} ({figure})", check=self.check, figure=self.figure)
        return self.check if self.value is None else both


class Exhibit(NamedTuple):
    table: Table
    caption: str


class Season(NamedTuple):
    step: int = 0  # the last that has been fished
    taken: float = 0.0


class Proposal(NamedTuple):
    """What a method's own rule gives for a whole year or season. `advice` alone decides."""

    terms: Terms
    basis: str  # the rule's key
    amount: float  # in the stock's unit, before any limit; NaN if the rule gives none
    sound: bool = True  # if not, it is only a ceiling on the rule that stands in for it
    error: float = 0.0  # Monte Carlo
    msy: float | None = None
    fmsy: float | None = None  # as a share of the biomass
    nearby: tuple[float, float] | None = None  # from a stock smaller, and larger, by NUDGE
    borderline: bool = False  # whether a small change in the data could reverse `sound`
    seen: Mapping[str, int] = {}  # the last year that it uses of each of the stock's indices
    season: Season | None = None
    rule: tuple[str, ...] = ()  # in sentences
    options: Callable[[float], tuple[Exhibit, ...]] | None = None  # beside the catch advised
    risk: Callable[[float], float] | None = None  # that a catch leaves the stock overfished


@dataclass(frozen=True)
class Finding:
    method: str  # its name, for readers
    state: str  # where it puts the stock, or why it cannot tell
    advice: str  # the catch advised, or why there is none
    facts: tuple[str, ...] = ()  # its key figures, in sentences
    year: int | None = None
    status: Status | None = None  # its own
    catch: Catch | None = None
    estimates: pd.DataFrame = field(default_factory=no_estimates)  # behind the status
    ess: float = np.inf  # of those estimates
    ratios: dict[str, float] = field(default_factory=dict)  # CECAF's: b_b01, f_f01, f_fsy
    # Each usable fit that ends in `year`, status or not: HEADLINE, indexed by its model.
    fits: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=HEADLINE, dtype=float))
    caveats: tuple[str, ...] = ()  # whatever could change the status or the advice
    quality: tuple[str, ...] = ()  # what else bears on trusting it
    aside: str | None = (
        None  # what a sheet that another method leads says of it, if not its `state`
    )
    basis: str = ""  # the data and the model, in sentences
    history: tuple[Panel, ...] = ()
    history_note: str = ""
    recent: Exhibit | None = None
    options: tuple[Exhibit, ...] = ()
    reference_points: Exhibit | None = None
    model: Any = None  # a checked posterior, on which `advice` can project and test its rules
    evidence: Evidence | None = None  # its part in the report's status
    dated: Callable[[int], Evidence | None] | None = None  # the same, if it can speak of any year
    lengths: Callable[[int], Lengths] | None = None  # for the index rules, as fixed in that year
    series: tuple[pd.Series, pd.DataFrame] | None = None  # yearly catch and indices from its files
    landed: pd.Series | None = None  # that catch in the stock's unit; NaN for a year left out
    proposal: Proposal | None = None
    obstacle: str = ""  # why a method that could give a catch does not
    failed: tuple[Failure, ...] = ()
    waived: "Callable[[], Finding] | None" = None  # what it would find if none of those counted
    grave: tuple[str, ...] = ()  # the caveats that come first, and that no summary leaves out

    def evidence_on(self, year: int) -> Evidence | None:
        if self.dated and year != self.year:
            return self.dated(year)
        return self.evidence if year == self.year else None

    @property
    def standing(self) -> str:
        return joined([self.state, *self.facts])


def catch_panel(catch: pd.Series, unit: str) -> Panel:
    return Panel(tr("Catch ({unit})", unit=unit), catch.to_frame("estimate"), bars=True)


def chance(share: float) -> str:
    if share > 0.99:
        return tr("over 99%")
    return tr("under 1%") if share < 0.01 else tr("{share:.0%}", share=share)


def quadrant_name(quadrant: str) -> str:
    return {
        "healthy": tr("Not overfished, no overfishing"),
        "overfishing": tr("Not overfished, but overfishing"),
        "overfished": tr("Overfished, no overfishing"),
        "both": tr("Overfished, and overfishing"),
    }[quadrant]
