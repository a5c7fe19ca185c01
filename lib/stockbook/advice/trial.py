"""The rule behind a stock's advice, and those to set beside it, made ready for the closed loop."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice import evidence_rule, index_rules, operating
from stockbook.advice.closed_loop import ByEscapement, ByIndex, ByModel, Constant
from stockbook.advice.decision import HELD, Decision, Grounds, limits_of
from stockbook.advice.operating import SHAPE, Known, Weighed
from stockbook.advice.weighing import scales
from stockbook.advice.weighing.fitted import RECORD
from stockbook.advice.weighing.scales import Conclusion
from stockbook.advice.weighing.terms import current, linked
from stockbook.core.inputs import Inputs
from stockbook.production.curves import Curve


def tested(
    inputs: Inputs, grounds: Grounds, decision: Decision, status: Conclusion
) -> pd.DataFrame | None:
    """`operating.score` of the rule "advised"; of rb, given an index; and of two fixed catches."""
    terms = decision.terms
    if not (decision.basis and any(terms.past.values())) or decision.basis.startswith("rfb"):
        return None
    known = _known(grounds, decision, status)
    by_ices = not (decision.proposal or decision.by_evidence)
    if by_ices and len(known.logs) < index_rules.YEARS_NEEDED.get(decision.basis, 5):
        return None
    rules: dict[str, Any] = {"advised": (_advised(known, decision, status), decision.amount)}
    if len(known.logs) >= index_rules.YEARS_NEEDED["rb"]:
        rules["rb"] = (
            rules["advised"] if _is_rb(decision) else (_by_index(known, decision, "rb"), None)
        )
    rules |= {"recent": (Constant(terms.recent), None), "zero": (Constant(0), None)}
    return inputs.cached(operating.score, known, rules, terms.settings.limit, inputs.settings.seed)


def held_constant(
    inputs: Inputs,
    grounds: Grounds,
    decision: Decision,
    status: Conclusion,
    catches: dict[str, float],
) -> pd.DataFrame | None:
    """The same for these catches, each kept for all the years."""
    if not any(decision.terms.past.values()):
        return None
    rules = {name: (Constant(catch), None) for name, catch in catches.items()}
    known, limit = _known(grounds, decision, status), decision.terms.settings.limit
    return inputs.cached(operating.score, known, rules, limit, inputs.settings.seed)


def _is_rb(decision: Decision) -> bool:
    return decision.basis in ("rb", *HELD)


def _known(grounds: Grounds, decision: Decision, status: Conclusion) -> Known:
    terms, after = decision.terms, decision.terms.interim.start
    logs = linked(current(grounds.index.loc[:after], after - 1))
    model = decision.proposal or next((each for each in grounds.proposals if each.msy), None)
    return Known(
        np.array([catch for year, catch in terms.past.items() if year < after], float),
        logs[logs.index < after].to_numpy(),
        logs.get(after),
        status.size,
        status.p_overfished,
        scales.regression(status.signs).slopes,
        1 - status.weights[0],
        model and model.msy,
        model and model.fmsy,
        grounds.stock.settings.short_lived,
        len(terms.interim),
        terms.catches,
        terms.anchor,
    )


def _advised(known: Known, decision: Decision, status: Conclusion) -> Weighed:
    limits = limits_of(decision.terms, decision.basis, decision.msy)
    if decision.by_evidence:
        scaled, logs = decision.by_evidence.scaled, _with_late(known)
        level = evidence_rule.level(logs) - np.log(scaled.ratio) if len(known.logs) else None
        return Weighed(known, None, scaled.start, level, limits=limits)
    if decision.proposal:
        return Weighed(known, _by_model(known, decision, status), limits=limits)
    return _by_index(known, decision, "rb" if _is_rb(decision) else decision.basis)


def _with_late(known: Known) -> Any:
    return np.append(known.logs, [] if known.late is None else known.late)


def _by_model(known: Known, decision: Decision, status: Conclusion) -> Any:
    """It errs by its own interval, and by as much again as models have on assessed stocks."""
    settings = decision.terms.settings
    own = next((line.size.sd for line in status.lines), status.size.sd)
    error = float(np.hypot(own, RECORD.model.sd * all(line.tested for line in status.lines)))
    if not (known.msy and known.fmsy):
        return ByEscapement(settings.overfished_below, error)
    size = known.msy / known.fmsy / Curve(1.0, 1.0, SHAPE).bmsy
    believed, points = Curve(known.fmsy * SHAPE, size, SHAPE), (settings.trigger, settings.limit)
    return ByModel(decision.basis, known.interim + 1, believed, error, 1, *points)


def _by_index(known: Known, decision: Decision, rule: str) -> Weighed:
    """On the one index that stands for all, so a trigger and a rate are brought to its scale."""
    values = np.exp(_with_late(known))
    lag = known.interim + (known.late is None or not known.interim)
    inner = ByIndex(rule, lag, index_rules.default_trigger(rule, pd.Series(values)))
    if decision.by_index and decision.basis == rule:
        own = decision.by_index.factors
        scale = values[-1] / own["index"] if own["index"] else inner.trigger / own["trigger"]
        rate = own.get("harvest_rate", np.nan) / scale
        inner = replace(
            inner, trigger=own["trigger"] * scale, harvest_rate=rate, multiplier=own["multiplier"]
        )
    limits = limits_of(decision.terms, rule, decision.msy)
    return Weighed(known, inner, limits=limits, interval=inner.interval)
