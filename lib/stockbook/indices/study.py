"""Each entry under `standardise`, from its files to its fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.core import slips
from stockbook.core.inputs import SETTINGS_FILE, Inputs, refuse_repeats
from stockbook.errors import InputError, Problems, located
from stockbook.fishery import squares
from stockbook.fishery.levels import as_factor
from stockbook.indices import cautions, diagnostics
from stockbook.indices.combining import Combined, combine
from stockbook.indices.records import Records, formulas, is_longitude, prepare, terms_of
from stockbook.indices.settings import (
    LATITUDE,
    LONGITUDE,
    RATE,
    SQUARE,
    YEAR,
    Combination,
    FileMember,
    Member,
    Standardisation,
    StandardisedMember,
)
from stockbook.indices.standardising import Standardised, delta_glm, lognormal
from stockbook.indices.terms import Call, Term, curves_of, factors_of, measurements_of, written
from stockbook.text import PLAIN_YEARS, Name, about, joined, tr

MOST_LOST = 0.1
BOX = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
POINTS = 25  # along a curve
SCENARIOS = ("none", "low", "medium", "high")


@dataclass(frozen=True)
class StandardisedStudy:
    key: str
    settings: Standardisation
    records: Records
    fit: Standardised
    truth: pd.Series | None

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def unit(self) -> str:
        return self.settings.unit or tr("catch per unit of effort")

    @property
    def factors(self) -> list[str]:
        """Those offered to the model, without the year."""
        return [factor for factor in self.fit.model.grid.cells.levels if factor != YEAR]

    @property
    def shrunken(self) -> bool:
        return bool(self.fit.model.presence.spreads or self.fit.positive.spreads)

    @property
    def mapped(self) -> bool:
        return any(len(call.columns) == 2 for call in self.fit.model.grid.cells.bases)

    @cached_property
    def effects(self) -> list[tuple[str, pd.DataFrame]]:
        """Each term's name, and its predictions by level or by value."""
        fit, found = self.fit, []
        terms = fit.model.presence.terms + fit.model.positive.terms
        for factor in (factor for factor in factors_of(terms) if factor != YEAR):
            table = diagnostics.effect(fit, factor)
            found.append((self.factor_name(factor), table.set_axis(table.index.astype(str))))
        for columns, call in {call.columns: call for call in curves_of(terms)}.items():
            points = _within(self.records.table[list(columns)])
            table = diagnostics.effect_at(fit, points)
            found.append(
                (self.factor_name(call), table.set_axis(points.set_index(list(columns)).index))
            )
        return found

    @cached_property
    def raw(self) -> dict[str, pd.DataFrame]:
        """For the year and each factor, by level: records, zeros, and quantiles of the others."""
        table, found = self.records.table, {}
        positive = table[RATE].where(table[RATE] > 0)
        for factor in (YEAR, *self.factors):
            by = positive.groupby(table[factor], observed=True)
            found[factor] = by.quantile(list(BOX.values())).unstack().set_axis(list(BOX), axis=1)
            found[factor] = found[factor].assign(
                records=by.size(), zeros=1 - by.count() / by.size()
            )
        return found

    @property
    def notes(self) -> list[str]:
        return [*self.records.notes, *self.doubts, *self.fit.notes]

    @property
    def doubts(self) -> list[str]:
        """What looks like a slip, in the records or in the index made from them."""
        index = self.fit.index["index"]
        return [*self.records.slips, *slips.in_index(self.name, index, None, PLAIN_YEARS)]

    @property
    def series(self) -> tuple[pd.Series, pd.Series]:
        """The index by year, and the standard error of its logarithm."""
        return self.fit.index["index"], np.sqrt(np.log1p(self.fit.index["cv"] ** 2))

    @property
    def caveats(self) -> list[str]:
        """The notes that bear on the trend, as against how the model was found."""
        found = [*self.records.slips, *cautions.of_years(self.fit.years)]
        lost = 1 - self.records.kept / self.records.read
        if lost > MOST_LOST and not self.settings.keep:
            found.append(tr("{share:.0%} of the records could not be used.", share=lost))
        if not (self.factors or self.fit.model.grid.cells.bases):
            found.append(
                tr("No allowance is made for where, when or how each year’s records were taken.")
            )
        return found

    def factor_name(self, factor: str) -> str:
        if isinstance(factor, Call):
            return self._call_name(factor)
        if entry := self.settings.factors.get(factor):
            return entry.name or Name(factor, {})
        known = {YEAR: tr("Year"), SQUARE: tr("Square")}
        known |= {LATITUDE: tr("Latitude"), LONGITUDE: tr("Longitude")}
        return known.get(factor) or Name(factor, {})

    def _call_name(self, call: Call) -> str:
        placed = set(call.columns) == {LATITUDE, LONGITUDE}
        name = tr("Position") if placed else joined(map(self.factor_name, call.columns), ", ")
        return {
            "linear": tr("{name} (line)", name=name),
            "random": tr("{name} (shrunken)", name=name),
        }.get(call.function, tr("{name} (smooth)", name=name))

    def term_name(self, term: Term) -> str:
        return joined(map(self.factor_name, term), " × ")


def standardisations(inputs: Inputs) -> list[StandardisedStudy]:
    """Fit each entry under `standardise` in the settings.

    Args:
        inputs: A `Report`.

    Returns:
        For each: its `key`, the `records` that were kept, and their `fit`, a `Standardised`.

    Examples:
        >>> list(indices.standardisations(report)[0].fit.index)
        ['index', 'lower', 'upper', 'cv']
    """
    return [standardisation(inputs, key) for key in inputs.settings.standardise]


def standardisation(inputs: Inputs, key: str, search: bool = True) -> StandardisedStudy:
    """Without `search`, the terms are fitted as written."""
    settings: Standardisation = inputs.entry("standardise", key)
    problems, place = Problems(), f"standardise.{key}"
    with located(f"{SETTINGS_FILE}, {place}"):
        terms_of(settings)  # they say which columns hold numbers
    with problems.gather():
        records = prepare(inputs, settings, place)
    with problems.gather():
        truth = inputs.series(settings.truth) if settings.truth else None
    with problems.gather():
        areas = _areas(inputs, settings)
    problems.raise_any()
    with located(f"{SETTINGS_FILE}, {place}"):
        fit = _fit(inputs, settings, records.table, areas, formulas(settings), search)
    return StandardisedStudy(key, settings, records, fit, truth)


def by_month(inputs: Inputs, study: StandardisedStudy, month: str) -> pd.DataFrame:
    """The index by first day of the month: the study's model, with months in place of years."""
    settings, table, place = study.settings, study.records.table, f"standardise.{study.key}"
    if month not in settings.factors:
        raise InputError(f"{place} has no factor {month!r}. Add it, or set `month`.")
    numbers = pd.to_numeric(table[month].astype(str), errors="coerce")
    if not numbers.isin(range(1, 13)).all():
        raise InputError(f"{place}: the levels of {month!r} must be 1 to 12.")

    def formula(terms: tuple[Term, ...]) -> str:
        kept = (t for t in terms if not {YEAR, month} & {*factors_of([t]), *measurements_of([t])})
        return written([(YEAR,), *kept])

    model, first = study.fit.model, int(table[YEAR].min())
    terms = {"presence": formula(model.presence.terms), "positive": formula(model.positive.terms)}
    steps = 12 * (table[YEAR].astype(int) - first) + numbers.astype(int) - 1
    with located(f"{place}, by month (year 0 is January {first}, year 1 February)"):
        fit = _fit(inputs, settings, table.assign(**{YEAR: steps}), _areas(inputs, settings), terms)
    index = fit.years.join(fit.index).rename_axis("date")
    return index.rename(lambda step: pd.Timestamp(first + step // 12, step % 12 + 1, 1))


def _fit(
    inputs: Inputs,
    settings: Standardisation,
    table: pd.DataFrame,
    areas: pd.Series | None,
    terms: dict[str, str],
    search: bool = False,
) -> Standardised:
    if areas is not None and (keys := [k for k in areas.index.names if is_longitude(settings, k)]):
        grid = areas.index.to_frame()
        grid = grid.assign(**{key: squares.like(grid[key], table[key]) for key in keys})
        areas = areas.set_axis(grid.set_index(list(grid)).index)
    options: dict[str, Any] = {"areas": areas, "cluster": settings.cluster}
    options |= {"stepwise": settings.stepwise if search else "none"}
    options |= {"prune": settings.prune if search else 0.0}
    if settings.model == "lognormal":
        options |= {"terms": terms["positive"], "constant": settings.constant}
        return inputs.cached(lognormal, table, RATE, YEAR, **options)
    options |= terms | {"family": settings.model.split("-")[-1]}
    return inputs.cached(delta_glm, table, RATE, YEAR, **options)


def _areas(inputs: Inputs, settings: Standardisation) -> pd.Series | None:
    if not (source := settings.areas):
        return None
    measured = measurements_of(terms_of(settings))
    factors = [key for key in source.by if key not in measured]
    columns: dict[str, Any] = {k: (k, "text" if k in factors else "number") for k in source.by}
    columns |= {RATE: (source.value, "number")} if source.value else {}
    table = inputs.read(source, **columns)
    table = table.assign(**{factor: as_factor(table[factor]).astype(object) for factor in factors})
    table[RATE] = table.get(RATE, 1.0)
    if len(bad := table.index[table.isna().any(axis=1) | (table[RATE] < 0)]):
        raise InputError(
            f"{source.file}, row {bad[0]}: a cell is blank or the area is negative. Give each"
            " stratum its levels and an area."
        )
    if len(factors) == len(source.by):
        refuse_repeats(table, factors, source)
    return table.set_index(list(source.by))[RATE].rename(source.value)


def _within(values: pd.DataFrame) -> pd.DataFrame:
    """Points along a measurement, or over two, where they were sampled."""
    low, high = values.quantile([0.01, 0.99]).to_numpy()
    if values.shape[1] == 1:
        return pd.DataFrame({values.columns[0]: np.linspace(low[0], high[0], POINTS)})
    side = (high - low).max() / POINTS
    inside = values[((values >= low) & (values <= high)).all(axis=1)]
    return (((inside - low) / side).round() * side + low).drop_duplicates()


@dataclass(frozen=True)
class CombinedStudy:
    key: str
    settings: Combination
    result: Combined
    scenarios: dict[str, Combined]  # empty if no series is commercial
    published: pd.Series | None
    origins: list[Any]  # the settings that name every file behind the index
    caveats: list[str]

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def under_creep(self) -> dict[str, pd.Series]:
        return {scenario: result.index for scenario, result in self.scenarios.items()}

    def series_name(self, key: str) -> str:
        return self.settings.series[key].name or Name(key, {})

    @property
    def notes(self) -> list[str]:
        left_out = [
            tr(
                "The settings leave {years} out of the series “{series}”.",
                years=member.leave_out,
                series=self.series_name(key),
            )
            for key, member in self.settings.series.items()
            if member.leave_out
        ]
        notes = [*left_out, *self.result.notes]
        if (width := self.settings.smooth) > 1:
            notes.append(tr("The index is smoothed over {width} years.", width=width))
        return about(self.name, notes)


def combinations(inputs: Inputs) -> list[CombinedStudy]:
    """Make each entry under `combine` in the settings.

    Args:
        inputs: A `Report`.

    Returns:
        For each: its `key`, its `result`, a `Combined`, and one under each of the `scenarios` of
        effort creep if any series is commercial.

    Examples:
        >>> list(indices.combinations(report)[0].scenarios)
        ['none', 'low', 'medium', 'high']
    """
    return [combination(inputs, key) for key in inputs.settings.combine]


def combination(inputs: Inputs, key: str, search: bool = True) -> CombinedStudy:
    settings: Combination = inputs.entry("combine", key)
    problems, members = Problems(), {}
    for name, member in settings.series.items():
        with problems.gather():
            members[name] = _member(inputs, member, f"combine.{key}.series.{name}", search)
    with problems.gather():
        published = inputs.series(settings.published) if settings.published else None
    problems.raise_any()

    def under(scenario: Any) -> Combined:
        """A scenario reaches the commercial series of an inner combination too."""
        columns = {name: each.under.get(scenario, each.values) for name, each in members.items()}
        series = pd.DataFrame(columns).sort_index().loc[slice(*(settings.years or (None, None)))]
        return _combine(series, settings, scenario or settings.creep)

    with located(f"{SETTINGS_FILE}, combine.{key}"):
        result = under(None)
    commercial = any(m.commercial or members[name].under for name, m in settings.series.items())
    scenarios = {name: under(name) for name in SCENARIOS if commercial}
    sources = [inputs.origins(member) for member in settings.series.values()]
    named = ((member.name or name, members[name]) for name, member in settings.series.items())
    caveats = [*(line for name, each in named for line in about(name, each.caveats)), *result.notes]
    return CombinedStudy(key, settings, result, scenarios, published, sources, caveats)


class _Member(NamedTuple):
    values: pd.Series
    under: dict[str, pd.Series]  # each scenario of creep, if it holds commercial series
    caveats: list[str]


def _member(inputs: Inputs, member: Member, place: str, search: bool) -> _Member:
    if isinstance(member, FileMember):
        found = _Member(inputs.series(member), {}, [])
    elif isinstance(member, StandardisedMember):
        study = standardisation(inputs, member.standardised, search)
        found = _Member(study.series[0], {}, study.caveats)
    else:
        inner = combination(inputs, member.combined, search)
        found = _Member(inner.result.index, inner.under_creep, inner.caveats)
    if member.commercial and found.under:
        raise InputError(
            f"{SETTINGS_FILE}, {place}: its own series are commercial, so creep would be taken out"
            " twice. Write `commercial: true` at one level only."
        )
    if absent := [year for year in member.leave_out if year not in found.values.index]:
        raise InputError(
            f"{SETTINGS_FILE}, {place}.leave_out: the series has no year {absent[0]}. Correct or"
            " remove it."
        )

    def kept(values: pd.Series) -> pd.Series:
        return values.mask(values.index.isin(member.leave_out))

    return _Member(kept(found.values), {k: kept(v) for k, v in found.under.items()}, found.caveats)


def _combine(series: pd.DataFrame, settings: Combination, creep: Any) -> Combined:
    return combine(
        series,
        reference=settings.reference,
        creep={key: creep for key, member in settings.series.items() if member.commercial},
        mean=settings.mean,
        smooth=settings.smooth,
    )


def check(inputs: Inputs) -> None:
    """Read every file and try every model as written, with no stepwise search."""
    problems = Problems()
    for key in inputs.settings.standardise:
        with problems.gather():
            study = standardisation(inputs, key, search=False)
            inputs.remarks |= dict.fromkeys(about(study.name, study.doubts))
            if study.settings.monthly:
                by_month(inputs, study, study.settings.monthly)
    for key in inputs.settings.combine:
        with problems.gather():
            combination(inputs, key, search=False)
    problems.raise_any()
