"""The summary's sentences."""

from collections.abc import Iterator

import pandas as pd

from stockbook.advice.conclusion import Standing
from stockbook.advice.index_rules import INTERVALS
from stockbook.advice.meeting.tables import run_name
from stockbook.advice.summary import cecaf
from stockbook.advice.summary.tables import weighed_status
from stockbook.advice.weighing import words
from stockbook.advice.words import class_name
from stockbook.core.finding import chance
from stockbook.core.inputs import Inputs
from stockbook.core.methods import real_stocks
from stockbook.text import about, display, joined, tr

FEW = 6  # stocks
CAUTIONS = 14  # in the summary


def decided(standing: Standing) -> Iterator[str]:
    """What the group has decided besides the headline, what was computed, and why they differ."""
    if not (ruling := standing.settings.decision):
        return
    if ruling.state:
        yield tr("The working group classes it as “{state}”.", state=class_name(ruling.state))
    if ruling.run:
        yield tr("The group takes the run “{run}” as its base case.", run=run_name(ruling.run))
    if ruling.accept:
        yield tr("The group accepts the model’s own result as the status.")
        if failed := standing.finding.failed:
            yield tr(
                "It waives these checks: {checks}.", checks=joined([f.said for f in failed], "; ")
            )
    yield tr("The group’s reason: {reason}", reason=ruling.reason)
    yield from _computed(standing)


def _computed(standing: Standing) -> Iterator[str]:
    ruling, computed = standing.settings.decision, standing.computed
    assert ruling
    if (ruling.accept or ruling.state) and (found := computed.conclusion):
        yield tr(
            "Computed status: {status} (chance of being overfished: {chance}).",
            status=weighed_status(computed),
            chance=chance(found.p_overfished),
        )
    if (ruling.accept or ruling.catch is not None) and (catch := computed.finding.catch):
        said = {"catch": catch.amount + (catch.taken or 0), "unit": standing.stock.unit}
        if not catch.amount:
            yield tr("Computed catch: none, a closure.")
        elif catch.taken is None:
            yield tr("Computed catch: {catch} {unit}.", **said)
        else:
            yield tr("Computed catch, for the whole season: {catch} {unit}.", **said)
    if ruling.text and ruling.catch is None:
        yield tr("It has set no catch of its own.")
        yield standing.by_rule
    if ruling.state and standing.conclusion:
        yield tr("The group’s class is the status given. The evidence alone reads as follows.")


def status(standing: Standing) -> list[str]:
    """In full, for a sheet."""
    if not (found := standing.conclusion):
        return [standing.finding.state]
    opening = words.overfished(found, standing.stock.calendar(standing.year))
    said = [opening, words.size(found), words.confidence(found)]
    return [*said, *words.provisos(found, standing.cuts[0]), words.overfishing(found)]


def beyond_the_table(standings: list[Standing]) -> Iterator[tuple[str, str]]:
    """By name: what the group has decided, and any advice that is more than a number."""
    for standing in standings:
        finding, ruling = standing.finding, standing.settings.decision
        said = [finding.advice, *decided(standing)]
        said += status(standing)[:1] if ruling and ruling.state else []
        if ruling or not (finding.catch and finding.catch.amount and finding.catch.taken is None):
            name = standing.stock.name
            yield name, tr("{name}. {note}", name=name, note=joined(said))


def provisos(standings: list[Standing]) -> Iterator[str]:
    names: dict[str, list[str]] = {}
    for each in standings:
        for sentence in words.provisos(each.conclusion, each.cuts[0]) if each.conclusion else ():
            names.setdefault(sentence, []).append(each.stock.name)
    for sentence, stocks in names.items():
        yield from about(display(stocks), [sentence])


def cautions(standings: list[Standing]) -> Iterator[str]:
    """The first few of each stock's, with the stocks that share one named together."""
    names: dict[str, list[str]] = {}
    room, cut = max(CAUTIONS // len(standings), 1), False
    for standing in standings:
        for sentence in (chief := standing.chief_caveats(room)):
            names.setdefault(sentence, []).append(standing.stock.name)
        cut |= len(standing.caveats) > len(chief)
    for sentence, stocks in names.items():
        yield from about(display(stocks), [sentence])
    yield from [tr("These are the first cautions only. Each sheet lists them all.")] * cut


def reading(standings: list[Standing]) -> list[str]:
    """How far to trust the table."""
    found = [standing.conclusion for standing in standings if standing.conclusion]
    untold = [each for each in found if not words.told(each)]
    note = tr(
        "Catch and indices do not tell whether there is overfishing, so a status that does not"
        " mention it does not rule it out."
    )
    return [words.record()] * bool(found) + [note] * bool(untold)


def rules(standings: list[Standing]) -> str:
    """How to read the table, and what its names of index rules stand for."""
    catches = (s.finding.catch for s in standings)
    used = {c.basis.removesuffix("-held") for c in catches if c}
    names = sorted(used & set(INTERVALS))
    scaled = tr("The rule “Evidence” scales a past catch by the status, where no model gives one.")
    note = tr(
        "Where no model gives a catch, the advice follows an index by one of ICES’s rules"
        " ({rules}). Such a rule is a precaution: its advice does not tell the state of the stock.",
        rules=names,
    )
    ceiling = tr("“Model’s ceiling” is the lower catch of a model that fails its checks.")
    held = any(s.decision and s.decision.reason == "model" for s in standings)
    said = [*[scaled] * ("evidence" in used), *[note] * bool(names), *[ceiling] * held]
    return joined([*reading(standings), *said])


def unassessed(inputs: Inputs) -> str:
    """Why the summary does not cover all that the report holds."""
    if not inputs.stocks:
        return tr("This report assesses no stock yet, so it gives no status and no advice.")
    real = real_stocks(inputs)
    names = dict.fromkeys(stock.name for key, stock in inputs.stocks.items() if key not in real)
    sentence = tr("Simulated data give no status and no advice: {stocks}.", stocks=list(names))
    return sentence if names else ""


def dropped(standings: list[Standing], previous: pd.DataFrame) -> str:
    gone = previous.drop([s.stock.key for s in standings], errors="ignore")["stock"].tolist()
    return tr("No longer assessed: {stocks}.", stocks=gone) if gone else ""


# Only the summary chapters of version 1.0.0 call those below, and `summary.agreement`.


def advice(standing: Standing) -> str:
    """A paragraph on one stock: its state, its advice, and every caveat."""
    finding, caveats = standing.finding, standing.caveats
    caution = about(tr("Caution"), [joined(caveats)]) if caveats else []
    said = [finding.standing]
    if found := standing.conclusion:
        own = [words.overfishing(found)] * words.told(found)
        said = [status(standing)[0], *own, *said, *words.provisos(found, standing.cuts[0])]
    said += cecaf.sentences(standing)
    said = (
        [finding.advice, *decided(standing), *said]
        if standing.settings.decision
        else [*said, finding.advice]
    )
    return tr("{name}. {note}", name=standing.stock.name, note=joined([*said, *caution]))


def paragraphs(standings: list[Standing]) -> list[tuple[str, str]]:
    """Each with the words that lead it. Among many stocks, those with the least to say share."""
    brief = [s for s in standings if not _leading(s) and len(standings) > FEW]
    found = [(s.stock.name, advice(s)) for s in standings if not any(s is other for other in brief)]
    names: dict[str, list[str]] = {}
    for standing in brief:
        for sentence in _briefly(standing):
            names.setdefault(sentence, []).append(standing.stock.name)
    shared: dict[str, list[str]] = {}
    for sentence, stocks in names.items():
        shared.setdefault(display(stocks), []).append(sentence)
    return found + [
        (lead, tr("{name}. {note}", name=lead, note=joined(said))) for lead, said in shared.items()
    ]


def _leading(standing: Standing) -> bool:
    """Whether the group has classed it, or its model has more to give than a line of evidence."""
    finding = standing.finding
    alone = finding.evidence and not finding.evidence.tested
    return bool(standing.settings.decision or finding.reference_points or alone)


def _briefly(standing: Standing) -> Iterator[str]:
    finding = standing.finding
    if not standing.conclusion:
        yield finding.state
    else:
        yield from words.provisos(standing.conclusion, standing.cuts[0])
    if not (finding.catch and finding.catch.amount) or finding.catch.taken is not None:
        yield finding.advice
    on_model = finding.caveats if finding.evidence else ()
    yield from (caveat for caveat in standing.caveats if caveat not in on_model)
    if on_model:
        yield tr("The model has faults, which the advice sheet lists.")


def without_advice(standings: list[Standing]) -> str:
    return joined(advice(standing) for standing in standings if not standing.assessment)


def disagreement(standings: list[Standing]) -> str:
    statuses = {
        s.stock.name: [s.quadrant_of(row) for _, row in s.by_method.iterrows()]
        for s in standings
        if s.model_quadrant
    }
    several = {name: set(found) for name, found in statuses.items() if len(found) > 1}
    sentences = []
    if agreed := [name for name, found in several.items() if len(found) == 1]:
        sentences.append(tr("The fits in the table agree for {stocks}.", stocks=agreed))
    if split := [name for name, found in several.items() if len(found) > 1]:
        sentences.append(
            tr("Their result depends on the method or the data for {stocks}.", stocks=split)
        )
    if unknown := [s.stock.name for s in standings if len(s.by_method) and not s.model_quadrant]:
        sentences.append(tr("The values shown for {stocks} are not a status.", stocks=unknown))
    if alone := [name for name, found in statuses.items() if len(found) == 1]:
        sentences.append(tr("There is a single fit for {stocks}.", stocks=alone))
    return joined(sentences)
