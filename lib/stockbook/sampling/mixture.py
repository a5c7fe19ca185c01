"""A wide-tailed mixture fitted to weighted points: the sampler's proposal."""

from functools import cache
from typing import Any, Self

import numpy as np
from scipy.special import gammaln

from stockbook.arrays import Array

# An independence sampler sticks wherever its proposal is thinner than the target. So each fitted
# component has a wide copy with few degrees of freedom, which takes this share of its weight.
WIDE_SHARE, WIDE_SCALE, WIDE_DF = 0.15, 1.4, 3.0
STRIDE = 1.8  # standard deviations
BLOCK = 150_000  # coordinates at once: about what the processor's cache holds


class Mixture:
    def __init__(self, weights: Array, means: Array, covariances: Array) -> None:
        self.weights, self.means, self.covariances = weights, means, covariances
        self.factors = np.linalg.cholesky(covariances)
        self.whiten = np.linalg.inv(self.factors)
        self.log_weight = np.log(weights) - np.log(np.einsum("kii->ki", self.factors)).sum(1)
        self.dimension, self.centre = means.shape[1], weights @ means
        # All components are whitened by one product, of centred points with a 1 appended.
        shifts = np.einsum("kij,kj->ki", self.whiten, self.centre - means)[..., None]
        self._stacked = np.concatenate([self.whiten, shifts], 2, dtype=np.float32).reshape(
            means.size, -1
        )

    @classmethod
    def fit(cls, x: Array, weights: Array, components: int, random: Any, passes: int = 10) -> Self:
        """By expectation-maximisation, from a random partition into neighbourhoods."""
        weights = weights / weights.sum()
        centred = x - (centre := weights @ x)
        covariance = centred.T * weights @ centred
        covariance += (1e-10 + 1e-14 * covariance.trace()) * np.eye(x.shape[1])
        mixture = cls(np.ones(1), centre[None], covariance[None])
        if components == 1:
            return mixture
        centres = x[random.choice(len(x), components, p=weights)]
        distance = _distance(x, centres, mixture.whiten)
        shares = (distance.argmin(0) == np.arange(components)[:, None]).astype(float)
        return cls._maximised(x, weights, shares, passes)

    def refitted(
        self, x: Array, weights: Array, components: int, excess: Array, random: Any
    ) -> Self:
        """From where it stands, so that narrow components go on sharpening.

        Up to `components`, new ones start where the log density has most `excess` over it.
        """
        weights, shares = weights / weights.sum(), self._shares(x)
        if (births := min(components - len(shares), 3)) > 0:
            odds = weights * np.exp(2 * np.clip(excess - np.quantile(excess, 0.98), -30, 0))
            centres = x[random.choice(len(x), births, False, odds / odds.sum())]
            distance = _distance(x, centres, self.fit(x, weights, 1, None).whiten)
            near = distance <= np.quantile(distance, 0.15, axis=1, keepdims=True)
            born = near & (distance == distance.min(0)) & (excess > np.median(excess))
            shares = np.vstack([shares * ~born.any(0), born])
        return self._maximised(x, weights, shares, 3 if len(shares) > 1 else 1)

    @classmethod
    def _maximised(cls, x: Array, weights: Array, shares: Array, passes: int) -> Self:
        centred = x - (centre := weights @ x)
        one, other = np.triu_indices(x.shape[1])
        powers = np.hstack([centred, centred[:, one] * centred[:, other]])
        for _ in range(passes - 1):
            shares = cls._from_shares(centre, powers, shares * weights)._shares(x)
        return cls._from_shares(centre, powers, shares * weights)

    def _shares(self, x: Array) -> Array:
        logs = self.log_weight.astype(np.float32)[:, None] - 0.5 * self._distance(x)
        shares = np.exp(np.maximum(logs - logs.max(0), -60))
        return shares / shares.sum(0)

    @property
    def covariance(self) -> Array:
        offsets = self.means - self.centre
        return np.tensordot(self.weights, self.covariances, 1) + offsets.T * self.weights @ offsets

    def marginal(self, count: int) -> "Mixture":
        """Of the first coordinates."""
        return Mixture(self.weights, self.means[:, :count], self.covariances[:, :count, :count])

    def scouts(self) -> "Mixture":
        """Each component stretched away from the centre, to find the neck of any funnel."""
        offsets = self.means - self.centre
        outward = np.linalg.solve(self.covariance, offsets.T).T + 1e-9
        step = np.einsum("kij,kj->ki", self.covariances, outward)
        step /= np.sqrt((outward * step).sum(1, keepdims=True))  # one standard deviation
        far = abs(outward * offsets).sum(1) + 1e-6
        longer = self.covariances + 5 * step[:, :, None] * step[:, None]
        return Mixture(far / far.sum(), self.means + 2 * step, longer)

    @classmethod
    def _from_shares(cls, centre: Array, powers: Array, shares: Array) -> Self:
        """`powers` has each point's offsets from `centre`, then their products in pairs."""
        shares, d = shares[shares.sum(1) > 1e-4], len(centre)
        weights = shares.sum(1)
        shares = shares / weights[:, None]
        moments = shares @ powers
        means = moments[:, :d]
        covariances = moments[:, d + _pairs(d)] - means[:, :, None] * means[:, None]
        pooled = np.tensordot(weights, covariances, 1) + 1e-10 * np.eye(d)
        trust = 1 / (1 + (d + 2) * (shares**2).sum(1))
        return cls(weights / weights.sum(), centre + means, _shrink(covariances, pooled, trust))

    @classmethod
    def blend(cls, mixtures: list[Self], shares: Array) -> Self:
        weights = np.concatenate([m.weights * s for m, s in zip(mixtures, shares, strict=True)])
        means = np.concatenate([m.means for m in mixtures])
        return cls(
            weights / weights.sum(), means, np.concatenate([m.covariances for m in mixtures])
        )

    def sample(self, count: int, random: Any) -> Array:
        x = _steps((count, self.dimension), random)
        parts = np.split(x, random.multinomial(count, self.weights).cumsum()[:-1])
        for part, mean, factor in zip(parts, self.means, self.factors, strict=True):
            np.add(part @ factor.T, mean, part)
        return x.take(random.permutation(count), 0)

    def near(self, x: Array, kept: float, random: Any) -> Array:
        """A Crank-Nicolson step within a component of each point. Reversible for the mixture."""
        distance, count = self._distance(x), len(x)
        terms = np.concatenate(_terms(distance, self.log_weight, self.dimension))
        wide, which = np.divmod((terms + random.gumbel(size=terms.shape)).argmax(0), len(distance))
        squares = WIDE_DF * WIDE_SCALE**2 + distance[which, np.arange(count)]
        variance = np.where(wide, squares / random.chisquare(WIDE_DF + self.dimension, count), 1)
        steps = random.standard_normal(x.shape) * np.sqrt(variance * (1 - kept**2))[:, None]
        centre = kept * x + (1 - kept) * self.means[which]
        return centre + np.einsum("nij,nj->ni", self.factors[which], steps)

    def stride(self, x: Array, random: Any) -> Array:
        """A symmetric step in one coordinate, which the others follow as far as they usually do."""
        covariance = self.covariance
        directions = covariance / np.sqrt(covariance.diagonal())[:, None]
        length = STRIDE * random.standard_t(WIDE_DF, (len(x), 1))
        return x + length * directions[random.choice(self.dimension, len(x))]

    def logpdf(self, x: Array) -> Array:
        parts = np.array_split(x, 1 + len(x) * len(self._stacked) // BLOCK)
        weight = self.log_weight - (top := self.log_weight.max())
        found = [_logpdf(self._distance(part), weight, self.dimension) for part in parts]
        return top + np.concatenate(found)

    def _distance(self, x: Array) -> Array:
        """Squared Mahalanobis distance, by (component, point)."""
        points = np.ones((self.dimension + 1, len(x)), np.float32)
        points[:-1] = (x - self.centre).T
        white = (self._stacked @ points).reshape(*self.means.shape, len(x))
        return np.einsum("kin,kin->kn", white, white)


class Mixtures:
    """One mixture for each group, all evaluated at once on arrays of (point, group, parameter)."""

    def __init__(self, mixtures: list[Mixture]) -> None:
        most = max(len(mixture.weights) for mixture in mixtures)

        def stacked(name: str) -> Array:
            parts = [getattr(mixture, name) for mixture in mixtures]
            return np.stack([part[np.arange(most) % len(part)] for part in parts])

        spare = np.array([np.arange(most) >= len(mixture.weights) for mixture in mixtures])
        self.means, self.factors, self.whiten = map(stacked, ("means", "factors", "whiten"))
        self.log_weight = np.where(spare, -np.inf, stacked("log_weight"))
        self.cumulative = np.where(spare, 0, stacked("weights")).cumsum(1)
        self.cumulative /= self.cumulative[:, -1:]

    def sample(self, count: int, random: Any) -> Array:
        groups, _, dimension = self.means.shape
        which = np.arange(groups), (random.random((count, groups, 1)) >= self.cumulative).sum(2)
        steps = _steps((count, groups, dimension), random)
        return self.means[which] + np.einsum("ngij,ngj->ngi", self.factors[which], steps)

    def logpdf(self, x: Array) -> Array:
        distance = _distance(x.swapaxes(0, 1), self.means, self.whiten)
        return _logpdf(distance, self.log_weight, x.shape[-1]).T


@cache
def _pairs(d: int) -> Any:
    """Where each cell of a symmetric matrix lies in a list of its upper triangle."""
    places = np.zeros((d, d), int)
    places[np.triu_indices(d)] = np.arange(d * (d + 1) // 2)
    return np.maximum(places, places.T)


def _steps(shape: tuple[int, ...], random: Any) -> Array:
    steps = random.standard_normal(shape)
    wide = random.random(shape[:-1]) < WIDE_SHARE
    steps[wide] *= WIDE_SCALE * np.sqrt(WIDE_DF / random.chisquare(WIDE_DF, (wide.sum(), 1)))
    return steps


def _distance(x: Array, means: Array, whiten: Array) -> Array:
    """Squared Mahalanobis distance, by (..., component, point). Points go last, for speed."""
    white = whiten @ (x.swapaxes(-1, -2)[..., None, :, :].copy() - means[..., None])
    return np.einsum("...in,...in->...n", white, white)


def _terms(distance: Array, log_weight: Array, d: int) -> tuple[Array, Array]:
    """The log density that each component adds, and that its wide copy does."""
    narrow = log_weight[..., None] + np.log1p(-WIDE_SHARE) - d / 2 * np.log(2 * np.pi)
    wide = log_weight[..., None] + (
        np.log(WIDE_SHARE)
        + gammaln((WIDE_DF + d) / 2)
        - gammaln(WIDE_DF / 2)
        - d / 2 * np.log(WIDE_DF * np.pi * WIDE_SCALE**2)
    )
    tail = (WIDE_DF + d) / 2 * np.log(1 + distance / (WIDE_DF * WIDE_SCALE**2))
    return narrow.astype(tail.dtype) - 0.5 * distance, wide.astype(tail.dtype) - tail


def _logpdf(distance: Array, log_weight: Array, d: int) -> Array:
    narrow, wide = _terms(distance, log_weight, d)
    top = np.maximum(wide.max(-2, keepdims=True), narrow.max(-2, keepdims=True))
    # Small terms would underflow, which is slow and changes nothing.
    terms = np.exp(np.maximum(wide - top, -60)) + np.exp(np.maximum(narrow - top, -60))
    return top[..., 0, :] + np.log(terms.sum(-2))


def _shrink(covariances: Array, pooled: Array, trust: Array) -> Array:
    """A component with few points borrows the common shape.

    The mean is geometric: an arithmetic one would swamp the thin neck of a funnel.
    """
    factor = np.linalg.cholesky(pooled)
    inverse = np.linalg.inv(factor)
    scales, axes = np.linalg.eigh(inverse @ covariances @ inverse.T)
    roots = factor @ axes * (scales.clip(1e-6) ** (trust[:, None] / 2))[:, None]
    return roots @ roots.transpose(0, 2, 1)
