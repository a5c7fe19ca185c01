"""The depletion models that the settings ask for."""

from typing import Any

import pandas as pd

from stockbook.depletion.state_space import DepletionFit, fit_state_space
from stockbook.errors import InputError
from stockbook.inputs import Inputs
from stockbook.settings.depletion import Depletion
from stockbook.studies.depletion.seasons import load_seasons


def section(inputs: Inputs) -> Depletion:
    if inputs.settings.depletion is None:
        raise InputError("assessment.yml has no `depletion` section. Add one.")
    return inputs.settings.depletion


def main_fit(inputs: Inputs) -> DepletionFit:
    """The model that `model` names. Seasons are labelled by the year in which they start."""
    settings = section(inputs)
    return fit(inputs, load_seasons(inputs, settings).records, settings.model)


def season_starts(inputs: Inputs) -> pd.Series:
    """The first day of each season of `main_fit`."""
    return load_seasons(inputs, section(inputs)).records.groupby("season")["date"].min()


def fit(inputs: Inputs, records: pd.DataFrame, model: str) -> DepletionFit:
    settings = section(inputs)
    unused = "n1" if model == "exploitation" else "exploitation"
    priors: dict[str, Any] = {n: p.frozen() for n, p in settings.priors if p and n != unused}
    sharing = "independent" if model == "exploitation" else model
    # A season on its own has few parameters, and half the draws describe it as well.
    draws = settings.draws // 2 if sharing == "independent" else settings.draws
    options = {"sd_ratio": settings.sd_ratio, "draws": draws}
    return inputs.cached(fit_state_space, records, sharing, inputs.settings.seed, priors, **options)
