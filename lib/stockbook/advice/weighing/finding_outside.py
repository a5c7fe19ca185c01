"""Another body's assessment, as a line of evidence."""

import numpy as np

from stockbook.core.evidence import ASSUMED_SD, OLDEST, YEARLY_SD, Evidence, Range
from stockbook.core.finding import Finding
from stockbook.core.settings.stocks import Outside
from stockbook.core.stocks import StockData
from stockbook.text import joined, tr


def finding(
    stock: StockData, given: Outside, year: int | None, cuts: tuple[float, float]
) -> Finding:
    """`year` is that of the status. The further its own is from that, the less it tells."""
    age, own = abs((year := year or given.year) - given.year), stock.calendar(given.year)
    state = tr("It puts the stock at {b:.2f} times Bmsy in {year}.", b=given.b_bmsy, year=own)
    name = tr("Outside assessment ({source})", source=given.source)
    if age > OLDEST:
        return Finding(name, joined([state, tr("That is too far from now to count.")]), "")
    sd = Range(given.range[0], given.b_bmsy, given.range[1]).sd if given.range else ASSUMED_SD
    size = Range.about(given.b_bmsy, sd).aged(age)
    overfishing = np.nan
    if given.f_fmsy:
        pressure = Range.about(given.f_fmsy).aged(age, 2 * YEARLY_SD)
        overfishing = 1 - pressure.below(cuts[1])
    line = Evidence(given.source, size, size.below(cuts[0]), overfishing)
    return Finding(name, state, "", year=year, evidence=line)
