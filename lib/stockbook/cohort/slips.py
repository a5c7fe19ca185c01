"""What looks like a slip in the data at age."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from stockbook.cohort import grid
from stockbook.cohort.catch_at_age import CatchAtAge
from stockbook.cohort.data import read
from stockbook.cohort.review import fleets
from stockbook.core import slips
from stockbook.core.inputs import Inputs
from stockbook.core.slips_in_tables import against_catch, given_twice, in_table
from stockbook.core.stocks import StockData
from stockbook.core.units import in_unit
from stockbook.text import Calendar, tr

SCARCE = 0.01  # share of the catch under which an age is mostly sampling error


def find(inputs: Inputs, stock: StockData) -> Iterator[str]:
    settings = inputs.analysis("cohort")
    (data, m), calendar = read(inputs, settings), inputs.calendar(settings)
    yield from _totals(data, stock, calendar)
    if data.slicer:  # its numbers and weights at age are ours
        return
    yield from in_catch(data, calendar)
    if m is not None:
        yield from in_table(tr("Natural mortality"), m, calendar, cell=2, year=1.5)
    if settings.tuning:
        indices = {name: fleet.index for name, fleet in fleets(inputs, settings).items()}
        for name, index in indices.items():
            years = range(index.index.min(), max(index.index.max(), data.numbers.index.max()) + 1)
            whole = index.reindex(years)
            yield from in_table(name, whole, calendar, "cohorts", among=_plentiful(whole))
        yield from given_twice(
            {k: v.rename(columns=grid.age_of).stack() for k, v in indices.items()}
        )


def in_catch(data: CatchAtAge, calendar: Calendar) -> Iterator[str]:
    numbers, monthly = data.numbers, grid.per_year(data.numbers.index) > 1
    mass = numbers if data.weights is None else numbers * data.weights
    # A month's catch follows the season, so only a whole year's says anything of its level.
    limits: Any = {"year": None if monthly else 1.6, "among": _plentiful(mass)}
    yield from in_table(tr("Catch at age"), numbers, calendar, "cohorts", **limits)
    tables = {
        tr("Weight in the catch"): data.weights,
        tr("Weight in the stock"): data.stock_weights,
    }
    if data.stock_weights is not None and data.stock_weights.equals(data.weights):
        tables.popitem()
    for name, table in tables.items():
        if table is not None:
            yield from in_table(name, table.where(numbers > 0), calendar, cell=1.8, year=1.3)
    yield from _units(data)
    if isinstance(data.maturity, pd.DataFrame):
        mature = data.maturity.loc[:, data.maturity.median() > 0.5]
        yield from in_table(tr("Maturity"), mature, calendar, cell=1.8, year=1.5)


def _plentiful(amounts: pd.DataFrame) -> pd.DataFrame:
    shares = amounts.div(amounts.sum(axis=1), axis=0)
    return (shares > 5 * SCARCE) | (shares.median() > SCARCE)


def _units(data: CatchAtAge) -> Iterator[str]:
    if data.weights is not None and data.stock_weights is not None:
        ratio = float((data.stock_weights / data.weights).stack().median())
        if not 1 / slips.STEP < ratio < slips.STEP:
            yield tr(
                "The weights in the stock are about {factor:2s} times those in the catch. Check"
                " their units.",
                factor=ratio,
            )


def _totals(data: CatchAtAge, stock: StockData, calendar: Calendar) -> Iterator[str]:
    years = grid.years(data.numbers.index)
    whole = years.value_counts() == grid.per_year(data.numbers.index)

    def yearly(table: pd.DataFrame) -> pd.Series:
        return table.sum(axis=1).groupby(years).sum()[whole.sort_index()]

    numbers = 1000 * yearly(data.numbers)
    tonnes = numbers * float("nan") if data.weights is None else yearly(data.numbers * data.weights)
    yield from slips.in_catch(numbers if data.weights is None else tonnes, calendar)
    name, own = tr("Catch at age"), in_unit(stock.unit, numbers, tonnes)
    # A total may be with the discards or without.
    shares: list[Any] = [1]
    if data.landed is not None:
        shares.append(yearly(data.landed * data.landed_weights) / tonnes)
    for total, whole_catch in ((stock.catch, own), (data.stated, tonnes)):
        if total is not None:
            notes = (against_catch(name, whole_catch * share, total, calendar) for share in shares)
            yield from min(map(list, notes), key=len)
