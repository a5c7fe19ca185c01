"""The length-converted catch curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from stockbook.core.sketched import Sketched
from stockbook.errors import InputError
from stockbook.length import classes

FEWEST, TOP = 5, 0.95  # fish in the last class fitted, and its upper limit over L∞


@dataclass(frozen=True)
class CatchCurve(Sketched):
    z: float
    se: float
    interval: tuple[float, float]
    l50: float  # of selection; NaN if the classes before the range cannot tell it
    l75: float
    points: pd.DataFrame  # by midpoint: age, y, fitted, and whether it is used


def catch_curve(
    catch_n: pd.Series,
    linf: float,
    k: float,
    midpoints: tuple[float, float] | None = None,
    *,
    measured: float | None = None,
) -> CatchCurve:
    """Total mortality, from how fast the catch falls with the age that each length implies.

    Args:
        catch_n: Numbers caught, by the midpoint of the class.
        linf, k: Von Bertalanffy's growth, in the unit of the midpoints and per year.
        midpoints: Of the first and last class to fit. By default, from the one after the peak to
            the last that has five fish and ends below 0.95 L∞.
        measured: The number of fish, if `catch_n` is raised. Only that default uses it.

    Returns:
        `z` per year, with its `se` and 95% `interval`, which take growth as known; the lengths
        `l50` and `l75` at which the gear keeps those shares; and the `points`.

    Examples:
        >>> lower = np.arange(20, 50)
        >>> fish = pd.Series(-np.diff((1 - np.append(lower, 50) / 60) ** 3), lower + 0.5)
        >>> print(f"{length.catch_curve(1e5 * fish, linf=60, k=0.2).z:.2f}")
        0.60
    """
    classes.positive(k=k)
    return of_checked(classes.checked(catch_n, linf).iloc[:, 0], linf, k, midpoints, measured)


def of_checked(
    catch: pd.Series,
    linf: float,
    k: float,
    midpoints: tuple[float, float] | None,
    measured: float | None = None,
) -> CatchCurve:
    lower, upper = classes.limits(catch)
    points = pd.DataFrame({"n": catch, "lower": lower, "upper": upper})
    points = points[(catch > 0) & (upper < linf)]
    time = classes.age(points["upper"], linf, k) - classes.age(points["lower"], linf, k)
    y, age = np.log(points["n"] / time), classes.age(points.index.to_series(), linf, k)
    if midpoints:
        used = points.index.to_series().between(*midpoints)
    else:
        fish = points["n"] * (measured or catch.sum()) / catch.sum()
        enough = (fish >= FEWEST) & (points["upper"] <= TOP * linf)
        used = (y.cummax().shift() == y.max()) & enough[::-1].cummax()[::-1]
    if used.sum() < 3 or not (line := stats.linregress(age[used], y[used])).slope < 0:
        raise InputError(
            "The catch curve needs three classes below L∞ over which the catch falls. Choose other"
            " `midpoints`."
        )
    fitted = line.intercept + line.slope * age
    reach = stats.t.ppf(0.975, used.sum() - 2) * line.stderr
    kept = np.exp(y - fitted)[~used.cummax()]
    l50, l75 = linf * -np.expm1(-k * _selection_ages(age, kept[kept < 1]))
    table = pd.DataFrame({"age": age, "y": y, "fitted": fitted, "used": used})
    z = -line.slope
    return CatchCurve(z, line.stderr, (z - reach, z + reach), l50, l75, table)


def _selection_ages(age: pd.Series, kept: pd.Series) -> np.ndarray:
    """At which a half and three quarters are kept, on a logistic curve."""
    if len(kept) < 2:
        return np.full(2, np.nan)
    slope, intercept = np.polyfit(age[kept.index], np.log(1 / kept - 1), 1)
    return (intercept + np.log([1, 3])) / -slope if slope < 0 else np.full(2, np.nan)
