"""A yearly index from records of catch rate: the delta-GLM and the plain lognormal model."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
import pandas as pd

from stockbook.core.sketched import Sketched
from stockbook.errors import InputError, Problems
from stockbook.indices import cautions
from stockbook.indices.cells import collapse
from stockbook.indices.families import BINOMIAL, DENSITIES, Binomial, Density
from stockbook.indices.final import by_statsmodels
from stockbook.indices.grid import make_grid, strata_of
from stockbook.indices.model import Model
from stockbook.indices.parts import Part, fit_part
from stockbook.indices.selection import Stepwise, select
from stockbook.indices.terms import measurements_of, parse_terms


@dataclass(frozen=True)
class Standardised(Sketched):
    """What `delta_glm` and `lognormal` return.

    Attributes:
        index: By year, in the unit of the catch rate, with its 95% interval and CV.
        years: By year: records, positives, nominal (the plain mean) and flag.
        presence, positive: The parts, each with its `terms`, `deviance`, `df` and `aic`; and
            `statsmodels`, its `GLMResults`, or None for a shrunken or very large design. The plain
            lognormal model has no presence.
        selection: Every move that stepwise AIC and pruning considered.
        notes: Any cautions.

    Examples:
        >>> fit = indices.delta_glm(indices.simulate_survey().hauls)
        >>> list(fit.index)
        ['index', 'lower', 'upper', 'cv']
    """

    index: pd.DataFrame  # by year: index, lower, upper (95%), cv
    years: pd.DataFrame  # by year: records, positives, nominal (the plain mean), flag
    selection: pd.DataFrame  # every move that stepwise AIC and pruning considered
    notes: tuple[str, ...]
    model: Model
    constant: float | None  # what the plain lognormal model added; None for a delta model
    yearly: pd.DataFrame = field(default_factory=pd.DataFrame)  # all that `Model.means` gives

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
    prune: float = 0,
    cluster: str | None = None,
) -> Standardised:
    """Fit a logit model to presence and a `family` model to the positive values.

    Args:
        records: A row for each haul or logbook entry, empty ones included.
        response: The column of catch rates, in any unit. The index has that unit.
        year: The column of years.
        presence: Terms joined by +, : or *; the year alone by default. A column's name is a
            factor. The others are linear(x), spline(x, df), smooth(x, y, df) for a surface, and
            random(factor) for shrunken effects.
        positive: Likewise, for the positive values.
        family: Their distribution.
        areas: Weights in the index. The levels of its index are named after factors, or after
            measurements to state a grid. By default, all levels and sampled strata count alike.
        stepwise: Choose by AIC among the "terms", or among those and their two-way "interactions".
        prune: Then drop the terms that hold less than this share of the explained deviance.
        cluster: A column, such as the vessel or the trip, within which records are alike.

    Returns:
        The yearly mean prediction with its 95% interval, the two parts, and any cautions.

    Examples:
        >>> hauls, areas, truth = indices.simulate_survey()
        >>> terms = "year + season + zone * depth"
        >>> fit = indices.delta_glm(hauls, presence=terms, positive=terms, areas=areas)
        >>> print(f"{(fit.index['index'] / truth).mean():.1f}")
        1.0
    """
    if family not in DENSITIES:
        raise InputError(f"No family {family!r}. Choose lognormal or gamma.")
    formulas = presence, positive
    model = _model(records, response, year, formulas, DENSITIES[family], areas, cluster)
    return _finish(model, records[response], stepwise, prune, None)


def lognormal(
    records: pd.DataFrame,
    response: str = "cpue",
    year: str = "year",
    terms: str | None = None,
    *,
    constant: float = 0.0,
    areas: pd.Series | None = None,
    stepwise: Stepwise = "none",
    prune: float = 0,
    cluster: str | None = None,
) -> Standardised:
    """Fit one Gaussian model to the logarithm of the catch rate.

    Args:
        records, response, year, areas, stepwise, prune, cluster: As for `delta_glm`.
        terms: As its `positive`.
        constant: Added to each rate and taken off the index. It is needed if there are zeros.

    Returns:
        As `delta_glm`, with no presence part.

    Examples:
        >>> records = pd.DataFrame({"year": [2020, 2020, 2021, 2021], "cpue": [4, 16, 2, 8]})
        >>> index = indices.lognormal(records).index["index"]
        >>> print(f"{index[2021] / index[2020]:.2f}")
        0.50
    """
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
    family = DENSITIES["lognormal"]
    model = _model(records, response, year, ("1", terms), family, areas, cluster, constant)
    return _finish(model, records[response], stepwise, prune, constant)


def means(
    model: Model, by: list[str], constant: float | None, clustered: bool = True
) -> pd.DataFrame:
    """`Model.means`, less the constant that was added to the response."""
    table = model.means(by, clustered)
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
    cluster: str | None,
    constant: float = 0,
) -> Model:
    strata, headers = strata_of(areas, year), list(records.columns)
    problems = Problems(
        f"The records need exactly one column {name!r}. They have: {', '.join(map(str, headers))}."
        for name in (response, year, *strata, *filter(None, [cluster]))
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
    factors = tuple(name for name in strata if name not in measurements_of(presence + positive))
    every = [(year,), *presence, *positive, factors]
    cells = collapse(records, response, year, every, constant, cluster)
    grid = make_grid(cells, areas)
    model = Model(grid, fit_part(cells, BINOMIAL, presence), fit_part(cells, family, positive))
    model.check()
    return model


def _finish(
    model: Model, response: pd.Series, stepwise: Stepwise, prune: float, constant: float | None
) -> Standardised:
    if stepwise not in get_args(Stepwise):
        raise InputError(f"`stepwise` is {stepwise!r}. Choose none, terms or interactions.")
    if not 0 <= prune < 1:
        raise InputError(f"`prune` is {prune}. Give a share from 0 to under 1, such as 0.05.")
    model, selection = select(model, stepwise, prune)
    cells = model.grid.cells
    model = replace(model, presence=by_statsmodels(cells, model.presence))
    model = replace(model, positive=by_statsmodels(cells, model.positive))
    yearly = means(model, [cells.year], constant)
    index = yearly[["index", "lower", "upper", "cv"]]
    years = _years(model, response.to_numpy(float))
    index.loc[years["positives"] == 0] = [0, 0, np.nan, np.nan]
    if constant and len(lost := index.index[(index["index"] <= 0) & (years["positives"] > 0)]):
        raise InputError(
            f"The index of {lost[0]} is not positive once the constant is taken off. Use a delta"
            " model or a smaller constant."
        )
    years["flag"] = cautions.flags(years, index.join(yearly["clusters"]), delta=constant is None)
    notes = cautions.notes(model, years, selection, constant)
    index, years = (table.rename_axis("year").sort_index() for table in (index, years))
    return Standardised(index, years, selection, tuple(notes), model, constant, yearly)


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
