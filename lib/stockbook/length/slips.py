"""What looks like a slip in the lengths."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.core import slips
from stockbook.core.inputs import Inputs
from stockbook.core.slips_in_tables import in_table
from stockbook.core.stocks import StockData
from stockbook.length import classes, data
from stockbook.text import Calendar, tr

SCARCE = 0.05  # of the fullest class, under which numbers are mostly sampling error
MOVED = 1.15  # a factor on the mean length, from one year to the next


def find(inputs: Inputs, stock: StockData) -> Iterator[str]:
    settings = inputs.analysis("length")
    numbers = data.read(inputs, settings).numbers
    yield from in_lengths(numbers, settings.linf, inputs.calendar(settings))


def in_lengths(numbers: pd.DataFrame, linf: float, calendar: Calendar) -> Iterator[str]:
    far = numbers[classes.limits(numbers)[0] > classes.FAR * linf].any(axis=1)
    if far.any():
        yield tr(
            "A few fish, of up to {length:g}, are far beyond L∞. Check them, and L∞.",
            length=far[far].index[-1],
        )
    # Against the second fullest class, since the fullest may be the slip.
    floor = SCARCE * numbers.apply(lambda year: year[year > 0].nlargest(2).iloc[-1])
    table = numbers.clip(lower=floor, axis=1).T.rename(columns="{:g}".format)
    table = table.rename_axis(columns=tr("length"))
    yield from in_table(tr("Lengths"), table, calendar, "rows", year=None)
    means = numbers.mul(numbers.index, axis=0).sum() / numbers.sum()
    changes = np.log(means).diff().iloc[1:]
    usual = 1.48 * changes.abs().median() * (len(changes) > slips.SIDE)
    for year, change in changes[changes.abs() > max(np.log(MOVED), slips.UNUSUAL * usual)].items():
        yield tr(
            "The mean length changes by {change:+.0%} in {year}. Check that the gear, the grounds"
            " and the way of measuring are the same.",
            change=np.expm1(change),
            year=calendar(year),
        )
