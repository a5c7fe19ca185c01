"""Rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021).

ArviZ has both, and the tests hold these to its values; it is too slow to import in every worker.
"""

from functools import cache

import numpy as np
import pandas as pd
from scipy import fft
from scipy.special import ndtri

from stockbook.arrays import Array, median

MAX_R_HAT = 1.01
MIN_ESS = 400


def diagnose(draws: pd.DataFrame, walkers: int) -> pd.DataFrame:
    """`ess` and `r_hat` of each column that varies. Rows are ordered by step, then by walker."""
    rows = {}
    for name, column in zip(draws, draws.to_numpy().T, strict=True):
        if np.fmin.reduce(column) < np.fmax.reduce(column):
            halves = _split(column.reshape(-1, walkers).T)
            bulk, folded = map(_normal_scores, (halves, abs(halves - median(halves.ravel()))))
            rows[name] = _ess(bulk), max(_r_hat(bulk), _r_hat(folded))
    return pd.DataFrame.from_dict(rows, orient="index", columns=["ess", "r_hat"])


def converged(table: pd.DataFrame, ess: float = MIN_ESS) -> bool:
    return bool(len(table) and ((table["r_hat"] <= MAX_R_HAT) & (table["ess"] >= ess)).all())


def _split(chains: Array) -> Array:
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]])


@cache
def _scores(size: int) -> Array:
    """By twice the rank, since tied draws have half ranks."""
    return ndtri((np.arange(2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))


def _normal_scores(chains: Array) -> Array:
    _, position, ties = np.unique(chains, return_inverse=True, return_counts=True)
    return _scores(chains.size)[2 * ties.cumsum() - ties + 1][position].reshape(chains.shape)


def _variances(chains: Array) -> tuple[float, float]:
    """Within chains, and overall."""
    within, length = chains.var(1, ddof=1).mean(), chains.shape[1]
    return within, within * (length - 1) / length + chains.mean(1).var(ddof=1)


def _r_hat(chains: Array) -> float:
    within, overall = _variances(chains)
    return float(np.sqrt(overall / within)) if within > 0 else np.inf


def _ess(chains: Array) -> float:
    length = chains.shape[1]
    within, overall = _variances(chains)
    spectrum = abs(fft.rfft(chains - chains.mean(1, keepdims=True), 2 * length)) ** 2
    autocovariance = fft.irfft(spectrum.mean(0))[:length] / length
    correlation = 1 - (within - autocovariance) / overall
    correlation[0] = 1
    # Geyer's rule: sum successive pairs while they are positive, and never let them rise.
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(1)
    pairs = np.minimum.accumulate(pairs).clip(0)
    return float(chains.size / max(2 * pairs.sum() - 1, 1 / np.log10(chains.size)))
