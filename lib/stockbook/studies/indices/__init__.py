"""The index chapter's fits, and the series that production models take from them."""

from stockbook.errors import Problems
from stockbook.inputs import Inputs
from stockbook.studies.indices.combining import combination, combinations
from stockbook.studies.indices.standardising import by_month, standardisation, standardisations
from stockbook.text import about

__all__ = [
    "by_month",
    "check",
    "combination",
    "combinations",
    "standardisation",
    "standardisations",
]


def check(inputs: Inputs) -> None:
    """Read every file and try every model as written, with no stepwise search."""
    problems = Problems()
    for key in inputs.settings.standardise:
        with problems.gather():
            study = standardisation(inputs, key, search=False)
            inputs.remarks |= dict.fromkeys(about(study.name, study.doubts))
            if study.settings.monthly:
                by_month(inputs, study, study.settings.monthly)
    for key in inputs.settings.combine:
        with problems.gather():
            combination(inputs, key, search=False)
    problems.raise_any()
