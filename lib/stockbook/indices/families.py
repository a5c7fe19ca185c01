"""The three error distributions. Each turns cell sums into the record-level deviance and AIC."""

import warnings
from abc import ABC, abstractmethod

import numpy as np
from scipy import special, stats
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.tools.sm_exceptions import ModelWarning

from stockbook.errors import InputError
from stockbook.indices.cells import Cells

TINY = 1e-300  # keeps the logarithm of a perfect fit's deviance finite


class Family(ABC):
    """`eta` is always the linear predictor of every cell."""

    glm: families.Family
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

    def dispersion(self, cells: Cells, eta: np.ndarray, df: int) -> float:
        return self.deviance(cells, eta) / df

    def solve(self, cells: Cells, rows: np.ndarray, design: np.ndarray) -> tuple[np.ndarray, ...]:
        """Coefficients, and their covariance for a dispersion of 1, from the cells in `rows`."""
        response, counts = self.observed(cells)[rows], self.counts(cells)[rows]
        # Separation and saturation, which statsmodels warns of, are dealt with by the caller.
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore", ModelWarning)
            model = GLM(response, design, self.glm, var_weights=counts, hasconst=True)
            fit = model.fit(maxiter=500, tol=1e-9, rtol=1e-13, scale=1.0, wls_method="qr")
        if not fit.converged:
            raise InputError(
                "The GLM did not converge. Look for extreme catch rates, merge thinly sampled"
                " levels, or use fewer terms."
            )
        return fit.params, fit.normalized_cov_params


class Binomial(Family):
    glm = families.Binomial()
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

    def dispersion(self, cells: Cells, eta: np.ndarray, df: int) -> float:
        return 1.0


class Density(Family):
    """A distribution of the positive values."""

    @abstractmethod
    def correction(self, dispersion: float, df: int) -> tuple[float, float]:
        """What to add to `eta` to have the logarithm of the mean, and its variance."""

    @abstractmethod
    def residuals(self, value: np.ndarray, eta: np.ndarray, dispersion: float) -> np.ndarray:
        """Quantile residuals: standard normal if the model is right."""


class Lognormal(Density):
    glm = families.Gaussian()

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
    glm = families.Gamma(families.links.Log())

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

    def dispersion(self, cells: Cells, eta: np.ndarray, df: int) -> float:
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
