"""What a reader must know of a catch advised, whichever rule gave it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.advice.decision import HELD, Decision, Grounds
from stockbook.advice.grounds import jumps
from stockbook.advice.outlook.trials import MOST_RISK
from stockbook.core.finding import RECENT
from stockbook.core.series import not_used
from stockbook.core.status import side
from stockbook.core.stocks import StockData
from stockbook.core.terms import Terms
from stockbook.text import tr

ALIKE = 0.01  # between two catches


def caveats(grounds: Grounds, decision: Decision) -> Iterator[str]:
    stock = grounds.stock
    if not decision.season:
        yield from out_of_date(stock, decision.terms)
    if decision.msy and decision.amount > decision.msy * (1 + 1e-9):
        yield tr("The catch advised is more than MSY, and cannot be taken year after year.")
    if decision.limit == "cut":
        yield tr("The limit on cuts keeps the advice above what the rule finds safe.")
    yield from _against_status(decision, grounds.p_overfished)
    yield from _other_catches(grounds, decision)
    yield from _unused(stock, decision)
    if others := jumps(grounds, decision):
        yield tr(
            "The stock is at a threshold: a small change in the data could move the advice to"
            " {catch} {unit}.",
            catch=max(others, key=lambda other: abs(other - decision.amount)),
            unit=stock.unit,
        )


def grave(stock: StockData, decision: Decision, trial: pd.DataFrame | None) -> Iterator[str]:
    if decision.reason == "model":
        yield tr(
            "The advice is held down to the catch of a model that fails its checks. The rule alone"
            " gives {catch} {unit}.",
            catch=decision.unlimited,
            unit=stock.unit,
        )
    if decision.amount and trial is not None and trial.loc["advised", "risk"] > 2 * MOST_RISK:
        yield tr(
            "In simulations, the rule behind the advice runs over twice the usual risk of a very"
            " low stock."
        )


def out_of_date(stock: StockData, terms: Terms) -> Iterator[str]:
    year = stock.calendar(terms.year)
    if terms.stale:
        yield tr(
            "The year advised for, {year}, has not been moved on: the last assessment gave its"
            " advice for {last}.",
            year=year,
            last=stock.calendar(terms.before.year),
        )
    elif (seen := stock.index.dropna(how="all").index.max()) > terms.year:
        yield tr(
            "The year advised for, {year}, is over: the indices run to {last}.",
            year=year,
            last=stock.calendar(seen),
        )


def _against_status(decision: Decision, p_overfished: float) -> Iterator[str]:
    """Says why, wherever the catch is not what the status would lead a reader to expect."""
    terms, amount = decision.terms, decision.amount
    start = decision.by_evidence.scaled.start if decision.by_evidence else terms.anchor
    if not (decision.proposal or start):
        yield tr(
            "The fishery is closed, and this rule cannot reopen it: the working group must choose"
            " the catch that it starts from."
        )
    elif decision.season and not (decision.remaining or decision.overfished):
        yield tr("The status is that of an earlier season: this one has no more to spare.")
    elif not amount and (
        not decision.overfished or (decision.proposal and side(p_overfished) == 1)
    ):
        yield tr(
            "The closure rests on the rule’s own reading of the stock, which is gloomier than the"
            " status."
        )
    elif decision.overfished and amount > terms.recent * (1 + ALIKE) and decision.by_evidence:
        yield tr(
            "The index has risen, so the advice may exceed the recent catch of an overfished stock."
        )


def _other_catches(grounds: Grounds, decision: Decision) -> Iterator[str]:
    stock = grounds.stock
    higher = {
        k: v.catch for k, v in decision.others.items() if v.catch > (1 + ALIKE) * decision.unlimited
    }
    if higher:
        yield tr(
            "The indices give different catches, and the advice takes the lowest. “{series}” gives"
            " {catch} {unit}.",
            series=stock.index_name(key := max(higher, key=higher.__getitem__)),
            catch=higher[key],
            unit=stock.unit,
        )
    for other in grounds.proposals:
        if (
            other.sound
            and other is not decision.proposal
            and other.amount < (1 - ALIKE) * decision.amount
        ):
            yield tr(
                "Another method’s rule gives less: {catch} {unit} for {year}.",
                catch=other.amount,
                unit=stock.unit,
                year=stock.calendar(other.terms.year),
            )


def _seen(stock: StockData, decision: Decision) -> dict[str, int]:
    """The last year that the rule uses of each index."""
    if decision.proposal:
        return dict(decision.proposal.seen)
    if decision.basis in HELD:
        return dict.fromkeys(stock.index, decision.terms.before.seen)
    if decision.by_evidence:
        columns = decision.by_evidence.indices.items()
        return {name.rpartition(" ")[0]: values.last_valid_index() for name, values in columns}
    assert decision.index and decision.by_index
    return {
        k: each.year for k, each in {decision.index: decision.by_index, **decision.others}.items()
    }


def _unused(stock: StockData, decision: Decision) -> Iterator[str]:
    seen, last = _seen(stock, decision), decision.terms.interim.start - 1
    made = {
        key for key, entry in stock.settings.indices.items() if getattr(entry, "composite", False)
    }
    through = max((seen[key] for key in made & seen.keys()), default=0)  # which holds the others
    for key, values in stock.trusted.drop(columns=list(made - seen.keys())).items():
        first = max(seen.get(key, through) + 1, last * (key not in seen))
        yield from _since(stock, stock.index_name(key), values, first)
    yield from _since(stock, tr("Catch"), stock.catch, last + 1)


def _since(stock: StockData, name: str, values: pd.Series, first: int) -> Iterator[str]:
    known = values.dropna()
    later, earlier = known[known.index >= first], known[known.index < first].tail(RECENT)
    if len(later) and np.any(earlier):
        yield not_used(name, stock.calendar.spans(later.index), later.mean() / earlier.mean())
