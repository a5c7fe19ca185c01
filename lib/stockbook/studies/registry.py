"""Which settings turn each chapter on. A chapter that is not listed here is always on."""

from collections.abc import Callable
from typing import Any

from stockbook.settings.root import Settings

TURNED_ON_BY: dict[str, Callable[[Settings], Any]] = {
    "summary": lambda s: s.stocks,
    "fishery": lambda s: s.stocks,
    "indices": lambda s: s.standardise or s.combine,
    "equilibrium": lambda s: s.stocks,
    "dynamic": lambda s: s.stocks,
    "advice": lambda s: s.stocks,
    "cohort": lambda s: s.cohort,
    "depletion": lambda s: s.depletion,
    "environment": lambda s: s.environment,
}
