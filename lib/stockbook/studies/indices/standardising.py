"""Each entry under `standardise`, from its files to its fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook import indices
from stockbook.errors import InputError, Problems, located
from stockbook.indices import cautions
from stockbook.indices.preparing import as_factor
from stockbook.indices.terms import Term
from stockbook.inputs import SETTINGS_FILE, Inputs, refuse_repeats
from stockbook.settings.indices import RATE, YEAR, Areas, Standardisation
from stockbook.studies.indices.records import Records, prepare
from stockbook.text import Name, joined, tr

MOST_LOST = 0.1


@dataclass(frozen=True)
class StandardisedStudy:
    key: str
    settings: Standardisation
    records: Records
    fit: indices.Standardised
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
    def notes(self) -> list[str]:
        return [*self.records.notes, *self.fit.notes]

    @property
    def series(self) -> tuple[pd.Series, pd.Series]:
        """The index by year, and the standard error of its logarithm."""
        return self.fit.index["index"], np.sqrt(np.log1p(self.fit.index["cv"] ** 2))

    @property
    def caveats(self) -> list[str]:
        """The notes that bear on the trend, as against how the model was found."""
        found = list(cautions.of_years(self.fit.years))
        if (
            lost := 1 - len(self.records.table) / self.records.read
        ) > MOST_LOST and not self.settings.keep:
            found.append(tr("{share:.0%} of the records could not be used.", share=lost))
        if not self.settings.factors:
            found.append(
                tr("No allowance is made for where, when or how each year’s records were taken.")
            )
        return found

    def factor_name(self, factor: str) -> str:
        return (
            tr("Year") if factor == YEAR else self.settings.factors[factor].name or Name(factor, {})
        )

    def term_name(self, term: Term) -> str:
        return joined(map(self.factor_name, term), " × ")


def standardisations(inputs: Inputs) -> list[StandardisedStudy]:
    return [standardisation(inputs, key) for key in inputs.settings.standardise]


def standardisation(inputs: Inputs, key: str, search: bool = True) -> StandardisedStudy:
    """Without `search`, the terms are fitted as written, which is always quick."""
    settings: Standardisation = inputs.entry("standardise", key)
    problems, place = Problems(), f"standardise.{key}"
    with problems.gather():
        records = prepare(inputs, settings, place)
    with problems.gather():
        areas = _areas(inputs, settings.areas) if settings.areas else None
    with problems.gather():
        truth = inputs.series(settings.truth) if settings.truth else None
    problems.raise_any()
    with problems.gather(f"{SETTINGS_FILE}, {place}"):
        fit = _fit(inputs, settings, records.table, areas, search)
    problems.raise_any()
    return StandardisedStudy(key, settings, records, fit, truth)


def by_month(inputs: Inputs, key: str, month: str) -> pd.Series:
    """The index by first day of the month: the entry's model, with months in place of years."""
    study = standardisation(inputs, key, search=False)
    settings, table = study.settings, study.records.table
    if month not in settings.factors:
        raise InputError(f"standardise.{key} has no factor {month!r}. Add it, or set `month`.")
    numbers = pd.to_numeric(table[month].astype(str), errors="coerce")
    if not numbers.isin(range(1, 13)).all():
        raise InputError(f"standardise.{key}: the levels of {month!r} must be 1 to 12.")

    def formula(terms: tuple[Term, ...]) -> str:
        kept = [term for term in terms if not {YEAR, month} & set(term)]
        return " + ".join(":".join(f"`{name}`" for name in term) for term in [(YEAR,), *kept])

    model = study.fit.model
    terms = {"presence": formula(model.presence.terms), "positive": formula(model.positive.terms)}
    first = int(table[YEAR].min())
    monthly = table.assign(
        **{YEAR: 12 * (table[YEAR].astype(int) - first) + numbers.astype(int) - 1}
    )
    areas = _areas(inputs, settings.areas) if settings.areas else None
    with located(f"standardise.{key}, by month"):
        fit = _fit(inputs, settings.model_copy(update=terms), monthly, areas, search=False)
    return fit.index["index"].rename(lambda n: pd.Timestamp(first + n // 12, n % 12 + 1, 1))


def _fit(
    inputs: Inputs,
    settings: Standardisation,
    table: pd.DataFrame,
    areas: pd.Series | None,
    search: bool,
) -> indices.Standardised:
    everything = " + ".join(f"`{factor}`" for factor in (YEAR, *settings.factors))
    presence, positive = settings.presence or everything, settings.positive or everything
    function: Any = indices.delta_glm
    options: dict[str, Any] = {
        "presence": presence,
        "positive": positive,
        "family": settings.model.split("-")[-1],
    }
    if settings.model == "lognormal":
        function, options = indices.lognormal, {"terms": positive, "constant": settings.constant}
    if search and settings.stepwise != "none":
        return inputs.cached(
            function, table, RATE, YEAR, areas=areas, stepwise=settings.stepwise, **options
        )
    return function(table, RATE, YEAR, areas=areas, **options)


def _areas(inputs: Inputs, source: Areas) -> pd.Series:
    columns: dict[str, Any] = {factor: (factor, "text") for factor in source.by}
    columns[RATE] = (source.value, "number")
    table = inputs.read(source, **columns)
    table = table.assign(
        **{factor: as_factor(table[factor]).astype(object) for factor in source.by}
    )
    if len(bad := table.index[table.isna().any(axis=1) | (table[RATE] < 0)]):
        raise InputError(
            f"{source.file}, row {bad[0]}: a cell is blank or the area is negative. Give each"
            " stratum its levels and an area."
        )
    refuse_repeats(table, list(source.by), source)
    return table.set_index(list(source.by))[RATE].rename(source.value)
