"""A decision on the catch in words and tables, as part of the stock's leading finding."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice import tables, words
from stockbook.advice.decision import HELD, Decision, Grounds, advise
from stockbook.advice.evidence_rule import TUNING
from stockbook.advice.finding_caveats import caveats, grave
from stockbook.advice.following import since_step, sound_years
from stockbook.advice.outlook import tables as outlook_tables
from stockbook.advice.outlook.finding import options
from stockbook.advice.outlook.study import Advised
from stockbook.advice.outlook.tables_trials import too_risky, verdict
from stockbook.advice.outlook.trials import try_rules
from stockbook.advice.weighing.scales import Conclusion
from stockbook.core.finding import Catch, Exhibit, Finding
from stockbook.core.inputs import Inputs
from stockbook.core.stocks import StockData
from stockbook.text import display, joined, tr


def worded(
    inputs: Inputs,
    findings: Sequence[Finding],
    grounds: Grounds,
    decision: Decision,
    model: Advised | None,
    trial: pd.DataFrame | None = None,
    nearby: Sequence[Conclusion] = (),
) -> Finding:
    """`nearby` are the statuses that another seed could give."""
    finding, stock, terms = findings[0], grounds.stock, decision.terms
    if not decision.basis:
        return replace(finding, advice=joined(_refusal(finding, grounds, decision)))
    source = next((f for f in findings if f.proposal and f.proposal is decision.proposal), None)
    own = model if source and source.model else None
    trials = try_rules(inputs, model) if model else None
    rule = [*_stands_in(finding, source, decision), *_rule(stock, decision)]
    rule += tables.trial_in_words(stock, decision, trial)
    rule += (
        [verdict(trials, terms.settings.limit)] if trials and trials.used in trials.risks else []
    )
    if terms.settings.amounts and not (own or (decision.proposal and decision.proposal.options)):
        rule.append(tr("No model can project the catches listed under “amounts” in the settings."))
    season, amount = decision.season, decision.remaining
    taken = season.taken if season and season.step else None
    error = _error(grounds, decision, nearby)
    chief = [*grave(stock, decision, trial), *too_risky(trials if amount else None)]
    doubts = [*(source.caveats if source else ()), *caveats(grounds, decision), *chief]
    return replace(
        finding,
        advice=words.advised_for_season(stock, terms.year, season, amount)
        if season
        else words.advised(stock, terms, amount, decision.basis),
        catch=Catch(terms.year, amount, decision.basis, joined(rule), error, taken),
        caveats=tuple(dict.fromkeys([*finding.caveats, *doubts, *(_short(own) if own else ())])),
        grave=(*chief, *finding.grave),
        quality=(*finding.quality, *(_range(own) if own else ())),
        options=(*finding.options, *exhibits(inputs, stock, decision, own)),
    )


def _refusal(finding: Finding, grounds: Grounds, decision: Decision) -> Iterator[str]:
    yield tr("Catch advice cannot be given.")
    yield from dict.fromkeys(filter(None, [finding.obstacle, decision.needs]))
    watched = grounds.index.notna().any(axis=1).sum() > 1 or grounds.terms.lengths
    known = grounds.stock.catch.count() or (finding.landed is not None and finding.landed.count())
    if grounds.lacks and watched and not known:
        if (cut := round(1 - TUNING.factor(grounds.p_overfished), 2)) > 0:
            yield tr("Were the catch known, the status would call for a cut of {cut:.0%}.", cut=cut)
        else:
            yield tr("Were the catch known, the status would call for no cut.")


def _stands_in(leading: Finding, source: Finding | None, decision: Decision) -> Iterator[str]:
    if leading.obstacle and source is not leading:
        yield from [tr("The leading method gives no catch.")] * (leading.model is None)
        yield leading.obstacle
    if decision.needs:
        yield tr("A rule that comes before this one cannot be applied.")
        yield decision.needs
    if source and source is not leading:
        yield tr("The catch comes from another method ({method}).", method=source.method)


def _rule(stock: StockData, decision: Decision) -> Iterator[str]:
    terms = decision.terms
    if decision.proposal:
        yield from decision.proposal.rule or [words.rule_in_words(terms.settings)]
    elif decision.basis in HELD:
        yield tr("The last advice was given for this year too, and still holds.")
        if decision.basis == "rb-held":
            yield tr("It came from ICES’s rb rule, which cuts the catch unless the index doubles.")
    elif decision.by_evidence:
        yield from _evidence_rule(stock, decision)
    else:
        yield from _index_rule(stock, decision)
    yield from words.limited(stock, terms, decision.unlimited, decision.reason)
    if decision.by_index and decision.limit:
        yield tr("In that, the advice departs from ICES’s rule.")
    if (not decision.season or decision.limit) and not _recent_is_told(decision):
        yield words.recent_in_words(terms.settings)
    if terms.recent == 0 and terms.past:
        yield tr("It is under 1% of the largest catch, so the fishery counts as closed.")


def _recent_is_told(decision: Decision) -> bool:
    """Whether the evidence rule's own sentence has named the years of the recent catch."""
    found, terms = decision.by_evidence, decision.terms
    plain = found and not found.from_advice and terms.settings.interim == "same_f"
    return bool(found and plain and terms.recent and np.isclose(found.scaled.start, terms.recent))


def _evidence_rule(stock: StockData, decision: Decision) -> Iterator[str]:
    found = decision.by_evidence
    assert found
    years = stock.calendar.period(*found.years)
    if found.from_advice:
        yield tr(
            "The advice moves with the status, from that given on the data of {years}.", years=years
        )
    else:
        yield tr("The advice scales the mean catch of {years} by the status.", years=years)
    if len(found.indices):
        yield tr("In later years it will also follow the indices, and faster down than up.")
    elif not found.from_advice:
        yield tr("With no index to follow, it cuts that by a further fifth.")


def _index_rule(stock: StockData, decision: Decision) -> Iterator[str]:
    yield tr(
        "The advice follows “{series}”, by ICES’s {rule} rule.",
        series=stock.index_name(str(decision.index)),
        rule=decision.basis,
    )
    yield {
        "rfb": tr("It moves the catch with the index’s trend, and with the mean length."),
        "rb": tr(
            "It is a last resort, with no target: it cuts the catch unless the index doubles."
        ),
        "chr": tr("It takes a fixed share of what the index shows."),
        "1-over-2": tr("It moves the catch with the latest index, and has no target."),
    }[decision.basis]
    rule, rates = decision.terms.settings.index_rule, stock.catch / stock.trusted[decision.index]
    if decision.basis == "chr" and not (rule.harvest_rate or rule.harvest_years):
        yield tr(
            "That share is the mean of {years}, when the mean length was above that at F = M.",
            years=stock.calendar.spans(
                sound_years(decision.terms, rates.loc[since_step(stock, str(decision.index)).index])
            ),
        )
    if rule.multiplier:
        yield tr("Its multiplier is the working group’s own.")


def _error(grounds: Grounds, decision: Decision, nearby: Sequence[Conclusion]) -> float:
    """Monte Carlo: a third of the furthest that the models' and the status's errors move it."""
    chances = [each.p_overfished for each in nearby] or [grounds.p_overfished]
    moves = []
    for way, chance in ((-3, max(chances)), (3, min(chances))):
        proposals = tuple(
            each._replace(
                amount=max(each.amount + way * each.error, 0),
                msy=each.msy and each.msy * (1 + way * 0.01 * bool(each.error)),
            )
            for each in grounds.proposals
        )
        other = advise(replace(grounds, proposals=proposals, p_overfished=chance))
        moves.append(abs(other.amount - decision.amount))
    return max(moves) / 3


def _short(model: Advised) -> Iterator[str]:
    if model.terms.catches:
        taken = outlook_tables.assumptions(model).frame["catch_lower"].dropna()
        if not np.allclose(taken, model.terms.catches):
            yield tr("The stock may be too small to supply the catch assumed before the advice.")


def _range(model: Advised) -> Iterator[str]:
    catches = pd.Series(
        [model.catch(case=v.outcome)[0] for v in model.variants if v.weight]
    ).dropna()
    if len(catches) > 1 and not catches.any():
        yield tr("Every set of assumptions gives a catch of zero.")
    elif len({display(catch) for catch in catches}) > 1:
        yield tr(
            "Across those that can give a catch, the rule gives from {low} to {high} {unit}.",
            low=catches.min(),
            high=catches.max(),
            unit=model.fitted.stock.unit,
        )


def exhibits(
    inputs: Inputs, stock: StockData, decision: Decision, model: Advised | None
) -> Iterator[Exhibit]:
    if decision.by_index or (decision.by_evidence and decision.by_evidence.scaled.start):
        yield Exhibit(tables.factors(stock, decision), tr("The factors of the rule."))
    if decision.proposal and decision.proposal.options:
        yield from decision.proposal.options(decision.amount)
    if model:
        if decision.terms.interim:
            caption = tr("What is assumed before the advice applies.")
            yield Exhibit(outlook_tables.assumptions(model), caption)
        yield options(inputs, model)
