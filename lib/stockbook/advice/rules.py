"""Harvest control rules: next year's catch from next year's biomass."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.production.state_space import StateSpaceFit


def hockey_stick(b_bmsy: Any, trigger: float = 0.5, limit: float = 0.3) -> Any:
    """F / Fmsy: 1 above `trigger`, in proportion to biomass below it, and 0 below `limit`."""
    return np.where(b_bmsy < limit, 0, np.minimum(1, b_bmsy / trigger))


def rule_catch(
    fit: StateSpaceFit, rule: str = "ices", trigger: float = 0.5, limit: float = 0.3
) -> pd.Series:
    """Draws of the catch at the rule's F, in the year after the last catch."""
    curve, biomass = fit.curves, fit.biomass.to_numpy()[:, -1:]
    f = {
        "ices": lambda: curve.fmsy * hockey_stick(biomass / curve.bmsy, trigger, limit),
        "fmsy": lambda: curve.fmsy,
        "f0.1": lambda: curve.f01,
    }[rule]()
    return pd.Series((f * biomass)[:, 0])
