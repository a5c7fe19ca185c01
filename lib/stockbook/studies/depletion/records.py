"""A file's rows, checked and turned into numbers of animals by date."""

from datetime import date

import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.io.columns import Kind
from stockbook.settings.depletion import Records

UNITS = {"t": 1000, "kg": 1, "g": 0.001, "numbers": 1, "thousands": 1000}


def read_records(inputs: Inputs, source: Records) -> pd.DataFrame:
    """date, catch_n, effort, any index_NAME and catch_t if weighed, indexed by row number."""
    headers = {"catch": source.catch, "effort": source.effort}
    headers |= {"weight": source.mean_weight} if source.mean_weight else {}
    headers |= {f"index_{name}": header for name, header in source.indices.items()}
    when = timing(source)
    amounts: dict[str, tuple[str, Kind]] = {key: (h, "number") for key, h in headers.items()}
    rows = inputs.read(source, **when, **amounts)
    if rows.empty:
        raise InputError(f"{source.file}: no rows. Give the catch and effort of each step.")
    problems = _faults(rows, headers, source.file)
    with problems.gather():
        refuse_repeats(rows, list(when), source)
    problems.raise_any()
    numbers = rows["catch"] * UNITS[source.catch_in]
    if source.mean_weight:
        weight = rows["weight"] * UNITS[source.mean_weight_in]
        numbers = (numbers / weight).where(numbers > 0, 0)
        rows["catch_t"] = rows["catch"] * UNITS[source.catch_in] / 1000
    kept = rows.filter(regex="^(effort|catch_t|index_)")
    return kept.assign(date=dates(rows, source.file), catch_n=numbers)


def timing(source: Records) -> dict[str, tuple[str, Kind]]:
    """The columns that date a record."""
    if source.date:
        return {"date": (source.date, "date")}
    if source.week:
        return {"year": (source.year, "year"), "week": (source.week, "integer")}
    return {"year": (source.year, "year"), "month": (source.month, "month")}


def dates(rows: pd.DataFrame, file: str) -> pd.Series:
    """A month is dated by its first day, and an ISO week by its Thursday, which sets its year."""
    if "week" not in rows:
        written = rows["date"] if "date" in rows else rows[["year", "month"]].assign(day=1)
        return pd.to_datetime(written).dt.normalize()
    problems, found = Problems(), []
    for row, year, week in rows[["year", "week"]].itertuples():
        try:
            found.append(date.fromisocalendar(year, week, 4))
        except ValueError:
            problems.append(
                f"{file}, row {row}: {year} has no ISO week {week}. Correct it, or give a `date`."
            )
    problems.raise_any()
    return pd.Series(pd.to_datetime(found), rows.index)


def _faults(rows: pd.DataFrame, headers: dict[str, str], file: str) -> Problems:
    faults = [(key, rows[key] < 0, "negative. Enter 0 or more.") for key in headers]
    faults.append(("catch", rows["catch"].isna(), "empty. Enter the catch, or 0 if closed."))
    if "weight" in rows:
        unweighed = (rows["catch"] > 0) & (rows["weight"].fillna(0) == 0)
        faults.append(("weight", unweighed, "empty or 0. Enter the catch's mean weight."))
    return Problems(
        f"{file}, row {', '.join(map(str, rows.index[bad][:8]))}, column {headers[key]}: {why}"
        for key, bad, why in faults
        if bad.any()
    )
