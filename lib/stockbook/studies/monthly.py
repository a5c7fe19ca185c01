"""An environmental series, read and checked."""

import pandas as pd

from stockbook.environment import seasons
from stockbook.errors import Problems
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.settings.environment import MonthlySource


def read_monthly(inputs: Inputs, source: MonthlySource) -> pd.Series:
    if source.date:
        rows = inputs.read(source, date=(source.date, "date"), value=(source.value, "number"))
        rows = rows.assign(year=rows["date"].dt.year, month=rows["date"].dt.month)
    else:
        year, month = source.year, source.month
        rows = inputs.read(
            source, year=(year, "year"), month=(month, "month"), value=(source.value, "number")
        )
    refuse_repeats(rows, ["year", "month"], source)
    problems = Problems()
    with problems.gather(f"{source.file}, column {source.value!r}"):
        monthly = seasons.checked(rows.set_index(["year", "month"])["value"])
    problems.raise_any()
    return monthly
