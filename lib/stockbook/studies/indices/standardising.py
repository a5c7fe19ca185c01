"""Each entry under `standardise`, from its files to its fit."""

from typing import Any

import pandas as pd

from stockbook.inputs import Inputs


def standardised_series(inputs: Inputs, key: str) -> tuple[pd.Series, pd.Series | None, Any]:
    """The index by year, the standard error of its logarithm, and the settings behind it."""
    raise NotImplementedError
