"""The two parts together: their weighted mean over the grid, with its uncertainty."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, special, stats

from stockbook.arrays import Array
from stockbook.errors import InputError
from stockbook.indices import clusters, gaps
from stockbook.indices.cells import Codes, members
from stockbook.indices.clusters import Slopes, Variances
from stockbook.indices.families import Binomial, Density
from stockbook.indices.grid import Grid
from stockbook.indices.parts import Part


@dataclass(frozen=True)
class Model:
    grid: Grid
    presence: Part[Binomial]
    positive: Part[Density]

    def check(self) -> None:
        """Refuse a model whose index needs a prediction that the records do not determine."""
        cells = self.grid.cells
        if len(self.presence.separated):
            raise InputError(gaps.separation(cells, self.presence))
        for codes, _, (presence, positive) in self._blocks([cells.year]):
            needed = ~self._barren(codes)
            gaps.refuse_undetermined(cells, self.presence, codes, presence, needed)
            needed &= self.presence.eta(presence) > -np.inf
            gaps.refuse_undetermined(cells, self.positive, codes, positive, needed)

    def means(self, by: Sequence[str], clustered: bool = True) -> pd.DataFrame:
        """For each combination of `by`: index = presence × density, each with a 95% interval."""
        (weight, presence, index), slopes, shares = self._sums(by)
        errors = self._variances(slopes)
        if clustered and self.grid.cells.cluster is not None:
            parts = self.presence, self.positive
            errors = clusters.variances(self.grid.cells, parts, by, slopes, shares, errors)
        t, z = stats.t.ppf(0.975, errors.df), stats.t.ppf(0.975, errors.presence_df)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            se, density_se = np.sqrt([np.where(index > 0, errors.whole, np.nan), errors.density])
            p, mean, density = np.minimum(presence / weight, 1), index / weight, index / presence
            logit_se = np.sqrt(errors.presence) / (1 - p)
            logit_se[(p == 0) | (p > 1 - 1e-12)] = np.nan
            table = {
                "index": mean,
                "lower": np.where(mean == 0, 0, mean * np.exp(-t * se)),
                "upper": mean * np.exp(t * se),
                "cv": np.sqrt(np.expm1(se**2)),
                "presence": p,
                "presence_lower": special.expit(special.logit(p) - z * logit_se),
                "presence_upper": special.expit(special.logit(p) + z * logit_se),
                "density": density,
                "density_lower": density * np.exp(-t * density_se),
                "density_upper": density * np.exp(t * density_se),
                "clusters": errors.clusters,
            }
        return pd.DataFrame(table, self.grid.cells.labels(by))

    def _variances(self, slopes: Slopes) -> Variances:
        """If the records are independent."""
        part = self.positive
        _, correction = part.family.correction(part.dispersion, part.df)
        positive = part.variance(slopes.positive) + correction
        return Variances(
            self.presence.variance(slopes.whole) + positive,
            self.presence.variance(slopes.whole - slopes.presence) + positive,
            self.presence.variance(slopes.presence),
            part.df,
        )

    def _blocks(self, by: Sequence[str]) -> Iterator[tuple[Codes, Array, list[sparse.csr_array]]]:
        """The grid's codes and weights, with each part's design matrix."""
        design, parts = self.grid.cells.design, (self.presence, self.positive)
        for codes, weight in self.grid.blocks(by):
            yield codes, weight, [design(part.terms, codes) for part in parts]

    def _predict(self, codes: Codes, presence: Any, positive: Any) -> tuple[Array, Array]:
        """The probability of a catch, and the mean of a positive one where there can be any."""
        part, p = self.positive, special.expit(self.presence.eta(presence))
        p[self._barren(codes)] = 0
        shift, _ = part.family.correction(part.dispersion, part.df)
        eta = part.eta(positive) + shift + part.hidden_variance / 2
        if (eta[p > 0] > 300).any():
            raise InputError("The predicted catch rates overflow. Look for extreme records.")
        return p, np.exp(eta, where=p > 0, out=np.zeros(len(p)))

    def _sums(self, by: Sequence[str]) -> tuple[Array, Slopes, Array]:
        """Weighted sums of 1, p and p × mean by group, and the gradients of their logarithms.

        Then the same sums by group and cluster, where the clusters are levels in the average.
        """
        cells, groups = self.grid.cells, self.grid.cells.size(by)
        split = [*by, *clusters.among_levels(cells, by)]
        sums, slopes = np.zeros((3, cells.size(split))), [0, 0, 0]
        for codes, weight, (presence, positive) in self._blocks(by):
            p, mean = self._predict(codes, presence, positive)
            group, place = cells.position(by, codes), cells.position(split, codes)
            sums += [np.bincount(place, weight * v, sums.shape[1]) for v in (1, p, p * mean)]
            for n, slope in enumerate((p * (1 - p), p * (1 - p) * mean, p * mean)):
                rows = members(group, groups, weight * slope).tocsr()
                slopes[n] += rows @ (positive if n == 2 else presence)
        shares = sums.reshape(3, groups, -1)
        totals = shares.sum(2)
        return totals, Slopes(*map(_relative, slopes, totals[[1, 2, 2]])), shares

    def _barren(self, codes: Codes) -> np.ndarray:
        """Rows in a year with no catch, whose index is 0 whatever the terms."""
        cells = self.grid.cells
        return (cells.total([cells.year], cells.positives) == 0)[codes[cells.year]]


def _relative(slopes: sparse.csr_array, totals: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(1 / np.where(totals > 0, totals, 1)) @ slopes)
