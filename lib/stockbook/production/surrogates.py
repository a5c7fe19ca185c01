"""Does an index fall with effort by more than it must, when effort is catch over that index?"""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array

SURROGATES = 1999
POOL = 8  # candidates for each one kept


def p_of_fall(
    catch: pd.Series, index: pd.Series, lags: int, seed: int, given: pd.Series | None = None
) -> float:
    """The share of unrelated indices whose logarithm falls as closely with their own effort.

    They have the same values in another order, and the same autocorrelation. What a covariate,
    `given`, explains of the index is left in place, and allowed for.
    """
    seen = (
        index.notna() & (True if given is None else given.reindex(index.index).notna())
    ).to_numpy()
    logs = np.log(index.to_numpy(float))
    design = np.column_stack(
        [np.ones(seen.sum()), *([] if given is None else [given[index.index[seen]]])]
    )

    def unexplained(rows: Array) -> Array:
        return rows - rows @ np.linalg.pinv(design).T @ design.T

    own = unexplained(logs[seen])
    others = np.tile(logs, (SURROGATES + 1, 1))
    others[1:, seen] += _reordered(own, seen, seed) - own
    y, x = (
        unexplained(others[:, seen]),
        unexplained(lagged(catch.to_numpy() / np.exp(others), lags)[:, seen]),
    )
    r = (x * y).sum(1) / np.sqrt(np.maximum((x**2).sum(1) * (y**2).sum(1), 1e-300))
    return float((r <= r[0]).mean())


def lagged(effort: Array, lags: int) -> Array:
    """Fox's weighted mean over the last `lags` years, along the last axis, without its gaps."""
    known, total, weight = np.nan_to_num(effort), np.zeros(effort.shape), np.zeros(effort.shape)
    for back in range(min(lags, years := effort.shape[-1])):
        total[..., back:] += (lags - back) * known[..., : years - back]
        weight[..., back:] += (lags - back) * ~np.isnan(effort[..., : years - back])
    return total / np.maximum(weight, 1)


def _reordered(values: Array, seen: Array, seed: int) -> Array:
    """Of many orders, those whose autocorrelation is nearest to that of `values`."""
    orders = np.sort(values).take(_ranks(tuple(seen), seed))
    gaps = abs(np.einsum("ij,ij->i", orders[:, 1:], orders[:, :-1]) - values[1:] @ values[:-1])
    return orders[gaps.argpartition(SURROGATES)[:SURROGATES]]


@lru_cache(32)
def _ranks(seen: tuple[bool, ...], seed: int) -> Any:
    """Those of random series of every persistence, in the years seen."""
    random = np.random.default_rng(seed)
    rho = np.sin(random.uniform(-0.8, 1.5, POOL * SURROGATES))
    series, fresh = random.standard_normal((len(seen), len(rho))), np.sqrt(1 - rho**2)
    for year in range(1, len(seen)):
        series[year] = rho * series[year - 1] + fresh * series[year]
    return np.ascontiguousarray(series[list(seen)].T).argsort(1).argsort(1).astype(np.int16)
