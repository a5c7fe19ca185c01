"""The index chapter's fits, and the series that production models take from them."""

from typing import Any

import pandas as pd

from stockbook.inputs import Inputs


def standardised_series(inputs: Inputs, key: str) -> tuple[pd.Series, pd.Series | None, Any]:
    """The index by year, the standard error of its logarithm, and the settings behind it."""
    raise NotImplementedError


def combined_series(inputs: Inputs, key: str) -> tuple[pd.Series, pd.Series | None, Any]:
    raise NotImplementedError
