"""A stock's catch and indices, read as its settings say."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from stockbook.errors import Problems
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.production.series import checked_catch
from stockbook.settings.stocks import CatchSource, IndexSource, StandardisedIndex, Stock
from stockbook.studies import indices, slips
from stockbook.text import PLAIN_YEARS, Calendar, Name, about, tr

NEGATIVE = "the value is negative. Correct it."
ZERO = "an index of zero has no logarithm. Correct it, or list the year under `leave_out`."
NO_EFFORT = "the effort is not above zero. Correct it, or list the year under `leave_out`."


@dataclass(frozen=True)
class StockData:
    key: str
    settings: Stock
    catch: pd.Series  # empty if the stock has no yearly catch
    index: pd.DataFrame  # a column for each index key; NaN for gaps
    se: pd.DataFrame  # columns for the indices that have standard errors
    simulated: bool
    choices: tuple[str, ...] = ()  # what the settings do to the data
    read: tuple[str, ...] = ()  # caveats from reading the files and making the indices
    calendar: Calendar = PLAIN_YEARS
    origins: Any = ()  # the pieces of settings that name its files

    @property
    def caveats(self) -> list[str]:
        """Whatever in the data could change the status or the advice."""
        return [*self.read, *self.doubts]

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.choices, *about(self.name, self.caveats))

    @property
    def doubts(self) -> list[str]:
        """Values that are possible, but look like slips. They are used as they are."""
        found = slips.in_catch(self.catch, self.calendar)
        for key, values in self.index.items():
            found += slips.in_index(self.index_name(key), values, self.se.get(key), self.calendar)
        return found

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def unit(self) -> str:
        return self.settings.unit

    def index_name(self, key: str) -> str:
        return self.settings.indices[key].name or Name(key, {})


class _Index(NamedTuple):
    values: pd.Series
    se: pd.Series | None
    caveats: list[str]


def load_stocks(inputs: Inputs) -> list[StockData]:
    """Those that have a yearly table."""
    problems, stocks = Problems(), []
    for key in (key for key, stock in inputs.settings.stocks.items() if stock.yearly):
        with problems.gather():
            stocks.append(load_stock(inputs, key))
    problems.raise_any()
    return stocks


def load_stock(inputs: Inputs, key: str, search: bool = True) -> StockData:
    """Without `search`, a standardised index keeps its terms as written, which is quick."""
    stock, problems = inputs.settings.stocks.get(key) or inputs.stocks[key], Problems()
    found: dict[str, _Index] = {}
    with problems.gather():
        catch, caveats = load_catch(inputs, stock)
    for name in stock.indices:
        with problems.gather():
            found[name] = _index(inputs, stock, name, search)
    problems.raise_any()
    sources = inputs.origins(stock)
    calendar = inputs.calendar(sources)
    caveats += _reading(inputs, stock, calendar)
    caveats += [line for index in found.values() for line in index.caveats]
    first, last = stock.years or (None, None)
    values = {
        k: i.values.mask(i.values.index.isin(stock.indices[k].leave_out)) for k, i in found.items()
    }
    errors = {k: i.se for k, i in found.items() if i.se is not None}
    frames = (pd.DataFrame(columns).sort_index() for columns in (values, errors))
    index, se = (frame.loc[first:last] if len(frame) else frame for frame in frames)
    notes = tuple(_left_out(stock, calendar)), tuple(caveats)
    return StockData(
        key, stock, catch, index, se, inputs.simulated(sources), *notes, calendar, sources
    )


def _left_out(stock: Stock, calendar: Calendar) -> list[str]:
    return [
        tr(
            "{stock}, {index}: the settings leave out {years}.",
            stock=stock.name,
            index=entry.name or name,
            years=[calendar(year) for year in entry.leave_out],
        )
        for name, entry in stock.indices.items()
        if entry.leave_out
    ]


def _reading(inputs: Inputs, stock: Stock, calendar: Calendar) -> list[str]:
    found: list[str] = [
        tr("Some rows of {file} are short, and their last cells were read as empty.", file=file)
        for file in inputs.ragged(inputs.origins(stock))
    ]
    for name, entry in stock.indices.items():
        own = inputs.calendar(inputs.origins(entry))
        if stock.catch and bool(own.digits) != bool(calendar.digits):
            year = stock.years[-1] if stock.years else 2003
            found.append(
                tr(
                    "“{series}” and the catch count their years differently: its {own}, for"
                    " example, is set beside the catch of {year}.",
                    series=entry.name or name,
                    own=own(year),
                    year=calendar(year),
                )
            )
    return found


def _rows(
    inputs: Inputs, stock: Stock, source: CatchSource | IndexSource, **more: Any
) -> pd.DataFrame:
    rows = inputs.read(source, year=(source.year, "year"), **more)
    return rows[rows["year"].between(*stock.years)] if stock.years else rows


def _faults(rows: pd.DataFrame, file: str, header: str, cause: str) -> list[str]:
    return [
        f"{file}, row {n}, column {header!r}, year {y}: {cause}" for n, y in rows["year"].items()
    ]


def load_catch(inputs: Inputs, stock: Stock) -> tuple[pd.Series, list[str]]:
    """The yearly catch, and its caveats."""
    source, problems = stock.catch, Problems()
    if source is None:
        return pd.Series(name="catch", dtype=float), []
    parts = {f"by {header}": (header, "text") for header in source.add_over}
    amounts = {f"in {header}": (header, "number") for header in source.columns}
    rows = _rows(inputs, stock, source, **parts, **amounts)
    with problems.gather():
        refuse_repeats(rows, ["year", *parts], source)
    for key, (header, _) in amounts.items():
        problems += _faults(rows[rows[key] < 0], source.file, header, NEGATIVE)
    # A part that is unknown makes the year's total unknown.
    rows["catch"] = rows[list(amounts)].sum(axis=1, skipna=False)
    catch = rows.groupby("year")["catch"].sum(skipna=False)
    if stock.dynamic or stock.equilibrium:
        with problems.gather():
            headers = " + ".join(map(repr, source.columns))
            checked_catch(catch.abs(), f"{source.file}, column {headers}")
    problems.raise_any()
    rows["part"] = rows[list(parts)].fillna("").agg(", ".join, axis=1) if parts else ""
    calendar = inputs.calendar(source)
    partial = rows.loc[rows["catch"].isna() & rows[list(amounts)].notna().any(axis=1), "year"]
    return catch, slips.in_parts(rows[["year", "part", "catch"]], partial, calendar)


def _index(inputs: Inputs, stock: Stock, key: str, search: bool) -> _Index:
    entry = stock.indices[key]
    if isinstance(entry, IndexSource):
        models = (stock.equilibrium, stock.dynamic)
        logged = any(model and key in (model.indices or stock.indices) for model in models)
        values = _from_file(inputs, stock, entry, logged)
        return _Index(values, entry.se and inputs.series(entry.se), [])
    if isinstance(entry, StandardisedIndex):
        study = indices.standardisation(inputs, entry.standardised, search)
        found = _Index(*study.series, study.caveats)
    else:
        combined = indices.combination(inputs, entry.combined, search)
        found = _Index(combined.result.index, None, combined.caveats)
    several = len(stock.indices) > 1
    return found._replace(caveats=about(entry.name or key, found.caveats)) if several else found


def _from_file(inputs: Inputs, stock: Stock, source: IndexSource, logged: bool) -> pd.Series:
    per = {"per": (source.per, "number")} if source.per else {}
    rows = _rows(inputs, stock, source, value=(source.value, "number"), **per)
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
