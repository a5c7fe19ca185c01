"""Which settings turn each chapter on. A chapter that is not listed here is always on."""

from collections.abc import Callable
from typing import Any

from stockbook.settings.root import Settings

TURNED_ON_BY: dict[str, Callable[[Settings], Any]] = {
    "summary": lambda s: any(stock.dynamic or stock.equilibrium for stock in s.stocks.values()),
    "fishery": lambda s: s.stocks or s.fishery,
    "indices": lambda s: s.standardise or s.combine,
    "equilibrium": lambda s: any(stock.equilibrium for stock in s.stocks.values()),
    "dynamic": lambda s: any(stock.dynamic for stock in s.stocks.values()),
    "advice": lambda s: any(stock.dynamic for stock in s.stocks.values()),
    "cohort": lambda s: s.cohort,
    "depletion": lambda s: s.depletion,
    "environment": lambda s: s.environment,
    "glossary": lambda s: s.teaching,
}
