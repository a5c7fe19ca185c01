"""Harvest control rules: a year's catch from the biomass at its start, and limits on it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.advice.projection import Policy, project, taking
from stockbook.production.curves import Curve
from stockbook.production.state_space import StateSpaceFit


def hockey_stick(b_bmsy: Any, trigger: float = 0.5, limit: float = 0.3) -> Any:
    """F / Fmsy: 1 above `trigger`, in proportion to biomass below it, and 0 below `limit`."""
    return np.where(b_bmsy < limit, 0, np.minimum(1, b_bmsy / trigger))


def rule_f(curve: Curve, rule: str, b_bmsy: Any, trigger: float = 0.5, limit: float = 0.3) -> Any:
    if rule == "ices":
        return curve.fmsy * hockey_stick(b_bmsy, trigger, limit)
    return curve.fmsy if rule == "fmsy" else curve.f01


def rule_catch(
    fit: StateSpaceFit,
    rule: str = "ices",
    trigger: float = 0.5,
    limit: float = 0.3,
    before: Sequence[Policy] = (),
    seed: int = 1,
) -> pd.Series:
    """Draws of the catch at the rule's F, in the year after the last catch or the interim years."""
    b_bmsy = project(fit, [*before, taking(0)], seed, len(before)).b_bmsy.to_numpy()
    f = rule_f(fit.curves, rule, b_bmsy, trigger, limit)
    return pd.Series((f * b_bmsy * fit.curves.bmsy)[:, 0])


class Limits(NamedTuple):
    """On the catch advised. None is no limit."""

    ceiling: float | None = None
    rise: float | None = None  # over the larger of the recent catch and the last advice
    cut: float | None = None  # from the last advice

    def bounds(self, recent: Any, last: Any) -> tuple[Any, Any]:
        """A closed fishery could never reopen by a share of nothing, so only the ceiling holds."""
        base, high = np.maximum(recent, last), np.array(np.inf)
        if self.rise is not None:
            high = np.where(base > 0, (1 + self.rise) * base, np.inf)
        high = np.minimum(high, np.inf if self.ceiling is None else self.ceiling)
        return np.minimum(0 if self.cut is None else (1 - self.cut) * last, high), high
