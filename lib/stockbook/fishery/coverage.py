"""Logbooks against landings, trip by trip."""

from dataclasses import dataclass

import pandas as pd

from stockbook.errors import InputError

CLOSE = 0.25  # a landing within this share of its logbook's catch agrees with it


@dataclass(frozen=True)
class Coverage:
    trips: pd.DataFrame  # year, logged, landed; NaN where a trip is in one source only
    years: pd.DataFrame  # see `coverage`


def coverage(logbooks: pd.DataFrame, landings: pd.DataFrame) -> Coverage:
    """Both have year, trip and catch, in any number of rows for a trip.

    By year of landing: `landed_trips`; `covered` and `covered_weight`, the shares of those trips
    and of their weight that have a logbook; `ratio`, landed over logged where there are both, and
    `close`, the share of such trips that agree; `unlanded_trips`, which have a logbook alone,
    and `checked`, the share of logged trips that do have a landing.
    `raising` turns the logged catch into the total: all that was landed, plus the unlanded trips
    at the year's ratio. It is NaN if no trip of the year is in both.
    """
    logged, landed = _by_trip(logbooks, "logbooks"), _by_trip(landings, "landings")
    trips = pd.DataFrame({"logged": logged["catch"], "landed": landed["catch"]})
    trips["year"] = landed["year"].combine_first(logged["year"]).astype(int)
    both = trips.dropna()
    if both.empty:
        raise InputError("no trip is in both the logbooks and the landings. Check `trip`.")
    _refuse_reused((landed["year"] - logged["year"]).abs() > 1, "logbooks and landings")
    every, matched = (part.groupby("year")[["logged", "landed"]] for part in (trips, both))
    sums, counts = every.sum(), every.count()
    paired, pairs = (x.reindex(sums.index, fill_value=0) for x in (matched.sum(), matched.size()))
    ratio = paired["landed"] / paired["logged"].where(paired["logged"] > 0)
    total = sums["landed"] + ratio * (sums["logged"] - paired["logged"])
    close = (both["landed"] - both["logged"]).abs() <= CLOSE * both["logged"]
    years = {
        "landed_trips": counts["landed"],
        "covered": pairs / counts["landed"],
        "covered_weight": paired["landed"] / sums["landed"],
        "ratio": ratio,
        "close": close.groupby(both["year"]).mean(),
        "unlanded_trips": counts["logged"] - pairs,
        "checked": pairs / counts["logged"],
        "raising": total / sums["logged"],
    }
    return Coverage(trips, sums.assign(**years))


def shared(logbooks: pd.DataFrame, landings: pd.DataFrame) -> pd.Series:
    """Each record's part of its trip's landing, in proportion to the catch that it logs.

    A trip that logs none is shared equally. NaN is for one that has no landing.
    """
    coverage(logbooks, landings)  # which refuses trips that do not match
    trip, logged = logbooks["trip"], logbooks["catch"].fillna(0)
    weight = logged.where(logged.groupby(trip).transform("sum") > 0, 1.0)
    landed = trip.map(landings.groupby("trip")["catch"].sum()).astype(float)
    return landed * weight / weight.groupby(trip).transform("sum")


def _by_trip(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    trips = rows.groupby("trip")
    _refuse_reused(trips["year"].max() - trips["year"].min() > 1, name)
    return pd.DataFrame({"year": trips["year"].max(), "catch": trips["catch"].sum(min_count=1)})


def _refuse_reused(reused: pd.Series, name: str) -> None:
    if reused.any():
        raise InputError(
            f"trip {reused.idxmax()!r} has years far apart in the {name}. If its number is used"
            " again, add the year or the vessel to `trip`."
        )
