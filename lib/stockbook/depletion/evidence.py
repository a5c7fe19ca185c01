"""Whether a season's records measure its stock, repeat the priors, or contradict the model."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.arrays import Array, Distribution
from stockbook.text import tr

MIN_STEPS = 4
FLAT = 1e-9  # a relative fall that is only rounding
MOSTLY = 0.5
UPPER_TAIL = 0.2
DEVIATION = 2.58  # standard errors: a sound season passes it less than once in a hundred
SURELY = 0.99
UNMEASURED = ("short", "rising", "gaining", "losing")  # verdicts that give no size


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
    columns, moves = log_n1.to_numpy().T, []
    order, even = np.argsort(-columns), np.ones(len(log_n1))
    ranked = np.take_along_axis(columns, order, 1)
    draws = [(x.to_numpy(), prior, power) for x, prior, power in bearing]
    before = sum(prior.logpdf(x) for x, prior, _ in draws)
    for signed in (shift, -shift):  # a bounded prior shows only when its bound moves inwards
        after = sum(prior.logpdf(x * np.exp(-power * signed)) for x, prior, power in draws)
        weights = np.exp((log_weights := after - before) - np.max(log_weights))
        moves.append((_tail(ranked, weights[order]) - _tail(ranked, even)) / signed)
    return pd.Series(np.max(moves, axis=0).clip(0, 1), log_n1.columns)


def _tail(ranked: Array, weights: Array) -> Array:
    """The weighted mean of the top of each falling row."""
    so_far = weights.cumsum(-1) / weights.sum(-1, keepdims=True)
    return (np.diff(np.minimum(so_far, UPPER_TAIL), prepend=0) * ranked).sum(1) / UPPER_TAIL


class Signs(NamedTuple):
    steps: int  # with an index
    trend: float  # of the log index a step, less that of an unfished stock
    deviation: float  # the sum of the process errors, in standard errors
    p_surplus: float  # that more animals were caught or left than ever arrived
    taken: float  # the median catch over all that arrived


def signs(steps: pd.DataFrame, implied: pd.DataFrame, alive: Array, new: Array, sd: Array) -> Signs:
    """`implied` is each index over its q. Animals `alive` and `new` recruits are (step, draw)."""
    m, catch, step = (steps[name].to_numpy()[:, None] for name in ("m", "catch_n", "step"))
    unfished = [np.median(alive[0])]
    for rate, arriving in zip(m[:, 0], np.median(new, axis=1), strict=True):
        unfished.append(unfished[-1] * np.exp(-rate) + arriving)
    mid_step = np.add(unfished[:-1], unfished[1:]) / 2
    expected = alive[:-1] * np.exp(-m) - catch * np.exp(-m / 2) + new
    seen = np.flatnonzero(np.isfinite(implied.to_numpy()).any(1))
    # Past the last index the errors are only draws from their prior, and would dilute the test.
    errors = np.log(alive[1:] / np.maximum(expected, 1e-300))[: seen[-1] + 1] / sd
    arrived = alive[0] + new.sum(0)
    surplus, taken = catch.sum() + alive[-1] > arrived, np.median(catch.sum() / arrived)
    trend = _trend(np.log(implied.to_numpy() / mid_step[:, None]), step)
    deviation = errors.sum(0).mean() / np.sqrt(len(errors))
    return Signs(len(seen), trend, deviation, surplus.mean(), taken)


def _trend(y: Array, step: Array) -> float:
    """One slope for all the indices, each about its own mean."""
    x, y = (each - np.nanmean(each, 0) for each in (y * 0 + step, y))
    spread = np.nansum(x**2)
    return float(np.nansum(x * y) / spread) if spread else np.nan


def judge(by_season: dict[Any, Signs], weights: pd.Series) -> pd.DataFrame:
    """By season: its signs, the prior's weight, and a verdict."""
    table = pd.DataFrame(list(by_season.values()), pd.Index(list(by_season), name="season"))
    table["prior_weight"] = weights
    faults = {
        "short": table["steps"] < MIN_STEPS,
        "rising": ~(table["trend"] < -FLAT),
        "gaining": (table["deviation"] > DEVIATION)
        | (table["p_surplus"] > SURELY)
        | (table["taken"] > 1),
        "losing": table["deviation"] < -DEVIATION,
        "prior": ~(table["prior_weight"] <= MOSTLY),
    }
    return table.assign(verdict=np.select(list(faults.values()), list(faults), "data"))


def shared_cautions(evidence: pd.DataFrame) -> list[str]:
    """Seasons that share their parameters share the faults of most of them."""
    if len(evidence) == 1:
        return []
    if evidence["verdict"].isin(UNMEASURED[1:]).mean() >= MOSTLY:
        return [
            tr(
                "Half or more of the seasons contradict the model, and the others take their scale"
                " from the same fit. Check natural mortality, the dates of the season and the"
                " arrival of recruits."
            )
        ]
    if abs(evidence["deviation"].sum()) / np.sqrt(len(evidence)) > DEVIATION:
        return [
            tr(
                "Over all seasons, the stock strays from its equation in one direction by more than"
                " chance allows. Check natural mortality, the dates of the season and the arrival"
                " of recruits."
            )
        ]
    return []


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
                "{seasons}: the index does not fall beyond what natural mortality explains, which"
                " contradicts the model: recruits may be arriving, or M may be too high. These"
                " records do not measure the stock's size.",
                seasons=seasons,
            )
        )
    if seasons := having("gaining"):
        notes.append(
            tr(
                "{seasons}: the stock keeps gaining animals that the model cannot account for:"
                " recruits may be arriving, or M may be too high. These records do not measure the"
                " stock's size.",
                seasons=seasons,
            )
        )
    if seasons := having("losing"):
        notes.append(
            tr(
                "{seasons}: the stock keeps losing animals that the model cannot account for: they"
                " may be leaving, or the catch or M may be too low. These records do not measure"
                " the stock's size.",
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
