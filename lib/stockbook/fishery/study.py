"""The fishery chapter's data, read as the settings say. A part that is not set gives None."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stockbook.core.inputs import Inputs, refuse_repeats
from stockbook.core.series import check_table, refuse
from stockbook.core.stocks import StockData, catch_by_fleet, load_stocks
from stockbook.errors import InputError, Problems, located
from stockbook.fishery import settings as sections
from stockbook.fishery.allocation import Allocation, Borrow, allocate
from stockbook.fishery.effort import Effort, theoretical
from stockbook.fishery.fleets import Fleets, fleets
from stockbook.fishery.landings import Composition, compose
from stockbook.fishery.months import BiologicalYears, biological_years
from stockbook.fishery.trends import FEWEST_YEARS, Trend, fit_trend
from stockbook.text import about

TOTAL = re.compile(r"\btota(l|le|ls|les|ux)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Series:
    group: str  # the kind of index, for areas; otherwise empty
    level: str  # the area or taxon
    values: pd.Series
    used: pd.Series  # without gaps and the years left out
    trend: Trend | None  # None if there are too few years


@dataclass(frozen=True)
class Trends:
    settings: sections.Abundance
    series: list[Series]
    groups: "Trends | None" = None  # the sums of several taxa


@dataclass(frozen=True)
class Landings:
    settings: sections.Landings
    result: Composition


@dataclass(frozen=True)
class Allocated:
    settings: sections.Allocation
    result: Allocation
    landed: pd.DataFrame  # years by species, largest first
    truth: pd.DataFrame | None


@dataclass(frozen=True)
class Monthly:
    settings: sections.Monthly
    result: BiologicalYears
    truth: pd.Series | None


@dataclass(frozen=True)
class Description:
    stocks: list[StockData]
    areas: Trends | None
    surveys: Trends | None
    landings: Landings | None
    allocation: Allocated | None
    monthly: Monthly | None
    fleets: Fleets | None
    efforts: dict[str, Effort] = field(default_factory=dict)  # by stock


def load(inputs: Inputs) -> Description:
    """Read what the fishery chapter describes.

    Args:
        inputs: A `Report`.

    Returns:
        `stocks`: those with a yearly table, each with its `catch` and `index` by year, in the units
        of their files. Then each part of `fishery` in the settings, or None if it is not given.
        `efforts`: for each stock whose catch is by fleet, its theoretical effort.

    Examples:
        >>> octopus = fishery.load(report).stocks[0]
        >>> print(octopus.catch[1971], octopus.unit)
        38200.0 t
    """
    parts: Any = (areas, surveys, landings, allocation, monthly, fleets)
    found = Description(load_stocks(inputs), *(part(inputs) for part in parts))
    for stock in found.stocks:
        if effort := theoretical(catch_by_fleet(inputs, stock.settings), _combined_first(stock)):
            found.efforts[stock.key] = effort
    return found


def _combined_first(stock: StockData) -> pd.DataFrame:
    made = [k for k, entry in stock.settings.indices.items() if getattr(entry, "composite", False)]
    return stock.trusted[made or stock.index.columns]


def check(inputs: Inputs) -> None:
    """The `fishery` section. The stocks are checked with the models fitted to them."""
    problems = Problems()
    for part in (areas, landings, surveys, allocation, monthly):
        with problems.gather():
            part(inputs)
    with problems.gather():
        if found := fleets(inputs):
            inputs.remarks |= dict.fromkeys(about(found.settings.name, found.slips))
    problems.raise_any()


def areas(inputs: Inputs) -> Trends | None:
    if not (part := _parts(inputs).areas):
        return None
    rows = _read(inputs, part, {"series": part.series, "area": part.area}, {"index": part.value})
    return _trends(part, rows.rename(columns={"series": "group", "area": "level", "index": "y"}))


def surveys(inputs: Inputs) -> Trends | None:
    if not (part := _parts(inputs).surveys):
        return None
    rows = _read(inputs, part, {"taxon": part.taxon}, {"biomass": part.value})
    rows = rows.rename(columns={"taxon": "level", "biomass": "y"}).assign(group="")
    found = _trends(part, rows, part.groups)
    ranked = sorted(found.series, key=lambda s: s.trend.rate if s.trend else 1e9)
    return Trends(part, ranked, _groups(part, rows) if part.groups else None)


def _groups(part: sections.Surveys, rows: pd.DataFrame) -> Trends:
    """A group has no value in a year that lacks one of its taxa."""
    taxa = rows.pivot(index="year", columns="level", values="y")
    with located(part.file):
        _known("groups", (taxon for group in part.groups.values() for taxon in group), taxa)
    sums = {
        key: taxa[sorted(set(own))].sum(axis=1, skipna=False) for key, own in part.groups.items()
    }
    long = pd.DataFrame(sums).reset_index().melt("year", var_name="level", value_name="y")
    return _trends(part, long.assign(group=""), taxa)


def landings(inputs: Inputs) -> Landings | None:
    if not (part := _parts(inputs).landings):
        return None
    keys = {"fleet": part.fleet, "taxon": part.taxon}
    rows = _read(inputs, part, keys, {"catch": part.value}, part.total)
    with located(part.file):
        result = compose(rows, part.total, part.unidentified, part.merge)
        _known("labels", part.labels, [*rows["fleet"], *result.taxa.index])
    return Landings(part, result)


def allocation(inputs: Inputs) -> Allocated | None:
    if not (part := _parts(inputs).allocation):
        return None
    declared, sampled, problems = part.catch, part.profiles, Problems()
    with problems.gather():
        keys = {"fleet": declared.fleet, "category": declared.category}
        catch = _read(inputs, declared, keys, {"catch": declared.value}, blanks=False)
    with problems.gather():
        keys = {"fleet": sampled.fleet, "category": sampled.category, "species": sampled.species}
        keys |= {"month": sampled.month} if sampled.month else {}
        weights = {"weight": sampled.value, "discarded": sampled.discarded}
        profiles = _read(inputs, sampled, keys, weights, blanks=False)
    problems.raise_any()
    with located(f"{declared.file} with {sampled.file}"):
        _known("borrow", (rule.fleet for rule in part.borrow if rule.fleet), catch["fleet"])
        _known("labels", part.labels, profiles[["fleet", "category", "species"]].stack())
        rules = [Borrow(rule.years, rule.mean_of, rule.fleet) for rule in part.borrow]
        result = allocate(catch, profiles, rules)
        if not catch["catch"].any():
            raise InputError("every catch is 0, so there is nothing to allocate. Check `value`.")
    landed = result.catch.pivot_table("landed", "year", "species", "sum", fill_value=0.0)
    order = landed.sum().sort_values(ascending=False, kind="stable").index
    landed = landed.reindex(sorted(set(catch["year"])), columns=order, fill_value=0.0)
    return Allocated(part, result, landed, _species_truth(inputs, part.truth, landed))


def monthly(inputs: Inputs) -> Monthly | None:
    if not (part := _parts(inputs).monthly):
        return None
    keys = {"fleet": part.fleet, "month": part.month}
    rows = _read(inputs, part, keys, {"catch": part.catch, "effort": part.effort})
    with located(part.file):
        _known("labels", part.labels, [*rows["fleet"], *part.seasons])
        _known("effort_units", part.effort_units, rows["fleet"])
        result = biological_years(rows, part.first_month, part.seasons, part.absent == "zero")
    return Monthly(part, result, inputs.series(part.truth) if part.truth else None)


def _parts(inputs: Inputs) -> sections.Fishery:
    return inputs.settings.fishery or sections.Fishery()


def _known(key: str, given: Iterable[Any], levels: Iterable[Any]) -> None:
    known = sorted(set(levels) - {""})
    Problems(
        f"`{key}` names {name!r}, which is not in the data. Remove it, or choose among:"
        f" {', '.join(map(str, known[:40]))}."
        for name in given
        if name not in known
    ).raise_any()


def _read(
    inputs: Inputs,
    source: sections.Yearly | sections.SpeciesTruth,
    levels: dict[str, str | None],
    amounts: dict[str, str | None],
    total: str | None = None,
    blanks: bool = True,
) -> pd.DataFrame:
    """One checked row for each year and set of `levels`. A level with no column is ""."""
    extra = {f"by {header}": header for header in getattr(source, "add_over", ())}
    keys = {key: header for key, header in (levels | extra).items() if header}
    numbers = {key: header for key, header in amounts.items() if header}
    columns: dict[str, Any] = {"year": (source.year, "year")}
    columns |= {
        key: (header, "month" if key == "month" else "text") for key, header in keys.items()
    }
    columns |= {key: (header, "number") for key, header in numbers.items()}
    rows, problems = inputs.read(source, **columns).rename_axis("row"), Problems()
    refuse_repeats(rows, ["year", *keys], source)
    with problems.gather(source.file):
        check_table(rows, ["year", *keys], list(numbers), blanks)
    if isinstance(source, sections.Amounts):
        with problems.gather(source.file):
            _refuse_totals(rows, list(keys), total)
    problems.raise_any()
    rows = rows.assign(**{key: "" for key in levels if key not in keys})
    if not extra:
        return rows
    return rows.groupby(["year", *levels])[list(numbers)].sum(skipna=False).reset_index()


def _refuse_totals(rows: pd.DataFrame, keys: list[str], total: str | None) -> None:
    """A total added to its parts would double the catch, and nothing would look amiss."""
    faults = {}
    for key in keys:
        names = rows[key].dropna().unique()
        remedy = "Name it as `total`" if key == "taxon" else "Choose the other rows with `where`"
        for name in names if len(names) > 1 else ():
            if TOTAL.search(str(name)) and (key, name) != ("taxon", total):
                first = (rows[key] == name) & ~rows[key].duplicated()
                faults[f"{name!r} looks like a total and would be counted twice. {remedy}"] = first
    refuse(rows, ["year"], faults)


def _trends(part: sections.Abundance, rows: pd.DataFrame, named: Iterable[Any] = ()) -> Trends:
    """`named` may have labels too."""
    with located(part.file):
        _known("labels", part.labels, [*rows["group"], *rows["level"], *named])
        _known("leave_out", part.leave_out, rows["year"])
    found = []
    for group, within in rows.groupby("group", sort=False):
        for level, table in within.groupby("level", sort=False):
            values = table.set_index("year")["y"].sort_index()
            used = values.drop(list(part.leave_out), errors="ignore").dropna()
            trend = fit_trend(used) if (used > 0).sum() >= FEWEST_YEARS else None
            found.append(Series(group, level, values, used, trend))
    return Trends(part, found)


def _species_truth(
    inputs: Inputs, source: sections.SpeciesTruth | None, landed: pd.DataFrame
) -> pd.DataFrame | None:
    if source is None:
        return None
    rows = _read(inputs, source, {"species": source.species}, {"landed": source.value})
    return rows.pivot(index="year", columns="species", values="landed").reindex_like(landed)
