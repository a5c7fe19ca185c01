"""Values in hauls and logbooks that look like slips. They are noted, and never repaired."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from stockbook.core.slips import lately
from stockbook.fishery import squares
from stockbook.fishery.logbooks import Columns
from stockbook.io import names
from stockbook.text import PLAIN_YEARS, joined, tr

CODE = re.compile(r"-?9+(\.9+)?|-?8{3,}|-1")
HEAP = 10  # times as many records as the values beside it have
EFFORT_UNIT, CATCH_UNIT = 8, 100  # times the usual median. Catches vary more of themselves
MIXED = 0.1  # share of a year's records
LONE, FEW = 15, 5  # times the fifth largest value
SHOWN = 6  # years


def find(
    columns: Columns, year: pd.Series, amounts: Sequence[str], corrected: pd.Series | None = None
) -> list[str]:
    """In the records that `year` has. `amounts` names the catch, then the efforts.

    A change of unit is not noted for records that a calibration has `corrected`.
    """
    found = list(_twice(columns, year, amounts[0]))
    for (header, kind), column in columns.items():
        values = column[year.index]
        if kind == "text":
            found += spelt_twice(header, values)
            levels = pd.to_numeric(values.cat.categories, errors="coerce").to_numpy(float)
            values = pd.Series(np.append(levels, np.nan)[values.cat.codes], values.index)
        codes = _codes(values, measured=kind != "text")
        found += [_code_note(header, code, year[values == code]) for code in codes]
        if header in amounts and kind == "number":
            sound = (values > 0) & ~values.isin(codes)
            sound &= True if corrected is None else ~corrected[year.index]
            logs, years = np.log(values[sound]), year[sound]
            found += list(_units(header, logs, years, header == amounts[0])) or lately(
                header, np.exp(logs.groupby(years).mean()), PLAIN_YEARS
            )
            found += _lone(header, values[sound], year[sound])
    return list(dict.fromkeys(found))


def _twice(columns: Columns, year: pd.Series, catch: str) -> Iterator[str]:
    """Years in which nearly every record with a catch has a twin, where others have few."""
    table = pd.DataFrame({key: values for key, values in columns.items() if key[1] != "row"})
    table = table.loc[year.index[columns[catch, "number"][year.index] > 0]]
    twins = table.duplicated(keep=False)
    shares = twins.groupby(year).mean()[twins.groupby(year).size() >= 2 * FEW]
    if shares.median() < 0.5 and (odd := shares > 1 - MIXED / 2).any():
        yield tr(
            "Nearly every record of {years} is there twice, and both count.",
            years=PLAIN_YEARS.spans(shares.index[odd]),
        )


def spelt_twice(header: str, values: pd.Series) -> Iterator[str]:
    """Levels that differ only in their case, accents, spaces or punctuation."""
    counts = values.value_counts()
    counts = counts[(counts > 0) & counts.index.astype(str).str.contains(r"[^\W\d]{2}")]
    for _, alike in counts.groupby([names.fold(str(level)) for level in counts.index]):
        if len(alike) > 1:
            named = [tr("“{level}” ({count:,.0f})", level=k, count=n) for k, n in alike.items()]
            yield tr(
                "In “{column}”, levels that are spelt almost alike count as different: {levels}.",
                column=header,
                levels=named,
            )


def _lone(header: str, values: pd.Series, year: pd.Series) -> Iterator[str]:
    """A few records that stand far above all the others, or far below."""
    if len(values) < 2 * FEW:
        return
    ranked = values.sort_values()
    far = (values > LONE * ranked.iloc[-FEW]) | (values < ranked.iloc[FEW - 1] / LONE**1.5)
    if far.any():
        yield tr(
            "“{column}” is {value:g}, far from its other values. Records: {counts}.",
            column=header,
            value=values[far].iloc[-1],
            counts=counted(year[far]),
        )


def positions(latitude: pd.Series, longitude: pd.Series, year: pd.Series) -> list[str]:
    """Among the records that `year` has."""
    place = latitude[year.index], longitude[year.index]
    given, found = place[0].notna() & place[1].notna(), []
    if (wrong := given & ~squares.possible(*place)).any():
        found.append(
            tr(
                "Positions are off the globe or at 0° N 0° E, and are not used. Records: {counts}.",
                counts=counted(year[wrong]),
            )
        )
    if (far := squares.stray(*place)).any():
        found.append(
            tr(
                "Positions lie far from the others, as when a sign or a digit has slipped. Records:"
                " {counts}.",
                counts=counted(year[far]),
            )
        )
    return found


def counted(years: pd.Series) -> str:
    """How many in each year; of many years, in those that have most."""
    counts = years.value_counts().sort_index()
    most = counts.nlargest(SHOWN).sort_index()
    parts = [tr("{count:,.0f} in {year}", count=n, year=year) for year, n in most.items()]
    if others := counts.sum() - most.sum():
        parts.append(tr("{count:,.0f} in other years", count=others))
    return joined(parts, ", ")


def _codes(values: pd.Series, measured: bool) -> list[float]:
    """Nines or −1 that are negative among positive values, far beyond the rest, or heaped."""
    counts = values.value_counts().sort_index()
    nines = np.array([bool(CODE.fullmatch(f"{value:.12g}")) for value in counts.index], bool)
    rest, found = counts[~nines], []
    for code, count in counts[nines].items() if len(rest) else ():
        low, high = rest.index[0], rest.index[-1]
        nearest = rest.iloc[np.argsort(abs(rest.index - code))[:10]]
        heaped = measured and abs(code) >= 99 and count > HEAP * nearest.max()
        beyond = abs(code) >= 9 and not low - (high - low) <= code <= high + (high - low)
        if code < 0 <= low or heaped or (beyond and (measured or abs(code) >= 99)):
            found.append(code)
    return found


def _code_note(header: str, code: float, years: pd.Series) -> str:
    return tr(
        "“{column}” is {value:g}, which looks like a code for a missing value, and is used as it"
        " is. Records: {counts}. A rule under “keep” would leave them out.",
        column=header,
        value=code,
        counts=counted(years),
    )


def _units(header: str, logs: pd.Series, year: pd.Series, is_catch: bool) -> Iterator[str]:
    """Years that are far from the usual one: wholly, or for effort also in part."""
    medians = logs.groupby(year).median()
    if len(medians) < 2:
        return
    usual = medians.quantile(0.5, "nearest")
    limit = np.log(CATCH_UNIT if is_catch else EFFORT_UNIT)
    for side in (1, -1):
        far = side * (logs - usual) > limit
        shares = far.groupby(year).mean()
        odd = shares > max(0.5 if is_catch else MIXED, 5 * shares.quantile(0.5, "lower"))
        if (far := far & year.isin(odd.index[odd])).any():
            yield tr(
                "“{column}” is about {value:2s} where it is usually {usual:2s}, as after a change"
                " of unit. Records: {counts}.",
                column=header,
                value=float(np.exp(logs[far].median())),
                usual=float(np.exp(usual)),
                counts=counted(year[far]),
            )
