"""The relation between a yearly response and a covariate that was chosen beforehand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.core.sketched import Sketched
from stockbook.environment import overlap
from stockbook.environment.autoregression import regress, sign_test, two_sided
from stockbook.errors import InputError

MOST_VERSIONS = 1000  # of the response's posterior draws
QUANTILES = {"estimate": 0.5, "lower": 0.025, "upper": 0.975}


@dataclass(frozen=True)
class Link(Sketched):
    """If nothing could be tested, `draws` is empty, the figures are NaN and `notes` says why."""

    draws: pd.DataFrame  # intercept, slope, sd, rho; curvature, trend and control if asked for
    series: pd.DataFrame  # by year: covariate, and the response's median, lower and upper
    p_value: float  # of the slope; for a quadratic, of a peak within the covariate's range
    versions: int  # how many draws of the response were used
    notes: tuple[str, ...]

    @property
    def tested(self) -> bool:
        return not self.draws.empty

    @property
    def estimates(self) -> pd.DataFrame:
        """By parameter: estimate, lower, upper. The slope is at the covariate's mean."""
        draws = self.draws
        if "curvature" in draws:  # among the draws that have a peak
            peak = -draws["slope"] / (2 * draws["curvature"].where(draws["curvature"] < 0))
            draws = draws.assign(optimum=self.series["covariate"].mean() + peak)
        return pd.DataFrame({name: draws.quantile(q) for name, q in QUANTILES.items()})

    @property
    def adjusted(self) -> pd.DataFrame:
        """`series`, with the fitted trend taken out of the response."""
        years = self.series.index.to_numpy()
        trend = np.median(self.draws.get("trend", 0)) * (years - years.mean())
        return self.series.assign(
            **{k: self.series[k] - trend for k in ("response", "lower", "upper")}
        )

    def predict(self, covariate: Any) -> pd.DataFrame:
        """The expected response in the middle year, at the mean of the control."""
        x = np.asarray(covariate, float)[:, None] - self.series["covariate"].mean()
        a, b, c = (np.asarray(self.draws.get(k, 0)) for k in ("intercept", "slope", "curvature"))
        bounds = np.quantile(a + b * x + c * x**2, list(QUANTILES.values()), axis=1)
        return pd.DataFrame(bounds.T, covariate, list(QUANTILES))


def fit_link(
    response: pd.Series | pd.DataFrame,
    covariate: pd.Series,
    *,
    control: pd.Series | pd.DataFrame | None = None,
    trend: bool = True,
    quadratic: bool = False,
    draws: int = 20_000,
    seed: int = 1,
) -> Link:
    """Regress a yearly response on a covariate, with errors correlated from year to year.

    Args:
        response: By year, and used as given: take logarithms first. Or posterior draws by year,
            over which the regression is repeated and pooled.
        covariate: By year, already lagged.
        control: A second explanatory series; if both are draws, with the response's rows.
        trend: Whether a linear trend is fitted too.
        quadratic: Whether to test a peak, in place of a slope.
        draws: From the posterior.
        seed: The same one gives the same result.

    Returns:
        The slope, per unit of the covariate, with its 95% interval and p-value.

    Examples:
        >>> draws = np.random.default_rng(1).normal(size=(2, 30))
        >>> x, noise = (pd.Series(each, range(1990, 2020)) for each in draws)
        >>> link = environment.fit_link(2 * x + noise / 20, x)
        >>> print(f"{link.estimates.loc['slope', 'estimate']:.1f}", link.p_value < 0.05)
        2.0 True
    """
    given = {"response": response, "covariate": covariate, "control": control}
    frames = {k: overlap.as_draws(v, k.capitalize()) for k, v in given.items() if v is not None}
    if len(frames["covariate"]) > 1 or len({len(f) for f in frames.values()} - {1}) > 1:
        raise InputError(
            "Give the covariate as a Series, and as many draws of the control as of the response."
        )
    years = pd.concat(
        [f.iloc[0] for f in frames.values()], axis=1, join="inner"
    ).index.sort_values()
    y, x = frames["response"][years], frames["covariate"][years].iloc[0]
    spread = {"response": y.median(), "lower": y.quantile(0.025), "upper": y.quantile(0.975)}
    series = pd.DataFrame({"covariate": x} | spread)

    names = ["slope", *["curvature"] * quadratic, *["trend"] * trend]
    names += ["control"] * (control is not None)
    nothing = pd.DataFrame(columns=["intercept", *names, "sd", "rho"], dtype=float)
    if len(years) < (needed := overlap.FEWEST_YEARS + quadratic + (control is not None)):
        return Link(nothing, series, np.nan, 0, (overlap.too_few(len(years), needed),))
    data = _laid_out({k: frame[years].to_numpy() for k, frame in frames.items()}, years, names)
    if not overlap.independent(*data[0, :, 1:].T):
        return Link(nothing, series, np.nan, 0, (overlap.no_contrast(),))
    posterior = regress(data, years, draws, np.random.default_rng(seed))
    table = pd.DataFrame(np.column_stack(posterior), columns=nothing.columns)
    p_value = _peak_test(table, x - x.mean()) if quadratic else sign_test(table["slope"])
    return Link(table, series, p_value, len(data), ())


def _laid_out(values: dict[str, Array], years: pd.Index, names: list[str]) -> Array:
    """(version, year, column): a constant, the named terms about their means, and the response."""
    x, control = values["covariate"] - values["covariate"].mean(), values.get("control", years)
    terms = {
        "slope": x,
        "curvature": x**2,
        "trend": years.to_numpy() - years.to_numpy().mean(),
        "control": control - np.mean(control),
    }
    columns = np.broadcast_arrays(1.0, *(terms[name] for name in names), values["response"])
    count = len(columns[0])
    rows = np.linspace(0, count - 1, min(count, MOST_VERSIONS)).astype(int)
    return np.stack([column[rows] for column in columns], axis=-1)


def _peak_test(draws: pd.DataFrame, x: pd.Series) -> float:
    """A curve that only flattens is no window: it must rise at one end and fall at the other."""
    first, last = (draws["slope"] + 2 * draws["curvature"] * end for end in (x.min(), x.max()))
    return two_sided((first <= 0) | (last >= 0))
