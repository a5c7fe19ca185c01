"""The catch at age, with the weights and the biology that go with it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stockbook.cohort import grid
from stockbook.errors import InputError
from stockbook.text import tr

if TYPE_CHECKING:
    from stockbook.cohort.slicing import Slicer

SHARES = {"maturity": "maturity", "f_before": "F before spawning", "m_before": "M before spawning"}


@dataclass(frozen=True)
class CatchAtAge:
    """A catch at age, and what is known of its animals. Each table is by step (rows) and age.

    Attributes:
        numbers: In thousands.
        weights, stock_weights: Means in the catch and in the stock, in kilograms.
        maturity: The share that spawns.

    Examples:
        >>> catch = pd.DataFrame([[30, 40, 20, 8]] * 6, range(2015, 2021), range(1, 5))
        >>> cohort.CatchAtAge(catch).weights is None
        True
    """

    numbers: pd.DataFrame
    weights: pd.DataFrame | None = None
    stock_weights: pd.DataFrame | None = None  # at the start of a step
    slicer: "Slicer | None" = None
    notes: tuple[str, ...] = ()
    maturity: Any = None  # this and the next two are shares: one, one for each age, or a table
    f_before: Any = 0.0  # of F, before spawning
    m_before: Any = 0.0
    landed: pd.DataFrame | None = None  # thousands; the rest of `numbers` is discarded
    landed_weights: pd.DataFrame | None = None
    growth: float = 1.0  # the speed at which `slicer` made it
    stated: pd.Series | None = None  # the tonnes by year that a Lowestoft set gives beside them

    @property
    def opening_weights(self) -> pd.DataFrame | None:
        """`stock_weights`; or else midway between a cohort's weights in the catch."""
        if self.stock_weights is not None or self.weights is None:
            return self.stock_weights
        plus_group = str(self.numbers.columns[-1]).endswith("+")
        return grid.frame(opening_weights(self.weights.to_numpy(), plus_group), self.weights)

    def checked(self) -> "CatchAtAge":
        """With weights shaped like the catch. A cell with no catch takes its age's mean weight."""
        like = self.numbers
        caught = grid.non_negative(like, like, "the catch") > 0
        tables: dict[str, Any] = {}
        filled = np.zeros_like(caught)
        for key, name in (("weights", "the catch weight"), ("stock_weights", "the stock weight")):
            if (given := getattr(self, key)) is not None:
                cells = grid.spread(given, like, name)
                known = np.isfinite(cells) & (cells > 0)
                problem = f"{name} is missing or not positive, though there is a catch. Give it."
                grid.refuse_cells(caught & ~known, like, problem)
                table = grid.frame(cells, like).where(known)
                # An age that was never caught or weighed borrows from the age beside it.
                tables[key] = table.fillna(table.mean().ffill().bfill())
                filled |= ~known
        note = tr(
            "Cells with neither catch nor weight, given the mean weight of their age: {count}.",
            count=int(filled.sum()),
        )
        tables |= self._shares() | self._landings()
        return replace(self, **tables, notes=(*self.notes, note) if filled.any() else self.notes)

    def _shares(self) -> dict[str, pd.DataFrame]:
        like, tables = self.numbers, {}
        for key, name in SHARES.items():
            if (given := getattr(self, key)) is not None:
                cells = grid.non_negative(given, like, name)
                grid.refuse_cells(cells > 1, like, f"{name} is above 1. Give it as a share.")
                tables[key] = grid.frame(cells, like)
        return tables

    def _landings(self) -> dict[str, pd.DataFrame]:
        if self.landed is None:
            return {}
        like, landed = self.numbers, grid.non_negative(self.landed, self.numbers, "the landings")
        over = landed > 1.001 * like.to_numpy(float) + 0.5  # allows for rounding
        grid.refuse_cells(
            over, like, "more is landed than caught. Give the catch with its discards."
        )
        weights = grid.spread(self.landed_weights, like, "the landings' weight")
        problem = "the landings' weight is missing or negative. Give it."
        grid.refuse_cells((landed > 0) & ~(weights >= 0), like, problem)
        cells = {"landed": landed, "landed_weights": np.nan_to_num(weights)}
        return {key: grid.frame(table, like) for key, table in cells.items()}

    def grouped(self, plus_age: int) -> "CatchAtAge":
        """With `plus_age` and all older ages as one group, whose weights follow the catch."""
        ages = grid.ages(self.numbers.columns)
        if plus_age not in ages[2:]:
            raise InputError(f"plus_age is {plus_age}. Choose from {ages[0] + 2} to {ages[-1]}.")
        old, label = ages >= plus_age, f"{plus_age}+"
        # Where the plus group used to be younger, the ages after it are blank.
        blank = trailing_blanks(self.numbers) & (ages > plus_age)
        whole = replace(self, numbers=self.numbers.mask(blank, 0))
        whole = replace(
            whole, landed=None if self.landed is None else whole._table("landed").mask(blank, 0)
        )
        replace(whole, maturity=None, f_before=0, m_before=0).checked()

        def joined(key: str, group: Callable[[np.ndarray], np.ndarray]) -> Any:
            if getattr(whole, key) is None:
                return None
            table = whole._table(key)
            return (
                table.loc[:, ~old]
                .rename(columns=str)
                .assign(**{label: group(table.to_numpy()[:, old])})
            )

        def weighted(by: str) -> Callable[[np.ndarray], np.ndarray]:
            caught = whole._table(by).to_numpy()[:, old]
            return lambda cells: grid.ratio(
                np.nansum(cells * caught, axis=1), caught.sum(1), np.nan
            )

        tables = {key: joined(key, lambda cells: cells.sum(1)) for key in ("numbers", "landed")}
        tables |= {key: joined(key, weighted("numbers")) for key in ("weights", "stock_weights")}
        tables |= {key: joined(key, lambda cells: cells[:, 0]) for key in SHARES}
        if self.landed is not None:
            tables["landed_weights"] = joined("landed_weights", weighted("landed"))
        return replace(self, **tables, slicer=None)

    def _table(self, key: str) -> pd.DataFrame:
        return grid.frame(grid.spread(getattr(self, key), self.numbers, key), self.numbers)


def trailing_blanks(numbers: pd.DataFrame) -> np.ndarray:
    """The blank cells that have only blanks to their right."""
    return np.logical_and.accumulate(numbers.isna().to_numpy()[:, ::-1], axis=1)[:, ::-1]


def opening_weights(weights: np.ndarray, plus_group: bool) -> np.ndarray:
    """From mid-step weights, as steps by ages: the geometric mean of a cohort's last two."""
    before = np.concatenate([weights[:1], weights[:-1]])
    first = weights[:, :1] * np.minimum(np.sqrt(weights[:, :1] / weights[:, 1:2]), 1)
    opening = np.concatenate([first, np.sqrt(before[:, :-1] * weights[:, 1:])], axis=1)
    return np.concatenate([opening[:, :-1], weights[:, -1:]], axis=1) if plus_group else opening
