"""The three error distributions. Each turns cell sums into the record-level deviance and AIC."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special, stats

from stockbook.indices.cells import Cells

TINY = 1e-300  # keeps the logarithm of a perfect fit's deviance finite


class Family(ABC):
    """`eta` is the linear predictor: of every cell, or beside each response `y`."""

    scale_parameters = 1

    def counts(self, cells: Cells) -> np.ndarray:
        return cells.positives

    @abstractmethod
    def observed(self, cells: Cells) -> np.ndarray:
        """Each cell's mean response."""

    @abstractmethod
    def deviance(self, cells: Cells, eta: np.ndarray) -> float: ...

    @abstractmethod
    def log_likelihood(self, cells: Cells, deviance: float) -> float: ...

    def dispersion(self, cells: Cells, eta: np.ndarray, df: float) -> float:
        return self.deviance(cells, eta) / df

    @abstractmethod
    def link(self, mean: Any) -> Any: ...

    @abstractmethod
    def loss(self, y: np.ndarray, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Minus a record's log likelihood, how fast it falls with `eta`, and its curvature."""

    def information(self, eta: np.ndarray) -> np.ndarray:
        """The expected curvature."""
        return np.ones_like(eta)

    def start(self, y: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return self.link(y)


class Binomial(Family):
    scale_parameters = 0

    def counts(self, cells: Cells) -> np.ndarray:
        return cells.records

    def observed(self, cells: Cells) -> np.ndarray:
        return cells.positives / cells.records

    def deviance(self, cells: Cells, eta: np.ndarray) -> float:
        caught = special.xlogy(cells.positives, special.expit(eta))
        empty = special.xlogy(cells.records - cells.positives, special.expit(-eta))
        return float(-2 * (caught + empty).sum()) + 0.0

    def log_likelihood(self, cells: Cells, deviance: float) -> float:
        return -deviance / 2

    def dispersion(self, cells: Cells, eta: np.ndarray, df: float) -> float:
        return 1.0

    def link(self, mean: Any) -> Any:
        return special.logit(mean)

    def loss(self, y: np.ndarray, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return np.logaddexp(0, eta) - y * eta, y - special.expit(eta), self.information(eta)

    def information(self, eta: np.ndarray) -> np.ndarray:
        return special.expit(eta) * special.expit(-eta)

    def start(self, y: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return self.link((y * counts + 0.5) / (counts + 1))


class Density(Family):
    """A distribution of the positive values."""

    @abstractmethod
    def response(self, value: np.ndarray) -> np.ndarray:
        """What is modelled of a catch rate."""

    @abstractmethod
    def correction(self, dispersion: float, df: int) -> tuple[float, float]:
        """What to add to `eta` to have the logarithm of the mean, and its variance."""

    @abstractmethod
    def residuals(self, value: np.ndarray, eta: np.ndarray, dispersion: float) -> np.ndarray:
        """Quantile residuals: standard normal if the model is right."""


class Lognormal(Density):
    def response(self, value: np.ndarray) -> np.ndarray:
        return np.log(value)

    def link(self, mean: Any) -> Any:
        return mean

    def loss(self, y: np.ndarray, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return (y - eta) ** 2 / 2, y - eta, np.ones_like(eta)

    def observed(self, cells: Cells) -> np.ndarray:
        return cells.mean_log

    def deviance(self, cells: Cells, eta: np.ndarray) -> float:
        return float(cells.squares_log.sum() + cells.positives @ (cells.mean_log - eta) ** 2)

    def log_likelihood(self, cells: Cells, deviance: float) -> float:
        n = cells.positives.sum()
        return -n / 2 * (np.log(2 * np.pi * max(deviance, TINY) / n) + 1)

    def correction(self, dispersion: float, df: int) -> tuple[float, float]:
        return dispersion / 2, dispersion**2 / (2 * df)

    def residuals(self, value: np.ndarray, eta: np.ndarray, dispersion: float) -> np.ndarray:
        return (np.log(value) - eta) / np.sqrt(max(dispersion, 1e-12))


class Gamma(Density):
    def response(self, value: np.ndarray) -> np.ndarray:
        return value

    def link(self, mean: Any) -> Any:
        return np.log(mean)

    def loss(self, y: np.ndarray, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        ratio = y * np.exp(-eta)
        return ratio + eta, ratio - 1, ratio

    def observed(self, cells: Cells) -> np.ndarray:
        return cells.mean

    def deviance(self, cells: Cells, eta: np.ndarray) -> float:
        return float(2 * cells.positives @ (cells.mean / np.exp(eta) - 1 - cells.mean_log + eta))

    def log_likelihood(self, cells: Cells, deviance: float) -> float:
        """With the dispersion taken as deviance / n, as in R."""
        n = cells.positives.sum()
        shape = n / max(deviance, 1e-9)
        per_record = shape * (np.log(shape) - 1) - special.gammaln(shape) - 0.5
        return float(n * per_record - cells.positives @ cells.mean_log)

    def dispersion(self, cells: Cells, eta: np.ndarray, df: float) -> float:
        mean = np.exp(eta)
        pearson = (cells.squares + cells.positives * (cells.mean - mean) ** 2) / mean**2
        return float(pearson.sum() / df)

    def correction(self, dispersion: float, df: int) -> tuple[float, float]:
        return 0.0, 0.0

    def residuals(self, value: np.ndarray, eta: np.ndarray, dispersion: float) -> np.ndarray:
        scale = max(dispersion, 1e-12)
        below = stats.gamma.cdf(value / np.exp(eta), 1 / scale, scale=scale)
        return special.ndtri(np.clip(below, 1e-15, 1 - 1e-15))


BINOMIAL = Binomial()
DENSITIES: dict[str, Density] = {"lognormal": Lognormal(), "gamma": Gamma()}
