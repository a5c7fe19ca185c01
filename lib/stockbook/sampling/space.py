"""Positive parameters and their priors, seen on an unbounded scale."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from stockbook.arrays import Array, Distribution
from stockbook.errors import InputError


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

    def natural(self, u: Array) -> tuple[Array, Array]:
        """The value, and the log of its derivative."""
        log_slope = np.zeros_like(u)
        if self.bounded:
            log_slope = np.log(self.width / np.sqrt(2 * np.pi)) - 0.5 * u**2
            u = self.low + self.width * ndtr(u)
        return (np.exp(u), log_slope + u) if self.logged else (u, log_slope)

    def unbounded(self, value: Array) -> Array:
        u = np.log(value) if self.logged else value
        return ndtri(np.clip((u - self.low) / self.width, 1e-4, 1 - 1e-4)) if self.bounded else u


class Space:
    """Named parameters along the last axis. One whose prior is None is a standard normal."""

    def __init__(self, priors: Mapping[str, Distribution | None], logged: str = "") -> None:
        """The parameter named by `logged` is on the log scale whatever its prior."""
        self.scales = {
            name: prior and Scale(name, prior, name == logged) for name, prior in priors.items()
        }

    def __len__(self) -> int:
        return len(self.scales)

    def natural(self, u: Array) -> tuple[dict[str, Array], Array]:
        """The values, and the log prior density of `u`."""
        values, log_prior = {}, np.zeros(u.shape[:-1])
        for (name, scale), column in zip(self.scales.items(), np.moveaxis(u, -1, 0), strict=True):
            if scale is None:
                values[name] = column
                log_prior -= 0.5 * column**2
            else:
                values[name], log_slope = scale.natural(column)
                log_prior += scale.prior.logpdf(values[name]) + log_slope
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
