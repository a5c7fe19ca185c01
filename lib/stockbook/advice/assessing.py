"""Findings, a status, a catch, and the group's decision: the same steps for every stock."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.conclusion import Standing
from stockbook.advice.decision import Decision, advise
from stockbook.advice.finding import exhibits, worded
from stockbook.advice.grounds import grounds
from stockbook.advice.meeting import finding as group
from stockbook.advice.meeting import ruling as rulings
from stockbook.advice.outlook.study import Advised
from stockbook.advice.trial import held_constant, tested
from stockbook.advice.weighing import finding_outside
from stockbook.core import described
from stockbook.core.finding import Exhibit, Finding
from stockbook.core.inputs import Inputs
from stockbook.core.management import history
from stockbook.core.methods import real_stocks, with_slips
from stockbook.core.settings import advice as agreed
from stockbook.core.settings.stocks import INDICES
from stockbook.core.settings.topics import Method, YearlyModel
from stockbook.core.stocks import StockData, load_stock
from stockbook.core.terms import advice_settings
from stockbook.text import joined


def standing(inputs: Inputs, key: str | None = None) -> Standing:
    """Assess a stock by every method that it has, and advise its catch.

    Args:
        inputs: A `Report`.
        key: The stock's. By default, that of the one in hand, or else of the first real one.

    Returns:
        Its `findings`, the leading one as `finding`, and its `caveats`. Any catch advised is
        `finding.catch`, in the stock's unit. Its status is its `conclusion`: see `read_history`.
        These follow the group's decision, and `computed` is the same before it.

    Examples:
        >>> octopus = advice.standing(report, "octopus")
        >>> print(octopus.year, octopus.conclusion.overfished)
        2004 True
    """
    return inputs.about(key or inputs.stock or real_stocks(inputs)[0]).once(_standing)


def _standing(inputs: Inputs) -> Standing:
    stock, findings = gathered(inputs)
    stock = with_slips(inputs, stock)
    found = computed = replace(concluded(inputs, stock, findings), inputs=inputs)
    if ruling := computed.settings.decision:
        found = _decided(
            inputs, computed, findings, rulings.dated(inputs, stock, ruling, computed.advice_year)
        )
    return _headed(found, history(inputs, stock.settings)["tac"])


def gathered(inputs: Inputs) -> tuple[StockData, list[Finding]]:
    """The stock in hand, whose data `inputs.taken` then holds, and what each method finds."""
    inputs.taken = {}
    stock = load_stock(inputs, str(inputs.stock))
    own = Standing(stock, list(_findings(inputs, stock)), advice_settings(inputs, stock))
    outside = (
        finding_outside.finding(stock, o, own.year, own.cuts) for o in stock.settings.outside
    )
    return stock, [*own.findings, *outside]


def _findings(inputs: Inputs, stock: StockData) -> Iterator[Finding]:
    methods = stock.settings.sections(Method)
    for place, key in enumerate(stock.settings.methods or [INDICES]):
        if key in methods:
            yield methods[key].module("finding").finding(inputs, stock)
        elif not (place and stock.settings.sections(YearlyModel)):  # which speaks for the indices
            yield described.finding(stock)


def weighed(inputs: Inputs, stock: StockData, findings: list[Finding]) -> Standing:
    """With its status and its catch as numbers, untested and unworded."""
    found = Standing(stock, findings, advice_settings(inputs, stock))
    chance = found.conclusion.p_overfished if found.conclusion else np.nan
    given = grounds(inputs, stock, findings, chance)
    return replace(found, grounds=given, decision=advise(given))


def concluded(inputs: Inputs, stock: StockData, findings: list[Finding]) -> Standing:
    found = weighed(inputs, stock, findings)
    if not (found.conclusion and found.grounds and (decision := found.decision)):
        return found
    model = next((Advised.of(each.model, decision) for each in findings if each.model), None)
    trial = tested(inputs, found.grounds, decision, found.conclusion)
    finding = worded(inputs, findings, found.grounds, decision, model, trial, found.nearby)
    return _led_by(found, finding, assessment=model, trial=trial)


def _decided(
    inputs: Inputs, computed: Standing, findings: list[Finding], ruling: agreed.Decision
) -> Standing:
    found, stock = computed, computed.stock
    if ruling.year != computed.advice_year:
        settings = computed.settings.model_copy(update={"decision": None})
        return replace(computed, settings=settings, lapsed=ruling)
    if ruling.accept:
        accepted = rulings.accepted(stock, findings[0], computed.cuts)
        found = concluded(inputs, stock, [accepted, *findings[1:]])
    settings = found.settings.model_copy(update={"decision": ruling})
    found = replace(found, settings=settings, inputs=inputs, before=computed)
    if ruling.catch is not None:
        return _with_catch(inputs, _without_rule_s_cautions(found, findings[0]), ruling.catch)
    if found.decision and found.decision.basis and found.decision is not computed.decision:
        options = _beside(inputs, found, found.decision), *found.finding.options
        return _led_by(found, replace(found.finding, options=options))
    return found


def _led_by(found: Standing, finding: Finding, **changes: Any) -> Standing:
    return replace(found, findings=[finding, *found.findings[1:]], **changes)


def _without_rule_s_cautions(found: Standing, method: Finding) -> Standing:
    """Its ceiling and its risk are not those of the group's catch."""
    gone = set(found.finding.grave) - set(method.grave)
    caveats = tuple(each for each in found.finding.caveats if each not in gone)
    return _led_by(found, replace(found.finding, caveats=caveats, grave=method.grave))


def _beside(inputs: Inputs, found: Standing, ruled: Decision) -> Exhibit:
    computed = found.computed.decision
    assert found.grounds and computed
    catches = {"group": ruled.amount, "recent": ruled.terms.recent}
    catches |= {"computed": computed.amount} if computed.basis else {}
    trial = found.conclusion and held_constant(
        inputs, found.grounds, ruled, found.conclusion, catches
    )
    return group.beside(found.stock, ruled, computed, trial)


def _with_catch(inputs: Inputs, found: Standing, catch: float) -> Standing:
    assert found.decision
    ruled, stock = found.decision.overruled(catch, found.advice_year), found.stock
    model = found.assessment and Advised.of(found.assessment, ruled)
    projected = model if ruled.proposal and ruled.proposal.seen else None
    own = exhibits(inputs, stock, ruled, projected) if ruled.proposal else found.finding.options
    leading = replace(found.finding, catch=found.computed.finding.catch)
    finding = group.with_own_catch(leading, stock, ruled, (_beside(inputs, found, ruled), *own))
    return _led_by(found, finding, decision=ruled, assessment=model)


def _headed(found: Standing, tacs: pd.Series) -> Standing:
    advice, ruling = found.finding.advice, found.settings.decision
    if found.finding.catch and found.decision:
        advice = joined([advice, *group.against_tac(found.stock, found.decision, tacs)])
    finding = replace(found.finding, advice=group.headline(ruling, advice) if ruling else advice)
    return _led_by(found, finding, by_rule=advice)


def standings(inputs: Inputs) -> list[Standing]:
    """`standing` for each stock that rests on no simulated file.

    Args:
        inputs: A `Report`.

    Returns:
        Their standings, in the order of the settings.

    Examples:
        >>> [each.stock.key for each in advice.standings(report)][:2]
        ['octopus', 'thiof']
    """
    return [standing(inputs, key) for key in real_stocks(inputs)]
