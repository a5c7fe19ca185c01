"""The depletion models that the settings ask for."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from stockbook.depletion import delury, leslie
from stockbook.depletion.classic import Regression
from stockbook.depletion.state_space import DepletionFit, fit_state_space
from stockbook.inputs import Inputs
from stockbook.settings.depletion import Depletion
from stockbook.studies.depletion.seasons import load_seasons


def section(inputs: Inputs) -> Depletion:
    return inputs.analysis("depletion")


def main_fit(inputs: Inputs) -> DepletionFit:
    """The model that `model` names. Seasons are labelled by the year in which they start."""
    settings = section(inputs)
    return fit(inputs, load_seasons(inputs, settings).records, settings.model)


def season_starts(inputs: Inputs) -> pd.Series:
    """The first day of each season of `main_fit`."""
    return load_seasons(inputs, section(inputs)).records.groupby("season")["date"].min()


def fit(inputs: Inputs, records: pd.DataFrame, model: str) -> DepletionFit:
    return inputs.cached(fit_model, *_arguments(inputs, records, model))


def all_models(
    inputs: Inputs, records: pd.DataFrame, compare: Sequence[str]
) -> dict[str, DepletionFit]:
    """The main model, then those that it is compared with."""
    settings = section(inputs)
    others = [model for model in dict.fromkeys(compare) if model != settings.model]
    fits = inputs.batch(fit_model, [_arguments(inputs, records, model) for model in others])
    main = {settings.model: fit(inputs, records, settings.model)}
    return dict([*main.items(), *zip(others, fits, strict=True)])


def _arguments(inputs: Inputs, records: pd.DataFrame, model: str) -> tuple[Any, ...]:
    settings = section(inputs)
    unused = "n1" if model == "exploitation" else "exploitation"
    priors = {name: prior for name, prior in settings.priors if prior and name != unused}
    sharing = "independent" if model == "exploitation" else model
    # A season on its own has few parameters, and half the draws describe it as well.
    draws = settings.draws // 2 if sharing == "independent" else settings.draws
    return records, sharing, inputs.settings.seed, priors, settings.sd_ratio, draws


def fit_model(
    records: pd.DataFrame, sharing: str, seed: int, priors: Any, sd_ratio: float, draws: int
) -> DepletionFit:
    frozen = {name: prior.frozen() for name, prior in priors.items()}
    return fit_state_space(records, sharing, seed, frozen, sd_ratio=sd_ratio, draws=draws)


def regressions(steps: pd.DataFrame) -> dict[str, Regression]:
    """Of one season, on the catch rates that the state-space model is given."""
    arguments = steps["catch_n"], steps["catch_n"] / steps["index"], steps["m"]
    return {"leslie": leslie(*arguments), "delury": delury(*arguments)}
