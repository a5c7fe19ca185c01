"""The observation-error model: exact dynamics, fitted to the indices by maximum likelihood."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd
from scipy.stats import chi2

from stockbook.arrays import Array
from stockbook.core.sketched import Sketched
from stockbook.production.curves import Curve, shape_of
from stockbook.production.likelihood import CRASH, Likelihood
from stockbook.production.options import Data, Options, prepare
from stockbook.production.state_space import at_timing, check_depletion
from stockbook.text import tr

STARTS = 8
PROFILED = ("msy", "r", "K")
DROP = chi2.ppf(0.95, 1) / 2  # of the log likelihood, at the ends of a 95% interval
TIE = 1e-3  # log likelihoods this close are the same maximum


@dataclass(frozen=True)
class DynamicFit(Sketched):
    estimates: pd.Series  # all NaN unless `identified`
    identified: bool
    intervals: pd.DataFrame  # lower, upper of msy, r and K; 0 or infinity where a side is open
    profile: pd.DataFrame  # quantity, value, and drop in log likelihood
    biomass: pd.Series  # at the start of each year; one year past the catch
    log_likelihood: float
    starts_agreeing: float  # the share of searches that reached the maximum
    data: Data
    curve: str
    notes: tuple[str, ...]
    free_shape: bool = False

    def predicted(self, index: Any) -> pd.Series:
        """q B for one index, at its time of year."""
        years, best = self.biomass.index, self.estimates
        curve = Curve.named(self.curve, best["r"], best["K"], best["m"])
        biomass = at_timing(self.biomass.to_numpy()[None], self.data, index, curve)[0]
        q = best[self.data.q_names(index)].to_numpy()[self.data.blocks(index, years)]
        return pd.Series(q * biomass, years)

    def error_sd(self, index: Any) -> pd.Series:
        """The whole observation error of an index, by year."""
        errors, name = self.data.errors[index], self.data.error_name(index)
        value = self.estimates[name] if name else errors.fixed
        return np.sqrt(errors.variance(value, self.data.se[index]))

    @property
    def fitted(self) -> pd.DataFrame:
        fitted = {name: self.predicted(name) for name in self.data.index}
        return pd.DataFrame(fitted).loc[self.data.index.index]

    @property
    def residuals(self) -> pd.DataFrame:
        return np.log(self.data.index / self.fitted)


def fit_dynamic(
    catch: pd.Series,
    index: pd.Series | pd.DataFrame,
    curve: str = "schaefer",
    initial_depletion: float | None = 1.0,
    *,
    se: pd.Series | pd.DataFrame | None = None,
    shape: float | None = None,
    profile: bool = True,
    **options: Unpack[Options],
) -> DynamicFit:
    """Fit the production model with error in the indices alone, by maximum likelihood.

    Args:
        catch, index, curve, se, shape: As for `fit_state_space`. Each index has its own q and
            error.
        initial_depletion: The first year's B/K, or None to estimate it.
        profile: Whether to find the 95% intervals, from the profile likelihood.
        **options: As for `fit_state_space`, but the catch is exact: `catch_sd` has no effect, and
            an unknown catch lies between those beside it.

    Returns:
        Estimates and biomass in the catch's unit; NaN unless the model is identified.

    Examples:
        >>> catch = pd.Series([60.0] * 8 + [200.0] * 6 + [40.0] * 8, range(2000, 2022))
        >>> biomass = [1000.0]
        >>> for taken in catch:  # r = 0.5 and K = 1000, so MSY is 125
        ...     biomass.append(biomass[-1] * (1 + 0.5 * (1 - biomass[-1] / 1000)) - taken)
        >>> index = pd.Series(biomass[:-1], catch.index) * np.resize([1.02, 0.98], 22)
        >>> round(production.fit_dynamic(catch, index, profile=False).estimates["msy"] / 5) * 5
        125
    """
    check_depletion(initial_depletion)
    data = prepare(catch, index, se, options)
    model = Likelihood(data, curve, initial_depletion, shape_of(curve, shape))
    best, values = model.search(STARTS)
    top = {name: np.array([column[values.argmin()]]) for name, column in best.items()}
    failure = _why_unidentified(model, top, values.min())
    estimates, profiles = model.estimates(top), {}
    if profile and not failure:
        profiles = {name: _profile(model, name, estimates[name], values.min()) for name in PROFILED}
        if min(part.min() for part in profiles.values()) < -10 * TIE:
            failure = tr("Not identified: the likelihood has several maxima.")
    blank, profiles = (np.nan, {}) if failure else (1.0, profiles)
    estimates, biomass = estimates * blank, model.biomass(top) * blank
    intervals, agreeing = _intervals(profiles), float((values - values.min() < TIE).mean())
    rows = [(name, *point) for name, part in profiles.items() for point in part.items()]
    return DynamicFit(
        estimates=estimates,
        identified=not failure,
        intervals=intervals,
        profile=pd.DataFrame(rows, columns=["quantity", "value", "drop"]),
        biomass=biomass,
        log_likelihood=-values.min(),
        starts_agreeing=agreeing,
        data=data,
        curve=curve,
        free_shape="m" in model.bounds,
        notes=(
            *data.notes,
            *_exact(data),
            *([failure] if failure else _cautions(intervals, agreeing)),
        ),
    )


def _exact(data: Data) -> list[str]:
    note = tr("This model takes the catch as exact, whatever error it is given.")
    return [note] if data.catch_sd.any() else []


def _cautions(intervals: pd.DataFrame, agreeing: float) -> list[str]:
    notes: list[str] = []
    if agreeing < 0.5:
        notes.append(tr("Most searches ended at another maximum, so this estimate is fragile."))
    if intervals.loc["msy"].isin([0, np.inf]).any():
        notes.append(tr("The likelihood interval of MSY is open: the data do not bound it."))
    return notes


def _why_unidentified(model: Likelihood, top: dict[str, Array], value: float) -> str | None:
    """A maximum that a bound of the search matches is no maximum."""
    if value >= CRASH:
        return tr("Not identified: no stock in the range searched could have given the catches.")
    if model.data.index.count().sum() < len(model.bounds) + 2 * model.data.index.shape[1] + 1:
        return tr("Not identified: there are too few index values for the parameters.")
    for name, bounds in model.bounds.items():
        at_bound = np.isclose(top[name], bounds, rtol=1e-3)
        if name == "K" or (name == "r" and model.curve != "fox-lnk"):
            at_bound |= model.search(2, **{name: bounds})[1] < value + TIE
        label = tr("the initial depletion") if name == "initial_depletion" else name
        if at_bound[0]:
            return tr("Not identified: the fit drives {name} to its lower limit.", name=label)
        if at_bound[1]:
            return tr("Not identified: the fit drives {name} to its upper limit.", name=label)
    return None


def _profile(model: Likelihood, name: str, estimate: float, best: float) -> pd.Series:
    """The drop in log likelihood at each value: a wide grid, then one round the interval."""

    def at(values: Array) -> pd.Series:
        drop = model.search(len(values), **{name: values})[1] - best
        return pd.Series(np.where(values == estimate, np.minimum(drop, 0), drop), values)

    steps = np.array([0.02, 0.1, 0.3, 0.6, 1, 1.5, 2.2, 3, 4.6])
    grid = estimate * np.exp(np.concatenate([-steps[::-1], [0], steps]))
    if name == "r" and model.curve != "fox-lnk":
        grid = np.unique(grid.clip(*model.bounds["r"]))
    wide = at(grid)
    inside = np.flatnonzero(wide <= wide.min() + DROP)
    low, high = grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, len(grid) - 1)]
    return pd.concat([wide, at(np.geomspace(low, high, 42)[1:-1])]).sort_index()


def _intervals(profiles: dict[str, pd.Series]) -> pd.DataFrame:
    bounds = [_interval(profiles[name]) if profiles else (np.nan, np.nan) for name in PROFILED]
    intervals = pd.DataFrame(bounds, list(PROFILED), ["lower", "upper"], float)
    # Where r or K is stopped only by the search's limit, so is MSY.
    if intervals.loc["r", "lower"] == 0:
        intervals.loc["msy", "lower"] = 0
    elif intervals.loc["K", "upper"] == np.inf:
        intervals.loc["msy", "upper"] = np.inf
    return intervals


def _interval(drop: pd.Series) -> tuple[float, float]:
    """Where the outermost parts of the profile cross the 95% level."""
    inside = np.flatnonzero(drop <= DROP)

    def crossing(within: int, beyond: int, open_end: float) -> float:
        if not 0 <= beyond < len(drop):
            return open_end
        pair = drop.iloc[[within, beyond]]
        # The root of the drop is close to linear in the logarithm of the value.
        return np.exp(np.interp(np.sqrt(DROP), np.sqrt(pair.clip(0)), np.log(pair.index)))

    return crossing(inside[0], inside[0] - 1, 0), crossing(inside[-1], inside[-1] + 1, np.inf)
