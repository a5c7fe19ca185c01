"""A wide-tailed mixture fitted to weighted points: the sampler's proposal."""

from typing import Any, Self

import numpy as np
from scipy.special import gammaln

from stockbook.arrays import Array

# An independence sampler sticks wherever its proposal is thinner than the target. So each fitted
# component has a wide copy with few degrees of freedom, which takes this share of its weight.
WIDE_SHARE, WIDE_SCALE, WIDE_DF = 0.15, 1.4, 3.0


class Mixture:
    def __init__(self, weights: Array, means: Array, covariances: Array) -> None:
        self.weights, self.means, self.covariances = weights, means, covariances
        self.factors = np.linalg.cholesky(covariances)
        self._whiten = np.linalg.inv(self.factors).transpose(0, 2, 1)
        self._log_weight = np.log(weights) - np.log(np.einsum("kii->ki", self.factors)).sum(1)
        self.dimension = means.shape[1]

    @classmethod
    def fit(cls, x: Array, weights: Array, components: int, random: Any, passes: int = 12) -> Self:
        """By expectation-maximisation, from a random partition into neighbourhoods."""
        weights = weights / weights.sum()
        mixture = cls._from_shares(x, weights[None])
        if components == 1:
            return mixture
        centres = x[random.choice(len(x), components, p=weights)]
        distance = (((x - centres[:, None]) @ mixture._whiten[0]) ** 2).sum(2)
        shares = (distance.argmin(0) == np.arange(components)[:, None]).astype(float)
        for _ in range(passes):
            mixture = cls._from_shares(x, shares * weights)
            log_shares = mixture._log_weight[:, None] - 0.5 * mixture._distance(x)
            shares = np.exp(log_shares - log_shares.max(0))
            shares /= shares.sum(0)
        return mixture

    @classmethod
    def _from_shares(cls, x: Array, shares: Array) -> Self:
        shares = shares[shares.sum(1) > 1e-4]
        weights = shares.sum(1)
        shares = shares / weights[:, None]
        means = shares @ x
        centred = x - means[:, None]
        covariances = (centred * shares[..., None]).transpose(0, 2, 1) @ centred
        pooled = np.tensordot(weights, covariances, 1) + 1e-10 * np.eye(x.shape[1])
        trust = 1 / (1 + (x.shape[1] + 2) * (shares**2).sum(1))
        return cls(weights / weights.sum(), means, _shrink(covariances, pooled, trust))

    @classmethod
    def blend(cls, mixtures: list[Self], shares: Array) -> Self:
        weights = np.concatenate([m.weights * s for m, s in zip(mixtures, shares, strict=True)])
        means = np.concatenate([m.means for m in mixtures])
        return cls(
            weights / weights.sum(), means, np.concatenate([m.covariances for m in mixtures])
        )

    def sample(self, count: int, random: Any) -> Array:
        which = random.choice(len(self.weights), count, p=self.weights)
        steps = random.standard_normal((count, self.dimension))
        wide = random.random(count) < WIDE_SHARE
        steps[wide] *= WIDE_SCALE * np.sqrt(WIDE_DF / random.chisquare(WIDE_DF, (wide.sum(), 1)))
        return self.means[which] + (self.factors[which] @ steps[..., None])[..., 0]

    def logpdf(self, x: Array) -> Array:
        distance, d = self._distance(x), self.dimension
        narrow = np.log1p(-WIDE_SHARE) - 0.5 * (distance + d * np.log(2 * np.pi))
        wide = (
            np.log(WIDE_SHARE)
            + gammaln((WIDE_DF + d) / 2)
            - gammaln(WIDE_DF / 2)
            - d / 2 * np.log(WIDE_DF * np.pi * WIDE_SCALE**2)
            - (WIDE_DF + d) / 2 * np.log1p(distance / (WIDE_DF * WIDE_SCALE**2))
        )
        terms = np.concatenate([narrow, wide]) + np.tile(self._log_weight, 2)[:, None]
        top = terms.max(0, initial=-np.inf)
        return top + np.log(np.exp(terms - top).sum(0))

    def _distance(self, x: Array) -> Array:
        """Squared Mahalanobis distance, by (component, point)."""
        if x.size * len(self.means) < 50_000:  # quicker at once, while it fits the cache
            return (((x - self.means[:, None]) @ self._whiten) ** 2).sum(2)
        whitened = (
            (x - mean) @ matrix for mean, matrix in zip(self.means, self._whiten, strict=True)
        )
        return np.array([np.einsum("ni,ni->n", white, white) for white in whitened])


def _shrink(covariances: Array, pooled: Array, trust: Array) -> Array:
    """A component with few points borrows the common shape.

    The mean is geometric: an arithmetic one would swamp the thin neck of a funnel.
    """
    factor = np.linalg.cholesky(pooled)
    inverse = np.linalg.inv(factor)
    scales, axes = np.linalg.eigh(inverse @ covariances @ inverse.T)
    roots = factor @ axes * (scales.clip(1e-6) ** (trust[:, None] / 2))[:, None]
    return roots @ roots.transpose(0, 2, 1)
