"""A status, and how sure it is, in words that a manager can read."""

from collections.abc import Iterator

import numpy as np

from stockbook.advice.weighing.fitted import RECORD
from stockbook.advice.weighing.scales import Conclusion
from stockbook.core.evidence import Evidence
from stockbook.core.finding import chance
from stockbook.core.status import side
from stockbook.text import joined, tr


def status(p_overfished: float, p_overfishing: float) -> str:
    unclear = tr("Perhaps overfished") if p_overfished > 0.5 else tr("Perhaps not overfished")
    name = (tr("Probably not overfished"), unclear, tr("Probably overfished"))[side(p_overfished)]
    return tr("{status}, with overfishing", status=name) if side(p_overfishing) == 2 else name


def grade(confidence: str) -> str:
    return {"high": tr("high"), "medium": tr("medium"), "low": tr("low")}[confidence]


def overfished(found: Conclusion, year: int | str) -> str:
    said = {"year": year, "chance": chance(found.p_overfished)}
    return (
        tr(
            "The stock was probably not overfished in {year} (chance that it was: {chance}).",
            **said,
        ),
        tr("It is unclear whether the stock was overfished in {year} (chance: {chance}).", **said),
        tr("The stock was probably overfished in {year} (chance: {chance}).", **said),
    )[side(found.p_overfished)]


def size(found: Conclusion) -> str:
    if found.blind:
        return tr(
            "That is only the chance for assessed stocks in general, which lie at {estimate:.2f}"
            " times Bmsy (95% range: {lower:.2f} to {upper:.2f}).",
            **found.size._asdict(),
        )
    if found.accepted:
        return tr(
            "The run accepted puts it at {estimate:.2f} times Bmsy (95% range: {lower:.2f} to"
            " {upper:.2f}).",
            **found.size._asdict(),
        )
    return tr(
        "All the evidence puts it at {estimate:.2f} times Bmsy (95% range: {lower:.2f} to"
        " {upper:.2f}).",
        **found.size._asdict(),
    )


def confidence(found: Conclusion) -> str:
    if found.accepted or not all(line.tested for line in found.lines):
        return tr("Confidence is {grade}.", grade=grade(found.confidence))
    return tr(
        "Confidence is {grade}: in a test on assessed stocks, that grade was on the right side of"
        " Bmsy {share:.0%} of the time.",
        grade=grade(found.confidence),
        share=RECORD.right[found.confidence],
    )


def provisos(found: Conclusion, cut: float) -> Iterator[str]:
    """What a reader needs in order to take the status rightly."""
    if cut != 1:
        yield tr("For this stock, overfished means below {cut:g} times Bmsy.", cut=cut)
    if found.accepted:
        yield tr("The chances are conditional on the model that the working group has accepted.")
    elif untested := [line.source for line in found.lines if not line.tested]:
        yield tr(
            "The chances are conditional on a method that has had no test on assessed stocks"
            " ({methods}).",
            methods=untested,
        )
    yield from (line.proviso for line in found.lines if line.proviso)


def told(found: Conclusion) -> bool:
    """Whether the chance of overfishing is the stock's own, and not the base rate."""
    return found.signs.unfished or any(not np.isnan(line.p_overfishing) for line in found.lines)


def overfishing(found: Conclusion) -> str:
    said = {"chance": chance(found.p_overfishing)}
    if not told(found):
        unknown = tr(
            "These data do not tell whether there is overfishing: its chance is put at {chance},"
            " the share among assessed stocks.",
            **said,
        )
        modelled = tr("On those stocks, a production model’s own figure did no better.")
        return joined([unknown, *[modelled] * any(line.tested for line in found.lines)])
    sentence = (
        tr("Overfishing was probably not occurring (chance that it was: {chance}).", **said),
        tr("It is unclear whether overfishing was occurring (chance: {chance}).", **said),
        tr("Overfishing was probably occurring (chance: {chance}).", **said),
    )[side(found.p_overfishing)]
    sources = [line.source for line in found.lines if not np.isnan(line.p_overfishing)]
    alone = [tr("That chance rests on one line of evidence ({source}).", source=s) for s in sources]
    return joined([sentence, *alone[: len(found.lines) > 1]])


def caveats(found: Conclusion) -> Iterator[str]:
    if found.blind:
        yield tr("The data are too few: the status is only that of assessed stocks in general.")
    if found.signs.opposed and all(line.steady for line in found.lines):
        yield tr("The indices do not rise and fall together, and the status takes their mean.")
    if "collapsed" in found.signs.failed:
        yield tr(
            "The catch is under a quarter of its peak, which may mean light fishing or a collapse."
        )
    if "late" in found.signs.failed:
        yield tr(
            "Most of the catch was taken before the indices used begin, so a fall may have gone"
            " unseen."
        )
    for line in found.lines:
        if side(line.p_overfished) == (0 if found.overfished else 2):
            yield tr("One line of evidence points the other way ({source}).", source=line.source)


def out_of_step(line: Evidence, year: int | str) -> str:
    return tr(
        "One line of evidence has no weight, since it ends in another year ({source}). For {year}"
        " it puts the chance of being overfished at {chance}.",
        source=line.source,
        year=year,
        chance=chance(line.p_overfished),
    )


def record() -> str:
    return tr(
        "In a test on {stocks} assessed stocks, a status was on the right side of Bmsy {high:.0%}"
        " of the time at high confidence, {medium:.0%} at medium and {low:.0%} at low.",
        stocks=RECORD.stocks,
        **RECORD.right,
    )
