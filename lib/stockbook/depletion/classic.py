"""Leslie's and DeLury's regressions, with what is removed cumulated to the middle of each step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from stockbook.arrays import Array
from stockbook.core.sketched import Sketched
from stockbook.depletion.evidence import FLAT, MIN_STEPS
from stockbook.errors import InputError, Problems
from stockbook.text import tr


@dataclass(frozen=True)
class Regression(Sketched):
    estimates: pd.Series  # n1, q; NaN if the catch rates cannot give them
    intervals: pd.DataFrame  # 95%: lower, upper; n1 has no upper limit if q may be zero
    points: pd.DataFrame  # x, y and fitted, for the steps that have a catch rate
    notes: tuple[str, ...]


def leslie(catch: Any, effort: Any, m: Any = 0.0) -> Regression:
    """Fit catch rate = q (N1 - cumulative catch).

    Args:
        catch: In numbers, for each step.
        effort: For each step, in any unit. A missing one gives no rate.
        m: Natural mortality per step; one value, or one for each. Catches and rates are raised by
            it to the numbers that they would have been at the start.

    Returns:
        N1 in the catch's unit and q per unit of effort, with 95% intervals.

    Examples:
        >>> catch = 200 * 0.8 ** np.arange(6)  # of 1,000 animals, a fifth in each step
        >>> round(depletion.leslie(catch, effort=np.ones(6)).estimates["n1"])
        1000
    """
    catches, efforts, survival = _steps(catch, effort, m)
    raised = catches / survival
    rate = raised / efforts.where(efforts > 0)
    return _regress(raised.cumsum() - raised / 2, rate, lambda level, q: level / q, catches.sum())


def delury(catch: Any, effort: Any, m: Any = 0.0) -> Regression:
    """Fit log catch rate = log(q N1) - q × cumulative effort.

    Args:
        catch, effort, m: As for `leslie`.

    Returns:
        As `leslie`.

    Examples:
        >>> catch = 200 * 0.8 ** np.arange(6)
        >>> print(f"{depletion.delury(catch, effort=np.ones(6)).estimates['q']:.3f}")  # -ln 0.8
        0.223
    """
    catches, efforts, survival = _steps(catch, effort, m)
    known = efforts.where((efforts > 0) | (catches == 0)).mask(efforts.isna() & (catches == 0), 0)
    rate = (catches / survival / efforts.where(efforts > 0)).where(catches > 0)
    # After a catch of unknown effort, the cumulative effort is unknown too.
    spent = known.cumsum(skipna=False) - known / 2
    return _regress(spent, np.log(rate), lambda level, q: np.exp(level) / q, catches.sum())


def _steps(catch: Any, effort: Any, m: Any) -> tuple[pd.Series, pd.Series, Array]:
    """Catch, effort, and survival from the start to the middle of each step."""
    try:
        catches, efforts = pd.Series(catch, dtype=float), pd.Series(effort, dtype=float)
        rates = np.broadcast_to(np.asarray(m, float), len(catches))
    except (TypeError, ValueError):
        raise InputError(
            "Give a number for each step: catch, effort, and m if it varies."
        ) from None
    labelled = isinstance(catch, pd.Series) and isinstance(effort, pd.Series)
    if len(catches) != len(efforts) or (labelled and not catches.index.equals(efforts.index)):
        raise InputError("Catch and effort do not cover the same steps. Give both for each step.")
    efforts, problems = efforts.set_axis(catches.index), Problems()
    for name, values in {"catch": catches, "effort": efforts.fillna(0), "m": rates}.items():
        if (bad := ~(np.isfinite(values) & (values >= 0))).any():
            steps = ", ".join(map(str, catches.index[bad][:8]))
            problems.append(f"Step {steps}: {name} is missing or negative. Enter 0 or more.")
    problems.raise_any()
    return catches, efforts, np.exp(rates / 2 - rates.cumsum())


def _regress(
    x: pd.Series, y: pd.Series, size: Callable[[Any, Any], Any], caught: float
) -> Regression:
    """Fit y = level - q x; `size(level, q)` is N1."""
    points = pd.DataFrame({"x": x, "y": y}).dropna().assign(fitted=np.nan)
    table = pd.DataFrame(np.nan, ["n1", "q"], ["estimate", "lower", "upper"])
    notes: list[str] = []
    if len(points) < len(x):
        notes.append(
            tr(
                "Steps left out of the regression, for zero or unknown effort or a zero catch"
                " rate: {count} of {steps}.",
                count=len(x) - len(points),
                steps=len(x),
            )
        )
    if len(points) < MIN_STEPS:
        notes.append(
            tr("No estimate: it takes at least {least} steps with a catch rate.", least=MIN_STEPS)
        )
    elif points["x"].nunique() == 1 or not _falls(points):
        notes.append(tr("No estimate: the catch rate does not fall as the catch mounts."))
    else:
        points["fitted"], table = _line(points["x"], points["y"], size)
        notes += _cautions(table.loc["n1"], caught)
    return Regression(table["estimate"], table[["lower", "upper"]], points, tuple(notes))


def _falls(points: pd.DataFrame) -> bool:
    x, y = points["x"], points["y"]
    return bool(x.cov(y) / x.std() < -FLAT * y.abs().mean())


def _line(x: pd.Series, y: pd.Series, size: Callable[[Any, Any], Any]) -> tuple[Any, pd.DataFrame]:
    """N1's limits are its extremes on the coefficients' ellipse: for a ratio, Fieller's."""
    line = stats.linregress(x, y)
    reach = stats.t.ppf(0.975, len(x) - 2) * line.stderr
    # The mean of y and the slope are independent, so this ellipse has no tilt.
    angle = np.linspace(0, 2 * np.pi, 3601)
    q = -line.slope + reach * np.cos(angle)
    level = y.mean() + reach * x.std(ddof=0) * np.sin(angle) + q * x.mean()
    sizes = size(level[q > 0], q[q > 0])
    n1 = size(line.intercept, -line.slope), max(sizes.min(), 0), sizes.max()
    rows = [n1 if q.min() > 0 else (*n1[:2], np.inf), (-line.slope, max(q.min(), 0), q.max())]
    table = pd.DataFrame(rows, ["n1", "q"], ["estimate", "lower", "upper"])
    return line.intercept + line.slope * x, table


def _cautions(n1: pd.Series, caught: float) -> list[str]:
    notes: list[str] = []
    if np.isinf(n1["upper"]):
        notes.append(
            tr("The fall in the catch rate may be chance, so the stock size has no upper limit.")
        )
    if n1["estimate"] < caught:
        notes.append(tr("The estimate is less than the catch, so the method's assumptions fail."))
    return notes
