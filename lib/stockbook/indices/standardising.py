"""A yearly index from records of catch rate: the delta-GLM and the plain lognormal model."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.indices import cautions
from stockbook.indices.cells import collapse
from stockbook.indices.families import BINOMIAL, DENSITIES, Binomial, Density
from stockbook.indices.grid import make_grid, strata_of
from stockbook.indices.model import Model
from stockbook.indices.parts import Part, fit_part
from stockbook.indices.selection import Stepwise, select
from stockbook.indices.terms import factors_of, parse_terms


@dataclass(frozen=True)
class Standardised:
    index: pd.DataFrame  # by year: index, lower, upper (95%), cv
    years: pd.DataFrame  # by year: records, positives, nominal (the plain mean), flag
    selection: pd.DataFrame  # every move that stepwise AIC considered
    notes: tuple[str, ...]
    model: Model
    constant: float | None  # what the plain lognormal model added; None for a delta model

    @property
    def presence(self) -> Part[Binomial] | None:
        return self.model.presence if self.constant is None else None

    @property
    def positive(self) -> Part[Density]:
        return self.model.positive


def delta_glm(
    records: pd.DataFrame,
    response: str = "cpue",
    year: str = "year",
    presence: str | None = None,
    positive: str | None = None,
    *,
    family: Literal["lognormal", "gamma"] = "lognormal",
    areas: pd.Series | None = None,
    stepwise: Stepwise = "none",
) -> Standardised:
    """Fit a logit model to presence and a `family` model to the positive values.

    `presence` and `positive` are column names joined by +, : or *; the year alone by default. Each
    is a factor. The index is the mean prediction over all combinations of levels, weighted by
    `areas`, whose index levels are named after factors. `stepwise` chooses by AIC among the given
    "terms", or among those and all their two-way "interactions".
    """
    if family not in DENSITIES:
        raise InputError(f"No family {family!r}. Choose lognormal or gamma.")
    model = _model(records, response, year, (presence, positive), DENSITIES[family], areas)
    return _finish(model, records[response], stepwise, None)


def lognormal(
    records: pd.DataFrame,
    response: str = "cpue",
    year: str = "year",
    terms: str | None = None,
    *,
    constant: float = 0.0,
    areas: pd.Series | None = None,
    stepwise: Stepwise = "none",
) -> Standardised:
    """Fit one Gaussian model to log(response + `constant`). Otherwise as `delta_glm`."""
    if not (math.isfinite(constant) and constant >= 0):
        raise InputError(f"The constant is {constant}. Give 0 or a positive number.")
    if (
        not constant
        and response in records
        and (zeros := np.sum(records[response].to_numpy() == 0))
    ):
        raise InputError(
            f"The catch rate is 0 in {zeros:,} of the records, and 0 has no logarithm. Use a delta"
            " model, or give a `constant` to add."
        )
    model = _model(records, response, year, ("1", terms), DENSITIES["lognormal"], areas, constant)
    return _finish(model, records[response], stepwise, constant)


def means(model: Model, by: list[str], constant: float | None) -> pd.DataFrame:
    """`Model.means`, less the constant that was added to the response."""
    table = model.means(by)
    if constant:
        table["cv"] *= table["index"] / (table["index"] - constant)
        table[["index", "lower", "upper"]] -= constant
        table["lower"] = table["lower"].clip(lower=0)
    return table


def _model(
    records: pd.DataFrame,
    response: str,
    year: str,
    formulas: tuple[str | None, str | None],
    family: Density,
    areas: pd.Series | None,
    constant: float = 0,
) -> Model:
    strata, headers = strata_of(areas, year), list(records.columns)
    problems = Problems(
        f"The records need exactly one column {name!r}. They have: {', '.join(map(str, headers))}."
        for name in (response, year, *strata)
        if headers.count(name) != 1
    )
    names = [name for name in headers if name != response and headers.count(name) == 1]
    terms = []
    for formula in formulas:
        with problems.gather():
            terms.append(((year,),) if formula is None else parse_terms(formula, names))
    problems.raise_any()
    presence, positive = terms
    if (year,) not in presence + positive:
        raise InputError(f"No term is {year!r}, so every year would have one index. Add it.")
    factors = factors_of([(year,), *presence, *positive, strata])
    cells = collapse(records, response, year, factors, constant)
    grid = make_grid(cells, areas)
    model = Model(grid, fit_part(cells, BINOMIAL, presence), fit_part(cells, family, positive))
    model.check()
    return model


def _finish(
    model: Model, response: pd.Series, stepwise: Stepwise, constant: float | None
) -> Standardised:
    if stepwise not in get_args(Stepwise):
        raise InputError(f"`stepwise` is {stepwise!r}. Choose none, terms or interactions.")
    model, selection = select(model, stepwise)
    cells = model.grid.cells
    index = means(model, [cells.year], constant)[["index", "lower", "upper", "cv"]]
    years = _years(model, response.to_numpy(float))
    index.loc[years["positives"] == 0] = [0, 0, np.nan, np.nan]
    if constant and len(lost := index.index[(index["index"] <= 0) & (years["positives"] > 0)]):
        raise InputError(
            f"The index of {lost[0]} is not positive once the constant is taken off. Use a delta"
            " model or a smaller constant."
        )
    years["flag"] = cautions.flags(years, index, delta=constant is None)
    notes = cautions.notes(model, years, selection, constant)
    index, years = (table.rename_axis("year").sort_index() for table in (index, years))
    return Standardised(index, years, selection, tuple(notes), model, constant)


def _years(model: Model, response: np.ndarray) -> pd.DataFrame:
    cells = model.grid.cells
    year = cells.codes[cells.year][cells.cell]
    records = np.bincount(year)
    table = {
        "records": records,
        "positives": np.bincount(year[response > 0], minlength=len(records)),
        "nominal": np.bincount(year, response) / records,
    }
    return pd.DataFrame(table, cells.levels[cells.year])
