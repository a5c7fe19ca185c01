"""The two parts together: their weighted mean over the grid, with its uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse, special, stats

from stockbook.errors import InputError
from stockbook.indices import gaps
from stockbook.indices.cells import Codes, indicators
from stockbook.indices.families import Binomial, Density
from stockbook.indices.grid import Grid
from stockbook.indices.parts import Part


@dataclass(frozen=True)
class Model:
    grid: Grid
    presence: Part[Binomial]
    positive: Part[Density]

    def predict(self, codes: Codes) -> tuple[np.ndarray, np.ndarray]:
        """The probability of a catch, and the mean of a positive one where there can be any."""
        cells, part = self.grid.cells, self.positive
        p = special.expit(self.presence.eta(cells.columns(self.presence.terms, codes)))
        p[self._barren(codes)] = 0
        shift, _ = part.family.correction(part.dispersion, part.df)
        eta = part.eta(cells.columns(part.terms, codes)) + shift
        if (eta[p > 0] > 300).any():
            raise InputError("The predicted catch rates overflow. Look for extreme records.")
        return p, np.exp(eta, where=p > 0, out=np.zeros(len(p)))

    def check(self) -> None:
        """Refuse a model whose index needs a prediction that the records do not determine."""
        cells = self.grid.cells
        if len(self.presence.separated):
            raise InputError(gaps.separation(cells, self.presence))
        for codes, _ in self.grid.blocks():
            columns = cells.columns(self.presence.terms, codes)
            needed = ~self._barren(codes)
            gaps.refuse_undetermined(cells, self.presence, codes, needed)
            needed &= self.presence.eta(columns) > -np.inf
            gaps.refuse_undetermined(cells, self.positive, codes, needed)

    def means(self, by: Sequence[str]) -> pd.DataFrame:
        """For each combination of `by`: index = presence × density, each with a 95% interval."""
        weight, presence, index, (d_presence, d_index, d_positive) = self._sums(by)
        part = self.positive
        _, correction = part.family.correction(part.dispersion, part.df)
        # From here on, derivatives and variances are those of logarithms.
        d_presence, d_index = _relative(d_presence, presence), _relative(d_index, index)
        positive = part.variance(_relative(d_positive, index)) + correction
        t = stats.t.ppf(0.975, part.df)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            se = np.where(index > 0, np.sqrt(self.presence.variance(d_index) + positive), np.nan)
            density_se = np.sqrt(self.presence.variance(d_index - d_presence) + positive)
            p, mean, density = np.minimum(presence / weight, 1), index / weight, index / presence
            logit_se = np.sqrt(self.presence.variance(d_presence)) / (1 - p)
            logit_se[(p == 0) | (p > 1 - 1e-12)] = np.nan
            table = {
                "index": mean,
                "lower": np.where(mean == 0, 0, mean * np.exp(-t * se)),
                "upper": mean * np.exp(t * se),
                "cv": np.sqrt(np.expm1(se**2)),
                "presence": p,
                "presence_lower": special.expit(special.logit(p) - 1.96 * logit_se),
                "presence_upper": special.expit(special.logit(p) + 1.96 * logit_se),
                "density": density,
                "density_lower": density * np.exp(-t * density_se),
                "density_upper": density * np.exp(t * density_se),
            }
        return pd.DataFrame(table, self.grid.cells.labels(by))

    def _sums(
        self, by: Sequence[str]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[sparse.csr_array]]:
        """Weighted sums of 1, p and p × mean by group, and their gradients."""
        cells, groups = self.grid.cells, self.grid.cells.size(by)
        parts = (self.presence, self.presence, self.positive)
        sums = np.zeros((3, groups))
        slopes = [sparse.csr_array((groups, len(part.coefficients))) for part in parts]
        for codes, weight in self.grid.blocks():
            p, mean = self.predict(codes)
            member = indicators(cells.position(by, codes)[:, None], groups).T
            sums += [member @ (weight * value) for value in (1, p, p * mean)]
            for n, slope in enumerate((p * (1 - p), p * (1 - p) * mean, p * mean)):
                design = indicators(cells.columns(parts[n].terms, codes), slopes[n].shape[1])
                slopes[n] += member @ sparse.diags_array(weight * slope) @ design
        return sums[0], sums[1], sums[2], slopes

    def _barren(self, codes: Codes) -> np.ndarray:
        """Rows in a year with no catch, whose index is 0 whatever the terms."""
        cells = self.grid.cells
        return (cells.total([cells.year], cells.positives) == 0)[codes[cells.year]]


def _relative(slopes: sparse.csr_array, totals: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(1 / np.where(totals > 0, totals, 1)) @ slopes)
