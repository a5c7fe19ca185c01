"""From raw columns to catch rates and factors."""

import operator
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from stockbook.errors import InputError

KM_PER_NAUTICAL_MILE = 1.852
BOUNDS = {
    "above": operator.gt,
    "at_least": operator.ge,
    "below": operator.lt,
    "at_most": operator.le,
}


def swept_area(minutes: Any, knots: Any, metres: Any) -> Any:
    """In km², from a haul's duration, its speed and the width of the trawl."""
    return minutes / 60 * knots * KM_PER_NAUTICAL_MILE * metres / 1000


def as_factor(column: pd.Series) -> pd.Series:
    """Text levels in natural order: 2 comes before 10, and is the same level as 2.0."""
    codes, found = pd.factorize(column)
    names = [_level(value) for value in found]
    levels = pd.Index(sorted(set(names), key=_natural), dtype=object)
    new = np.append(levels.get_indexer(names), -1)[codes]
    return pd.Series(pd.Categorical.from_codes(new, levels), column.index, name=column.name)


def among(factor: pd.Series, levels: Sequence[str]) -> pd.Series:
    """Which records have one of these levels. A level that none has is likely a misspelling."""
    wanted, known = [_level(level) for level in levels], factor.cat.categories
    if absent := [level for level in wanted if level not in known]:
        raise InputError(
            f"no record has {factor.name} {absent[0]!r}. Choose among: {', '.join(known[:30])}."
        )
    return factor.isin(wanted)


def merge_levels(factor: pd.Series, merge: Mapping[str, Sequence[str]]) -> pd.Series:
    merged = factor.astype(object)
    for new, old in merge.items():
        merged = merged.mask(among(factor, old), new)
    return as_factor(merged)


def cut_classes(
    values: pd.Series, limits: Sequence[float], right: bool, labels: Sequence[str] | None = None
) -> pd.Series:
    """Classes between the limits. The first and last are open, so no value is lost."""
    edges = [f"{limit:.10g}" for limit in limits]
    below, above = ("≤", ">") if right else ("<", "≥")
    inner = (f"{low}–{high}" for low, high in pairwise(edges))
    labels = labels or [below + edges[0], *inner, above + edges[-1]]
    return pd.cut(values, [-np.inf, *limits, np.inf], right=right, labels=list(labels))


def summed(
    table: pd.DataFrame, rate: str, effort: pd.Series, measurements: Sequence[str]
) -> pd.DataFrame:
    """One row for each combination of the other columns: total catch over total effort.

    A measurement takes its mean, weighted by effort.
    """
    values = [rate, *measurements]
    keys = [table[column] for column in table if column not in values]
    sums = table[values].mul(effort, axis=0).groupby(keys, observed=True).sum()
    return sums.div(effort.groupby(keys, observed=True).sum(), axis=0).reset_index()[table.columns]


def _level(value: Any) -> str:
    text = str(value).strip()
    whole, point, fraction = text.partition(".")
    return whole if point and whole.lstrip("-").isdigit() and fraction == "0" else text


def _natural(level: str) -> tuple[float, str]:
    try:
        return float(np.nan_to_num(float(level), nan=np.inf)), level
    except ValueError:
        return np.inf, level
