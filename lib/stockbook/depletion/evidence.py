"""Whether a season's records measure its stock, or its estimate only repeats the priors."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array, Distribution
from stockbook.depletion.records import index_columns
from stockbook.text import tr

MIN_STEPS = 4
FLAT = 1e-9  # a relative fall that is only rounding
MOSTLY = 0.5
UPPER_TAIL = 0.2


def prior_weights(
    log_n1: pd.DataFrame, bearing: list[tuple[pd.Series, Distribution, int]]
) -> pd.Series:
    """How far each season's N1 follows the priors: 0 if not at all, 1 if step for step.

    `bearing` has the draws and prior of each parameter that scales with the stock, and the power
    with which it does. The draws are reweighted as if all these priors had moved together, so one
    that is wide for a season, but counts once for each of twenty, is seen for what it is. The
    upper tail is watched, since the catch alone sets a floor under any stock.
    """
    shift = 0.3 * log_n1.mean(axis=1).std()  # small enough for the weights to stay even
    even, moves = np.ones(len(log_n1)), []
    for signed in (shift, -shift):  # a bounded prior shows only when its bound moves inwards
        log_weights = sum(
            prior.logpdf(x * np.exp(-power * signed)) - prior.logpdf(x)
            for x, prior, power in bearing
        )
        weights = np.exp(log_weights - np.max(log_weights))
        moves.append([(_tail(x, weights) - _tail(x, even)) / signed for x in log_n1.to_numpy().T])
    return pd.Series(np.max(moves, axis=0), log_n1.columns).clip(0, 1)


def _tail(x: Array, weights: Array) -> float:
    order = np.argsort(-x)
    share = np.diff(np.minimum(weights[order].cumsum() / weights.sum(), UPPER_TAIL), prepend=0)
    return float(share @ x[order] / UPPER_TAIL)


def judge(records: pd.DataFrame, weights: pd.Series) -> pd.DataFrame:
    """By season: steps with an index, its log trend a step, the prior's weight, and a verdict."""
    names, rows = index_columns(records), {}
    for season, steps in records.groupby("season"):
        seen, trend = int(steps[names].notna().any(axis=1).sum()), _trend(steps, names)
        faults = {
            "short": seen < MIN_STEPS,
            "rising": not trend < -FLAT,
            "prior": not weights[season] <= MOSTLY,
        }
        verdict = next((fault for fault, found in faults.items() if found), "data")
        rows[season] = seen, trend, weights[season], verdict
    columns = ["steps", "trend", "prior_weight", "verdict"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("season")


def _trend(steps: pd.DataFrame, names: list[str]) -> float:
    """One slope for all the indices, each about its own mean."""
    y = np.log(steps[names])
    x = (y * 0).add(steps["step"], axis=0)
    x, y = x - x.mean(), y - y.mean()
    spread = (x**2).sum().sum()
    return float((x * y).sum().sum() / spread) if spread else np.nan


def cautions(evidence: pd.DataFrame) -> list[str]:
    def having(verdict: str) -> list[Any]:
        return evidence.index[evidence["verdict"] == verdict].tolist()

    notes: list[str] = []
    if seasons := having("short"):
        notes.append(
            tr(
                "{seasons}: fewer than {least} steps have an index, too few to show a depletion."
                " These records do not measure the stock's size.",
                seasons=seasons,
                least=MIN_STEPS,
            )
        )
    if seasons := having("rising"):
        notes.append(
            tr(
                "{seasons}: the index does not fall through the season, so it shows no depletion."
                " These records do not measure the stock's size.",
                seasons=seasons,
            )
        )
    if seasons := having("prior"):
        notes.append(
            tr(
                "{seasons}: the estimate is mostly prior. The records do not say how large the"
                " stock may be, and other priors would give another answer.",
                seasons=seasons,
            )
        )
    return notes
