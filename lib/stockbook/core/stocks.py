"""A stock's catch and indices, read as its settings say."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from stockbook.core import fishing_years, slips
from stockbook.core.creep import without_creep
from stockbook.core.inputs import Inputs, refuse_repeats
from stockbook.core.series import checked_catch, filled
from stockbook.core.settings.advice import Advice, IndexRule
from stockbook.core.settings.base import SeriesSource
from stockbook.core.settings.root import shared_wrongly
from stockbook.core.settings.stocks import IndexSource, Stock
from stockbook.core.settings.topics import YearlyModel
from stockbook.core.slips_in_tables import given_twice
from stockbook.errors import InputError, Problems
from stockbook.text import PLAIN_YEARS, Calendar, Name, about, spans, tr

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
    earlier: pd.DataFrame = field(default_factory=pd.DataFrame)  # indices before its `years`
    creep: dict[str, pd.DataFrame] = field(default_factory=dict)  # by scenario, where it differs
    stated: int = 0  # of its last catches, how many come from `advice.interim`

    @property
    def caveats(self) -> list[str]:
        """Whatever in the data could change the status or the advice."""
        return [*self.read, *self.doubts]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(about(self.name, [*self.choices, *self.caveats]))

    @cached_property
    def doubts(self) -> list[str]:
        """Values that are possible, but look like slips. They are used as they are."""
        found = slips.in_catch(self.catch, self.calendar)
        for key, values in self.trusted.items():
            steps, se = self.settings.indices[key].q_steps, self.se.get(key)
            found += slips.in_index(self.index_name(key), values, se, self.calendar, steps)
        entries = self.settings.indices
        plain = [key for key in self.index if not getattr(entries[key], "composite", False)]
        series = {self.index_name(key): self.index[key] for key in plain}
        return [*found, *given_twice({tr("Catch"): self.catch} | series)]

    @cached_property
    def trusted(self) -> pd.DataFrame:
        """The indices without the values that the settings call suspect."""
        entries, years = self.settings.indices, self.index.index
        return pd.DataFrame(
            {k: v.mask(years.isin(entries[k].suspect)) for k, v in self.index.items()}
        )

    def under(self, scenario: str) -> Self:
        """With its commercial indices corrected for this effort creep."""
        return replace(self, index=self.index.assign(**dict(self.creep[scenario])))

    @property
    def unknown(self) -> tuple[int, ...]:
        """The years whose catch the settings call unknown, within the stock's own."""
        return _unknown(self.settings)

    def with_effort(self, index: pd.Series) -> tuple[pd.Series, pd.Series]:
        """For a model that divides the catch by the index, and so cannot use an unknown catch."""
        if not self.unknown:
            return self.catch, index
        return filled(self.catch, self.unknown), index.mask(index.index.isin(self.unknown))

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def unit(self) -> str:
        return self.settings.advice_unit

    def index_name(self, key: str) -> str:
        return self.settings.indices[key].name or Name(key, {})


def _unknown(stock: Stock) -> tuple[int, ...]:
    first, last = stock.years or (-np.inf, np.inf)
    return tuple(
        year for year in (stock.catch.unknown if stock.catch else ()) if first <= year <= last
    )


class IndexData(NamedTuple):
    values: pd.Series
    se: pd.Series | None
    caveats: list[str]
    under_creep: dict[str, pd.Series] | None = None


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
    found: dict[str, IndexData] = {}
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
    index, se = _frames(stock, found)
    catch = inputs.as_read("catch", catch.to_frame("catch"), tr("Catch"))["catch"].rename(
        catch.name
    )
    index, se = inputs.as_read("index", index), inputs.as_read("se", se, tr("Standard error"))
    inside = index.index.to_series().between(*(stock.years or (-np.inf, np.inf)))
    earlier = index[~inside.cummax()]
    earlier = earlier.where(np.isfinite(earlier) & (earlier > 0))
    if len(stated := _stated(inputs, stock, catch, index[inside])):
        catch = stated.combine_first(catch).rename(catch.name)
        years = calendar.spans(stated.index)
        caveats.append(tr("The catch of {years} is that assumed in the settings.", years=years))
    notes = (*fishing_years.choices(stock), *_left_out(stock, calendar)), tuple(caveats)
    data = catch, index[inside], se[inside], inputs.simulated(sources)
    crept = ((name, _crept(stock, found, index[inside], name)) for name in stock.creep)
    creep = {str(name): frame for name, frame in crept if frame.size}
    return StockData(key, stock, *data, *notes, calendar, sources, earlier, creep, len(stated))


def advice_of(inputs: Inputs, stock: Stock) -> Advice:
    """A stock's own keys, with the report's for the rest, unless those are another stock's."""
    general = inputs.settings.advice
    if general.in_own_units and len(inputs.stocks) > 1:
        if fault := shared_wrongly(general, inputs.stocks.values()):
            raise InputError(f"advice: {fault}.")
        if not stock.advised:
            plain: dict[str, Any] = {
                "last": None,
                "interim": "same_f",
                "amounts": (),
                "index_rule": IndexRule(),
            }
            plain |= {"decision": None} if any(s.advised for s in inputs.stocks.values()) else {}
            general = general.model_copy(update=plain)
    return stock.advice.under(general)


def _stated(inputs: Inputs, stock: Stock, catch: pd.Series, index: pd.DataFrame) -> pd.Series:
    """The interim catches up to the last index value, which no fit can use without them."""
    none, seen = pd.Series(dtype=float), index.dropna(how="all").index
    after = max([*catch.dropna().index, *_unknown(stock)], default=np.inf) + 1
    if seen.empty or seen[-1] < after or (advice := advice_of(inputs, stock)).interim == "same_f":
        return none
    years = pd.RangeIndex(after, advice.year or after, name="year")
    if len(advice.interim.catch) not in (1, len(years)):  # which the terms refuse
        return none
    return pd.Series(np.resize(advice.interim.catch, len(years)), years, float).loc[: seen[-1]]


def _crept(stock: Stock, found: dict[str, IndexData], index: pd.DataFrame, scenario: Any) -> Any:
    """The indices that this scenario of effort creep changes."""
    changed = {}
    for key, values in index.items():
        if under := found[key].under_creep:
            changed[key] = under[scenario].reindex(values.index).where(values.notna())
        elif stock.indices[key].commercial and values.count():
            changed[key] = without_creep(index[[key]], {key: scenario})[0][key]
    return pd.DataFrame({key: new for key, new in changed.items() if not new.equals(index[key])})


def _frames(stock: Stock, found: dict[str, IndexData]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The indices and their standard errors, on the same years."""
    index = pd.DataFrame(
        {key: each.values for key, each in found.items()}, dtype=float
    ).sort_index()
    for key, entry in stock.indices.items():
        index[key] = index[key].mask(index.index.isin(entry.leave_out))
    errors = {key: each.se for key, each in found.items() if each.se is not None}
    return index, pd.DataFrame(errors, index.index)


def _left_out(stock: Stock, calendar: Calendar) -> list[str]:
    """Indices that lose the same years share a sentence."""
    names: dict[tuple[str, str], list[str]] = {}
    for (key, entry), kind in product(stock.indices.items(), ("leave_out", "suspect")):
        if years := calendar.spans(getattr(entry, kind)):
            names.setdefault((kind, years), []).append(tr("“{name}”", name=entry.name or key))
    return [
        tr("The settings set aside {years} in {indices}, as suspect.", years=years, indices=own)
        if kind == "suspect"
        else tr("The settings leave {years} out of {indices}.", years=years, indices=own)
        for (kind, years), own in names.items()
    ]


def _reading(inputs: Inputs, stock: Stock, calendar: Calendar) -> list[str]:
    found: list[str] = [
        tr("Some rows of {file} are short, and their last cells were read as empty.", file=file)
        for file in inputs.ragged(inputs.origins(stock))
    ]
    found += fishing_years.caveats(stock)
    if unknown := _unknown(stock):
        found.append(tr("The catch of {years} is unknown.", years=calendar.spans(unknown)))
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


def _faults(rows: pd.DataFrame, file: str, header: str, cause: str) -> list[str]:
    return [
        f"{file}, row {n}, column {header!r}, year {y}: {cause}" for n, y in rows["year"].items()
    ]


def _catch_rows(inputs: Inputs, stock: Stock) -> tuple[pd.DataFrame, Any, Any]:
    """With the columns that name its parts, and those that hold amounts."""
    source = stock.catch
    assert source
    parts: dict[str, Any] = {f"by {header}": (header, "text") for header in source.add_over}
    amounts: dict[str, Any] = {f"in {header}": (header, "number") for header in source.columns}
    rows = fishing_years.read(inputs, source, **parts, **amounts)
    return rows[rows["year"].between(*stock.years)] if stock.years else rows, parts, amounts


def catch_by_fleet(inputs: Inputs, stock: Stock) -> pd.DataFrame:
    """By the first column of `add_over`, or else by the columns of `value`."""
    if not stock.catch:
        return pd.DataFrame()
    rows, parts, amounts = _catch_rows(inputs, stock)
    rows = rows[~rows["year"].isin(stock.catch.unknown)].set_index("year")
    if not parts:
        return rows[list(amounts)].set_axis(stock.catch.columns, axis=1).sort_index()
    catch, fleet = rows[list(amounts)].sum(axis=1, skipna=False), rows[next(iter(parts))]
    return catch.groupby(["year", fleet.fillna("?")]).sum(skipna=False).unstack(fill_value=0.0)


def load_catch(inputs: Inputs, stock: Stock) -> tuple[pd.Series, list[str]]:
    """The yearly catch, and its caveats."""
    source, problems = stock.catch, Problems()
    if source is None:
        return pd.Series(name="catch", dtype=float), []
    rows, parts, amounts = _catch_rows(inputs, stock)
    with problems.gather():
        refuse_repeats(rows, ["year", *parts], source)
    for key, (header, _) in amounts.items():
        problems += _faults(rows[rows[key] < 0], source.file, header, NEGATIVE)
    # A part that is unknown makes the year's total unknown.
    rows["catch"] = rows[list(amounts)].sum(axis=1, skipna=False)
    catch = rows.groupby("year")["catch"].sum(skipna=False)
    catch, unknown = catch.mask(catch.index.isin(source.unknown)), _unknown(stock)
    if stock.sections(YearlyModel):
        with problems.gather():
            headers = " + ".join(map(repr, source.columns))
            whole = filled(catch, unknown) if unknown else catch
            checked_catch(whole.abs(), f"{source.file}, column {headers}")
    problems.raise_any()
    rows = rows[~rows["year"].isin(unknown)]
    rows["part"] = rows[list(parts)].fillna("").agg(", ".join, axis=1) if parts else ""
    calendar = inputs.calendar(source)
    partial = rows.loc[rows["catch"].isna() & rows[list(amounts)].notna().any(axis=1), "year"]
    caveats = slips.in_parts(rows[["year", "part", "catch"]], partial, calendar)
    if not source.discards:
        return catch, caveats
    total = catch + _discards(inputs, source.discards, catch)
    note = tr(
        "The catch includes discards, which are {share:.0%} of it over all years. Any catch advised"
        " includes them too, and is not a limit on landings.",
        share=1 - catch.sum() / total.sum() if total.sum() else 0.0,
    )
    return total.rename(catch.name), [*caveats, note]


def _discards(inputs: Inputs, source: SeriesSource, catch: pd.Series) -> pd.Series:
    discards = inputs.series(source).reindex(catch.index)
    if len(bad := catch.index[catch.notna() & ~(discards >= 0)]):
        raise InputError(
            f"{source.file}, column {source.value!r}, {spans(bad)}: the discards are missing or"
            " negative. Give them for every year of the catch, with 0 if there were none."
        )
    return discards


def _index(inputs: Inputs, stock: Stock, key: str, search: bool) -> IndexData:
    entry: Any = stock.indices[key]
    if isinstance(entry, IndexSource):
        models = stock.sections(YearlyModel).values()
        logged = any(key in (model.indices or stock.indices) for model in models)
        values = _from_file(inputs, stock, entry, logged)
        return IndexData(values, entry.se and inputs.series(entry.se), [])
    found = entry.read(inputs, search)
    several = len(stock.indices) > 1
    return found._replace(caveats=about(entry.name or key, found.caveats)) if several else found


def _from_file(inputs: Inputs, stock: Stock, source: IndexSource, logged: bool) -> pd.Series:
    per: dict[str, Any] = {"per": (source.per, "number")} if source.per else {}
    every = fishing_years.read(inputs, source, value=(source.value, "number"), **per)
    first, last = stock.years or (-np.inf, np.inf)
    rows, earlier = every[every["year"].between(first, last)], every[every["year"] < first]
    used, problems = rows[~rows["year"].isin(source.leave_out)], Problems()
    with problems.gather():
        refuse_repeats(rows, ["year"], source)
    problems += _faults(used[used["value"] < 0], source.file, source.value, NEGATIVE)
    if logged:
        problems += _faults(used[used["value"] == 0], source.file, source.value, ZERO)
    if source.per:
        problems += _faults(used[used["per"] <= 0], source.file, source.per, NO_EFFORT)
    problems.raise_any()
    rows = (
        pd.concat([earlier.drop_duplicates("year", keep=False), rows])
        .set_index("year")
        .sort_index()
    )
    return rows["value"] / rows.get("per", 1)
