"""The lines of evidence on a stock, and the record that they are weighed by."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice import operating
from stockbook.advice.conclusion import Standing
from stockbook.advice.weighing.fitted import RECORD
from stockbook.advice.weighing.scales import Conclusion
from stockbook.advice.words import rule_name
from stockbook.core.finding import chance
from stockbook.core.tables import Column, Table, probability_error, unit_of, with_unit
from stockbook.text import tr


def _lines(found: Conclusion, cut: float) -> pd.DataFrame:
    own = tr("Its history, as in assessed stocks")
    past = (
        own if found.signs.terms else tr("Assessed stocks in general"),
        found.history,
        found.history.below(cut),
    )
    rows: list[Any] = [(*past, len(found.signs.failed))]
    rows += [(line.source, line.size, line.p_overfished, line.failed) for line in found.lines]
    whole = tr("As accepted") if found.accepted else tr("All, weighed")
    rows += [(whole, found.size, found.p_overfished, np.nan)]
    frame = pd.DataFrame(
        {"line": name, **size._asdict(), "p_overfished": below, "failed": failed}
        for name, size, below, failed in rows
    )
    return frame.assign(weight=pd.Series(found.weights))


def evidence(standing: Standing) -> Table | None:
    """None where the history is all, since the status then says the same."""
    if not (standing.conclusion and standing.conclusion.lines):
        return None
    frame, *others = (_lines(c, standing.cuts[0]) for c in (standing.conclusion, *standing.nearby))
    columns: dict[str, Any] = {
        "line": tr("Line of evidence"),
        "estimate": Column("B/Bmsy", ".2f", ("lower", "upper")),
        "p_overfished": tr("Chance overfished"),
        "failed": Column(tr("Warnings"), ".0f"),
        "weight": Column(tr("Weight"), ".0%"),
    }
    errors = {
        key: np.max([abs(other[key] - frame[key]) for other in others], axis=0) / 3
        for key in frame.columns[1:]
    }
    # A line's tails are less well sampled than its median, and its chance moves with them.
    spread = np.array([0, *(line.error for line in standing.conclusion.lines), 0])
    errors |= {key: errors[key] + 3 * spread * frame[key] for key in ("lower", "upper")}
    errors["p_overfished"] += spread
    shown = frame.assign(p_overfished=frame["p_overfished"].map(chance))
    return Table(frame, columns, errors, display=shown)


def term_names() -> dict[str, str]:
    return {
        "level": tr("Level"),
        "change": tr("Change"),
        "catch": tr("Recent catch"),
        "before": tr("Taken before"),
    }


def regressions() -> Table:
    data = tr("Catch and index"), tr("Index only"), tr("Catch only"), tr("Too few years")
    frame = pd.DataFrame(
        {"data": name, "intercept": fit.intercept, **fit.slopes, "sd": fit.sd}
        for name, fit in zip(data, RECORD.regressions, strict=True)
    )
    labels = {"intercept": tr("Intercept"), **term_names(), "sd": tr("Residual sd")}
    return Table(frame, {"data": tr("Data")} | {k: Column(v, ".2f") for k, v in labels.items()})


def stocks(standings: list[Standing]) -> Table:
    rows = [
        {"stock": standing.stock.name}
        | {term: found.signs.terms.get(term, np.nan) for term in term_names()}
        | {"history": found.history.estimate, "weight": found.weights[0]}
        | {"model": found.lines[0].size.estimate if found.lines else np.nan}
        | {"overall": found.size.estimate}
        for standing in standings
        if (found := standing.conclusion)
    ]
    sizes = {"history": tr("B/Bmsy by history"), "model": tr("By the model")}
    sizes["overall"] = tr("Weighed")
    columns: dict[str, Any] = {"stock": tr("Stock")}
    columns |= {key: Column(label, ".2f") for key, label in (term_names() | sizes).items()}
    columns["weight"] = Column(tr("Weight of history"), ".0%")
    # The sheets' tables hold the same values, with their Monte Carlo errors.
    sampled = dict.fromkeys(("model", "overall", "weight"), np.inf)
    return Table(pd.DataFrame(rows), columns, sampled)


def trials(standings: list[Standing]) -> Table | None:
    tested = [(s, s.decision, s.trial) for s in standings if s.decision and s.trial is not None]
    if not tested:
        return None
    rules, stocks = ("advised", "rb", "recent", "zero"), [s.stock for s, _, _ in tested]
    frame = pd.DataFrame(
        {"stock": with_unit(standing.stock, stocks), "rule": rule_name(decision.basis)}
        | {f"{key}_{rule}": trial[key].get(rule, np.nan) for rule in rules for key in trial}
        for standing, decision, trial in tested
    )
    unit = unit_of(stocks)
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "rule": tr("Rule"),
        "risk_advised": Column(tr("Risk"), ".0%"),
        "catch_advised": tr("Catch ({unit})", unit=unit),
        "risk_rb": Column(tr("Risk under rb"), ".0%"),
        "catch_rb": tr("Catch under rb"),
        "risk_recent": Column(tr("Risk at the recent catch"), ".0%"),
        "risk_zero": Column(tr("Risk with no catch"), ".0%"),
    }
    # The status is itself sampled, and its error adds to that of the replicates.
    errors = {
        key: 2 * probability_error(frame[key], operating.REPLICATES)
        if key.startswith("risk")
        else 0.1 * frame[key]
        for key in frame.columns[2:]
    }
    return Table(frame, columns, errors)
