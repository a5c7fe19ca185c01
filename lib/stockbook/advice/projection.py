"""The posterior carried forward, with process error, under a constant catch or effort."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.production.state_space import StateSpaceFit

# A catch that the stock cannot supply takes all but this share of it.
REMNANT = 0.01


@dataclass(frozen=True)
class Projection:
    """Draws by year, from the year after the last catch."""

    b_bmsy: pd.DataFrame
    f_fmsy: pd.DataFrame  # of the catch asked for
    catch: pd.DataFrame  # what could be taken

    @property
    def green(self) -> pd.Series:
        """P(B >= Bmsy and F <= Fmsy): a row of the Kobe II matrix."""
        return ((self.b_bmsy >= 1) & (self.f_fmsy <= 1)).mean()


def constant_catch(fit: StateSpaceFit, catch: float, years: int, seed: int) -> Projection:
    return _project(fit, lambda biomass: np.full_like(biomass, catch), years, seed)


def constant_effort(
    fit: StateSpaceFit, multiplier: float, years: int, seed: int, reference_years: int = 3
) -> Projection:
    """F is `multiplier` times each draw's own mean over the last `reference_years`.

    If nothing was caught in those years, it is `multiplier` times Fmsy.
    """
    recent = fit.fishing_mortality.to_numpy()[:, -reference_years:].mean(1, keepdims=True)
    recent = recent if recent.any() else fit.curves.fmsy
    return _project(fit, lambda biomass: multiplier * recent * biomass, years, seed)


def _project(
    fit: StateSpaceFit, policy: Callable[[Array], Array], years: int, seed: int
) -> Projection:
    curve, biomass = fit.curves, fit.biomass.to_numpy()[:, -1:]
    sd = fit.draws[["process_sd"]].to_numpy()
    # One seed gives every scenario the same future, so they differ by the policy alone.
    shocks = np.exp(sd * np.random.default_rng(seed).standard_normal((years, *sd.shape)))
    steps = []
    for shock in shocks:
        asked = policy(biomass)
        available = np.maximum(biomass + curve.production(biomass), REMNANT * biomass)
        taken = np.minimum(asked, (1 - REMNANT) * available)
        steps.append((biomass / curve.bmsy, asked / biomass / curve.fmsy, taken))
        biomass = (available - taken) * shock
    columns = fit.biomass.columns[-1] + np.arange(years)
    return Projection(
        *(pd.DataFrame(np.hstack(x), columns=columns) for x in zip(*steps, strict=True))
    )
