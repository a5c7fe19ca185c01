"""The records of an entry under `standardise`: read, filtered, counted and perhaps summed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stockbook.core.inputs import SETTINGS_FILE, Inputs
from stockbook.errors import InputError, Problems, located
from stockbook.fishery import logbooks, squares
from stockbook.fishery.coverage import shared
from stockbook.fishery.logbooks import Columns, Rule, Wanted
from stockbook.fishery.slips import find, positions
from stockbook.indices import preparing
from stockbook.indices.settings import (
    LATITUDE,
    LONGITUDE,
    PLACE,
    RATE,
    SQUARE,
    YEAR,
    Calibration,
    Standardisation,
)
from stockbook.indices.terms import Term, factors_of, measurements_of, parse_terms, written
from stockbook.io import names
from stockbook.text import tr


@dataclass(frozen=True)
class Records:
    table: pd.DataFrame  # YEAR, RATE and a column for each factor, measurement and cluster
    read: int
    dropped: list[tuple[str, int]]  # each rule in turn, and how many records it was first to drop
    notes: list[str]
    slips: list[str] = field(default_factory=list)

    @property
    def kept(self) -> int:
        """Before any are summed."""
        return self.read - sum(count for _, count in self.dropped)


def formulas(settings: Standardisation) -> dict[str, str]:
    everything = written((name,) for name in (YEAR, *settings.factors))
    presence = "1" if settings.model == "lognormal" else settings.presence or everything
    return {"presence": presence, "positive": settings.positive or everything}


def terms_of(settings: Standardisation) -> list[Term]:
    names = [YEAR, *settings.variables]
    return [term for text in formulas(settings).values() for term in parse_terms(text, names)]


def prepare(inputs: Inputs, settings: Standardisation, place: str) -> Records:
    place = f"{SETTINGS_FILE}, {place}"
    with located(place):
        sources = _sources(settings)
    wanted = [*filter(None, sources.values()), *logbooks.tested(settings.calibrate)]
    wanted += [(header, "number") for header in _effort_columns(settings)]
    zeros: list[str] = []
    columns, rules = logbooks.read(inputs, settings, wanted, zeros)
    catch, year = columns[settings.catch, "number"], columns[settings.year, "year"]
    notes: list[str] = []
    if settings.landings:
        logbooks.refuse_negative(inputs, settings, catch, columns["", "row"])
        logged = pd.DataFrame(
            {"year": year, "catch": catch, "trip": logbooks.trips(columns, settings)}
        )
        landings = logbooks.landings(inputs, settings)
        with located(place):
            catch = columns[settings.catch, "number"] = shared(logged, landings)
        notes.append(tr("Each trip’s landing is shared among its records, by their logged catch."))
    with located(place):
        variables = {key: _variable(columns, settings, key, at) for key, at in sources.items()}
        rules += [rule for each in settings.keep for rule in logbooks.tests(columns, each)]
        calibrations = [_meets(columns, condition) for condition in settings.calibrate]
    kept, dropped = logbooks.apply(rules, list(_usable(columns, settings, sources)), catch.index)
    logbooks.refuse_negative(inputs, settings, catch[kept], columns["", "row"])
    if settings.drop_years_without_catch:
        barren = kept & ~year.isin(year[kept & (catch > 0)].unique())
        dropped.append((tr("The year has a catch"), int(barren.sum())))
        kept &= ~barren
        if barren.any():
            years = sorted(year[barren].unique())
            notes.append(tr("Left out for having no catch: {years}.", years=years))
    if not kept.any():
        counts = "; ".join(f"{wording}: {count}" for wording, count in dropped if count)
        raise InputError(f"{place}: no record is left. Failed rules: {counts}.")
    if blanks := int(catch[kept].isna().sum()):
        notes.append(tr("Records whose blank catch is read as 0: {count:,.0f}.", count=blanks))
    effort = pd.Series(_effort(columns, settings), catch.index)
    rate, corrected = catch.fillna(0) / effort * settings.per, pd.Series(False, catch.index)
    for calibration, meets in zip(settings.calibrate, calibrations, strict=True):
        rate, corrected = rate.mask(meets, rate * calibration.multiply), corrected | meets
        notes.append(_calibration_note(columns, calibration, int((meets & kept).sum())))
    table = pd.DataFrame({YEAR: year, RATE: rate, **variables})[kept]
    if settings.sum_by:
        table = preparing.summed(table, RATE, effort[kept], measurements_of(terms_of(settings)))
        notes.append(_summing_note(settings, int(kept.sum()), len(table)))
    amounts = [settings.catch, *_effort_columns(settings)]
    used = {at: columns[at] for at in [*wanted, *((header, "number") for header in amounts)]}
    slips = zeros + find(used, year[kept], amounts, corrected)
    if None in sources.values():
        asked = logbooks.apply(rules, [], catch.index)[0]
        slips += positions(*_position(columns, settings), year[asked])
    return Records(table, len(kept), dropped, notes, slips)


def _sources(settings: Standardisation) -> dict[str, Wanted | None]:
    """The column behind each of the table's; None for those that come from the position."""
    terms, problems = terms_of(settings), Problems()
    measured, sources = measurements_of(terms), dict[str, Wanted | None]()
    for key, factor in settings.factors.items():
        if key in measured and (factor.cut or factor.merge or key in factors_of(terms)):
            problems.append(
                f"{key!r} enters a line or a curve, so it cannot be cut, merged or a factor too."
                " Write out both `presence` and `positive`, or list its column under a second key."
            )
        sources[key] = factor.column, "number" if factor.cut or key in measured else "text"
    problems.raise_any()
    others = [*settings.sum_by, *filter(None, [settings.cluster])]
    named = {*measured, *factors_of(terms), *others, *(settings.areas.by if settings.areas else ())}
    sources |= {key: None for key in PLACE if settings.position and key in named}
    return sources | {key: (key, "text") for key in others if key not in (YEAR, *sources)}


def _variable(columns: Columns, settings: Standardisation, key: str, at: Wanted | None) -> Any:
    if at is None:
        assert settings.position
        latitude, longitude = _position(columns, settings)
        if key == SQUARE:
            return squares.names(latitude, longitude, settings.position.square)
        sound = longitude.where(squares.possible(latitude, longitude))
        return latitude if key == LATITUDE else squares.continuous(sound)
    if (factor := settings.factors.get(key)) and factor.cut:
        right = factor.closed == "right"
        return preparing.cut_classes(columns[at], factor.cut, right, factor.labels)
    if factor and factor.merge:
        return preparing.merge_levels(columns[at], factor.merge)
    return squares.continuous(columns[at]) if is_longitude(settings, key) else columns[at]


def is_longitude(settings: Standardisation, key: str) -> bool:
    """Whether it is one that enters a line or a curve."""
    factor = settings.factors.get(key)
    named = (
        names.said(factor.column) & {"longitude", "lon", "long", "lng"}
        if factor
        else key == LONGITUDE
    )
    return bool(named) and key in measurements_of(terms_of(settings))


def _position(columns: Columns, settings: Standardisation) -> tuple[pd.Series, pd.Series]:
    place = settings.position
    assert place
    return columns[place.latitude, "number"], columns[place.longitude, "number"]


def _meets(columns: Columns, condition: Calibration) -> pd.Series:
    passed = [passes for _, passes in logbooks.tests(columns, condition)]
    return pd.concat(passed, axis=1).all(axis=1)


def _calibration_note(columns: Columns, calibration: Calibration, count: int) -> str:
    return tr(
        "Catch rates are multiplied by {factor:.10g} where {rule} (records: {count:,.0f}).",
        factor=calibration.multiply,
        rule=[wording for wording, _ in logbooks.tests(columns, calibration)],
        count=count,
    )


def _summing_note(settings: Standardisation, before: int, after: int) -> str:
    return tr(
        "Catch and effort are summed by {columns}, within each year and level: {before:,.0f}"
        " records become {after:,.0f}.",
        columns=list(settings.sum_by),
        before=before,
        after=after,
    )


def _usable(
    columns: Columns, settings: Standardisation, sources: dict[str, Wanted | None]
) -> Iterator[Rule]:
    """The rules that every record must pass to have a catch rate and a level of each factor."""
    for header in _effort_columns(settings):
        yield logbooks.worded("above", header, 0), columns[header, "number"] > 0
    # Without the calibrations' columns, there is no knowing whether a record needs one.
    needed = [*filter(None, sources.values()), *logbooks.tested(settings.calibrate)]
    needed += [(settings.catch, "number")] if settings.blank_catch == "drop" else []
    for column in dict.fromkeys(needed):
        yield tr("{column} is given", column=column[0]), columns[column].notna()
    if None in sources.values():
        yield tr("The position is possible"), squares.possible(*_position(columns, settings))


def _effort_columns(settings: Standardisation) -> list[str]:
    given = dict(settings.swept_area).values() if settings.swept_area else [settings.effort]
    return [value for value in given if isinstance(value, str)]


def _effort(columns: Columns, settings: Standardisation) -> Any:
    if settings.swept_area:
        parts = {
            k: columns[v, "number"] if isinstance(v, str) else v for k, v in settings.swept_area
        }
        return preparing.swept_area(**parts)
    return columns[settings.effort, "number"] if settings.effort else 1.0
