"""Prior distributions as they are written in assessment.yml."""

import math
from collections.abc import Mapping
from typing import Any, Self

from pydantic import ValidationError, model_validator

from stockbook.core.settings.base import Section
from stockbook.errors import InputError

Pair = tuple[float, float]


class Prior(Section):
    """Exactly one distribution, with its two numbers."""

    whole = True

    lognormal: Pair | None = None  # median, standard deviation of the logarithm
    lognormal_mode: Pair | None = None  # mode, coefficient of variation
    normal: Pair | None = None  # mean, standard deviation; cut at zero
    uniform: Pair | None = None
    loguniform: Pair | None = None
    inverse_uniform: Pair | None = None  # bounds of the reciprocal
    beta: Pair | None = None

    @model_validator(mode="after")
    def _one_proper_distribution(self) -> Self:
        if sum(pair is not None for _, pair in self) != 1:
            raise ValueError(f"give exactly one of {', '.join(type(self).model_fields)}")
        family, (a, b) = self._chosen()
        if family.endswith("uniform") and a >= b:
            raise ValueError("write the lower bound, then a greater upper bound")
        if b <= 0 or a < 0 or (a == 0 and family not in ("uniform", "normal")):
            raise ValueError("both numbers must be positive")
        return self

    def _chosen(self) -> tuple[str, Pair]:
        return next((family, pair) for family, pair in self if pair is not None)

    def frozen(self) -> Any:
        """The scipy distribution."""
        from scipy import stats  # a second's import, which reading the settings should not cost

        family, (a, b) = self._chosen()
        match family:
            case "lognormal":
                return stats.lognorm(b, scale=a)
            case "lognormal_mode":
                return stats.lognorm(math.log1p(b * b) ** 0.5, scale=a * (1 + b * b))
            case "normal":
                return stats.truncnorm(-a / b, math.inf, a, b)
            case "uniform":
                return stats.uniform(a, b - a)
            case "inverse_uniform":
                return stats.truncpareto(1, b / a, scale=1 / b)
        return getattr(stats, family)(a, b)


def distributions(priors: Mapping[str, Any] | None) -> dict[str, Any]:
    """From SciPy's own, or from priors as the settings write them, `by_index` included."""
    named = dict(priors or {})
    for index, own in named.pop("by_index", {}).items():
        named |= {f"{name}[{index}]": prior for name, prior in own.items()}
    return {name: _distribution(name, prior) for name, prior in named.items()}


def _distribution(name: str, prior: Any) -> Any:
    if hasattr(prior, "logpdf"):
        return prior
    try:
        return Prior.model_validate(prior).frozen()
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(
            f"the prior on {name}: {cause}. Write it as {{'lognormal': [0.3, 0.5]}}, with one of"
            f" {', '.join(Prior.model_fields)}; or give a frozen SciPy distribution."
        ) from None
