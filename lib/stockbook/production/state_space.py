"""The Bayesian production model, with error in both the dynamics and the indices."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np
import pandas as pd

from stockbook.arrays import Array, Distribution, median
from stockbook.core.sketched import Sketched
from stockbook.errors import InputError
from stockbook.production import priors as default_priors
from stockbook.production.curves import Curve, shape_of
from stockbook.production.model import Model
from stockbook.production.options import Data, Options, prepare, with_covariate
from stockbook.production.priors import FACTOR
from stockbook.sampling import convergence, driver
from stockbook.text import tr


@dataclass(frozen=True)
class StateSpaceFit(Sketched):
    draws: pd.DataFrame
    convergence: pd.DataFrame  # by column of `draws`: ess, r_hat
    biomass: pd.DataFrame  # draws by year, at its start; one year past the catch
    data: Data
    curve: str
    priors: dict[str, Distribution]
    fixed: dict[str, float]  # m and initial_depletion, where they are not estimated
    true_catch: pd.DataFrame | None = None  # draws by year, if the catch is uncertain
    beyond: Array | None = None  # the biomass one more year on, if an index bears on it
    covariate: pd.Series | None = None  # by year, in standard deviations from its mean

    @property
    def converged(self) -> bool:
        return convergence.converged(self.convergence)

    @property
    def notes(self) -> tuple[str, ...]:
        failed = tr("The sampler did not converge, so its estimates cannot be used.")
        return self.data.notes + (() if self.converged else (failed,))

    def part(self, rows: Any) -> Self:
        """These draws only, by position."""
        by_draw = {key: getattr(self, key) for key in ("draws", "biomass", "true_catch")}
        kept: Any = {
            k: v.iloc[rows].reset_index(drop=True) for k, v in by_draw.items() if v is not None
        }
        return replace(self, **kept, beyond=None if self.beyond is None else self.beyond[rows])

    @cached_property
    def curves(self) -> Curve:
        """Each draw's curve, as columns that broadcast against years; at a covariate's mean."""
        r, K = (self.draws[[name]].to_numpy() for name in ("r", "K"))
        m = self.draws[["m"]].to_numpy() if "m" in self.draws else self.fixed["m"]
        return Curve.named(self.curve, r, K, m)

    def curves_in(self, years: Any) -> Curve:
        """Under the covariate of each of these years, or at its mean where it has none."""
        if self.covariate is None:
            return self.curves
        anomalies = self.covariate.reindex(years, fill_value=0).to_numpy()
        return self.curves.times(self.draws[[FACTOR]].to_numpy() ** anomalies)

    @property
    def catches(self) -> pd.Series | pd.DataFrame:
        return self.data.catch if self.true_catch is None else self.true_catch

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """Catch over biomass: draws by year."""
        biomass = self.biomass[years := self.data.catch.index]
        # pandas would divide a column at a time.
        return pd.DataFrame(self.catches[years].to_numpy() / biomass.to_numpy(), *biomass.axes)

    @property
    def process_deviations(self) -> pd.DataFrame:
        """Log of next year's biomass over its expected value: draws by year."""
        now, after = self.biomass.iloc[:, :-1], self.biomass.to_numpy()[:, 1:]
        production = self.curves_in(now.columns).production(now.to_numpy())
        return np.log(after / (now + production - self.catches))

    def predicted(self, index: Any) -> pd.DataFrame:
        """q B for one index, at its time of year: draws by year."""
        q = self.draws[self.data.q_names(index)].to_numpy()
        biomass = at_timing(self.biomass.to_numpy(), self.data, index, self.curves, self.beyond)
        years = self.biomass.columns
        return pd.DataFrame(q[:, self.data.blocks(index, years)] * biomass, columns=years)

    def error_sd(self, index: Any) -> Array:
        """The whole observation error of an index, by (draw, year of the index)."""
        errors, name = self.data.errors[index], self.data.error_name(index)
        value = (
            self.draws[[name]].to_numpy() if name else np.full((len(self.draws), 1), errors.fixed)
        )
        return np.sqrt(errors.variance(value, self.data.se[index].to_numpy()))

    @property
    def fitted(self) -> pd.DataFrame:
        """The median of q B, shaped like the index."""
        medians = {name: median(self.predicted(name)) for name in self.data.index}
        return pd.DataFrame(medians, self.biomass.columns).loc[self.data.index.index]

    @property
    def residuals(self) -> pd.DataFrame:
        return np.log(self.data.index / self.fitted)


def at_timing(biomass: Array, data: Data, index: Any, curve: Curve, beyond: Any = None) -> Array:
    """From (draw, year) at the start of each year. The last goes on under the last catch."""
    if not (timing := data.timing[index]):
        return biomass
    last = biomass[:, -1:]
    if beyond is None:
        beyond = np.maximum(last + curve.production(last) - data.catch.iloc[-1], 0.05 * last)
    return biomass ** (1 - timing) * np.hstack([biomass[:, 1:], beyond]) ** timing


def fit_state_space(
    catch: pd.Series,
    index: pd.Series | pd.DataFrame,
    curve: str = "schaefer",
    initial_depletion: float | None = 1.0,
    seed: int = 1,
    priors: Mapping[str, Any] | None = None,
    *,
    se: pd.Series | pd.DataFrame | None = None,
    shape: float | None = None,
    draws: int = 12_800,
    covariate: pd.Series | None = None,
    **options: Unpack[Options],
) -> StateSpaceFit:
    """Sample the posterior with emcee.

    Args:
        catch: By year, with no gap. Biomass, K and MSY come in its unit.
        index: By year, in any unit; a column for each of several, with NaN for gaps. A value in
            the year after the last catch is used.
        curve: "schaefer", "fox", "fox-lnk" or "pella-tomlinson".
        initial_depletion: The first year's B/K, or None to estimate it.
        seed: The same one gives the same draws.
        priors: For r or fmsy, K, q, process_sd, observation_sd and se_factor; "q[NAME]" and the
            like for one index; initial_depletion, m and covariate_factor where estimated. Each is
            as in the settings, such as {"lognormal": [0.3, 0.5]}, or a frozen SciPy distribution.
            The others are wide and scaled to the data.
        se: Yearly standard errors of the log index.
        shape: Pella and Tomlinson's m, if it is not to be estimated.
        draws: About how many to return.
        covariate: By year, in any unit. Each year's production is multiplied by covariate_factor
            for each standard deviation above its mean. Reference points are those at the mean.
        **options: `timing`, the share of the year that has passed when an index is taken, and
            `errors`, an `IndexErrors`: one, or by index. `q_steps`: by index, the years that
            start a new catchability. `depletion_priors`: by year, the median of B/K and its log
            sd. `catch_sd`: the log sd of the true catch, one or by year. `unknown_catch`: years
            whose catch is estimated.

    Returns:
        Draws of the parameters, reference points and biomass, and their convergence.

    Examples:
        >>> octopus = fishery.load(report).stocks[0]
        >>> fit = production.fit_state_space(octopus.catch, octopus.index["combined"], "fox")
        >>> print(fit.converged, 20_000 < fit.draws["msy"].median() < 50_000)
        True True
    """
    from stockbook.core.settings.priors import distributions  # a model imports no settings

    data = prepare(catch, index, se, options)
    check_depletion(initial_depletion)
    chosen = {"initial_depletion": initial_depletion, "m": shape_of(curve, shape)}
    fixed = {name: value for name, value in chosen.items() if value is not None}
    free = [name for name in chosen if name not in fixed]
    if covariate is not None:
        data, covariate = with_covariate(data, covariate)
        free.append(FACTOR)
    priors = default_priors.complete(distributions(priors), data, curve, free)
    model = Model(data, curve, priors, fixed, covariate)
    posterior = driver.sample(model, model.quantities, draws, seed)
    states, errors = np.split(np.exp(posterior.paths[:, 0]), [model.steps + 1], axis=1)
    years = pd.RangeIndex(data.catch.index[0], data.catch.index[-1] + 2, name="year")
    biomass, beyond = np.split(states * posterior.draws[["K"]].to_numpy(), [len(years)], axis=1)
    return StateSpaceFit(
        posterior.draws,
        posterior.convergence,
        pd.DataFrame(biomass, columns=years),
        data,
        curve,
        priors,
        fixed,
        pd.DataFrame(errors[:, : len(years) - 1], columns=years[:-1]) * data.catch
        if errors.size
        else None,
        beyond if beyond.size else None,
        covariate,
    )


def check_depletion(initial_depletion: float | None) -> None:
    if initial_depletion is not None and not 0 < initial_depletion <= 2:
        raise InputError(
            f"initial_depletion is {initial_depletion}. Give the first year's biomass as a share"
            " of K, such as 0.9, or None to estimate it."
        )
