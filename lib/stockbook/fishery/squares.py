"""Positions in decimal degrees: which can be right, and the squares that they fall in."""

from typing import Any

import numpy as np
import pandas as pd

FAR = 3  # degrees beyond the fishing grounds, or the grounds' own width if that is more


def possible(latitude: pd.Series, longitude: pd.Series) -> pd.Series:
    """On the globe, and not at 0° N 0° E, where software puts a position that it lacks."""
    inside = latitude.between(-90, 90) & longitude.between(-180, 360)
    return inside & ((latitude != 0) | (longitude != 0))


def stray(latitude: pd.Series, longitude: pd.Series) -> pd.Series:
    """Possible, but far from nine records in ten, as when a sign or a digit has slipped."""
    sound, far = possible(latitude, longitude), pd.Series(False, latitude.index)
    for values in (latitude, continuous(longitude.where(sound))):
        low, high = values[sound].quantile([0.05, 0.95])
        reach = max(FAR, high - low)
        far |= ~values.between(low - reach, high + reach)
    return far & sound


def continuous(longitude: pd.Series) -> pd.Series:
    """From −180 to 180; or from 0 to 360, for grounds that span the 180th meridian."""
    atlantic, pacific = longitude.mask(longitude > 180, longitude - 360), longitude % 360
    return pacific if pacific.std() < atlantic.std() / 2 else atlantic


def like(longitude: pd.Series, others: pd.Series) -> pd.Series:
    """Written as these are, which `continuous` has made."""
    return longitude - 360 * ((longitude - others.median()) / 360).round()


def corner(degrees: pd.Series, side: float) -> pd.Series:
    """The southern or western edge of each position's square."""
    return (np.floor((degrees / side).round(9)) * side).round(6) + 0.0


def names(latitude: pd.Series, longitude: pd.Series, side: float) -> pd.Series:
    """Each square as a level, after its south-west corner: 9.5 -14."""
    if longitude.min() < 0:  # then 180 and -180, or 184 and -176, may both be in the file
        longitude = longitude.mask(longitude >= 180, longitude - 360)
    corners = pd.MultiIndex.from_arrays([corner(latitude, side), corner(longitude, side)])
    codes, found = corners.factorize()
    labels = np.array([f"{south:g} {west:g}" for south, west in found], object)
    return pd.Series(labels[codes], latitude.index, "category")


def by_square(records: pd.DataFrame, side: float) -> pd.DataFrame:
    """Mean yearly catch and effort, and their ratio, by the south and west edge of each square.

    `records` has year, latitude, longitude, catch and effort. The ratio is of those with both.
    """
    place = [corner(records["latitude"], side), corner(continuous(records["longitude"]), side)]
    sums = totals(records, [place[0].rename("south"), place[1].rename("west")])
    sums[["catch", "effort"]] /= records["year"].nunique()
    return sums.reset_index()


def totals(records: pd.DataFrame, by: list[Any]) -> pd.DataFrame:
    """Records, catch, effort and nominal catch rate of each group."""
    both = records[["catch", "effort"]].where(records["catch"].notna() & (records["effort"] > 0))
    groups, paired = records.groupby(by, observed=True), both.groupby(by, observed=True).sum()
    sums = groups[["catch", "effort"]].sum(min_count=1)
    return sums.assign(records=groups.size(), cpue=paired["catch"] / paired["effort"])
