"""What the records say of each term of the model, and of a target for the escapement."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.depletion.state_space import DepletionFit

IDENTIFIED = 0.5  # the share of its prior's variance that the records must remove
SUPPORTED = 0.95


def parameters(fit: DepletionFit, season: Any) -> dict[str, pd.Series]:
    """Draws of each parameter that has a prior, under its name; if not shared, this season's."""
    own = fit.season(season)
    shared = fit.draws.rename(columns={"recruits": "n1"})
    return {
        name: shared[name] if name in shared else fit.of(name, season)
        for name in fit.priors
        if name in shared or name in own
    }


def contraction(fit: DepletionFit, name: str, draws: pd.Series) -> float:
    """One less the posterior's variance over the prior's, on a scale that makes it normal."""
    prior = fit.priors[name]
    return float(1 - ndtri(np.clip(prior.sf(draws) / prior.sf(0), 1e-12, 1 - 1e-12)).var())


def breakpoint(fit: DepletionFit) -> pd.Series:
    """Draws of the escapement below which recruitment falls."""
    return fit.draws["breakpoint"] * fit.draws["recruits"]


def support(fit: DepletionFit) -> float:
    """The probability that at least two of the escapements lie on each side of the breakpoint."""
    parents = [season for season in fit.measured if season + 1 in fit.evidence.index]
    left = fit.draws[[f"escapement[{season}]" for season in parents]]
    below = left.lt(breakpoint(fit), axis=0).sum(axis=1)
    return float(below.between(2, len(parents) - 2).mean())


def estimated_target(fit: DepletionFit) -> pd.Series | None:
    """Draws of the breakpoint, where the seasons show one."""
    found = fit.structure.spawners and fit.converged and support(fit) >= SUPPORTED
    return breakpoint(fit) if found else None
