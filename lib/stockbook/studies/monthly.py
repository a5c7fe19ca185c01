"""An environmental series, read and checked."""

from typing import Any

import pandas as pd

from stockbook.environment import ekman_upwelling, seasons
from stockbook.errors import InputError, located
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.settings.environment import Dated, MonthlySource, UpwellingSource

COMPLETE = 2 / 3  # of the usual number of rows, which a month needs to have a mean


def read_monthly(inputs: Inputs, source: MonthlySource | UpwellingSource) -> pd.Series:
    if isinstance(source, UpwellingSource):
        return _upwelling(inputs, source)
    rows = _rows(inputs, source, value=source.value)
    refuse_repeats(rows, ["year", "month"], source)
    with located(f"{source.file}, column {source.value!r}"):
        return seasons.checked(rows.set_index(["year", "month"])["value"])


def _rows(inputs: Inputs, source: Dated, **headers: str) -> pd.DataFrame:
    columns: dict[str, Any] = {key: (header, "number") for key, header in headers.items()}
    if source.date:
        rows = inputs.read(source, date=(source.date, "date"), **columns)
        return rows.assign(year=rows["date"].dt.year, month=rows["date"].dt.month)
    return inputs.read(source, year=(source.year, "year"), month=(source.month, "month"), **columns)


def _upwelling(inputs: Inputs, source: UpwellingSource) -> pd.Series:
    given: Any = source.wind or source.temperature
    headers = {key: header for key, header in given if isinstance(header, str)}
    rows = _rows(inputs, source, **headers)
    refuse_repeats(rows, ["date"] if source.date else ["year", "month"], source)
    for key, header in headers.items():
        if len(bad := rows.index[seasons.coded(rows[key].to_numpy())]):
            raise InputError(
                f"{source.file}, row {bad[0]}, column {header!r}: it looks like a code for a"
                " missing value. Leave the cell empty."
            )
    with located(source.file):
        if wind := source.wind:
            index = ekman_upwelling(rows["east"], rows["north"], wind.latitude, wind.offshore)
        else:
            index = rows["offshore"] - rows["coastal"]
        months = index.groupby([rows["year"], rows["month"]])
        return seasons.checked(
            months.mean().where(months.count() >= COMPLETE * months.size().median())
        )
