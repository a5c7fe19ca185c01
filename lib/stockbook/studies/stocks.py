"""A stock's catch and indices, read as its settings say."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.errors import Problems
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.production.series import checked_catch
from stockbook.settings.base import SeriesSource
from stockbook.settings.stocks import IndexSource, StandardisedIndex, Stock
from stockbook.studies import indices
from stockbook.text import Name, about, spans, tr

SPIKE = 8
NEGATIVE = "the value is negative. Correct it."
ZERO = "an index of zero has no logarithm. Correct it, or list the year under `leave_out`."
NO_EFFORT = "the effort is not above zero. Correct it, or list the year under `leave_out`."


@dataclass(frozen=True)
class StockData:
    key: str
    settings: Stock
    catch: pd.Series
    index: pd.DataFrame  # a column for each index key; NaN for gaps
    se: pd.DataFrame  # columns for the indices that have standard errors
    simulated: bool
    choices: tuple[str, ...]  # what the settings do to the data

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.choices, *about(self.name, self.doubts))

    @property
    def doubts(self) -> list[str]:
        """Values that are possible, but look like slips. They are used as they are."""
        found: list[str] = []
        catch = self.catch.dropna()
        if len(catch) and catch.iloc[-1] == 0:
            found.append(
                tr(
                    "The catch of {year} is zero: if it is only not yet reported, remove that"
                    " year.",
                    year=catch.index[-1],
                )
            )
        named = {tr("Catch"): catch} | {self.index_name(key): v for key, v in self.index.items()}
        for name, values in named.items():
            if len(years := _spikes(values)):
                found.append(
                    tr(
                        "Check “{series}” in {years}: it is over {times} times above or below the"
                        " years beside it.",
                        series=name,
                        years=spans(years),
                        times=SPIKE,
                    )
                )
        return found

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def unit(self) -> str:
        return self.settings.unit

    def index_name(self, key: str) -> str:
        return self.settings.indices[key].name or Name(key, {})


def _spikes(values: pd.Series) -> pd.Index:
    """Years far from both neighbours; or, for the last year, from the one before."""
    logs = np.log(values[values > 0])
    before = logs.diff()
    after = logs.diff(-1).fillna(before)
    return logs.index[(before * after > 0) & (np.minimum(abs(before), abs(after)) > np.log(SPIKE))]


def load_stocks(inputs: Inputs) -> list[StockData]:
    problems, stocks = Problems(), []
    for key in inputs.settings.stocks:
        with problems.gather():
            stocks.append(load_stock(inputs, key))
    problems.raise_any()
    return stocks


def load_stock(inputs: Inputs, key: str) -> StockData:
    stock, problems = inputs.settings.stocks[key], Problems()
    index, origins = {}, [stock]
    notes: list[str] = []
    se: dict[str, pd.Series] = {}
    with problems.gather():
        catch, notes = _catch(inputs, stock)
    for name, entry in stock.indices.items():
        with problems.gather():
            values, errors, origin = _index(inputs, stock, name)
            index[name] = values.mask(values.index.isin(entry.leave_out))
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
    series, errors = (frame.loc[first:last] if len(frame) else frame for frame in frames)
    return StockData(key, stock, catch, series, errors, inputs.simulated(origins), tuple(notes))


def _rows(inputs: Inputs, stock: Stock, source: SeriesSource, **more: Any) -> pd.DataFrame:
    rows = inputs.read(source, year=(source.year, "year"), value=(source.value, "number"), **more)
    return rows[rows["year"].between(*stock.years)] if stock.years else rows


def _faults(rows: pd.DataFrame, file: str, header: str, cause: str) -> list[str]:
    return [
        f"{file}, row {n}, column {header!r}, year {y}: {cause}" for n, y in rows["year"].items()
    ]


def _catch(inputs: Inputs, stock: Stock) -> tuple[pd.Series, list[str]]:
    source, problems = stock.catch, Problems()
    parts = {f"by {header}": (header, "text") for header in source.add_over}
    rows = _rows(inputs, stock, source, **parts)
    with problems.gather():
        refuse_repeats(rows, ["year", *parts], source)
    problems += _faults(rows[rows["value"] < 0], source.file, source.value, NEGATIVE)
    # A part that is unknown makes the year's total unknown.
    catch = rows.groupby("year")["value"].sum(skipna=False).rename("catch")
    if stock.dynamic or stock.equilibrium:
        with problems.gather():
            checked_catch(catch.abs(), f"{source.file}, column {source.value!r}")
    problems.raise_any()
    counts = rows["year"].value_counts()
    fewer = counts.index[counts < len(rows.drop_duplicates(list(parts)))] if parts else []
    note = tr(
        "{stock}: the catch is a sum of parts, and some have no row in {years}.",
        stock=stock.name,
        years=spans(fewer),
    )
    return catch, [note] if len(fewer) else []


def _index(inputs: Inputs, stock: Stock, key: str) -> tuple[pd.Series, pd.Series | None, Any]:
    """The series, its standard errors if any, and the settings it is made from."""
    entry = stock.indices[key]
    if isinstance(entry, IndexSource):
        models = (stock.equilibrium, stock.dynamic)
        logged = any(model and key in (model.indices or stock.indices) for model in models)
        return _from_file(inputs, stock, entry, logged), entry.se and inputs.series(entry.se), entry
    if isinstance(entry, StandardisedIndex):
        return indices.standardised_series(inputs, entry.standardised)
    return indices.combined_series(inputs, entry.combined)


def _from_file(inputs: Inputs, stock: Stock, source: IndexSource, logged: bool) -> pd.Series:
    rows = _rows(inputs, stock, source, **({"per": (source.per, "number")} if source.per else {}))
    used, problems = rows[~rows["year"].isin(source.leave_out)], Problems()
    with problems.gather():
        refuse_repeats(rows, ["year"], source)
    problems += _faults(used[used["value"] < 0], source.file, source.value, NEGATIVE)
    if logged:
        problems += _faults(used[used["value"] == 0], source.file, source.value, ZERO)
    if source.per:
        problems += _faults(used[used["per"] <= 0], source.file, source.per, NO_EFFORT)
    problems.raise_any()
    rows = rows.set_index("year").sort_index()
    return rows["value"] / rows.get("per", 1)
