"""Effort by fleet, catch by square, and logbooks against landings."""

import pandas as pd

from stockbook.core.tables import Column, Table, amount
from stockbook.fishery.coverage import CLOSE
from stockbook.fishery.fleets import Fleets
from stockbook.fishery.tables.formats import MOST_COLUMNS, amounts, fleet_name
from stockbook.text import joined, tr

FEW_TRIPS = 10


def headers(study: Fleets) -> dict[str, str]:
    part = study.settings
    return amounts(part.unit, part.effort and part.effort_unit)


def _amounts(study: Fleets, frame: pd.DataFrame) -> dict[str, Column]:
    found = {key: amount(label, frame[key].dropna()) for key, label in headers(study).items()}
    return {"records": Column(tr("Records"), ",.0f")} | found


def by_fleet(study: Fleets) -> Table:
    frame = study.years.reset_index()
    frame["fleet"] = pd.Series([fleet_name(study, key) for key in frame["fleet"]], dtype=object)
    columns = {"fleet": Column(tr("Fleet")), "year": Column(tr("Year"))}
    columns |= {"vessels": Column(tr("Vessels"), ",.0f")} if study.settings.vessel else {}
    return Table(frame, columns | _amounts(study, frame))


def by_square(study: Fleets) -> Table:
    assert study.squares is not None
    edges = {"south": Column(tr("South edge"), "g"), "west": Column(tr("West edge"), "g")}
    return Table(study.squares, edges | _amounts(study, study.squares))


def by_sector(study: Fleets) -> Table:
    """A row for each sector, with the years that fit across the page."""
    assert study.sectors is not None
    frame = study.sectors.T.rename(columns=str).rename_axis("sector").reset_index()
    names = [study.settings.label(key) if key else tr("No logbook") for key in frame["sector"]]
    years = {year: amount(year, study.sectors) for year in frame.columns[1:][-MOST_COLUMNS:]}
    frame["sector"] = pd.Series(names, dtype=object)
    return Table(frame, {"sector": Column(tr("Sector"))} | years)


def coverage(study: Fleets) -> Table:
    assert study.coverage
    frame, unit = study.coverage.years.reset_index(), study.settings.unit
    columns = {
        "year": Column(tr("Year")),
        "landed": amount(tr("Landed ({unit})", unit=unit), frame["landed"]),
        "logged": amount(tr("Logged ({unit})", unit=unit), frame["logged"]),
        "covered": Column(tr("Landings with a logbook"), ".0%"),
        "checked": Column(tr("Logbooks with a landing"), ".0%"),
        "ratio": Column(tr("Landed / logged"), ".2f"),
        "raising": Column(tr("Raising factor"), ".2f"),
    }
    return Table(frame, columns)


def agreement(study: Fleets) -> str:
    assert study.coverage
    trips, years = study.coverage.trips, study.coverage.years
    both = trips.dropna()
    found = tr(
        "Logbooks cover {covered:.0%} of the trips landed. For {close:.0%} of those, the landing is"
        " within {within:.0%} of the catch logged; in all, it is {ratio:.2f} times that catch.",
        covered=len(both) / trips["landed"].count(),
        close=(years["close"] * both.groupby("year").size()).sum() / len(both),
        within=CLOSE,
        ratio=both["landed"].sum() / (both["logged"].sum() or float("nan")),
    )
    if years["raising"].count() < 2:
        return found
    spread = tr(
        "The raising factor goes from {low:.2f} ({first}) to {high:.2f} ({last}).",
        low=years["raising"].min(),
        first=years["raising"].idxmin(),
        high=years["raising"].max(),
        last=years["raising"].idxmax(),
    )
    return joined([found, spread])


def notes(study: Fleets) -> list[str]:
    found = [*study.slips, *study.omissions]
    if not study.coverage:
        return found
    years = study.coverage.years
    if count := years["unlanded_trips"].sum():
        found.append(
            tr(
                "Trips with a logbook and no landing: {count:,.0f}. They are taken as landed"
                " elsewhere. If they are only numbered otherwise, they count twice in the raising"
                " factor.",
                count=count,
            )
        )
    if few := list(years.index[~(years["covered"] * years["landed_trips"] >= FEW_TRIPS)]):
        found.append(
            tr(
                "Fewer than {count} trips are in both sources in {years}.",
                count=FEW_TRIPS,
                years=few,
            )
        )
    return found
