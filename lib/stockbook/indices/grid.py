"""Every combination of levels, with its weight in the index."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.indices.cells import Cells, Codes
from stockbook.indices.terms import Term

BLOCK = 100_000  # combinations held in memory at once


@dataclass(frozen=True)
class Grid:
    cells: Cells
    strata: Term  # the factors that areas are given for
    areas: np.ndarray  # for each combination of their levels

    def blocks(self) -> Iterator[tuple[Codes, np.ndarray]]:
        """Codes and weights of the combinations that have an area."""
        factors = list(self.cells.levels)
        size, shape = self.cells.size(factors), self.cells.shape(factors)
        for start in range(0, size, BLOCK):
            positions = np.unravel_index(np.arange(start, min(start + BLOCK, size)), shape)
            codes = dict(zip(factors, positions, strict=True))
            weight = self.areas[self.cells.position(self.strata, codes)]
            yield {factor: code[weight > 0] for factor, code in codes.items()}, weight[weight > 0]


def strata_of(areas: pd.Series | None, year: str) -> Term:
    if areas is None:
        return ()
    names = areas.index.names if isinstance(areas, pd.Series) else [None]
    if None in names or year in names:
        raise InputError(
            "Give the areas as a Series whose index levels are named after factors other than"
            " the year."
        )
    return tuple(map(str, names))


def make_grid(cells: Cells, areas: pd.Series | None) -> Grid:
    """A stratum that has neither records nor an area is taken not to exist."""
    if areas is None:
        return Grid(cells, (), np.ones(1))
    strata = strata_of(areas, cells.year)
    size = pd.to_numeric(areas, errors="coerce").to_numpy(float, na_value=np.nan)
    if (bad := ~(np.isfinite(size) & (size >= 0)) | areas.index.duplicated()).any():
        raise InputError(
            f"The area of {areas.index[bad][0]} is missing, negative or given twice. Give each"
            " stratum one area."
        )
    codes = {f: cells.levels[f].get_indexer(areas.index.get_level_values(f)) for f in strata}
    problems = Problems(
        f"The areas name {factor} {level}, which no record has. Its levels are:"
        f" {', '.join(map(str, cells.levels[factor][:30]))}. Correct the name, or remove that area."
        for factor, code in codes.items()
        for level in areas.index.get_level_values(factor)[code < 0].unique()[:5]
    )
    problems.raise_any()
    weights = np.full(cells.size(strata), np.nan)
    weights[cells.position(strata, codes)] = size
    unlisted = np.flatnonzero(np.isnan(weights) & (cells.total(strata, cells.records) > 0))
    problems += [
        f"There are records but no area for {cells.describe(strata, position)}. Add its area, or"
        " 0 to leave it out of the index."
        for position in unlisted[:10].tolist()
    ]
    if not size.any():
        problems.append("Every area is 0. Give at least one stratum an area.")
    problems.raise_any()
    return Grid(cells, strata, np.nan_to_num(weights))
