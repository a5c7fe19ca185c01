"""The group's decision in words, with the computed advice beside it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice import words
from stockbook.advice.decision import GROUP, Decision
from stockbook.core.finding import Catch, Exhibit, Finding, chance
from stockbook.core.settings import advice as settings
from stockbook.core.stocks import StockData
from stockbook.core.tables import Column, Table
from stockbook.core.terms import LONGEST_HELD
from stockbook.text import display, joined, tr


def with_own_catch(
    finding: Finding,
    stock: StockData,
    ruled: Decision,
    options: tuple[Exhibit, ...],
) -> Finding:
    """`finding` is that of the rule, whose basis stays on the sheet."""
    terms, season, amount = ruled.terms, ruled.season, ruled.remaining
    said = words.advised(stock, terms, amount, ruled.basis)
    said = words.advised_for_season(stock, terms.year, season, amount) if season else said
    rule = [tr("The catch advised is the working group’s own.")]
    if finding.catch:
        rule += [
            tr("What follows is on the computed catch, under the computed status."),
            finding.catch.rule,
        ]
    taken = season.taken if season and season.step else None
    more = tr("The catch advised is more than MSY, and cannot be taken year after year.")
    caveats = [each for each in finding.caveats if each != more]
    return replace(
        finding,
        advice=said,
        catch=Catch(terms.year, amount, ruled.basis, joined(rule), 0, taken),
        caveats=(*caveats, *[more] * bool(ruled.msy and ruled.amount > ruled.msy)),
        options=options,
    )


def beside(
    stock: StockData, ruled: Decision, computed: Decision, trial: pd.DataFrame | None
) -> Exhibit:
    """`trial` holds each catch constant. The model's own risk is that of the first year."""
    model, unit = ruled.proposal, stock.unit
    own = ruled.basis == GROUP
    rows = {
        "group": (tr("The group’s catch") if own else tr("By the accepted model"), ruled.amount)
    }
    if computed.basis:
        rows["computed"] = tr("The computed catch"), computed.amount
    rows["recent"] = tr("Recent catch"), ruled.terms.recent
    frame = pd.DataFrame(list(rows.values()), columns=["option", "catch"])
    frame["p_overfished"] = [
        model.risk(x) if model and model.risk else np.nan for x in frame["catch"]
    ]
    frame["risk"] = np.nan if trial is None else trial["risk"].reindex(list(rows)).to_numpy()
    labels = {
        "p_overfished": tr("Chance overfished after it, by the model"),
        "risk": tr(
            "Risk of under {limit:g} Bmsy, if it is kept for years",
            limit=ruled.terms.settings.limit,
        ),
    }
    columns: dict[str, Any] = {
        "option": tr("Option"),
        "catch": Column(tr("Catch ({unit})", unit=unit)),
    }
    columns |= {key: label for key, label in labels.items() if frame[key].notna().any()}
    shown = frame.assign(**{key: frame[key].map(chance, na_action="ignore") for key in labels})
    # Both chances are sampled, and the summary compares the computed catch.
    errors = {"catch": np.where(np.array(list(rows)) == "computed", np.inf, 0)} | dict.fromkeys(
        labels, 0.02
    )
    return Exhibit(
        Table(frame, columns, errors, display=shown), tr("The catch advised, and its risk.")
    )


def against_tac(stock: StockData, decision: Decision, tacs: pd.Series) -> Iterator[str]:
    year, amount = decision.terms.year, decision.amount if decision.remaining else 0
    if decision.season and decision.season.step and amount:
        yield tr("The season’s total is then {catch} {unit}.", catch=amount, unit=stock.unit)
    known = tacs.loc[year - LONGEST_HELD : year].dropna()
    if known.empty:
        return
    tac = float(known.iloc[-1])
    said = {"tac": tac, "unit": stock.unit, "year": stock.calendar(known.index[-1])}
    if not (tac and amount):
        yield tr("The TAC for {year} was {tac} {unit}.", **said)
    elif display(change := abs(amount / tac - 1), ".0%") == display(0, ".0%"):
        yield tr("It equals the TAC for {year}.", year=said["year"])
    elif amount < tac:
        yield tr(
            "It is {change:.0%} below the TAC for {year}, of {tac} {unit}.", **said, change=change
        )
    else:
        yield tr(
            "It is {change:.0%} above the TAC for {year}, of {tac} {unit}.", **said, change=change
        )


def headline(ruling: settings.Decision, advice: str) -> str:
    """The group's words come first, unless it has given a catch too."""
    if ruling.catch is not None or (ruling.accept and not ruling.text):
        return joined(
            [tr("By the working group’s decision:"), advice, *filter(None, [ruling.text])]
        )
    return tr("The working group advises: {text}", text=ruling.text) if ruling.text else advice
