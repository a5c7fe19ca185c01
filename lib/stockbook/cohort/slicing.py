"""Catch at age, and the slicing of weight classes into it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from stockbook.cohort import grid
from stockbook.cohort.categories import CatchByWeight
from stockbook.errors import InputError
from stockbook.text import tr


@dataclass(frozen=True)
class Slicer:
    """Cuts weight classes at the weights where one age ends and the next starts."""

    classes: CatchByWeight
    limits: np.ndarray
    first_age: int

    def age_count(self, growth: Any) -> Any:
        """Slower growth needs more ages to reach the plus group, whose weight is kept.

        With the ages fixed instead, the oldest would slide onto animals that the gear selects only
        in part, and the terminal rule, not growth, would drive the result.
        """
        return np.maximum(np.rint((len(self.limits) - 1) / growth).astype(int) + 1, 3)

    def counterparts(self, count: int) -> np.ndarray:
        """For each of `count` ages, the position of the original age of about the same weight."""
        last = len(self.limits) - 1
        return np.r_[np.rint(np.linspace(0, last - 1, count - 1)).astype(int), last]

    def limits_at(self, growth: np.ndarray) -> np.ndarray:
        """Ages by draws, for speeds of growth that all have the same `age_count`."""
        months = np.arange(len(self.limits))
        curve = make_interp_spline(months, np.log(self.limits), k=1)
        # Rounded, so that a limit on a class edge takes no sliver of the class beside it.
        return np.exp(curve(np.outer(np.arange(self.age_count(growth[0])), growth))).round(6)

    def cut(self, growth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Thousands and mean kilograms, each as steps by ages by draws."""
        limits, width = self.limits_at(growth), self.classes.width
        edges = np.concatenate([0 * limits[:1], limits[1:], np.inf * limits[:1]])
        start = self.classes.numbers.columns.to_numpy(float)[:, None, None]
        # Animals are even within a class, so a class cut in two keeps its total weight.
        inside = edges.clip(start, start + width)
        share, middle = np.diff(inside, axis=1) / width, (inside[:, 1:] + inside[:, :-1]) / 2
        by_class = self.classes.numbers.to_numpy()
        numbers, grams = (np.tensordot(by_class, part, 1) for part in (share, share * middle))
        usual = grid.ratio(grams.sum(0), numbers.sum(0), limits)
        return numbers, grid.ratio(grams, numbers, usual) / 1000

    def __call__(self, growth: float = 1.0) -> "CatchAtAge":
        ages = [str(self.first_age + i) for i in range(self.age_count(growth))]
        labels = pd.Index([*ages[:-1], f"{ages[-1]}+"], name="age")
        numbers, weights = (
            pd.DataFrame(cells[..., 0], self.classes.numbers.index, labels)
            for cells in self.cut(np.array([growth]))
        )
        return CatchAtAge(numbers, weights, None, self, self.classes.notes + self._notes())

    def _notes(self) -> tuple[str, ...]:
        totals = self.classes.numbers.sum()
        below = ((self.limits[0] - totals.index.to_numpy()) / self.classes.width).clip(0, 1)
        share = float(grid.ratio(totals @ below, totals.sum()))
        note = tr(
            "Animals lighter than {limit:,.0f} g, {share:.2%} of the catch in number, are counted"
            " in the first age.",
            limit=self.limits[0],
            share=share,
        )
        return (note,) if share else ()


@dataclass(frozen=True)
class CatchAtAge:
    """Thousands of animals by step and age, with their mean weights in kilograms if known."""

    numbers: pd.DataFrame
    weights: pd.DataFrame | None = None
    stock_weights: pd.DataFrame | None = None  # at the start of a step; by default `weights`
    slicer: Slicer | None = None
    notes: tuple[str, ...] = ()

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
        return replace(self, **tables, notes=(*self.notes, note) if filled.any() else self.notes)

    def grouped(self, plus_age: int) -> "CatchAtAge":
        """With `plus_age` and all older ages as one group, whose weights follow the catch."""
        ages = grid.ages(self.numbers.columns)
        if plus_age not in ages[2:]:
            raise InputError(f"plus_age is {plus_age}. Choose from {ages[0] + 2} to {ages[-1]}.")
        old, label = ages >= plus_age, f"{plus_age}+"
        caught = grid.non_negative(self.numbers, self.numbers, "the catch")[:, old]
        self.checked()

        def joined(table: pd.DataFrame, group: np.ndarray) -> pd.DataFrame:
            return table.loc[:, ~old].rename(columns=str).assign(**{label: group})

        def weights(table: pd.DataFrame | None) -> pd.DataFrame | None:
            if table is None:
                return None
            cells = grid.spread(table, self.numbers, "the weight")
            mean = grid.ratio(np.nansum(cells[:, old] * caught, axis=1), caught.sum(1), np.nan)
            return joined(grid.frame(cells, self.numbers), mean)

        numbers = joined(self.numbers, caught.sum(1))
        return CatchAtAge(
            numbers, weights(self.weights), weights(self.stock_weights), None, self.notes
        )


def slice_ages(classes: CatchByWeight, limits: Sequence[float], first_age: int) -> CatchAtAge:
    """Catch at age, where `limits` are the grams above which each month of age starts.

    The last age is a plus group, and the first also takes any lighter animal: no weight is lost.
    """
    grams = np.asarray(limits, float)
    if not (len(grams) >= 3 and np.isfinite(grams).all() and (np.diff(grams, prepend=0) > 0).all()):
        raise InputError("age limits: give three or more positive weights, in rising order.")
    return Slicer(classes, grams, first_age)()
