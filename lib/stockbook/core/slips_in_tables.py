"""Slips in a table by year and by age, step or length; and between a stock's sources."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd

from stockbook.core import slips
from stockbook.core.slips import SPIKE, UNUSUAL
from stockbook.text import Calendar, joined, tr

RECENT = 5  # rows, in which a lesser slip than SPIKE can move the advice
SHOWN = 4  # cells in a note
SAME = 0.01  # log sd of the ratio of two series that are one
APART = 1.25  # between two totals of one catch
# Where a value's neighbours lie: in the years before and after; along its cohort; or in its row.
Along = Literal["years", "cohorts", "rows"]


def in_table(
    name: str,
    table: pd.DataFrame,
    calendar: Calendar,
    along: Along = "years",
    *,
    cell: float = 3,
    year: float | None = 1.8,
    among: pd.DataFrame | bool = True,
) -> Iterator[str]:
    """A note needs a factor of at least `cell` in one value, or of `year` in a whole row.

    It must also be far beyond the table's own scatter. A label of a row may be a month.
    Outside `among`, values are too noisy for anything but a code to be told.
    """
    codes = _codes(table)
    if codes.any(axis=None):
        yield tr(
            "“{series}” is {value:g} at {cells}, which looks like a code for a missing value.",
            series=name,
            value=table.where(codes).max(axis=None),
            cells=_cells(codes, calendar),
        )
    table = table.where(table.notna() & among)
    logs = np.log(table.where((table > 0) & ~codes))
    odd = _odd(logs, along, cell)
    if odd.any(axis=None):
        yield tr(
            "Check “{series}” at {cells}: it is far from the values beside it.",
            series=name,
            cells=_cells(odd, calendar),
        )
    if year:
        yield from _shifts(name, logs.mask(odd), calendar, along == "cohorts", year)
    if along != "years":
        yield from _repeats(name, table, calendar)


def _label(row: Any, calendar: Calendar) -> Any:
    return calendar(row) if isinstance(row, int | np.integer) else str(row)


def _cells(found: pd.DataFrame, calendar: Calendar) -> str:
    """The latest, since they matter most."""
    marked = (cells := found.stack()).index[cells.to_numpy(bool)]
    kind = found.columns.name or tr("age")
    said = [
        tr("{kind} {column} in {year}", kind=kind, column=column, year=_label(row, calendar))
        for row, column in marked[-SHOWN:]
    ]
    return joined(["…"] * (len(marked) > SHOWN) + said, ", ")


def _codes(table: pd.DataFrame) -> pd.DataFrame:
    cells = table.reset_index(drop=True)
    found = {n: cells.index.isin(slips.codes_in(v.dropna()).index) for n, v in cells.items()}
    nines = table.isin(10 ** np.arange(3, 9) - 1)
    # A strong year class may once have been as large, but not in the years beside this one.
    near = table.mask(nines).rolling(2 * RECENT + 1, center=True, min_periods=1).max()
    codes = pd.DataFrame(found, table.index) | (nines & (table > 2 * near))
    return codes.rename_axis(columns=table.columns.name) & (table > 90)


def _changes(logs: pd.DataFrame, cohorts: bool) -> pd.DataFrame:
    """From the neighbour in the row before, less the usual change at that column."""
    changes = logs - logs.shift().shift(int(cohorts), axis=1)
    return changes - changes.median()


def _scatter(changes: pd.DataFrame) -> pd.Series:
    """By column, as a standard deviation that a slip does not widen."""
    own = 1.48 * changes.abs().median().where(changes.count() >= 2 * slips.SIDE)
    return own.fillna(1.48 * changes.stack().abs().median())


def _limits(rows: int, recent: float, earlier: float) -> np.ndarray:
    """The log of the factor that earns a note, by row: the older it is, the less it matters."""
    ago = np.arange(rows)[::-1]
    return np.log(np.select([ago < RECENT, ago < 3 * RECENT], [recent, earlier], SPIKE * earlier))


def _odd(logs: pd.DataFrame, along: Along, least: float) -> pd.DataFrame:
    """Cells that are far from both their neighbours, or from the only one that they have."""
    limit = _limits(len(logs), least, SPIKE)[:, None]
    if along == "rows":
        before = logs.diff(axis=1)
        # What all the years share is the shape of a season, or of the lengths.
        before -= before.median().where(before.count() > 2, 0)
        after, scatter = -before.shift(-1, axis=1), _scatter(before)
    else:
        before = _changes(logs, cohorts := along == "cohorts")
        before = before.sub(before.median(axis=1).where(before.count(axis=1) > 2, 0), axis=0)
        after, scatter = -before.shift(-1).shift(-int(cohorts), axis=1), _scatter(before)
    later = scatter if along == "years" else scatter.shift(-1)
    far = [
        c.abs() > np.maximum(limit, UNUSUAL * s.to_numpy())
        for c, s in ((before, scatter), (after, later))
    ]
    both = (
        (before * after > 0) & (np.minimum(before.abs(), after.abs()) > limit) & (far[0] | far[1])
    )
    rows, columns = (0, 1) if along == "rows" else (1, int(along == "cohorts"))
    blamed = [
        both.shift(way * rows, fill_value=False).shift(way * columns, axis=1, fill_value=False)
        for way in (1, -1)
    ]
    ends = (far[0] & after.isna() & ~blamed[0]) | (far[1] & before.isna() & ~blamed[1])
    # The latest year class has no neighbour at all.
    record = (logs - logs.iloc[:-1].max() > np.log(least)) & before.isna() & after.isna()
    return (both | ends | (record & (len(logs) > 2 * RECENT))) & logs.notna()


def _shifts(
    name: str, logs: pd.DataFrame, calendar: Calendar, cohorts: bool, least: float
) -> Iterator[str]:
    """Rows that move as a whole. One that only comes back is not named again."""
    changes = _changes(logs, cohorts)
    shifts = changes.median(axis=1)[changes.count(axis=1) >= min(2, logs.shape[1])]
    if len(shifts) < slips.SIDE:  # too few for a usual change
        shifts = (logs - logs.shift()).median(axis=1).dropna()
    few = len(shifts) < 2 * slips.SIDE
    usual = np.log(1.5 * least) / slips.SIDE if few else 1.48 * shifts.abs().median()
    limit = np.maximum(_limits(len(shifts), least, 2 * least), slips.SIDE * usual)
    found = shifts[shifts.abs() > limit]
    back = found.index.isin(shifts.index[1:][shifts.index[:-1].isin(found.index)])
    for row, shift in (
        found[~(back & ((found + found.shift()).abs() < found.abs() / 2))].tail(SHOWN).items()
    ):
        said = {"series": name, "factor": float(np.exp(shift)), "year": _label(row, calendar)}
        if cohorts:  # which a reader would look for in vain at the same ages
            yield tr(
                "“{series}” is multiplied by about {factor:2s} in {year}, against what its year"
                " classes of the year before would usually give. Check for a change of unit, of"
                " method or of coverage.",
                **said,
            )
        else:
            yield tr(
                "All of “{series}” is multiplied by about {factor:2s} in {year}, as after a change"
                " of unit, of method or of coverage.",
                **said,
            )


def _repeats(name: str, table: pd.DataFrame, calendar: Calendar) -> Iterator[str]:
    known = table.where(table > 0)
    again = known.fillna(0).duplicated() & (known.nunique(axis=1) > 2)
    if again.any():
        years = [_label(row, calendar) for row in table.index[again][-SHOWN:]]
        yield tr("“{series}” of {years} repeats an earlier year’s.", series=name, years=years)


def given_twice(series: Mapping[str, pd.Series]) -> Iterator[str]:
    """Two whose ratio is constant are one, whatever their units."""
    logs = {name: np.log(values[values > 0]) for name, values in series.items()}
    for a, b in combinations(logs, 2):
        ratio = (logs[a] - logs[b]).dropna()
        if len(ratio) > slips.SIDE and ratio.std() < min(SAME, logs[a][ratio.index].std() / 10):
            yield tr(
                "“{first}” and “{second}” keep the same ratio. If one is made from the other, the"
                " same evidence counts twice: remove one.",
                first=a,
                second=b,
            )


def against_catch(name: str, own: pd.Series, catch: pd.Series, calendar: Calendar) -> Iterator[str]:
    """Two accounts of the yearly catch, in one unit."""
    ratio = (own / catch)[(own > 0) & (catch > slips.SLIGHT * catch.max())]
    gap = np.log(ratio[ratio.notna()])
    if len(odd := gap[gap.abs() > np.log(APART)]):
        yield tr(
            "“{series}” adds up to {factor:2s} times the yearly catch in {years}. Check the units,"
            " and what each covers.",
            series=name,
            factor=float(np.exp(odd.iloc[np.argsort(odd.abs().to_numpy())[len(odd) // 2]])),
            years=calendar.spans(odd.index),
        )
