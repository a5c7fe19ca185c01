"""The fishery chapter's logbooks: where and how much each fleet fished, and what it landed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.inputs import SETTINGS_FILE, Inputs
from stockbook.errors import InputError, located
from stockbook.fishery import logbooks, squares
from stockbook.fishery.coverage import Coverage, coverage, shared
from stockbook.fishery.settings import Logbooks
from stockbook.fishery.slips import find, positions
from stockbook.text import tr

PLACE = f"{SETTINGS_FILE}, fishery.logbooks"


@dataclass(frozen=True)
class Fleets:
    settings: Logbooks
    years: pd.DataFrame  # by fleet and year: records, catch, effort, cpue, vessels
    squares: pd.DataFrame | None
    coverage: Coverage | None
    slips: list[str]
    omissions: list[str]
    sectors: pd.DataFrame | None = None  # landings by year and sector


def fleets(inputs: Inputs) -> Fleets | None:
    if not (part := inputs.settings.fishery and inputs.settings.fishery.logbooks):
        return None
    records, slips, omissions = _records(inputs, part)
    by = [records["fleet"], records["year"]]
    years = squares.totals(records, by).assign(vessels=records.groupby(by)["vessel"].nunique())
    mapped, matched, sectors = None, None, None
    if part.position:
        place = records["latitude"], records["longitude"]
        sound = squares.possible(*place) & ~squares.stray(*place)
        if not sound.any():
            raise InputError(f"{PLACE}: no record has a position in decimal degrees.")
        mapped = squares.by_square(records[sound], part.position.square)
        slips += positions(*place, records["year"])
        omissions += _omitted(
            records, ~sound, tr("Left off the maps, for want of a sound position")
        )
    if part.landings:
        omissions += _omitted(records, records["trip"].isna(), tr("With no trip to match"))
        landings = logbooks.landings(inputs, part)
        with located(PLACE):
            matched = coverage(records, landings)
            sectors = _by_sector(records, landings) if part.sector else None
    return Fleets(part, years, mapped, matched, slips, omissions, sectors)


def _records(inputs: Inputs, part: Logbooks) -> tuple[pd.DataFrame, list[str], list[str]]:
    """A record that lacks its effort, position or vessel still counts for its catch."""
    names = [header for header in (part.fleet, part.vessel, part.sector) if header]
    omissions: list[str] = []
    columns, _ = logbooks.read(inputs, part, [(header, "text") for header in names], omissions)
    with located(PLACE):
        rules = [rule for condition in part.keep for rule in logbooks.tests(columns, condition)]
    catch, year = columns[part.catch, "number"], columns[part.year, "year"]
    kept, dropped = logbooks.apply(rules, [], catch.index)
    if not kept.any():
        raise InputError(f"{PLACE}: no record passes `keep`.")
    logbooks.refuse_negative(inputs, part, catch[kept], columns["", "row"])
    numbers: dict[str, Any] = {"effort": part.effort}
    numbers |= part.position.model_dump(exclude={"square"}) if part.position else {}
    table: dict[str, Any] = {k: columns.get((h, "number"), np.nan) for k, h in numbers.items()}
    table |= {"year": year, "catch": catch.fillna(0) if part.blank_catch == "zero" else catch}
    table["fleet"] = columns[part.fleet, "text"].astype(object).fillna("?") if part.fleet else ""
    table["vessel"] = columns.get((part.vessel or "", "text"), np.nan)
    table["trip"] = logbooks.trips(columns, part)
    table["sector"] = columns[part.sector, "text"].astype(object).fillna("?") if part.sector else ""
    records = pd.DataFrame(table)[kept]
    records["effort"] = records["effort"].where(records["effort"] >= 0)
    omissions += [
        tr("Records that fail the rule “{rule}”: {count:,.0f}.", rule=rule, count=count)
        for rule, count in dropped
    ]
    omissions += _omitted(records, records["catch"].isna(), tr("With no catch given"))
    omissions += _omitted(records, records["fleet"] == "?", tr("With no fleet, shown as “?”"))
    if part.effort:
        lacking = records["effort"].isna() | (records["effort"] == 0) & (records["catch"] > 0)
        omissions += _omitted(records, lacking, tr("With no effort, so left out of catch rates"))
    amounts = [header for header in (part.catch, part.effort) if header]
    levels = [(header, "text") for header in (part.fleet, part.sector) if header]
    used = {at: columns[at] for at in [*((header, "number") for header in amounts), *levels]}
    return records, find(used, records["year"], amounts), omissions


def _omitted(records: pd.DataFrame, rows: pd.Series, why: str) -> list[str]:
    note = tr(
        "{why}: {count:,.0f} records, which hold {share:.1%} of the catch.",
        why=why,
        count=rows.sum(),
        share=records["catch"][rows].sum() / (records["catch"].sum() or 1),
    )
    return [note] if rows.any() else []


def _by_sector(records: pd.DataFrame, landings: pd.DataFrame) -> pd.DataFrame:
    """By year of landing. Those of trips with no logbook are in an unnamed column."""
    year = records["trip"].map(landings.groupby("trip")["year"].max())
    known = records.assign(catch=shared(records, landings), year=year).dropna(subset="catch")
    rows = pd.concat([known, landings[~landings["trip"].isin(records["trip"])].assign(sector="")])
    return rows.astype({"year": int}).pivot_table("catch", "year", "sector", "sum", 0.0)
