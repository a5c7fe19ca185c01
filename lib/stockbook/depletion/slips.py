"""What looks like a slip in the records of the seasons."""

from collections.abc import Iterator

import pandas as pd

from stockbook.core import slips
from stockbook.core.inputs import Inputs
from stockbook.core.slips_in_tables import against_catch, given_twice, in_table
from stockbook.core.stocks import StockData
from stockbook.core.units import in_unit
from stockbook.depletion.data.seasons import load_seasons
from stockbook.depletion.records import index_columns
from stockbook.text import Calendar, tr

WHOLE = 0.9  # share of a year's catch that a season must hold, to be compared with it


def find(inputs: Inputs, stock: StockData) -> Iterator[str]:
    data = load_seasons(inputs, inputs.analysis("depletion"))
    steps = pd.concat([data.records, data.under_way]).drop_duplicates(["season", "step"])
    yield from in_steps(steps, stock.calendar)
    for values in data.by_season.values():
        yield from slips.in_index(str(values.name), values, None, stock.calendar)
    steps = data.records
    if (
        len(steps)
        and (steps["date"].dt.year == steps["season"]).mean() > WHOLE
        and stock.catch.count()
    ):
        sums = steps.groupby("season")[steps.filter(like="catch_").columns].sum()
        own = in_unit(stock.unit, sums["catch_n"], sums.get("catch_t", float("nan")))
        # A season may be only part of the year, and can never be more.
        suspect = (own > stock.catch.reindex(own.index)) | (
            own < stock.catch.reindex(own.index) / slips.STEP
        )
        yield from against_catch(tr("Catch by season"), own[suspect], stock.catch, stock.calendar)


def in_steps(steps: pd.DataFrame, calendar: Calendar) -> Iterator[str]:
    def table(values: pd.Series) -> pd.DataFrame:
        cells = values.groupby([steps["season"], steps["step"]]).first().unstack()
        return cells.rename_axis(columns=tr("step"))

    rates = {key: key.partition("_")[2] or tr("Catch rate") for key in index_columns(steps)}
    for key, name in rates.items():
        yield from in_table(name, table(steps[key]), calendar, "rows", year=2)
    yield from given_twice({name: steps[key] for key, name in rates.items()})
    if "index" in steps:
        effort = table(steps["catch_n"] / steps["index"])
        yield from in_table(tr("Effort"), effort, calendar, cell=8, year=2)
    if "catch_t" in steps:
        weights = table(1000 * steps["catch_t"] / steps["catch_n"])
        yield from in_table(tr("Mean weight"), weights, calendar, "rows", cell=2, year=2)
