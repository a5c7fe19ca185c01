"""The index chapter's fits, and the series that production models take from them."""

from stockbook.errors import Problems
from stockbook.inputs import Inputs
from stockbook.studies.indices.combining import combination, combinations
from stockbook.studies.indices.standardising import standardisation, standardisations

__all__ = ["check", "combination", "combinations", "standardisation", "standardisations"]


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
