"""Theoretical effort: what a fleet's catch implies, if an index follows the stock."""

from typing import NamedTuple

import pandas as pd

MOST_FLEETS, RECENT = 5, 3


class Effort(NamedTuple):
    key: str  # of the index used
    by_fleet: pd.DataFrame  # by year, as a multiple of the recent total

    @property
    def shares(self) -> pd.DataFrame:
        return self.by_fleet.div(self.by_fleet.sum(axis=1), axis=0)


def theoretical(catch: pd.DataFrame, indices: pd.DataFrame) -> Effort | None:
    """By the index that shares most years with the catch. The smallest fleets join, unnamed."""
    indices = indices.where(indices > 0).reindex(catch.dropna().index)
    if catch.shape[1] < 2 or not (indices.count() > 1).any():
        return None
    key = indices.count().idxmax()
    order = catch.sum().sort_values(ascending=False, kind="stable").index
    if len(order) > MOST_FLEETS:
        rest = order[MOST_FLEETS - 1 :]
        catch = catch.drop(columns=rest).assign(**{"": catch[rest].sum(axis=1, skipna=False)})
    effort = catch.div(indices[key], axis=0).dropna()
    total = effort.sum(axis=1)
    return Effort(key, effort / total[total > 0].tail(RECENT).mean()) if total.any() else None
