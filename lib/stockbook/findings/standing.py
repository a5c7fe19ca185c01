"""Where each real stock stands: its findings, led by the one that gives its advice."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.advice.status import QUADRANTS, quadrant
from stockbook.findings import catch, cohort, depletion, dynamic, equilibrium, indices
from stockbook.findings.finding import Finding
from stockbook.inputs import Inputs
from stockbook.settings.advice import Advice
from stockbook.studies.advice import Assessment, assess
from stockbook.studies.decision import decide
from stockbook.studies.dynamic import fit_stock
from stockbook.studies.registry import real_stocks
from stockbook.studies.stocks import StockData, load_stock
from stockbook.studies.terms import advice_settings, terms
from stockbook.text import about


@dataclass(frozen=True)
class Standing:
    stock: StockData
    findings: list[Finding]
    settings: Advice
    assessment: Assessment | None = None  # its dynamic fits, for a chapter that wants more of them

    @property
    def finding(self) -> Finding:
        return self.findings[0]

    @property
    def year(self) -> int | None:
        return self.finding.year

    @property
    def estimates(self) -> pd.DataFrame:
        return self.finding.estimates

    @property
    def quadrant(self) -> str | None:
        return self.finding.status.quadrant if self.finding.status else None

    @property
    def caveats(self) -> list[str]:
        """Whatever could change the status or the advice."""
        dissent = [
            f
            for f in self.findings[1:]
            if f.status and f.status.quadrant not in (None, self.quadrant)
        ]
        others = [line for f in dissent for line in about(f.method, [f.state])]
        return list(dict.fromkeys([*self.stock.caveats, *self.finding.caveats, *others]))

    @property
    def by_method(self) -> pd.DataFrame:
        """The estimates of every usable fit that ends in the status year, indexed by model."""
        return pd.concat([f.fits for f in self.findings if f.year == self.year])

    def quadrant_of(self, estimates: pd.Series) -> str | None:
        b, f = estimates["b_bmsy"], estimates["f_fmsy"]
        cuts = self.settings.overfished_below, self.settings.overfishing_above
        return None if np.isnan(b + f) else QUADRANTS[quadrant(b, f, *cuts)]


def standing(inputs: Inputs, key: str) -> Standing:
    stock = load_stock(inputs, key)
    assessment = assess(inputs, fit_stock(inputs, stock)) if stock.settings.dynamic else None
    finders: dict[str, Callable[[], Finding]] = {
        "dynamic": lambda: dynamic.finding(assessment),  # type: ignore[arg-type]
        "cohort": lambda: cohort.finding(inputs, stock),
        "depletion": lambda: depletion.finding(inputs, stock),
        "equilibrium": lambda: equilibrium.finding(inputs, stock),
        "indices": lambda: indices.finding(stock),
    }
    first, *others = stock.settings.methods or ["indices"]
    if stock.settings.dynamic or stock.settings.equilibrium:  # these speak for the indices
        others = [method for method in others if method != "indices"]
    findings = [finders[method]() for method in (first, *others)]
    if stock.catch.count() and stock.settings.indices and not findings[0].catch:
        decision = assessment.decision if assessment else decide(stock, terms(inputs, stock))
        findings[0] = catch.with_catch(inputs, findings[0], stock, decision, assessment)
    return Standing(stock, findings, advice_settings(inputs, stock), assessment)


def standings(inputs: Inputs) -> list[Standing]:
    return [standing(inputs, key) for key in real_stocks(inputs)]
