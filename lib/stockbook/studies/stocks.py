"""A stock's catch and indices, read as its settings say."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockbook.errors import Problems
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.settings.stocks import CatchSource, Index, IndexSource, StandardisedIndex, Stock
from stockbook.studies import indices
from stockbook.text import Name, tr


@dataclass(frozen=True)
class StockData:
    key: str
    settings: Stock
    catch: pd.Series
    index: pd.DataFrame  # a column for each index key; NaN for gaps
    se: pd.DataFrame  # columns for the indices that have standard errors
    simulated: bool
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def unit(self) -> str:
        return self.settings.unit

    def index_name(self, key: str) -> str:
        return self.settings.indices[key].name or Name(key, {})


def load_stocks(inputs: Inputs) -> list[StockData]:
    problems, stocks = Problems(), []
    for key in inputs.settings.stocks:
        with problems.gather():
            stocks.append(load_stock(inputs, key))
    problems.raise_any()
    return stocks


def load_stock(inputs: Inputs, key: str) -> StockData:
    stock, problems = inputs.settings.stocks[key], Problems()
    index, origins, notes = {}, [stock], []
    se: dict[str, pd.Series] = {}
    with problems.gather():
        catch = _catch(inputs, stock.catch)
    for name, entry in stock.indices.items():
        with problems.gather():
            index[name], errors, origin = _index(inputs, entry)
            index[name] = index[name].mask(index[name].index.isin(entry.leave_out))
            se |= {} if errors is None else {name: errors}
            origins.append(origin)
        if entry.leave_out:
            notes.append(
                tr(
                    "{stock}, {index}: the settings leave out {years}.",
                    stock=stock.name,
                    index=entry.name or name,
                    years=entry.leave_out,
                )
            )
    problems.raise_any()
    first, last = stock.years or (None, None)
    frames = (pd.DataFrame(columns).sort_index() for columns in (index, se))
    catch, series, errors = (d.loc[first:last] if len(d) else d for d in (catch, *frames))
    return StockData(key, stock, catch, series, errors, inputs.simulated(origins), tuple(notes))


def _catch(inputs: Inputs, source: CatchSource) -> pd.Series:
    parts: dict[str, Any] = {f"by {header}": (header, "text") for header in source.add_over}
    rows = inputs.read(source, year=(source.year, "year"), value=(source.value, "number"), **parts)
    refuse_repeats(rows, ["year", *parts], source)
    # A part that is unknown makes the year's total unknown.
    return rows.groupby("year")["value"].sum(skipna=False).rename("catch")


def _index(inputs: Inputs, entry: Index) -> tuple[pd.Series, pd.Series | None, Any]:
    """The series, its standard errors if any, and the settings it is made from."""
    if isinstance(entry, IndexSource):
        return inputs.series(entry), entry.se and inputs.series(entry.se), entry
    if isinstance(entry, StandardisedIndex):
        return indices.standardised_series(inputs, entry.standardised)
    return indices.combined_series(inputs, entry.combined)
