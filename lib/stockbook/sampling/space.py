"""Positive parameters and their priors, seen on an unbounded scale."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from stockbook.arrays import Array, Distribution
from stockbook.errors import InputError

SQRT_2PI = np.sqrt(2 * np.pi)


class Scale:
    """The logarithm; or, under a prior with two bounds, the probit of the position between them."""

    def __init__(self, name: str, prior: Distribution, logged: bool = False) -> None:
        if not (hasattr(prior, "dist") and hasattr(prior.dist, "logpdf")):
            raise InputError(f"Prior of {name}: give a frozen continuous scipy.stats distribution.")
        if not prior.sf(0) > 1e-3:
            raise InputError(f"Prior of {name}: it has no weight on positive values.")
        low, high = prior.support()
        self.prior, self.bounded = prior, bool(np.isfinite(high)) and not logged
        self.logged = low > 0 or not self.bounded
        if self.bounded:
            self.low: float = np.log(low) if self.logged else 0.0
            self.width = (np.log(high) if self.logged else high) - self.low
        self.normal = self._normal(low)
        # Under Pareto's prior of power 1, `u` is exponential above a floor.
        plain = prior.dist.name == "pareto" and prior.args == (1,) and "loc" not in prior.kwds
        self.floor = np.log(low) if plain else None

    def _normal(self, low: float) -> tuple[float, float] | None:
        """The mean and sd of `u`, for the usual priors, under which it is normal.

        Asking SciPy for the density costs more than a short chain's whole likelihood.
        """
        family = self.prior.dist.name
        if family == "lognorm" and low == 0:
            centre, above = np.log(self.prior.ppf([0.5, ndtr(1)]))
            return centre, above - centre
        flat = family == "loguniform" or (family == "uniform" and low == 0)
        return (0, 1) if flat and self.bounded else None

    def natural(self, u: Array) -> tuple[Array, Array]:
        """The value, and the log prior density of `u`."""
        x = self.low + self.width * ndtr(u) if self.bounded else u
        value = np.exp(x) if self.logged else x
        if self.normal:
            mean, sd = self.normal
            return value, -0.5 * ((u - mean) / sd) ** 2 - np.log(sd * SQRT_2PI)
        if self.floor is not None:
            return value, np.where(u >= self.floor, self.floor - u, -np.inf)
        log_slope = np.log(self.width / SQRT_2PI) - 0.5 * u**2 if self.bounded else 0
        return value, self.prior.logpdf(value) + log_slope + (x if self.logged else 0)

    def unbounded(self, value: Array) -> Array:
        u = np.log(value) if self.logged else value
        return ndtri(np.clip((u - self.low) / self.width, 1e-4, 1 - 1e-4)) if self.bounded else u


class Rank(Scale):
    """The normal score in the prior. For a spread that may be zero, whose log has a long tail."""

    def __init__(self, name: str, prior: Distribution) -> None:
        super().__init__(name, prior)
        self.positive = prior.sf(0)
        halved = prior.dist.name == "halfnorm" and prior.support()[0] == 0
        self.half = prior.isf(2 * ndtr(-1)) if halved else None  # its scale, again for speed

    def natural(self, u: Array) -> tuple[Array, Array]:
        if self.prior.dist.name == "lognorm" and self.normal:
            return np.exp(self.normal[0] + self.normal[1] * u), -0.5 * u**2
        above = self.positive * ndtr(-u)
        return -self.half * ndtri(above / 2) if self.half else self.prior.isf(above), -0.5 * u**2

    def unbounded(self, value: Array) -> Array:
        return -ndtri(np.clip(self.prior.sf(value) / self.positive, 1e-4, 1 - 1e-4))


class Space:
    """Named parameters along the last axis. One whose prior is None is a standard normal."""

    def __init__(
        self,
        priors: Mapping[str, Distribution | None],
        logged: str = "",
        ranked: Container[str] = (),
    ) -> None:
        """The parameter named by `logged` is on the log scale whatever its prior."""
        self.scales = {
            name: prior
            and (Rank(name, prior) if name in ranked else Scale(name, prior, name == logged))
            for name, prior in priors.items()
        }

    def __len__(self) -> int:
        return len(self.scales)

    def natural(self, u: Array) -> tuple[dict[str, Array], Array]:
        """The values, and the log prior density of `u`."""
        values, log_prior = {}, np.zeros(u.shape[:-1])
        columns = np.ascontiguousarray(np.moveaxis(u, -1, 0))
        for (name, scale), column in zip(self.scales.items(), columns, strict=True):
            if scale is None:
                values[name] = column
                log_prior -= 0.5 * column**2
            else:
                values[name], density = scale.natural(column)
                log_prior += density
        return values, log_prior

    def unbounded(self, values: Mapping[str, Array], shape: tuple[int, ...]) -> Array:
        u = np.empty((*shape, len(self)))
        for column, (name, scale) in enumerate(self.scales.items()):
            u[..., column] = scale.unbounded(values[name]) if scale else values[name]
        return u

    def draw(self, shape: tuple[int, ...], random: Any) -> dict[str, Array]:
        return {
            name: positive_draws(scale.prior, shape, random) if scale else random.normal(size=shape)
            for name, scale in self.scales.items()
        }


def positive_draws(prior: Distribution, shape: tuple[int, ...], random: Any) -> Array:
    """Draws from the prior as the model uses it: cut at zero."""
    return prior.ppf(random.uniform(max(prior.cdf(0), 1e-9), 1 - 1e-9, shape))


def positive_quantile(prior: Distribution, share: Any) -> Any:
    """Likewise."""
    below = prior.cdf(0)
    return prior.ppf(below + np.asarray(share) * (1 - below))
