"""Seasons drawn from the state-space model, with the biology that Robert (2008) assumed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.depletion.records import arrivals

# The source draws this curve (steps 4 to 9, with a peak in the sixth) but prints no values.
ARRIVAL = {4: 0.1, 5: 0.2, 6: 0.3, 7: 0.2, 8: 0.12, 9: 0.08}
RECRUITS_YOUNGER_BY = 6


def logistic_mortality(steps: Any, delay: float = 0) -> Array:
    """M a month: low while the animals grow, high once they have spawned."""
    return 0.05 + 0.5 / (1 + 22026 * np.exp(delay - np.asarray(steps, float)))


def biology(length: int, second_pulse: bool = False) -> pd.DataFrame:
    """The columns of a season's records that are assumed, not observed."""
    steps = pd.Series(range(1, length + 1))
    known = pd.DataFrame({"step": steps, "m": logistic_mortality(steps)})
    if second_pulse:
        known["arrival"] = steps.map(ARRIVAL).fillna(0)
        known["m_recruits"] = logistic_mortality(steps, RECRUITS_YOUNGER_BY)
    return known


def recruits(steps: pd.DataFrame, delay: Array | None = None) -> Array:
    """The share of the second pulse that joins in each step and lives to its end, by `delay`."""
    if "arrival" not in steps:
        return np.zeros((len(steps), 1))
    arrival, m = (steps[[name]].to_numpy(float) for name in ("arrival", "m_recruits"))
    return (arrival if delay is None else arrivals(arrival, delay)) * np.exp(-m / 2)


def season(
    steps: pd.DataFrame,
    harvest: Any,
    n1: float,
    n2: float,
    q: Mapping[str, float],
    cv: float,
    random: np.random.Generator,
) -> tuple[pd.DataFrame, Array]:
    """`steps` with their catches and an index for each key of `q`; and the numbers alive.

    `harvest` is the share of the stock that is caught in the middle of each step.
    """
    sd, m = np.sqrt(np.log1p(cv**2)), steps["m"].to_numpy()
    harvest, n = np.broadcast_to(harvest, m.shape), [n1]
    for survival, new in zip(np.exp(-m) * (1 - harvest), n2 * recruits(steps)[:, 0], strict=True):
        n.append((n[-1] * survival + new) * random.lognormal(0, sd))
    alive = np.array(n)
    mean = np.where(harvest > 0, (alive[:-1] + alive[1:]) / 2, np.nan)
    indices = {name: value * mean * random.lognormal(0, sd, len(m)) for name, value in q.items()}
    return steps.assign(catch_n=harvest * alive[:-1] * np.exp(-m / 2), **indices), alive
