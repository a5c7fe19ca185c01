"""The state-space model's priors: those given, and wide ones scaled to the data for the rest."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from stockbook.arrays import Distribution
from stockbook.errors import InputError
from stockbook.production.series import Series

K_PER_CATCH = 8  # the default median of K, over the greatest catch
BY_INDEX = ("q", "observation_sd")
SHAPE = stats.lognorm(0.5, scale=1.5)  # between Fox's curve and Schaefer's


def complete(
    given: Mapping[str, Any], data: Series, curve: str, free: list[str]
) -> dict[str, Distribution]:
    """A prior for each parameter. `free` names which of m and initial_depletion are estimated."""
    size = K_PER_CATCH * data.catch.max()
    defaults = {
        "r": stats.lognorm(0.8, scale=0.3 * (np.log(max(size, 3)) if curve == "fox-lnk" else 1)),
        "K": stats.lognorm(1.0, scale=size),
        "process_sd": stats.lognorm(0.5, scale=0.1),
        "initial_depletion": stats.beta(2, 1),  # never above K, and likeliest near it
        "m": SHAPE,
    }
    priors = {name: given.get(name, defaults[name]) for name in ["r", "K", "process_sd", *free]}
    for index, values in data.index.items():
        level = values.mean() / size
        own = (stats.loguniform(level / 1e4, level * 1e4), stats.lognorm(0.7, scale=0.2))
        for name, default in zip(BY_INDEX, own, strict=True):
            prior = given.get(f"{name}[{index}]", given.get(name, default))
            priors[data.parameter(name, index)] = prior
    known = {*priors, *BY_INDEX, *(f"{name}[{index}]" for name in BY_INDEX for index in data.index)}
    if unknown := sorted(set(given) - known):
        raise InputError(
            f"A prior is given for {unknown[0]!r}, which this model does not estimate."
            f" Its parameters are: {', '.join(priors)}."
        )
    return priors
