"""Columns and labels that the production chapters share."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from stockbook.studies.stocks import StockData
from stockbook.tables.table import Column, quantile_error
from stockbook.text import joined, tr


def unit_of(stocks: Iterable[StockData]) -> str:
    """For the header of a column of catches that covers several stocks."""
    units = {stock.unit: stock for stock in stocks}
    if len(units) == 1:
        return next(iter(units))
    return tr("each stock’s own unit")


def with_unit(stock: StockData, among: Iterable[StockData]) -> str:
    """The stock's name; in a table whose stocks differ in their unit, with its own."""
    if len({other.unit for other in among}) == 1:
        return stock.name
    return tr("{stock} ({unit})", stock=stock.name, unit=stock.unit)


def comma(*parts: Any) -> str:
    return joined(parts, ", ")


def with_interval(label: str, key: str, spec: str = "") -> Column:
    return Column(label, spec, (f"{key}_lower", f"{key}_upper"))


def spread(estimates: pd.DataFrame, prefix: str = "") -> dict[str, float]:
    """Rows of lower, estimate, upper as the cells that `with_interval` shows."""
    suffixes = {"estimate": "", "lower": "_lower", "upper": "_upper"}
    return {
        f"{prefix}{name}{suffix}": row[column]
        for name, row in estimates.iterrows()
        for column, suffix in suffixes.items()
    }


def interval_errors(frame: pd.DataFrame, keys: Iterable[str], ess: Any) -> dict[str, Any]:
    errors: dict[str, Any] = {}
    for key in keys:
        errors |= quantile_error(frame, (f"{key}_lower", key, f"{key}_upper"), ess)
    return errors


def parameter_name(name: str, stock: StockData) -> str:
    """A reader's name for a column of the draws."""
    base, _, index = name.removesuffix("]").partition("[")
    label = {
        "K": tr("K ({unit})", unit=stock.unit),
        "msy": tr("MSY ({unit})", unit=stock.unit),
        "bmsy": tr("Bmsy ({unit})", unit=stock.unit),
        "b01": tr("B0.1 ({unit})", unit=stock.unit),
        "b": tr("B ({unit})", unit=stock.unit),
        "process_sd": tr("Process sd"),
        "observation_sd": tr("Observation sd"),
        "se_factor": tr("Factor on the standard errors"),
        "f_fsy": "F/FSY",
        "initial_depletion": tr("Initial depletion"),
        "fsy": tr("F at sustainable yield"),
        "fmsy": "Fmsy",
        "f01": "F0.1",
        "f": "F",
        "b_k": "B/K",
        "b_bmsy": "B/Bmsy",
        "f_fmsy": "F/Fmsy",
        "b_b01": "B/B0.1",
        "f_f01": "F/F0.1",
    }.get(base, base)
    if base.startswith("q_"):
        label = tr("q from {year}", year=stock.calendar(base.removeprefix("q_")))
    owner = stock.index_name(index) if index in stock.index else index  # or a shared error's label
    return comma(label, owner) if index else label


def catch_spec(catch: pd.Series) -> str:
    """One number of decimals for a column of catches: none, unless they are small."""
    return f",.{max(0, 2 - math.floor(math.log10(catch.max())))}f"
