"""Virtual population analysis on true cohorts, with Pope's approximation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stockbook.cohort import backward, grid
from stockbook.core.sketched import Sketched
from stockbook.errors import InputError, Problems
from stockbook.text import tr

POPE_WARNING = 0.05  # relative gap from Baranov's catch
BLANK_YEARS = 3  # at the start or the end of the series
UNUSUAL = 3  # ratio of a given terminal F to the F of earlier years


@dataclass(frozen=True)
class Vpa(Sketched):
    """What `vpa` and `xsa` return. Its tables are shaped like the catch.

    Attributes:
        n: Numbers at the start of each step, in the catch's unit.
        f, m: Fishing and natural mortality, per step.
        notes: Any cautions.

    Examples:
        >>> catch = pd.DataFrame([[30, 40, 20, 8]] * 6, range(2015, 2021), range(1, 5))
        >>> cohort.vpa(catch, m=0.2, terminal_f=0.8).f.loc[2020].round(2).tolist()
        [0.8, 0.8, 0.8, 0.8]
    """

    catch: pd.DataFrame
    m: pd.DataFrame
    n: pd.DataFrame
    f: pd.DataFrame
    steps: pd.Index  # years, or monthly periods
    rules: backward.Rules
    iterations: int  # 0 when terminal F is given
    notes: tuple[str, ...]

    @property
    def recruits(self) -> pd.Series:
        return self.n.iloc[:, 0].rename("recruits")

    @property
    def pope_error(self) -> pd.DataFrame:
        """How far Baranov's catch from `n` and `f` is from the observed one, as a share of it."""
        predicted = self.n.to_numpy() * backward.exploitation(self.f.to_numpy(), self.m.to_numpy())
        return grid.frame(grid.ratio(predicted, self.catch.to_numpy(), 1.0) - 1, self.catch)

    def with_m(self, factor: float) -> "Vpa":
        """The analysis again, with M multiplied."""
        return fit(self.catch, self.m * factor, self.rules)

    def with_terminal_f(self, factor: float) -> "Vpa":
        """The analysis again, with the terminal F of the last step's cohorts multiplied."""
        return fit(self.catch, self.m, replace(self.rules, terminal_f=factor * self.f.to_numpy()))


def vpa(
    catch_at_age: pd.DataFrame,
    m: Any,
    terminal_f: Any = 0.1,
    oldest_ages: int = 3,
    plus_group: bool = False,
    *,
    oldest_f: Any = None,
    terminal_years: int | None = None,
) -> Vpa:
    """Rebuild numbers and fishing mortality from the catches, by Pope's approximation.

    Args:
        catch_at_age: Numbers by step (rows) and age. Rows are years, monthly periods or (year,
            month) pairs; ages and rates are in the same step.
        m: Natural mortality: one number, one for each age, or a table.
        terminal_f: The F of the last step, in the same forms; or "iterate", for the mean F of the
            same age and season in earlier years.
        oldest_ages: The oldest true age has the mean F of this many before it, and so has a plus
            group.
        plus_group: Whether the last age holds all older animals.
        oldest_f: In place of that mean: one number, or one for each step.
        terminal_years: How many earlier years "iterate" takes; all by default.

    Returns:
        Numbers at the start of each step, in the catch's unit, and F. A cohort whose terminal catch
        is zero starts from its last catch instead.

    Examples:
        >>> catch = pd.DataFrame([[30, 40, 20, 8]] * 6, range(2015, 2021), range(1, 5))
        >>> n = cohort.vpa(catch, m=0.2, terminal_f=0.8).n
        >>> print(np.isclose(n.loc[2015, 1], n.loc[2016, 2] * np.exp(0.2) + 30 * np.exp(0.1)))
        True
    """
    like = catch_at_age
    _check_shape(like, oldest_ages, plus_group, oldest_f is None)
    problems, given, oldest = Problems(), None, None
    steps = axes(like)
    with problems.gather():
        catch, natural = checked(like, m)
    with problems.gather():
        if not (isinstance(terminal_f, str) and terminal_f == "iterate"):
            given = grid.non_negative(terminal_f, like, "terminal_f")
        if oldest_f is not None:
            oldest = _by_step(oldest_f, like)
    if terminal_years is not None and terminal_years < 1:
        problems.append(f"terminal_years is {terminal_years}. Give 1 or more.")
    problems.raise_any()
    rules = backward.Rules(
        given, oldest, oldest_ages, plus_group, grid.per_year(steps), terminal_years
    )
    return fit(catch, natural, rules)


def axes(catch: pd.DataFrame) -> pd.Index:
    """Its steps, once they and its ages are known to follow one another."""
    problems = Problems()
    with problems.gather():
        steps = grid.calendar(catch.index)
    with problems.gather():
        grid.ages(catch.columns)
    problems.raise_any()
    return steps


def checked(catch: pd.DataFrame, m: Any) -> list[pd.DataFrame]:
    """The catch and M, as tables of the same shape."""
    problems, tables = Problems(), []
    for name, value in (("the catch", catch), ("M", m)):
        with problems.gather():
            tables.append(grid.frame(grid.non_negative(value, catch, name), catch))
    problems.raise_any()
    return tables


def fit(catch: pd.DataFrame, m: pd.DataFrame, rules: backward.Rules) -> Vpa:
    """`vpa` on tables that are already checked."""
    if not catch.to_numpy().any():
        raise InputError("Every catch is zero, so there is no cohort to follow.")
    solution = backward.solve(catch.to_numpy()[..., None], m.to_numpy()[..., None], rules)
    n, f, terminal, stuck, unsettled = (np.asarray(cells)[..., 0] for cells in solution[:5])
    grid.refuse_cells(
        unsettled,
        catch,
        f"terminal F has not settled after {solution.iterations} iterations. Give terminal_f as a"
        " number, or change terminal_years.",
    )
    grid.refuse_cells(
        stuck,
        catch,
        "this is a cohort's last catch, and neither terminal_f, earlier years nor younger ages give"
        " it an F above zero. Give terminal_f or oldest_f as a positive number.",
    )
    numbers, fishing = grid.frame(n, catch), grid.frame(f, catch)
    steps = grid.calendar(catch.index)
    result = Vpa(catch, m, numbers, fishing, steps, rules, solution.iterations, ())
    notes = _terminal_notes(result) + _zero_notes(result, terminal) + accuracy_notes(result)
    return replace(result, notes=tuple(notes))


def _check_shape(catch: pd.DataFrame, oldest_ages: int, plus_group: bool, averaged: bool) -> None:
    younger = catch.shape[1] - 1 - plus_group
    if len(catch) < 2 or younger < 1:
        raise InputError("A VPA needs at least two steps, and two ages besides a plus group.")
    if averaged and not 1 <= oldest_ages <= younger:
        raise InputError(
            f"oldest_ages is {oldest_ages}. Choose from 1 to {younger}, the number of ages before"
            " the oldest true age."
        )


def _by_step(oldest_f: Any, like: pd.DataFrame) -> np.ndarray:
    if isinstance(oldest_f, pd.Series):
        oldest_f = oldest_f.reindex(like.index)
    if np.shape(oldest_f) not in ((), (len(like),)):
        raise InputError(f"oldest_f needs one value, or one for each of the {len(like)} steps.")
    cells = np.broadcast_to(np.reshape(oldest_f, (-1, 1)), like.shape)
    return grid.non_negative(cells, like, "oldest_f")[:, 0]


def _terminal_notes(fit: Vpa) -> list[str]:
    """One F for all ages, given to recruits that are barely fished, makes them far too few."""
    same_season = fit.f.iloc[:: -fit.rules.per_year]
    same_season = same_season.where(same_season > 0)
    change = same_season.iloc[0] / same_season.iloc[1:].mean()
    odd = [str(age) for age in change.index[(change > UNUSUAL) | (change < 1 / UNUSUAL)]]
    note = tr(
        "At these ages the F assumed in the last step is over {factor} times higher or lower than"
        " its mean in earlier years: {ages}. Unless fishing really changed so, the latest numbers"
        " are far out.",
        factor=UNUSUAL,
        ages=odd,
    )
    return [note] if odd and fit.rules.terminal_f is not None else []


def _zero_notes(fit: Vpa, terminal: np.ndarray) -> list[str]:
    notes: list[str] = []
    if closed := [grid.step_name(step) for step in fit.steps[fit.catch.sum(axis=1) == 0]]:
        notes.append(tr("Steps with no catch, where F is zero: {steps}.", steps=closed))
    oldest = fit.catch.shape[1] - 1 - fit.rules.plus_group
    if early := int(terminal[:-1, :oldest].sum()):
        notes.append(
            tr(
                "Cohorts with no catch in their terminal cell: {count}. Each is rebuilt from the"
                " last cell in which it was caught, and then dies of natural causes alone.",
                count=early,
            )
        )
    empty = fit.n.to_numpy() == 0
    if unseen := int(empty[0].sum() + empty[1:, 0].sum()):
        notes.append(
            tr(
                "Cohorts that were never caught: {count}. Their size cannot be estimated, and they"
                " count as zero in recruitment and biomass.",
                count=unseen,
            )
        )
    return notes


def accuracy_notes(fit: Vpa) -> list[str]:
    notes: list[str] = []
    error, last = fit.pope_error.abs().to_numpy(), str(fit.catch.columns[-1])
    if error.max() > POPE_WARNING:
        t, a = np.unravel_index(error.argmax(), error.shape)
        notes.append(
            tr(
                "Pope's approximation is coarse where mortality is high: at age {age} in {step} it"
                " differs from the catch equation by {error:.0%}.",
                age=str(fit.catch.columns[a]),
                step=grid.step_name(fit.steps[t]),
                error=error.max(),
            )
        )
    caught = fit.catch.iloc[:, -1].to_numpy()[grid.fished(fit.catch.to_numpy())] > 0
    if (
        caught.any()
        and max(caught.argmax(), caught[::-1].argmax()) >= BLANK_YEARS * fit.rules.per_year
    ):
        notes.append(
            tr(
                "Age {age} has no catch for years on end. If the plus group was younger then, set"
                " plus_age to that age, or the stock will come out too large.",
                age=last,
            )
        )
    if last.endswith("+") and not fit.rules.plus_group:
        notes.append(tr("Age {age} is treated as a single age, not as a plus group.", age=last))
    return notes
