"""Production models at equilibrium: the index as a falling function of effort."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from stockbook.arrays import Array
from stockbook.core.sketched import Sketched
from stockbook.errors import InputError
from stockbook.production.curves import Curve, box_cox, inverse_box_cox, shape_of
from stockbook.production.search import settled
from stockbook.production.series import Series, line_up
from stockbook.production.surrogates import SURROGATES, lagged, p_of_fall
from stockbook.text import tr

# The curve is searched by `fall`, the log of the index at the greatest effort over the index at
# none. Every value of it keeps the predictions positive, whatever the shape.
FALL_BOUNDS = (-12.0, 6.0)
SHAPE_BOUNDS = (0.1, 6.0)
LEVEL = 0.05


@dataclass(frozen=True)
class EquilibriumFit(Sketched):
    estimates: pd.Series  # NaN for all that needs an MSY, if there is none
    intervals: pd.DataFrame  # lower, upper: 95%, by bootstrap
    has_msy: bool
    series: pd.DataFrame  # by year: catch, index, mf, mf_mean, fitted
    effort: float  # catch over index at mf = 1
    curve: str
    notes: tuple[str, ...]

    @property
    def informative(self) -> bool:
        """Whether MSY rests on a significant fall of the index, within the efforts observed."""
        within = self.estimates["mf_msy"] <= self.series["mf_mean"].max()
        return bool(self.has_msy and within and self.estimates["p_value"] < LEVEL)

    def predict(self, mf: Any) -> pd.DataFrame:
        """Index and yield at equilibrium, for each multiplier of effort."""
        mf, (virgin, slope, m) = (
            np.asarray(mf, float),
            self.estimates[["virgin_index", "slope", "m"]],
        )
        index = virgin * np.exp(inverse_box_cox(slope * mf, m - 1))
        return pd.DataFrame({"index": index, "yield": index * mf * self.effort}, index=mf)


def effort_multipliers(
    catch: pd.Series, index: pd.Series, lags: int, reference_years: int
) -> tuple[pd.DataFrame, float]:
    """By year with an index: catch, index, mf and its lagged mean. Also the effort at mf = 1."""
    effort = catch / index
    for name, value in (("lags", lags), ("reference_years", reference_years)):
        if not isinstance(value, Integral) or not 1 <= value <= effort.count():
            raise InputError(f"{name} is {value}. Give a whole number from 1 to {effort.count()}.")
    recent = effort.dropna().iloc[-reference_years:]
    if recent.mean() == 0:
        raise InputError(
            f"Catch, {recent.index[-1]}: zero in the reference years, so effort cannot be scaled"
            " to them. Take more reference years."
        )
    mf = effort / recent.mean()
    frame = pd.DataFrame({"catch": catch, "index": index, "mf": mf})
    return frame.assign(mf_mean=lagged(mf.to_numpy(), lags)).dropna(), recent.mean()


def to_fit(data: Series, lags: int, reference_years: int) -> tuple[pd.DataFrame, float]:
    """The same for what `line_up` returns, unless no curve can be fitted to it."""
    if data.index.shape[1] > 1:
        raise InputError("An equilibrium fit takes one index. Fit each alone, or combine them.")
    series, effort = effort_multipliers(data.catch, data.index.iloc[:, 0], lags, reference_years)
    if np.ptp(mf := series["mf_mean"]) < 1e-9 * mf.max() or np.ptp(series["index"]) == 0:
        raise InputError(
            "Effort or the index is the same in every year, so no curve can be fitted."
        )
    return series, effort


def fit_equilibrium(
    catch: pd.Series,
    index: pd.Series | pd.DataFrame,
    curve: str = "fox",
    lags: int = 1,
    reference_years: int = 1,
    *,
    shape: float | None = None,
    replicates: int = 2000,
    seed: int = 1,
) -> EquilibriumFit:
    """Fit the fall of an index with effort, by least squares on its logarithm.

    Args:
        catch: By year. MSY comes in its unit.
        index: By year, in any unit. Effort is the catch over the index.
        curve: "fox", "schaefer" or "pella-tomlinson".
        lags: The years in Fox's weighted mean of effort.
        reference_years: Effort is scaled to its mean over this many last years that have an index.
        shape: Pella and Tomlinson's m, if it is not to be estimated.
        replicates: Resamplings of the residuals, for the 95% intervals.
        seed: The same one gives the same result.

    Returns:
        MSY and indicators. `p_value` tests the fall against surrogate indices, each with its own
        effort.

    Examples:
        >>> effort = pd.Series(np.linspace(10, 80, 12), range(2000, 2012))
        >>> index = 10 - effort / 10  # so the yield peaks at an effort of 50
        >>> round(production.fit_equilibrium(effort * index, index, "schaefer").estimates["msy"])
        250
    """
    data, m = line_up(catch, index), shape_of(curve, shape)
    series, effort = to_fit(data, lags, reference_years)
    mf, y = series["mf_mean"].to_numpy(), np.log(series["index"].to_numpy())
    fall, m_hat = _polished(mf, y, m)
    fitted = _log_shape(mf, fall, m_hat)
    fitted += (y - fitted).mean()
    recent = series.iloc[-reference_years:].mean()

    def quantities(y: Array, fall: Any, m: Any) -> pd.DataFrame:
        virgin = np.exp((y - _log_shape(mf, fall, m)).mean(-1))
        return _quantities(virgin, box_cox(fall, m - 1) / mf.max(), m, effort, recent)

    estimates = quantities(y[None], np.array([fall]), np.array([m_hat])).iloc[0]
    parameters = 2 if m else 3
    replicas = _resampled(y, fitted, parameters, replicates, seed)
    intervals = _percentiles(quantities(replicas, *_on_grid(mf, replicas, m)))
    estimates["r2"] = 1 - (y - fitted).var() / y.var()
    estimates["p_value"] = p_of_fall(data.catch, data.index.iloc[:, 0], lags, seed)
    failure = _why_no_msy(fall, m_hat, m is None)
    if failure:
        estimates[estimates.index.difference(["virgin_index", "slope", "m", "r2", "p_value"])] = (
            np.nan
        )
        intervals *= np.nan
    notes = (
        *data.notes,
        *([failure] if failure else cautions(estimates["p_value"], estimates["mf_msy"] > mf.max())),
    )
    if (last := series.index[-1]) < data.catch.index[-1]:
        notes += (tr("The index ends in {year}, so “recent” means up to that year.", year=last),)
    series = series.assign(fitted=np.exp(fitted))
    return EquilibriumFit(
        estimates.rename(None), intervals, not failure, series, effort, curve, notes
    )


def _log_shape(mf: Array, fall: Any, m: Any) -> Array:
    """Log of the index over its unfished value, by (..., year)."""
    fall, power = np.asarray(fall)[..., None], np.asarray(m)[..., None] - 1
    share = mf / mf.max()
    return np.where(share == 1, fall, inverse_box_cox(share * box_cox(fall, power), power))


def _on_grid(mf: Array, y: Array, m: float | None) -> tuple[Array, Array]:
    """The best `fall` and shape for each row of `y`. One product gives every sum of squares."""
    low, high = np.arcsinh(FALL_BOUNDS)
    falls = np.sinh(np.linspace(low, high, 3000 if m else 400))
    fall, shape = (a.ravel() for a in np.meshgrid(falls, m or np.geomspace(*SHAPE_BOUNDS, 30)))
    curves = _log_shape(mf, fall, shape).clip(-50, 50)
    curves -= curves.mean(1, keepdims=True)
    terms = np.vstack([-2 * curves.T, (curves**2).sum(1)])
    parts = np.array_split(np.column_stack([y, np.ones(len(y))]), len(y) // 25 + 1)
    best = np.concatenate([(part @ terms).argmin(1) for part in parts])
    return fall[best], shape[best]


def _polished(mf: Array, y: Array, m: float | None) -> tuple[float, float]:
    def residuals(x: Array) -> Array:
        misfit = y - _log_shape(mf, x[0], m or x[1]).clip(-50, 50)
        return misfit - misfit.mean()

    free = 1 if m else 2
    low, high = np.array([FALL_BOUNDS, SHAPE_BOUNDS])[:free].T
    start = np.ravel(_on_grid(mf, y[None], m))[:free].clip(low, high)
    x = least_squares(residuals, start, bounds=(low, high), xtol=1e-13, ftol=1e-13, gtol=1e-13).x
    x = settled(lambda rows: np.array([(residuals(row) ** 2).sum() for row in rows]), x)
    return x[0], m or x[1]


def _resampled(y: Array, fitted: Array, parameters: int, replicates: int, seed: int) -> Array:
    # Residuals are smaller than the errors, by the degrees of freedom that the fit used.
    residuals = (y - fitted) * np.sqrt(len(y) / (len(y) - parameters))
    return fitted + np.random.default_rng(seed).choice(residuals, (max(replicates, 1), len(y)))


def _quantities(virgin: Array, slope: Array, m: Any, effort: float, recent: Any) -> pd.DataFrame:
    # With the index as biomass and mf as F, the line is a production curve of rate -1 / slope.
    # A replicate in which the index does not fall has a maximum that is infinitely far away.
    curve, falling = Curve(-1 / np.minimum(slope, -1e-12), virgin, m), slope < 0
    msy, mf_msy = (np.where(falling, x, np.inf) for x in (curve.msy * effort, curve.fmsy))
    now = curve.equilibrium(1)
    return pd.DataFrame(
        {
            "msy": msy,
            "mf_msy": mf_msy,
            "excess_effort": 1 - mf_msy,
            "yield_loss": 1 - now * effort / msy,
            "be_bv": now / virgin,
            "bcur_bv": recent["index"] / virgin,
            "ycur_msy": recent["catch"] / msy,
            "b_bmsy": recent["index"] / curve.bmsy,
            "f_fmsy": 1 / mf_msy,
            "virgin_index": virgin,
            "slope": slope,
            "m": m,
        }
    )


def _percentiles(replicates: pd.DataFrame) -> pd.DataFrame:
    bounds = np.quantile(replicates, [0.025, 0.975], axis=0, method="inverted_cdf")
    return pd.DataFrame(bounds.T, replicates.columns, ["lower", "upper"])


def _why_no_msy(fall: float, m: float, free_shape: bool) -> str | None:
    if fall >= 0:
        return tr("No MSY: the index does not fall as effort rises.")
    if np.isclose(fall, FALL_BOUNDS[0], rtol=1e-3):
        return tr("No MSY: the fitted index falls to nothing within the efforts observed.")
    if free_shape and np.isclose(m, SHAPE_BOUNDS, rtol=1e-2).any():
        return tr("No MSY: the shape of the curve is not identified.")
    return None


def cautions(p_value: float, beyond: bool) -> list[str]:
    notes: list[str] = []
    if abs(p_value - LEVEL) < 3 * np.sqrt(LEVEL / SURROGATES):
        notes.append(tr("The test of the fall of the index with effort is borderline."))
    elif p_value >= LEVEL:
        notes.append(tr("The fall of the index with effort is not significant."))
    if beyond:
        notes.append(tr("MSY lies beyond the greatest effort observed."))
    return notes
