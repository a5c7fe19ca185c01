"""What looks like a slip in the records of the seasons."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.core import slips
from stockbook.core.inputs import Inputs
from stockbook.core.slips_in_tables import SHOWN, against_catch, given_twice, in_table
from stockbook.core.stocks import StockData
from stockbook.core.units import in_unit
from stockbook.depletion.data.seasons import load_seasons, read_parts
from stockbook.depletion.records import index_columns
from stockbook.text import Calendar, tr

DAYS = 9  # among which a value's neighbours are
WHOLE = 0.9  # share of a year's catch that a season must hold, to be compared with it


def find(inputs: Inputs, stock: StockData) -> Iterator[str]:
    data = load_seasons(inputs, settings := inputs.analysis("depletion"))
    steps = pd.concat([data.records, data.under_way]).drop_duplicates(["season", "step"])
    yield from in_steps(steps, stock.calendar)
    for rows in read_parts(inputs, settings).values():
        if rows["date"].between(*steps["date"].agg(["min", "max"])).sum() > 2 * len(steps):
            yield from in_days(rows)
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


def in_days(rows: pd.DataFrame) -> Iterator[str]:
    """Before they are added up into steps, where a slip would be diluted."""
    rows = rows.set_index("date").sort_index().reindex(columns=["effort", "catch_n", "catch_t"])
    weight = np.log((rows["catch_t"] / rows["catch_n"]).where(rows["catch_n"] > 0)).dropna()
    odd = {
        tr("Mean weight"): abs(weight - weight.rolling(DAYS, center=True, min_periods=1).median())
        > np.log(slips.STEP)
    }
    # A day's fishing may be next to nothing, so only a large value is odd.
    for name, values in {tr("Effort"): rows["effort"], tr("Catch"): rows["catch_t"]}.items():
        odd[name] = values > slips.SPIKE * values[values > 0].quantile(0.95)
    for name, found in odd.items():
        if found.any():
            yield tr(
                "Check “{series}” on {days}: it is far from the values beside it.",
                series=name,
                days=list(found.index[found][-SHOWN:].strftime("%Y-%m-%d")),
            )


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
