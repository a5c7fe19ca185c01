"""How a rule that needs no model reaches its catch, and how any rule does in its test."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice import operating
from stockbook.advice.decision import HELD, Decision
from stockbook.advice.outlook.trials import MOST_RISK
from stockbook.core.finding import chance
from stockbook.core.stocks import StockData
from stockbook.core.tables import Column, Table
from stockbook.text import tr

Rows = dict[str, tuple[str, Any]]  # by key: a label and a value


def factors(stock: StockData, decision: Decision) -> Table:
    rows = _of_evidence(stock, decision) if decision.by_evidence else _of_index(stock, decision)
    if decision.limit:
        rows["unlimited"] = (
            tr("By the rule, before the limits ({unit})", unit=stock.unit),
            decision.unlimited,
        )
    if decision.reason == "model":
        label = tr("Ceiling: the catch of the failed model ({unit})", unit=stock.unit)
        rows["ceiling"] = label, decision.sounder
    rows["catch"] = tr("Catch advised ({unit})", unit=stock.unit), decision.amount
    frame = pd.DataFrame(
        [(k, *row) for k, row in rows.items()], columns=["key", "factor", "value"], dtype=object
    )
    # The status and any model's ceiling are sampled. The summary compares the catch.
    moved = decision.by_evidence or decision.sounder
    sampled = ["by_status", "unlimited", "ceiling", "catch"] if moved else []
    errors = {"value": np.where(frame["key"].isin(sampled), np.inf, 0)} if sampled else {}
    return Table(frame, {"factor": tr("Factor"), "value": Column(tr("Value"))}, errors)


def _of_evidence(stock: StockData, decision: Decision) -> Rows:
    assert decision.by_evidence
    found, years = decision.by_evidence.scaled, stock.calendar.period(*decision.by_evidence.years)
    rows: Rows = {
        "start": (tr("Mean catch of {years} ({unit})", years=years, unit=stock.unit), found.start)
    }
    if decision.by_evidence.from_advice:
        rows["start"] = tr("Start, from an earlier advice ({unit})", unit=stock.unit), found.start
    if decision.by_evidence.indices.empty:
        rows["by_index"] = tr("Factor for want of an index"), found.by_index
    elif found.ratio != 1:
        rows["ratio"] = tr("Index, now over then"), float(found.ratio)
        rows["by_index"] = tr("Factor for the index"), float(found.by_index)
    return rows | {
        "by_status": (tr("Factor for the chance of being overfished"), float(found.by_status))
    }


def _of_index(stock: StockData, decision: Decision) -> Rows:
    advice, unit = decision.by_index, stock.unit
    assert advice
    start = tr("Recent catch ({unit})", unit=unit)
    labels = {
        "last": start if decision.terms.last is None else tr("Last advice ({unit})", unit=unit),
        "index": tr("Index in {year}", year=stock.calendar(advice.year)),
        "ratio": tr("Trend: last two years over the three before")
        if advice.rule in ("rb", "rfb")
        else tr("Trend: last year over the two before"),
        "length_ratio": tr("Mean length, over that at F = M"),
        "harvest_rate": tr("Harvest rate: catch per unit of index"),
        "trigger": tr("Trigger: the index below which the catch is cut"),
        "safeguard": tr("Safeguard: index over trigger, at most 1"),
        "multiplier": tr("Precautionary multiplier"),
        "before_clause": tr("Product of the factors ({unit})", unit=unit),
        "clause": tr("Held by the rule’s own bounds on a change"),
    }
    values = dict(advice.factors) | {"clause": advice.clause}
    return {key: (label, values[key]) for key, label in labels.items() if key in values}


def trial_in_words(
    stock: StockData, decision: Decision, trial: pd.DataFrame | None
) -> Iterator[str]:
    if decision.basis.startswith("rfb"):
        yield tr("The rule has not been tested for this stock: simulated stocks have no lengths.")
        return
    if trial is None:
        yield tr("The rule has not been tested for this stock: its data are too few.")
        return

    def result(rule: str) -> dict[str, Any]:
        risk, catch = trial.loc[rule, ["risk", "catch"]]
        return {"risk": chance(risk), "catch": catch, "unit": stock.unit}

    yield tr(
        "Simulated for {years} years over the whole range of the status, the rule yields {catch}"
        " {unit} a year, with a risk of {risk} that the stock is below {limit:g} Bmsy in a year"
        " from the {first}th on; {most:.0%} is the usual limit.",
        **result("advised"),
        limit=decision.terms.settings.limit,
        years=operating.YEARS,
        first=operating.LATER,
        most=MOST_RISK,
    )
    if "rb" in trial.index and decision.basis not in ("rb", *HELD):
        yield tr(
            "ICES’s rb rule would yield {catch} {unit}, with a risk of {risk}.", **result("rb")
        )
    if decision.terms.recent:
        yield tr(
            "Keeping the recent catch has a risk of {risk} in those years.",
            risk=result("recent")["risk"],
        )
    if decision.proposal and decision.proposal.options:
        yield tr("That test is rough: its simulated stock has neither ages nor seasons.")
