"""One-step-ahead residuals: each value against its forecast from those before it.

Residuals from the fitted path say little, since process error bends the path towards any data.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.arrays import Array, median
from stockbook.production.curves import Curve
from stockbook.production.maximum import DynamicFit
from stockbook.production.state_space import StateSpaceFit

MOST_DRAWS = 3200
LEAST_LEFT = 0.05  # share of the stock that a forecast keeps, whatever the catch
WIDEST = 1e4  # variance of a forecast of log(B / K), which by then says nothing


class Forecasts(NamedTuple):
    """By year and index."""

    errors: pd.DataFrame  # log of the value over its forecast
    residuals: pd.DataFrame  # over their standard deviations: standard normal if the model holds
    depletion: pd.Series  # the like for each prior on B/K, by year
    sums: pd.DataFrame  # draws by index: the standardised sum of its residuals


def one_step(fit: DynamicFit | StateSpaceFit) -> Forecasts:
    """Medians over the posterior. With no process error, the fit is its own forecast."""
    if isinstance(fit, DynamicFit):
        sds = pd.DataFrame({name: fit.error_sd(name) for name in fit.data.index})
        return Forecasts(fit.residuals, fit.residuals / sds, pd.Series(dtype=float), pd.DataFrame())
    rows = slice(None, None, max(len(fit.draws) // MOST_DRAWS, 1))
    found = pd.DataFrame(_filtered(fit.part(rows)), columns=["index", "year", "error", "z"])
    priors = found["index"].isna()
    sums = {
        name: np.hstack(z).sum(1) / np.sqrt(len(z))
        for name, z in found[~priors].groupby("index")["z"]
    }
    found = found.assign(**{key: median(np.hstack(found[key])) for key in ("error", "z")})
    errors, residuals = (
        found[~priors].pivot(index="year", columns="index", values=key).reindex_like(fit.data.index)
        for key in ("error", "z")
    )
    return Forecasts(errors, residuals, found[priors].set_index("year")["z"], pd.DataFrame(sums))


def _filtered(fit: StateSpaceFit) -> list[tuple[Any, int, Array, Array]]:
    """An extended Kalman filter on log(B / K), run for every draw at once."""
    data, sd = fit.data, fit.draws[["process_sd"]].to_numpy()
    start = fit.fixed.get("initial_depletion") or fit.draws[["initial_depletion"]].to_numpy()
    state, readings, found = _State(np.log(start) + 0 * sd, sd**2), _readings(fit), []
    removals = data.removals
    for year in range(removals.index[0], removals.index[-1] + 2):
        for stepped in (False, True):
            if stepped and year in removals.index:
                state.step(fit.curves_in([year]), removals["catch"][year], removals["sd"][year], sd)
            for timing, name, value, variance in readings.get((year, stepped), ()):
                found.append((name, year, *state.update(timing, value, variance)))
        state.advance()
    return found


def _readings(fit: StateSpaceFit) -> dict[tuple[int, bool], list[tuple[float, Any, Any, Any]]]:
    """By year, and by whether they come after its start: timing, index, log(B / K), variance."""
    data, found = fit.data, {}  # type: ignore[var-annotated]
    for name in sorted(data.index, key=lambda name: (data.timing[name], str(name))):
        values, timing, variances = data.index[name], data.timing[name], fit.error_sd(name) ** 2
        scales = np.log(fit.draws[data.q_names(name)].to_numpy() * fit.draws[["K"]].to_numpy())
        for column, block in enumerate(data.blocks(name, values.index)):
            if not np.isnan(value := values.iloc[column]):
                reading = (timing, name, np.log(value) - scales[:, [block]], variances[:, [column]])
                found.setdefault((values.index[column], timing > 0), []).append(reading)
    for year, (centre, sd) in data.depletion_priors.items():
        found.setdefault((year, False), []).append((0.0, None, np.log(centre), sd**2))
    return found


class _State:
    """The means and covariances of the state at the start of this year and of the next."""

    def __init__(self, mean: Array, variance: Array) -> None:
        self.now, self.next = mean, mean
        self.var_now, self.cov, self.var_next = variance, variance, variance

    def step(self, curve: Curve, catch: float, catch_sd: float, sd: Array) -> None:
        grown, slope = curve.growth(self.now)
        removal = catch / curve.K
        left = np.maximum(grown - removal, LEAST_LEFT * np.exp(self.now))
        slope = slope / left
        # Over years with no index, a tangent at a crashing stock would blow the variance up.
        steepest = np.sqrt(WIDEST / self.var_now)
        slope = np.clip(slope, -steepest, steepest)
        self.next, self.cov = np.log(left), slope * self.var_now
        self.var_next = slope * self.cov + sd**2 + (catch_sd * removal / left) ** 2

    def update(self, timing: float, value: Any, variance: Any) -> tuple[Array, Array]:
        error = value - (1 - timing) * self.now - timing * self.next
        with_now = (1 - timing) * self.var_now + timing * self.cov
        with_next = (1 - timing) * self.cov + timing * self.var_next
        total = (1 - timing) * with_now + timing * with_next + variance
        self.now, self.next = (
            self.now + with_now * error / total,
            self.next + with_next * error / total,
        )
        self.cov = self.cov - with_now * with_next / total
        self.var_now, self.var_next = (
            self.var_now - with_now**2 / total,
            self.var_next - with_next**2 / total,
        )
        return error, error / np.sqrt(total)

    def advance(self) -> None:
        self.now, self.var_now, self.cov = self.next, self.var_next, self.var_next
