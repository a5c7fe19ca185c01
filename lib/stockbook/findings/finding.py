"""A method's conclusions, in one form for all methods and in words that a manager can read."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.diagnostics.outcomes import HEADLINE, no_estimates
from stockbook.tables.table import Table
from stockbook.text import joined, tr

RECENT = 3  # years in a sheet's table of status


class Status(NamedTuple):
    quadrant: str | None  # one of `advice.status.QUADRANTS`; None if the evidence points both ways
    p_overfished: float = np.nan
    p_overfishing: float = np.nan
    error: float = 0.0  # Monte Carlo, of those
    against_target: str = ""  # "below" or "above", for a stock that is judged by its escapement

    @property
    def borderline(self) -> bool:
        """Whether another seed could give another quadrant."""
        return any(abs(p - 0.5) < 3 * self.error for p in (self.p_overfished, self.p_overfishing))


class Catch(NamedTuple):
    """The catch advised."""

    year: int
    amount: float
    basis: str  # the rule's key
    rule: str  # in sentences
    error: float = 0.0  # Monte Carlo


class Panel(NamedTuple):
    """One series of the stock's history."""

    title: str
    values: pd.DataFrame  # by year: estimate, and perhaps lower and upper
    guide: float | None = None
    bars: bool = False


class Exhibit(NamedTuple):
    table: Table
    caption: str


@dataclass(frozen=True)
class Finding:
    method: str  # its name, for readers
    state: str  # where the stock stands, or why that is not known
    advice: str  # the catch advised, or why there is none
    facts: tuple[str, ...] = ()  # its key figures, in sentences
    year: int | None = None
    status: Status | None = None
    catch: Catch | None = None
    estimates: pd.DataFrame = field(default_factory=no_estimates)  # behind the status
    ess: float = np.inf  # of those estimates
    ratios: dict[str, float] = field(default_factory=dict)  # CECAF's: b_b01, f_f01, f_fsy
    # Each usable fit that ends in `year`, status or not: HEADLINE, indexed by its model.
    fits: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=HEADLINE, dtype=float))
    caveats: tuple[str, ...] = ()  # whatever could change the status or the advice
    quality: tuple[str, ...] = ()  # what else bears on trusting it
    aside: str = ""  # what a sheet that another method leads says of it, if not its `state`
    basis: str = ""  # the data and the model, in sentences
    history: tuple[Panel, ...] = ()
    history_note: str = ""
    recent: Exhibit | None = None
    options: tuple[Exhibit, ...] = ()
    reference_points: Exhibit | None = None

    @property
    def standing(self) -> str:
        return joined([self.state, *self.facts])


def catch_panel(catch: pd.Series, unit: str) -> Panel:
    return Panel(tr("Catch ({unit})", unit=unit), catch.to_frame("estimate"), bars=True)


def chance(share: float) -> str:
    if share > 0.99:
        return tr("over 99%")
    return tr("under 1%") if share < 0.01 else tr("{share:.0%}", share=share)
