"""Which chapters a report has, and which of them are run once for each stock."""

from collections.abc import Callable
from typing import Any

from stockbook.inputs import Inputs
from stockbook.settings.stocks import Stock


def real_stocks(inputs: Inputs) -> list[str]:
    """The keys of those that rest on no simulated file."""
    stocks = inputs.stocks.items()
    return [key for key, stock in stocks if not inputs.simulated(inputs.origins(stock))]


def _having(inputs: Inputs, method: str) -> list[str | None]:
    """None stands for the analysis at the top level of the settings."""
    keys = [key for key, stock in inputs.settings.stocks.items() if getattr(stock, method)]
    return [*keys, *[None] * bool(getattr(inputs.settings, method))]


def _any(inputs: Inputs, test: Callable[[Stock], Any]) -> bool:
    return any(map(test, inputs.settings.stocks.values()))


def _has_equilibrium(inputs: Inputs) -> bool:
    from stockbook.studies import equilibrium  # SciPy, which few builds of prose alone need

    return any(equilibrium.applies(inputs, key) for key in inputs.settings.stocks)


# A chapter that is listed in neither is always on.
TURNED_ON_BY: dict[str, Callable[[Inputs], Any]] = {
    "fishery": lambda i: i.settings.fishery or _any(i, lambda stock: stock.yearly),
    "indices": lambda i: i.settings.standardise or i.settings.combine,
    "equilibrium": lambda i: _any(i, lambda stock: stock.equilibrium) and _has_equilibrium(i),
    "dynamic": lambda i: _any(i, lambda stock: stock.dynamic),
    "advice": lambda i: _any(i, lambda stock: stock.dynamic),
    "environment": lambda i: i.settings.environment,
    "glossary": lambda i: i.settings.teaching,
}
FOR_EACH_OF: dict[str, Callable[[Inputs], list[Any]]] = {
    "sheet": real_stocks,
    "cohort": lambda i: _having(i, "cohort"),
    "depletion": lambda i: _having(i, "depletion"),
}
