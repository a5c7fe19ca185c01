"""Variances that allow for the records of one vessel or trip being alike.

Each cluster's influence on a mean is added up over both parts, and the variance is the sum of its
squares (Liang and Zeger 1986). Residuals understate errors, the more so the fewer the clusters, so
the influences are scaled to be right on average for independent records (Bell and McCaffrey 2002).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from stockbook.arrays import Array
from stockbook.indices.cells import Cells, members
from stockbook.indices.families import Density
from stockbook.indices.parts import Part
from stockbook.indices.terms import factors_of

MOST_LEVELS = 100  # of a factor whose effects get clustered intervals
FEWEST = 2  # effective clusters that show any spread


class Slopes(NamedTuple):
    """Derivatives of logarithms, by group and coefficient."""

    presence: sparse.csr_array  # of the probability, by the presence part's coefficients
    whole: sparse.csr_array  # of the index, by the same
    positive: sparse.csr_array  # of the index, by the positive part's


class Variances(NamedTuple):
    """Of logarithms, by group."""

    whole: Array
    density: Array
    presence: Array
    df: Any
    presence_df: Any = np.inf
    clusters: Any = np.nan  # their effective number


def among_levels(cells: Cells, by: Sequence[str]) -> list[str]:
    """The cluster's column, if means by these groups are also averaged over its levels."""
    name = "" if cells.cluster is None else str(cells.cluster.name)
    return [name] if name in cells.levels and _affordable(cells, by) else []


def _affordable(cells: Cells, by: Sequence[str]) -> bool:
    few = list(by) == [cells.year] or cells.size(by) <= MOST_LEVELS
    return few and cells.cluster is not None and cells.cluster.name not in by


def variances(
    cells: Cells,
    parts: Sequence[Part[Any]],
    by: Sequence[str],
    slopes: Slopes,
    shares: Array,
    independent: Variances,
) -> Variances:
    """`shares` holds the sums of 1, presence and index, by group and level of `among_levels`."""
    groups = len(independent.whole)
    if not _affordable(cells, by):
        return Variances(*np.full((5, groups), np.nan))
    presence, positive = (_Influence(cells, part) for part in parts)
    # Vessels that are averaged over are a sample too: each pulls the mean towards its own.
    shares = shares / np.maximum(shares.sum(2, keepdims=True), 1e-300)
    found = np.empty((4, groups))
    for group in range(groups):
        (p_scale, p_count), (scale, count) = (
            part.calibration(_contrast(slope, group))
            for part, slope in ((presence, slopes.whole), (positive, slopes.positive))
        )
        p, p_own = presence.on(slopes.presence, group, p_scale)
        index, index_own = presence.on(slopes.whole, group, p_scale)
        mean, own = positive.on(slopes.positive, group, scale)
        p += shares[1, group] - shares[0, group]
        index += mean + positive.on_correction + shares[2, group] - shares[0, group]
        squares = (index @ index + index_own + own, (index - p) @ (index - p) + own, p @ p + p_own)
        found[:, group] = *squares, min(count, p_count)
    return _guarded(found[:3], found[3], np.array(independent[:3]))


def _guarded(found: Array, count: Array, independent: Array) -> Variances:
    """Never narrower than for independent records. A lone cluster borrows the others' widening."""
    widening = np.maximum(found / np.maximum(independent, 1e-300), 1)
    enough = count >= FEWEST
    if (usable := enough & (independent[0] > 0)).any():
        widening[:, ~enough] = np.median(widening[:, usable], axis=1, keepdims=True)
    df = np.maximum(count, FEWEST) - 1
    index, density, presence = independent * widening
    return Variances(index, density, presence, df, df, count)


def _contrast(slopes: sparse.csr_array, group: int) -> Array:
    """Less the mean of the groups: the level that they share tells nothing of the clusters."""
    own = slopes[[group]].toarray()[0]
    return own - slopes.mean(0) if slopes.shape[0] > 1 else own


class _Influence:
    """Of each cluster on one part's coefficients.

    The prior on a shrunken effect acts as one more record. It belongs to the cluster if the effect
    is that cluster's own, and is independent of everything otherwise.
    """

    def __init__(self, cells: Cells, part: Part[Any]) -> None:
        assert cells.cluster is not None
        self.part, cluster = part, cells.cluster.to_numpy()
        self.count, self.design = cluster.max() + 1, cells.design(part.terms, cells.codes)
        eta, density = part.eta(self.design), isinstance(part.family, Density)
        used = np.isfinite(eta)[cells.cell] & ((cells.value > 0) | (not density))
        cell, cluster, value = cells.cell[used], cluster[used], cells.value[used]
        y = part.family.response(value) if density else value > 0
        residual = part.family.loss(y, eta[cell])[1]
        shape, at = (self.count, len(eta)), (cluster, cell)
        self.weights = sparse.csr_array((part.family.information(eta[cell]), at), shape)
        self.scores = sparse.csr_array((residual, at), shape) @ self.design
        self.priors = self._take_own_priors(str(cells.cluster.name))
        if density:
            half, squares = part.family.correction(1, part.df)[0], residual**2
            excess = np.bincount(cluster, squares - squares.mean(), self.count)
            self.on_correction = half * excess / part.df

    def _take_own_priors(self, name: str) -> Array:
        """Returns the weights of those that belong to no cluster."""
        if not (found := self.part.estimate):
            return np.zeros(0)
        priors = found.penalty.copy()
        for term, columns in self.part.layout.shrunken.items():
            if factors_of([term]) == [name]:
                rows = sparse.eye_array(len(priors), format="csr")[columns]
                pull = (priors * found.coefficients)[columns]
                self.scores -= members(np.arange(self.count), self.count, pull) @ rows
                priors[columns] = 0
        return priors

    def _solved(self, gradient: Array) -> Array:
        solved = np.zeros(len(gradient))
        if self.part.estimate:
            normal = self.part.estimate.normal
            solved[normal.columns] = normal.solve(gradient[normal.columns])
        return solved

    def on(self, slopes: sparse.csr_array, group: int, scale: float) -> tuple[Array, float]:
        """Each cluster's influence on a group's mean, and the variance that the priors add."""
        solved = self._solved(slopes[[group]].toarray()[0])
        priors = self.part.dispersion * float(self.priors @ solved**2) if len(self.priors) else 0
        return scale * (self.scores @ solved), priors

    def calibration(self, gradient: Array) -> tuple[float, float]:
        """The scale for the influences, and Kish's effective number of clusters."""
        leverage = self.design @ self._solved(gradient)
        variances = self.weights @ leverage**2
        if not (self.part.estimate and variances.any()):
            return 1.0, self.count
        absorbed = self.part.estimate.normal.quadratic(
            sparse.csr_array(self.weights * leverage) @ self.design
        )
        left = max(1 - absorbed.sum() / variances.sum(), 0.05)
        return left**-0.5, variances.sum() ** 2 / (variances @ variances)
