"""The group's decision: whether it is this year's, and the finding that it accepts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.core.evidence import Evidence, Range
from stockbook.core.finding import Finding, Status
from stockbook.core.inputs import Inputs
from stockbook.core.previous import previous_row
from stockbook.core.settings.advice import Decision
from stockbook.core.status import QUADRANTS, no_estimates, quadrant
from stockbook.core.stocks import StockData
from stockbook.errors import InputError
from stockbook.text import display, joined, tr


def dated(inputs: Inputs, stock: StockData, ruling: Decision, year: int) -> Decision:
    """One with no year is this year's, unless the last results hold it already."""
    row, own = previous_row(inputs, stock.key), ruling.year
    if own is None and row is not None:
        same = row.get("decision_reason") == display(ruling.reason, lang="en")
        own = int(row["decision_year"]) if same and pd.notna(row["decision_year"]) else None
    return ruling.model_copy(update={"year": own or year})


def lapsed(stock: StockData, ruling: Decision, year: int) -> str:
    said = tr(
        "The working group’s decision is that for {then}, and is not applied to {year}.",
        then=stock.calendar(ruling.year),
        year=stock.calendar(year),
    )
    return joined([said, tr("Only its base case is kept.")]) if ruling.run else said


def own_result(finding: Finding, cuts: tuple[float, float]) -> Finding:
    """What a method finds whatever it fails. A fit with no interval is lent the usual spread."""
    found = replace(finding.waived(), landed=finding.landed) if finding.waived else finding
    if found.evidence or found.fits.empty:
        return found
    fit = found.fits.iloc[0]
    size, pressure = Range.about(fit["b_bmsy"]), Range.about(fit["f_fmsy"])
    chances = size.below(cuts[0]), 1 - pressure.below(cuts[1])
    return replace(
        found,
        state=tr("The group takes its first fit that has an MSY, with a range that is assumed."),
        status=Status(QUADRANTS[quadrant(fit["b_bmsy"], fit["f_fmsy"], *cuts)], *chances),
        estimates=no_estimates().assign(estimate=fit),
        evidence=Evidence(found.method, size, *chances, failed=1),
    )


def accepted(stock: StockData, finding: Finding, cuts: tuple[float, float]) -> Finding:
    found = own_result(finding, cuts)
    if not found.evidence:
        raise InputError(
            f"stocks.{stock.key}, advice.decision: this run puts the stock against no reference"
            " point, so there is no result to `accept`. Give a `state` or a `catch`."
        )
    overfishing = found.status.p_overfishing if found.status else np.nan
    line = found.evidence._replace(accepted=True, p_overfishing=overfishing)
    return replace(found, evidence=line)
