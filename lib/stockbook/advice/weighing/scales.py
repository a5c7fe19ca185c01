"""The one place where lines of evidence become a status."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from stockbook.advice.weighing.fitted import RECORD
from stockbook.advice.weighing.record import Record, Regression, Reliability
from stockbook.advice.weighing.terms import Signs
from stockbook.arrays import Array
from stockbook.core.evidence import Evidence, Range
from stockbook.core.status import QUADRANTS, QUANTILES, side

STEP = 0.005
LOGS = np.arange(-7, 5, STEP)  # of B/Bmsy
SURE = 0.85  # the chance of its side from which a status may have high confidence
SHORTEST = 10  # years of index: the record holds no shorter one
GRADES = ("high", "medium", "low")


class Conclusion(NamedTuple):
    size: Range  # B/Bmsy
    p_overfished: float
    p_overfishing: float
    confidence: str  # one of GRADES
    signs: Signs
    history: Range  # what they alone make of B/Bmsy
    lines: tuple[Evidence, ...]
    weights: tuple[float, ...]  # the history's, then each line's

    @property
    def overfished(self) -> bool:
        return self.p_overfished > 0.5

    @property
    def accepted(self) -> bool:
        return any(line.accepted for line in self.lines)

    @property
    def blind(self) -> bool:
        """Whether it knows nothing of this stock."""
        return not (self.signs.terms or self.lines)

    @property
    def quadrant(self) -> str:
        return QUADRANTS[2 * self.overfished + (self.p_overfishing > 0.5)]


def weigh(
    signs: Signs,
    lines: Sequence[Evidence] = (),
    cuts: tuple[float, float] = (1, 1),
    record: Record = RECORD,
) -> Conclusion:
    """Bayes's rule on log B/Bmsy: the history is the prior, and each line a noisy reading.

    `cuts` are the B/Bmsy below which a stock is overfished, and the F/Fmsy of overfishing.
    """
    history = expected(signs, record)
    shares, weights = _normal(np.log(history.estimate), history.sd), [1.0]
    for line in lines:
        shares, weight = _updated(shares / shares.sum(), line, len(signs.failed), record.model)
        weights = [*(earlier * (1 - weight) for earlier in weights), weight]
    below, edges = np.cumsum(shares) / shares.sum(), LOGS + STEP / 2
    size = Range(*np.exp(np.interp(list(QUANTILES.values()), below, edges)))
    overfished = float(np.interp(np.log(cuts[0]), edges, below))
    for place, line in enumerate(lines, 1):
        # No other evidence can overrule the group, or a limit that it has set.
        if line.accepted or (line.breached and overfished <= 0.5):
            size, overfished = line.size, line.p_overfished
            weights = [float(n == place) for n in range(len(weights))]
    chances = overfished, _overfishing(signs, lines, cuts[1], record)
    grade = _confidence(overfished, signs, lines)
    return Conclusion(size, *chances, grade, signs, history, tuple(lines), tuple(weights))


def regression(signs: Signs, record: Record = RECORD) -> Regression:
    return next(each for each in record.regressions if each.slopes.keys() <= signs.terms.keys())


def expected(signs: Signs, record: Record = RECORD) -> Range:
    """The B/Bmsy of assessed stocks with such a history."""
    fit = regression(signs, record)
    mean = fit.intercept + sum(slope * signs.terms[term] for term, slope in fit.slopes.items())
    return Range.about(np.exp(mean), fit.sd)


def _normal(mean: float, sd: float, at: Array | float = LOGS) -> Array:
    return np.exp(-0.5 * ((at - mean) / sd) ** 2) / sd


def _updated(shares: Array, line: Evidence, doubts: int, model: Reliability) -> tuple[Array, float]:
    """Also gives how far the line drew the mean towards its own estimate."""
    size = Range(*np.clip(line.size, *np.exp(LOGS[[0, -1]])))
    reading, sd, trust = np.log(size.estimate), max(size.sd, 2 * STEP), 1.0
    # A method with no record is taken at its word, but only while it passes its checks.
    if line.tested or line.failed or line.steady:
        sd = np.hypot(sd, model.sd)
        trust = model.chance(line.failed + doubts * line.tested)
    near = shares * trust * _normal(reading, sd)
    unrelated = shares * (1 - trust) * _normal(0, 1, reading)
    variance = shares @ (LOGS - shares @ LOGS) ** 2
    return near + unrelated, near.sum() / (near + unrelated).sum() * variance / (variance + sd**2)


def base_rate(cut: float = 1, record: Record = RECORD) -> float:
    """The share of assessed stocks that were fished above this F/Fmsy."""
    levels = np.linspace(0, 1, len(record.pressures) + 2)[1:-1]
    return 1 - float(np.interp(cut, record.pressures, levels))


def _overfishing(signs: Signs, lines: Sequence[Evidence], cut: float, record: Record) -> float:
    if told := [line for line in lines if not np.isnan(line.p_overfishing)]:
        doubted = (told[0].failed or told[0].steady) and not told[0].accepted
        share = record.model.chance(told[0].failed) if doubted else 1
        return float(share * told[0].p_overfishing + (1 - share) * base_rate(cut, record))
    return 0.0 if signs.unfished else base_rate(cut, record)


def _confidence(chance: float, signs: Signs, lines: Sequence[Evidence]) -> str:
    overfished, sureness = chance > 0.5, max(chance, 1 - chance)
    untested = [line for line in lines if line.accepted or not line.tested]
    # A model's own check of its indices is the better one.
    models = [line for line in lines if not line.steady]
    contradicted = any(line.contradicted for line in models) if models else signs.opposed
    if (
        side(chance) == 1
        or (signs.years < SHORTEST and not untested)
        or (signs.failed and not overfished)
        or contradicted
        or {0, 2} <= {side(line.p_overfished) for line in lines}
        or any(line.failed and not (line.steady and models) for line in untested)
    ):
        return "low"
    backed = all((line.p_overfished > 0.5) == overfished and not line.failed for line in lines)
    # A gain in efficiency, or years in the wrong order, would also make an index rise.
    rising = not overfished and signs.terms.get("change", 0) > 0
    high = sureness >= SURE and lines and backed and not (untested or rising)
    return "high" if high else "medium"


def nearby(found: Conclusion, cuts: tuple[float, float]) -> list[Conclusion]:
    """What another seed could make of it: three Monte Carlo errors each way, checks included."""

    def moved(line: Evidence, way: int, checks: int) -> Evidence:
        size = Range(*np.multiply(line.size, np.exp(3 * way * line.error)))
        return line._replace(size=size, failed=max(line.failed + checks * line.borderline, 0))

    shifts = product((-1, 1), repeat=2)
    return [weigh(found.signs, [moved(line, *s) for line in found.lines], cuts) for s in shifts]
