"""Values that are possible, but look like slips. They are noted, and never repaired."""

import re
from typing import Any

import numpy as np
import pandas as pd

from stockbook.text import Calendar, tr

SPIKE = 8  # times both neighbours
STEP = 4  # times the level before, and lasting
LEAP = 1.9  # times the nearest years, in one of the last two
UNUSUAL = 4  # times the series' own typical change from one year to the next
SIDE = 3  # years on each side of a step
LARGEST_SE = 2  # of a logarithm: a factor of 50 either way, at 95%
CODE = re.compile(r"9{2,}(\.9+)?|8{3,}")
SLIGHT = 0.02  # share of the catch under which an absent part changes nothing


def in_catch(catch: pd.Series, calendar: Calendar) -> list[str]:
    catch = catch.dropna()
    # A fishery may really grow severalfold in a year, which a stock cannot.
    found = _in_series(tr("Catch"), catch, calendar, 2 * STEP)
    if not (catch > 0).any():
        return found
    last, closed = calendar(catch.index[-1]), catch.loc[catch[catch > 0].index[-1] + 1 :]
    if len(closed) > 1:
        closure = tr(
            "The catch has been zero since {year}: the fishery is taken as closed.",
            year=calendar(closed.index[0]),
        )
        return [closure, *found]
    if len(closed):
        zero = tr(
            "The catch of {year} is zero: if it is only not yet reported, remove that year.",
            year=last,
        )
        return [zero, *found]
    if 1 / SPIKE <= (change := _unusual_last(catch)) < 0.6:
        found.append(
            tr(
                "The catch of {year} is {fall:.0%} below that of the year before. If it is"
                " incomplete, fishing looks lighter than it was.",
                year=last,
                fall=1 - change,
            )
        )
    return found or lately(tr("Catch"), catch, calendar)


def in_index(
    name: str, values: pd.Series, se: pd.Series | None, calendar: Calendar, steps: Any = ()
) -> list[str]:
    """`steps` are the years from which the settings give it a new catchability."""
    values = values.dropna()
    blocks = values.groupby(np.searchsorted(sorted(steps), values.index, side="right"))
    found = [line for _, block in blocks for line in _in_series(name, block, calendar, STEP)]
    change = _unusual_last(values.loc[max(steps, default=None) :])
    if 2 < max(change, 1 / change) <= SPIKE:
        found.append(
            tr(
                "The last value of “{series}”, in {year}, is {change:2s} times the one before: a"
                " change far beyond its usual ones.",
                series=name,
                year=calendar(values.index[-1]),
                change=change,
            )
        )
    found = found or lately(name, values.loc[max(steps, default=None) :], calendar)
    if se is not None and (large := se.reindex(values.index) > LARGEST_SE).any():
        found.append(
            tr(
                "The standard errors of “{series}” reach {se:g}, so it counts for almost nothing"
                " in {years}. They must be on the log scale, like a CV of 0.15: not in percent,"
                " nor in the index’s own unit.",
                series=name,
                se=float(f"{se[values.index[large]].max():.3g}"),
                years=calendar.spans(values.index[large]),
            )
        )
    return found


def in_parts(rows: pd.DataFrame, partial: pd.Series, calendar: Calendar) -> list[str]:
    """`rows` has year, part and catch; `partial`, the years in which only some cells are blank."""
    table = rows.pivot(index="year", columns="part", values="catch")
    listed = rows.assign(listed=1).pivot(index="year", columns="part", values="listed").notna()
    unknown = (table.isna() & listed).any(axis=1)
    found: list[str] = []
    if len(
        begun := unknown.index[unknown & (table.notna().any(axis=1) | unknown.index.isin(partial))]
    ):
        found.append(
            tr(
                "Part of the catch of {years} is blank, so its total is unknown.",
                years=calendar.spans(begun),
            )
        )
    found += _spelt_twice(list(table.columns))
    shares = table[~unknown].div(table[~unknown].sum(axis=1), axis=0)
    for part, present in listed[~unknown].items():
        if present.all() or not present.any():
            continue
        # Its share in the nearest year that has it tells how much may be missing.
        share = shares[part].ffill().bfill()[~present].max()
        if share >= SLIGHT:
            years = present.index[~present]
            found.append(_absent(str(part), years, share, not present.iloc[-1], calendar))
    return found


def _spelt_twice(parts: list[str]) -> list[str]:
    folded = pd.Series(parts, [re.sub(r"[\W_]", "", str(part)).casefold() for part in parts])
    twice = folded[folded.index.duplicated(keep=False)].tolist()
    note = tr(
        "The catch has parts that are spelt almost alike, and both count: {parts}.", parts=twice
    )
    return [note] * bool(twice)


def _absent(part: str, years: pd.Index, share: float, last: bool, calendar: Calendar) -> str:
    values = {"part": part, "years": calendar.spans(years), "share": share}
    if last:
        return tr(
            "The catch of “{part}” has no row in {years} and counts as zero, though it was"
            " {share:.0%} of the total before. If it is only not yet reported, fishing was heavier"
            " than shown, and the status and the advice are wrong.",
            **values,
        )
    return tr(
        "The catch of “{part}” has no row in {years} and counts as zero, though it is up to"
        " {share:.0%} of the total in the nearest years.",
        **values,
    )


def lately(name: str, values: pd.Series, calendar: Calendar) -> list[str]:
    """The last two values weigh most on the advice, so a lesser leap is worth a look there."""
    logs = np.log(values[values > 0])
    if len(logs) <= 2 * SIDE or logs.index[-1] - logs.index[-SIDE - 1] > 2 * SIDE:
        return []
    usual = 1.25 * (logs - logs.shift().rolling(SIDE).median()).iloc[:-2].abs().mean()
    *earlier, before, last = logs.iloc[-SIDE - 2 :]
    leaps = {
        logs.index[-1]: last - np.median([*earlier[1:], before]),
        logs.index[-2]: before - np.median([*earlier[1:], last]),
    }
    year = max(leaps, key=lambda year: abs(leaps[year]))
    trend = year == logs.index[-1] and abs(last - before) < abs(leaps[year]) / 2
    if trend or abs(leaps[year]) < max(np.log(LEAP), SIDE * usual):
        return []
    return [
        tr(
            "“{series}” of {year} is {factor:2s} times the median of the three nearest years: a"
            " change far beyond its usual ones.",
            series=name,
            year=calendar(year),
            factor=float(np.exp(leaps[year])),
        )
    ]


def _in_series(name: str, values: pd.Series, calendar: Calendar, step: float) -> list[str]:
    found: list[str] = []
    codes = codes_in(values)
    if len(codes):
        found.append(
            tr(
                "“{series}” is {value:g} in {years}, which looks like a code for a missing value.",
                series=name,
                value=codes.iloc[0],
                years=calendar.spans(codes.index),
            )
        )
    logs = np.log(values[values > 0].drop(codes.index))
    if len(years := _spikes(logs)):
        found.append(
            tr(
                "Check “{series}” in {years}: it is over {times} times above or below the years"
                " beside it.",
                series=name,
                years=calendar.spans(years),
                times=SPIKE,
            )
        )
    for year, factor in _steps(logs, step).items():
        found.append(
            tr(
                "“{series}” is multiplied by {factor:2s} in {year} and stays at its new level, as"
                " after a change of unit or of method.",
                series=name,
                factor=factor,
                year=calendar(year),
            )
        )
    return found


def codes_in(values: pd.Series) -> pd.Series:
    """Nines that recur or are far above the rest. An ordinary series passes 99 now and then."""
    nines = values[[bool(CODE.fullmatch(f"{value:.12g}")) for value in values]]
    rest = values.drop(nines.index)
    far = nines > 2 * rest.max()
    return nines[far | (nines.duplicated(keep=False) & (nines > 100))]


def _spikes(logs: pd.Series) -> pd.Index:
    """Years far from both neighbours; or, for the last year, from the one before."""
    before = logs.diff()
    after = logs.diff(-1).fillna(before)
    limit = np.fmax(np.log(SPIKE), SIDE * _typical_change(logs) * (len(logs) > 3 * SIDE))
    return logs.index[(before * after > 0) & (np.minimum(abs(before), abs(after)) > limit)]


def _typical_change(logs: pd.Series) -> float:
    """As a standard deviation, from the median so that a slip does not widen it."""
    return 1.48 * logs.diff().abs().median()


def _steps(logs: pd.Series, least: float) -> pd.Series:
    """The factor by which the level shifts, in each year that starts a new one."""
    change, ahead = logs.diff(), logs[::-1].rolling(SIDE, min_periods=2)
    behind = logs.shift().rolling(SIDE, min_periods=2)
    gap = np.maximum(ahead.min()[::-1] - behind.max(), behind.min() - ahead.max()[::-1])
    sudden = change.abs() > UNUSUAL * _typical_change(logs)
    # A jump across missing years may be a steady change that nobody saw.
    adjacent = logs.index.to_series().diff() <= 2
    shift = ahead.median()[::-1] - behind.median()
    lasting = (gap > np.log(least) / 2) & (np.minimum(shift.abs(), change.abs()) > np.log(least))
    return np.exp(shift[sudden & adjacent & lasting])


def _unusual_last(values: pd.Series) -> float:
    """The last value over the one before, if the series has seen no such change; else 1."""
    logs = np.log(values[values > 0])
    if len(logs) < 2 * SIDE or logs.index[-1] != values.index[-1]:
        return 1.0
    change, earlier = logs.iloc[-1] - logs.iloc[-2], logs.iloc[:-1]
    recent = logs.index[-1] - logs.index[-2] <= 2
    greatest = abs(change) > max(np.log(STEP), earlier.diff().abs().max())
    unusual = greatest or abs(change) > UNUSUAL * _typical_change(earlier)
    return float(np.exp(change)) if recent and unusual else 1.0
