"""From a stock's findings to the grounds of its advice; and those grounds, slightly changed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from stockbook.advice.decision import Decision, Grounds, advise
from stockbook.advice.weighing import study
from stockbook.core.finding import Finding, Proposal
from stockbook.core.inputs import Inputs
from stockbook.core.limits import NUDGE
from stockbook.core.stocks import StockData
from stockbook.core.terms import Terms, advice_settings, terms
from stockbook.errors import InputError
from stockbook.text import tr

CHANCE_NUDGE = 0.03
JUMP = 0.2  # of the larger catch


def grounds(
    inputs: Inputs, stock: StockData, findings: Sequence[Finding], p_overfished: float
) -> Grounds:
    """Where the group names the method that leads, no other gives the catch."""
    allowed = findings[:1] if stock.settings.advice_from else findings
    proposals = tuple(finding.proposal for finding in allowed if finding.proposal)
    agreed, lacks = own_terms(inputs, stock, findings)
    if lengths := next((finding.lengths for finding in findings if finding.lengths), None):
        agreed = replace(agreed, lengths=lengths(agreed.before.lengths_last))
    return Grounds(stock, agreed, proposals, p_overfished, study.series(stock, findings)[1], lacks)


def own_terms(
    inputs: Inputs, stock: StockData, findings: Sequence[Finding] = ()
) -> tuple[Terms, str]:
    """On the yearly catch, or else that of its analyses; or blank terms, and what they lack."""
    blank = Terms(advice_settings(inputs, stock), 0, range(0), 0, None)
    landed = [each.landed for each in findings if each.landed is not None]
    catch = next((each for each in (stock.catch, *landed) if each.any()), None)
    if catch is None:
        if any(len(each) and not each.count() for each in landed):
            return blank, tr(
                "The records cannot give a catch in the stock’s unit, {unit}.", unit=stock.unit
            )
        return blank, tr("Any rule without a model needs the total catch of whole years.")
    seasonal = any(f.landed is catch and f.proposal and f.proposal.season for f in findings)
    try:
        over = 0 if catch is stock.catch else catch.index[-1]
        return replace(terms(inputs, replace(stock, catch=catch), over), seasonal=seasonal), ""
    except InputError:
        if catch is stock.catch and stock.settings.indices:
            raise
    # A report may hold such a stock beside others, for which its `advice` was written.
    return blank, tr(
        "Its last catch is that of {year}, which the settings of the advice do not suit: it needs"
        " a year of its own.",
        year=stock.calendar(catch.last_valid_index()),
    )


def jumps(given: Grounds, decision: Decision) -> list[float]:
    """The very different catches that a small change in the data would give."""
    found = (advise(each) for each in _nudged(given))
    amounts = [each.amount for each in found if each.terms.year == decision.terms.year]
    least, own = decision.terms.negligible, decision.amount
    return [other for other in amounts if abs(other - own) > max(JUMP * max(other, own), least)]


def _nudged(given: Grounds) -> Iterator[Grounds]:
    flips = {False, any(each.borderline for each in given.proposals)}
    for way, flip in product((-1, 1), flips):
        yield replace(
            given,
            stock=replace(given.stock, index=_last_times(given.stock.index, 1 + way * NUDGE)),
            terms=_closing(given.terms, way),
            proposals=tuple(_moved(each, way, flip) for each in given.proposals),
            p_overfished=given.p_overfished - way * CHANCE_NUDGE,
        )


def _last_times(index: pd.DataFrame, factor: float) -> pd.DataFrame:
    return index * np.where(index.notna()[::-1].cumsum()[::-1] == 1, factor, 1)


def _closing(agreed: Terms, way: int) -> Terms:
    return agreed.closing_at(agreed.negligible * (1 + way * JUMP))


def _moved(proposal: Proposal, way: int, flip: bool) -> Proposal:
    return proposal._replace(
        terms=_closing(proposal.terms, way),
        amount=proposal.nearby[way > 0] if proposal.nearby else proposal.amount,
        sound=proposal.sound != (flip and proposal.borderline),
    )
