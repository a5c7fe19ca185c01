"""The index chapter's fits, and the series that production models take from them."""

from stockbook.errors import Problems
from stockbook.inputs import Inputs
from stockbook.studies.indices.combining import combination, combinations, combined_series
from stockbook.studies.indices.standardising import (
    standardisation,
    standardisations,
    standardised_series,
)

__all__ = ["check", "combinations", "combined_series", "standardisations", "standardised_series"]


def check(inputs: Inputs) -> None:
    """Read every file and try every model as written, with no stepwise search."""
    problems = Problems()
    for key in inputs.settings.standardise:
        with problems.gather():
            standardisation(inputs, key, search=False)
    for key in inputs.settings.combine:
        with problems.gather():
            combination(inputs, key, search=False)
    problems.raise_any()
