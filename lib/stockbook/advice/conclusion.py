"""Where each real stock stands: its findings, and the status that is weighed from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, zip_longest

import numpy as np
import pandas as pd

from stockbook.advice.decision import Decision, Grounds
from stockbook.advice.meeting.ruling import lapsed
from stockbook.advice.outlook.study import Advised
from stockbook.advice.weighing import scales, study, words
from stockbook.advice.weighing.scales import Conclusion
from stockbook.advice.weighing.terms import signs
from stockbook.core.described import fallen
from stockbook.core.finding import Finding
from stockbook.core.inputs import Inputs
from stockbook.core.settings import advice as agreed
from stockbook.core.settings.advice import Advice
from stockbook.core.settings.stocks import INDICES
from stockbook.core.status import QUADRANTS, UNKNOWN, quadrant
from stockbook.core.stocks import StockData


@dataclass(frozen=True)
class Standing:
    stock: StockData
    findings: list[Finding]
    settings: Advice
    assessment: Advised | None = None  # its dynamic fits, for a chapter that wants more of them
    grounds: Grounds | None = None
    decision: Decision | None = None
    trial: pd.DataFrame | None = None  # of its rule, over the whole range of its status
    inputs: Inputs | None = None  # with the stock in hand, and its data in `taken`
    before: "Standing | None" = None  # the group's decision, which is in `settings`
    lapsed: agreed.Decision | None = None  # one that was made for another year
    by_rule: str = ""  # the sentences on its catch, without the group's words

    @property
    def computed(self) -> "Standing":
        return self.before or self

    @property
    def advice_year(self) -> int:
        by_terms = self.decision and self.decision.terms.year
        ruled = self.settings.decision and self.settings.decision.year
        return by_terms or self.settings.year or ruled or (self.year or 0) + 1

    @property
    def finding(self) -> Finding:
        """The leading one, which holds its advice."""
        return self.findings[0]

    @property
    def year(self) -> int | None:
        return next((f for f in self.findings if f.evidence), self.finding).year

    @property
    def catches(self) -> pd.Series:
        """By year, from its yearly table, or else from an analysis's files."""
        every = [self.stock.catch, *(f.landed for f in self.findings if f.landed is not None)]
        return next((each for each in every if each.count()), every[0]).dropna().rename("catch")

    @property
    def cuts(self) -> tuple[float, float]:
        return self.settings.overfished_below, self.settings.overfishing_above

    @cached_property
    def conclusion(self) -> Conclusion | None:
        """None only for a stock with no data."""
        if self.year is None:
            return None
        lines = [line for each in self.findings if (line := each.evidence_on(self.year))]
        past = signs(*study.series(self.stock, self.findings), self.year)
        return scales.weigh(past, lines, self.cuts)

    @cached_property
    def nearby(self) -> list[Conclusion]:
        return scales.nearby(self.conclusion, self.cuts) if self.conclusion else []

    @property
    def estimates(self) -> pd.DataFrame:
        """The leading method's own."""
        return self.finding.estimates

    @property
    def quadrant(self) -> str | None:
        return self.conclusion.quadrant if self.conclusion else None

    @property
    def model_quadrant(self) -> str | None:
        return self.finding.status.quadrant if self.finding.status else None

    @property
    def status_key(self) -> str:
        return self.quadrant or UNKNOWN

    @property
    def method(self) -> str:
        """The key of the one that leads."""
        return next(iter(self.stock.settings.methods), INDICES)

    @property
    def caveats(self) -> list[str]:
        """Whatever could change the status or the advice."""
        every = [*self.finding.grave, *self.stock.caveats, *self._doubts(), *self.finding.caveats]
        return list(dict.fromkeys(every))

    def chief_caveats(self, count: int) -> list[str]:
        """The grave ones; then `count` more, from the data and from the assessment in turn."""
        own = [each for each in self.caveats if each not in self.finding.grave]
        slips = [each for each in own if each in self.stock.caveats]
        pairs = zip_longest(slips, (each for each in own if each not in slips))
        return [*self.finding.grave, *list(filter(None, chain(*pairs)))[:count]]

    def _doubts(self) -> Iterator[str]:
        if self.lapsed:
            yield lapsed(self.stock, self.lapsed, self.advice_year)
        if not (found := self.conclusion):
            return
        yield from fallen(self.stock)
        yield from words.caveats(found)
        yield from study.unused(self.stock, found.signs.unused)
        for other in self.findings:
            if other.evidence and not other.evidence_on(self.year or 0):
                yield words.out_of_step(other.evidence, self.stock.calendar(other.year))

    @property
    def by_method(self) -> pd.DataFrame:
        """The estimates of every usable fit that ends in the status year, indexed by model."""
        return pd.concat([f.fits for f in self.findings if f.year == self.year])

    def quadrant_of(self, estimates: pd.Series) -> str | None:
        b, f = estimates["b_bmsy"], estimates["f_fmsy"]
        return None if np.isnan(b + f) else QUADRANTS[quadrant(b, f, *self.cuts)]
