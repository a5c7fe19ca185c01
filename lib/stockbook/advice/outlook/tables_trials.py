"""The closed-loop test of the rules, in tables and in one sentence."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.outlook.study import Advised
from stockbook.advice.outlook.trials import MOST_RISK, PERIODS, YEARS, Trials
from stockbook.advice.words import rule_name
from stockbook.core.tables import Column, Table, probability_error
from stockbook.text import joined, tr


def _table(frame: pd.DataFrame, columns: dict[str, Any], trials: Trials) -> Table:
    draws = min(trials.replicates, trials.ess)
    shares = [key for key in frame if key.startswith(("risk", "green", "shutdown"))]
    # Every rule is set from the posterior's medians, whose error adds to that of the replicates.
    errors = {key: 6 / np.sqrt(draws) * frame[key].abs().max() for key in frame}
    errors |= {key: 3 * probability_error(frame[key], draws) for key in shares}
    frame = frame.reset_index(drop=True).assign(rule=list(map(rule_name, frame.index)))
    errors = {key: np.ravel(error) * np.ones(len(frame)) for key, error in errors.items()}
    return Table(frame[["rule", *frame.columns[:-1]]], {"rule": tr("Rule")} | columns, errors)


def performance(stock: Advised, trials: Trials) -> Table:
    """Over all the years; those of each period are saved too."""
    frame = trials.scores.xs("none").xs("all")
    for period in list(PERIODS)[1:]:
        frame = frame.join(trials.scores.xs("none").xs(period).add_suffix(f"_years_{period}"))
    columns: dict[str, Any] = {
        f"risk_{n}": Column(tr("Risk {number}", number=n), ".1%") for n in (1, 2, 3)
    }
    columns |= {
        "risk_3_years_11-20": Column(tr("Risk 3, years 11–20"), ".1%"),
        "green": Column(tr("Green"), ".0%"),
        "catch": tr("Catch ({unit})", unit=stock.fitted.stock.unit),
        "aav": Column(tr("Variability"), ".0%"),
        "shutdown": Column(tr("Shutdown"), ".0%"),
    }
    return _table(frame, columns, trials)


def stresses(stock: Advised, trials: Trials) -> Table:
    test = stock.settings.test
    labels = {
        "none": tr("No stress"),
        "creep": tr("Catchability up {share:.0%} a year", share=test.creep),
        "overshoot": tr("Catch {share:.0%} over the advice", share=test.overshoot),
        "productivity": tr("Productivity × {factor:g}", factor=test.productivity),
    }
    risks = {f"risk_{key}": trials.scores.xs(key).xs(trials.period)["risk_3"] for key in labels}
    catches = {f"catch_{key}": trials.scores.xs(key).xs("all")["catch"] for key in labels}
    columns = {f"risk_{key}": Column(label, ".1%") for key, label in labels.items()}
    return _table(pd.DataFrame(risks | catches), columns, trials)


def years(trials: Trials) -> str:
    return tr("years {first} to {last}", first=PERIODS[trials.period][0], last=YEARS)


def verdict(trials: Trials | None, limit: float = 0.3) -> str:
    """Whether the rule used is precautionary for this stock, and which would do better."""
    if trials is None:
        return tr("The rule has not been tested for this stock: no model of it is sound enough.")
    if not trials.used:
        return tr("No rule gives a catch for this stock yet. The table shows how each would do.")
    if trials.used not in trials.risks:
        return tr("The rule behind the advice is not among these. The advice sheet gives its test.")
    risk, best = trials.risks[trials.used], trials.best
    judgement = tr("precautionary") if risk <= MOST_RISK else tr("not precautionary")
    if trials.borderline:
        judgement = tr("borderline")
    tested = tr(
        "If the model is right, the rule is {judgement}: the risk of falling below"
        " {limit:g} Bmsy peaks at {risk:.0%} in {years}, against {most:.0%} accepted and"
        " {zero:.0%} with no catch;",
        judgement=judgement,
        limit=limit,
        risk=risk,
        years=years(trials),
        most=MOST_RISK,
        zero=trials.risks["zero"],
    )
    return joined([tested, _better(trials, best)])


def too_risky(trials: Trials | None) -> list[str]:
    """A caveat if the rule used clearly fails its test."""
    note = tr("In simulations, the rule behind the advice runs more risk than is accepted.")
    failed = trials and trials.risks.get(trials.used, 0) > MOST_RISK and not trials.borderline
    return [note] if failed else []


def _better(trials: Trials, best: str) -> str:
    named = {"rule": rule_name(best), "risk": trials.risks[best]}
    if best == trials.used:
        return tr("in that test, no other rule does better.")
    if trials.risks[best] > MOST_RISK:
        return tr(
            "no rule tested meets that limit, and the safest is “{rule}” ({risk:.0%}).", **named
        )
    if trials.risks[trials.used] > MOST_RISK or trials.catches[trials.used] == 0:
        return tr("the rule “{rule}” would meet that limit ({risk:.0%}).", **named)
    if (gain := trials.catches[best] / trials.catches[trials.used] - 1) < 0.01:
        return tr("in that test, no other rule does better.")
    return tr(
        "the rule “{rule}” would meet it too, with {gain:.0%} more catch.", **named, gain=gain
    )
