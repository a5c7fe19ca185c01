"""The state-space model's priors: those given, and wide ones scaled to the data for the rest."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from stockbook.arrays import Distribution
from stockbook.errors import InputError
from stockbook.production.options import Data

K_PER_CATCH = 8  # the default median of K, over the greatest catch
BY_INDEX = ("q", "observation_sd", "se_factor")
FACTOR = "covariate_factor"  # on production, for one standard deviation of a covariate
SHAPE = stats.lognorm(0.5, scale=1.5)  # between Fox's curve and Schaefer's
# SciPy writes a whole class's documentation for each distribution that it freezes.
_lognorm, _loguniform, _beta = map(lru_cache(256), (stats.lognorm, stats.loguniform, stats.beta))


def complete(
    given: Mapping[str, Any], data: Data, curve: str, free: list[str]
) -> dict[str, Distribution]:
    """A prior for each parameter. `free` may name m, initial_depletion and FACTOR."""
    general = of_stock(given, data, curve, free)
    priors = dict(general)
    for index in sorted(data.index, key=str, reverse=True):  # a shared error takes the first's
        own, errors = of_index(given, data, index), data.errors[index]
        priors |= dict.fromkeys(data.q_names(index), own["q"])
        if name := data.error_name(index):
            priors[name] = own["se_factor" if errors.scaled else "observation_sd"]
    order = [
        *general,
        *(n for i in data.index for n in (*data.q_names(i), data.error_name(i)) if n),
    ]
    known = {*priors, *BY_INDEX, *(f"{name}[{index}]" for name in BY_INDEX for index in data.index)}
    if unknown := sorted(set(given) - known):
        raise InputError(
            f"A prior is given for {unknown[0]!r}, which this model does not estimate."
            f" Its parameters are: {', '.join(dict.fromkeys(order))}."
        )
    return {
        name: priors[name] if name in BY_INDEX else given.get(name, priors[name]) for name in order
    }


def of_stock(
    given: Mapping[str, Any], data: Data, curve: str, free: list[str]
) -> dict[str, Distribution]:
    size = K_PER_CATCH * data.catch.max()
    defaults = {
        "r": _lognorm(0.8, scale=0.3 * (np.log(max(size, 3)) if curve == "fox-lnk" else 1)),
        "K": _lognorm(1.0, scale=size),
        "process_sd": _lognorm(0.5, scale=0.1),
        "initial_depletion": _beta(2, 1),  # never above K, and likeliest near it
        "m": SHAPE,
        FACTOR: _lognorm(0.7),
    }
    return {
        name: (defaults | dict(given))[name] for name in [rate_of(given), "K", "process_sd", *free]
    }


def of_index(given: Mapping[str, Any], data: Data, index: Any) -> dict[str, Distribution]:
    level = data.index[index].mean() / (K_PER_CATCH * data.catch.max())
    defaults = {
        "q": _loguniform(level / 1e4, level * 1e4),
        "observation_sd": _lognorm(0.7, scale=0.2),
        "se_factor": _lognorm(1.0),
    }
    return {n: given.get(f"{n}[{index}]", given.get(n, default)) for n, default in defaults.items()}


def rate_of(priors: Mapping[str, Any]) -> str:
    """The parameter that carries the prior on productivity."""
    return "fmsy" if "fmsy" in priors else "r"
