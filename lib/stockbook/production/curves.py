"""The production curves. All are cases of g(B) = r B (1 - (B/K)^(m-1)) / (m - 1)."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from stockbook.errors import InputError

# The exponent m of each curve; Pella and Tomlinson's is free.
SHAPES = {"schaefer": 2.0, "fox": 1.0, "fox-lnk": 1.0, "pella-tomlinson": None}


def curve_name(curve: str) -> str:
    return "Fox (ln K)" if curve == "fox-lnk" else curve.title()


def shape_of(curve: str, shape: float | None = None) -> float | None:
    """The curve's exponent, or None if it is to be estimated."""
    if curve not in SHAPES:
        raise InputError(f"No curve {curve!r}. Choose among: {', '.join(SHAPES)}.")
    if shape is not None and (SHAPES[curve] or not 0 < shape < np.inf):
        raise InputError("`shape` is a positive number, and goes with curve='pella-tomlinson'.")
    return SHAPES[curve] or shape


def box_cox(log_value: Any, power: Any) -> Any:
    """(value^power - 1) / power, which tends to log(value) as the power tends to zero."""
    if np.ndim(power) == 0 and power == 0:
        return log_value
    power = np.where(abs(power) < 1e-12, 1e-12, power) if np.ndim(power) else float(power)
    return np.expm1(power * log_value) / power


def inverse_box_cox(value: Any, power: Any) -> Any:
    """The logarithm that `box_cox` maps to `value`; minus infinity if the stock is gone."""
    power = np.where(abs(power) < 1e-12, 1e-12, power)
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(power * value, -1)) / power


@dataclass(frozen=True)
class Curve:
    """Its fields may be arrays, of draws for example."""

    r: Any
    K: Any
    m: Any

    @classmethod
    def named(cls, curve: str, r: Any, K: Any, m: Any = None) -> Self:
        # Fox's curve as the sources write it has a rate that depends on the unit of biomass.
        return cls(r / np.log(K) if curve == "fox-lnk" else r, K, SHAPES[curve] or m)

    def times(self, factor: Any) -> Self:
        """With its production, and so MSY and Fmsy, multiplied at every biomass."""
        return replace(self, r=self.r * factor)

    def surplus_rate(self, log_depletion: Any) -> Any:
        """g(B) / B at log(B / K): the F at which the stock would stay where it is."""
        return -self.r * box_cox(log_depletion, self.m - 1)

    def production(self, biomass: Any) -> Any:
        if self._schaefer:
            return biomass * self.r * (1 - biomass / self.K)
        return biomass * self.surplus_rate(np.log(biomass / self.K))

    @property
    def _schaefer(self) -> bool:
        """It needs no logarithm or power, which are slow."""
        return np.ndim(self.m) == 0 and self.m == 2

    def growth(self, log_depletion: Any) -> tuple[Any, Any]:
        """(B + g(B)) / K, and its derivative in log(B / K)."""
        depletion = np.exp(log_depletion)
        rate = self.r * (1 - depletion) if self._schaefer else self.surplus_rate(log_depletion)
        return depletion * (1 + rate), depletion * (1 - self.r + self.m * rate)

    def equilibrium(self, f: Any) -> Any:
        """The biomass that a constant F leads to."""
        return self.K * np.exp(inverse_box_cox(-f / self.r, self.m - 1))

    @property
    def fmsy(self) -> Any:
        return self.r / self.m

    @property
    def bmsy(self) -> Any:
        return self.equilibrium(self.fmsy)

    @property
    def msy(self) -> Any:
        return self.fmsy * self.bmsy

    @property
    def f01(self) -> Any:
        """The F at which the yield curve's slope is a tenth of its slope at the origin."""
        low, high = 0 * self.fmsy, self.fmsy
        for _ in range(45):
            f = (low + high) / 2
            depletion = self.equilibrium(f) / self.K
            steeper = depletion - f / self.r * depletion ** (2 - self.m) > 0.1
            low, high = np.where(steeper, f, low), np.where(steeper, high, f)
        return (low + high) / 2

    def reference_points(self) -> dict[str, Any]:
        return {"msy": self.msy, "bmsy": self.bmsy, "fmsy": self.fmsy}
