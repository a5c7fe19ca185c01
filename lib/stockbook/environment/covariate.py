"""Fréon's production models: Fox's equilibrium curve, whose height follows a covariate V.

The index is a exp(-b mf), with a = c + d V ("linear"), a = c V^d ("power") or a = c ("none"). V is
counted from its mean, or for the power divided by it, so that c is always a in an average year.

In the form "catchability" the stock is left alone. A unit of effort catches q = exp(d V) times its
usual share, so the index is c q exp(-b q mf), and MSY does not depend on V.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from stockbook.arrays import Array
from stockbook.environment import autoregression as ar
from stockbook.environment import overlap
from stockbook.environment.links import fit_link
from stockbook.errors import InputError
from stockbook.production.curves import Curve
from stockbook.production.equilibrium.model import cautions, effort_multipliers
from stockbook.production.series import line_up
from stockbook.production.surrogates import p_of_fall
from stockbook.text import tr

FORMS = ("none", "linear", "power", "catchability")
# The forms are searched by `rise`, the log of a at the highest V over a at the lowest. Every
# value of it keeps a positive in all the years.
RISES = np.sinh(np.linspace(-1, 1, 1201) * np.arcsinh(8))
PARAMETERS = ["c", "d", "b"]
FIGURES = [*PARAMETERS, "r2", "aicc", "p_value", "p_detrended", "p_effort"]


@dataclass(frozen=True)
class CovariateFit:
    """If nothing could be fitted, `replicates` is empty, the figures NaN and `notes` says why."""

    form: str
    estimates: pd.Series  # c, d, b, r2, aicc; p_value and p_detrended of d; p_effort of b
    replicates: pd.DataFrame  # c, d, b, by bootstrap
    series: pd.DataFrame  # by year: catch, index, mf, mf_mean, covariate, fitted
    effort: float  # catch over index at mf = 1
    notes: tuple[str, ...]

    @property
    def tested(self) -> bool:
        return not self.replicates.empty

    @property
    def has_msy(self) -> bool:
        return bool(self.estimates["b"] > 0)

    def msy(self, covariate: Any) -> pd.DataFrame:
        """MSY and its 95% interval at each value; NaN outside the values that were observed."""
        values, seen = np.atleast_1d(covariate).astype(float), self.series["covariate"]
        table = pd.DataFrame(np.nan, values, ["msy", "lower", "upper"])
        inside = (values >= seen.min()) & (values <= seen.max())
        if self.has_msy and inside.any():
            fits = np.vstack([self.estimates[PARAMETERS], self.replicates])
            c, d, b = fits.T[..., None]
            v, mean = values[inside], seen.mean()
            slope = 0 * d if self.form == "catchability" else d
            a = c * (v / mean) ** d if self.form == "power" else c + slope * (v - mean)
            # In a replicate whose index does not fall, the maximum is infinitely far away.
            msy = np.where(b > 0, Curve(1 / np.maximum(b, 1e-12), a, 1).msy * self.effort, np.inf)
            bounds = np.quantile(msy[1:], [0.025, 0.975], axis=0, method="inverted_cdf")
            table.loc[inside] = np.column_stack([msy[0], *bounds])
        return table


def fit_production(
    catch: pd.Series,
    index: pd.Series,
    covariate: pd.Series,
    form: str = "linear",
    lags: int = 1,
    reference_years: int = 1,
    *,
    replicates: int = 3999,
    seed: int = 1,
) -> CovariateFit:
    """Fit Fox's equilibrium model with a covariate that acts on the stock, or on catchability.

    Args:
        catch, index, lags, reference_years: As for `production.fit_equilibrium`.
        covariate: By year. Every form uses only its years, so that the fits can be compared.
        form: "none"; "linear" or "power", on the stock; or "catchability", for a commercial index.
        replicates: Of a bootstrap with autocorrelated errors, for the intervals.
        seed: The same one gives the same result.

    Returns:
        The effect and its p-value, and MSY in the catch's unit at any observed covariate.

    Examples:
        >>> sea = io.read_table("data/simulated/sst_monthly.csv").set_index(["year", "month"])
        >>> stock = io.read_table("data/simulated/environment_stock.csv").set_index("year")
        >>> spring = environment.seasonal_mean(sea["sst"], [4, 5, 6], lag=1)
        >>> fit = environment.fit_production(stock["catch_t"], stock["cpue"], spring)
        >>> print(fit.estimates["d"] < 0)  # a warm spring lowers the stock
        True
    """
    if form not in FORMS:
        raise InputError(f"No form {form!r}. Choose among: {', '.join(FORMS)}.")
    data = line_up(catch, index)
    if data.index.shape[1] > 1:
        raise InputError("A fit with a covariate takes one index. Fit each alone, or combine them.")
    series, effort = effort_multipliers(data.catch, data.index.iloc[:, 0], lags, reference_years)
    series = series.assign(covariate=overlap.as_draws(covariate, "Covariate").median()).dropna()
    if why := _why_not(series, form):
        blank, nothing = pd.Series(np.nan, FIGURES), pd.DataFrame(columns=PARAMETERS, dtype=float)
        return CovariateFit(form, blank, nothing, series.assign(fitted=np.nan), effort, (why,))

    y = np.log(series["index"].to_numpy())
    estimates, fitted, bootstrap = _Model(series, form, lags).fit(y, replicates, seed)
    estimates["r2"], estimates["aicc"] = _goodness(y, fitted, 3 if form == "none" else 4)
    if form != "none":
        estimates["p_value"] = ar.sign_test(bootstrap["d"])
        estimates["p_detrended"] = (
            _detrended(series, lags, estimates["d"], replicates, seed)
            if form == "catchability"
            else _beside_a_trend(series, estimates["d"], replicates, seed)
        )
    given = None if form == "none" else series["covariate"]
    estimates["p_effort"] = p_of_fall(data.catch, data.index.iloc[:, 0], lags, seed, given)
    notes = (*data.notes, *_cautions(estimates, series["mf_mean"].max()))
    series = series.assign(fitted=np.exp(fitted))
    return CovariateFit(form, estimates, bootstrap, series, effort, notes)


def _why_not(series: pd.DataFrame, form: str) -> str | None:
    if len(series) < overlap.FEWEST_YEARS:
        return overlap.too_few(len(series))
    others = [series["mf_mean"], *[series["covariate"]] * (form != "none")]
    if not (overlap.independent(*others) and overlap.independent(series["index"])):
        return overlap.no_contrast()
    if form == "power" and series["covariate"].min() <= 0:
        return tr("The power form is not fitted: it needs a covariate that is always above zero.")
    return None


def _beside_a_trend(series: pd.DataFrame, d: float, draws: int, seed: int) -> float:
    """The model has no trend, so a covariate that drifts can stand in for any slow change."""
    index, effort = np.log(series["index"]), series["mf_mean"]
    link = fit_link(index, series["covariate"], control=effort, draws=draws, seed=seed)
    return ar.two_sided(link.draws["slope"] * d <= 0) if link.tested else np.nan


def _detrended(series: pd.DataFrame, lags: int, d: float, draws: int, seed: int) -> float:
    """The same guard for catchability, whose effect on the index changes sign with the effort."""
    v, years = series["covariate"], series.index - series.index[0]
    about = series.assign(covariate=v - np.polyval(np.polyfit(years, v, 1), years))
    if not overlap.independent(v, years.to_series(series.index)):
        return np.nan
    again = _Model(about, "catchability", lags).fit(np.log(series["index"].to_numpy()), draws, seed)
    return ar.two_sided(again[2]["d"] * d <= 0)


class _Model:
    """Given the rise, the rest is a linear regression on effort."""

    def __init__(self, series: pd.DataFrame, form: str, lags: int) -> None:
        self.form, self.years, v = form, series.index, series["covariate"].to_numpy()
        v = np.log(v / v.mean()) if form == "power" else v - v.mean()
        self.lowest, self.span = v.min(), np.ptp(v) or 1.0
        self.share = (v - self.lowest) / self.span
        self.mf, self.rises = series["mf_mean"].to_numpy(), np.zeros(1) if form == "none" else RISES
        ago = np.subtract.outer(self.years.to_numpy(), self.years.to_numpy())
        parts = np.where(ago >= 0, (lags - ago).clip(0), 0) * (series["mf"].to_numpy() + 1e-12)
        self.parts = parts / parts.sum(1, keepdims=True)  # of each year in each lagged effort

    def log_height(self, rise: Any) -> Array:
        """Log of a, or of q, over its value at the lowest V, by (..., year)."""
        rise = np.asarray(rise)[..., None]
        return np.log1p(np.expm1(rise) * self.share) if self.form == "linear" else rise * self.share

    def effort(self, rise: Any) -> Array:
        """As the stock feels it."""
        if self.form != "catchability":
            return self.mf
        q = np.exp(np.asarray(rise)[..., None] * (self.share + self.lowest / self.span))
        return self.mf * (q @ self.parts.T)

    def line(self, y: Array, rise: Any) -> tuple[Array, Array]:
        """Its intercept, and b."""
        y, x = y - self.log_height(rise), self.effort(rise)
        b = -(_centred(x) * y).sum(-1) / (_centred(x) ** 2).sum(-1)
        return y.mean(-1) + b * x.mean(-1), b

    def residuals(self, y: Array, rise: float) -> Array:
        log_a, b = self.line(y, rise)
        return y - self.log_height(rise) - log_a + b * self.effort(rise)

    def on_grid(self, rows: Array) -> Array:
        shapes, x = _centred(self.log_height(self.rises)), _centred(self.effort(self.rises))
        x = np.atleast_2d(x / np.linalg.norm(x, axis=-1, keepdims=True))
        shapes = shapes - (shapes * x).sum(1, keepdims=True) * x
        squares = (shapes**2).sum(1) - 2 * rows @ shapes.T - (rows @ x.T) ** 2
        return self.rises[squares.argmin(1)]

    def best(self, y: Array) -> float:
        if self.form == "none":
            return 0.0
        near, step = self.on_grid(y[None])[0], np.diff(RISES).max()
        return minimize_scalar(
            lambda rise: np.sum(self.residuals(y, rise) ** 2),
            bounds=(near - step, near + step),
            options={"xatol": 1e-12},
        ).x

    def fit(self, y: Array, count: int, seed: int) -> tuple[pd.Series, Array, pd.DataFrame]:
        """The estimates, the fitted values, and the estimates of a bootstrap."""
        rise = self.best(y)
        fitted = y - self.residuals(y, rise)
        replicas = fitted + self.errors(y - fitted, count, np.random.default_rng(seed))
        own = self.parameters(y[None], np.array([rise])).iloc[0].reindex(FIGURES).rename(None)
        return own, fitted, self.parameters(replicas, self.on_grid(replicas))

    def errors(self, residuals: Array, count: int, random: np.random.Generator) -> Array:
        """Series like the residuals, with a size and an autocorrelation that are both uncertain."""
        terms = [np.ones(len(self.mf)), -self.mf, *[self.share] * (self.form != "none")]
        _, sd, rho = ar.regress(
            np.column_stack([*terms, residuals])[None], self.years, count, random
        )
        return sd[:, None] * ar.simulate(self.years, rho, random)

    def parameters(self, rows: Array, rise: Array) -> pd.DataFrame:
        log_a, b = self.line(rows, rise)
        if self.form == "linear":
            d = np.exp(log_a) * np.expm1(rise) / self.span
            return pd.DataFrame({"c": np.exp(log_a) - d * self.lowest, "d": d, "b": b})
        d = rise / self.span
        return pd.DataFrame({"c": np.exp(log_a - d * self.lowest), "d": d, "b": b})


def _centred(values: Array) -> Array:
    return values - values.mean(-1, keepdims=True)


def _goodness(y: Array, fitted: Array, parameters: int) -> tuple[float, float]:
    """R², and AICc up to a constant. The error variance counts as a parameter."""
    n, variance = len(y), max((y - fitted).var(), 1e-300)
    return 1 - variance / y.var(), n * np.log(variance) + 2 * parameters * n / (n - parameters - 1)


def _cautions(estimates: pd.Series, greatest_mf: float) -> list[str]:
    if estimates["b"] <= 0:
        return [tr("No MSY: the index does not fall as effort rises.")]
    return cautions(estimates["p_effort"], 1 / estimates["b"] > greatest_mf)
