"""What every long table of amounts must satisfy."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from stockbook.errors import InputError, Problems

SHOWN = 10  # a wrong column would otherwise give a message for every row


def check_table(
    table: pd.DataFrame, keys: Sequence[str], amounts: Sequence[str], blanks: bool = True
) -> None:
    """One row for each set of `keys`, with `amounts` of zero or more, or NaN if `blanks`."""
    if absent := [column for column in (*keys, *amounts) if column not in table]:
        raise InputError(f"no column {absent[0]!r}. Give {', '.join((*keys, *amounts))}.")
    if table.empty:
        raise InputError("the table has no rows. Give at least one.")
    numbers = [*amounts, *(key for key in keys if key in ("year", "month"))]
    if text := [column for column in numbers if not is_numeric_dtype(table[column])]:
        raise InputError(f"{text[0]} is not numeric. Give numbers.")
    faults = {f"{key} is blank. Fill it in": table[key].isna() for key in keys}
    faults["the row is repeated. Keep one"] = table.duplicated(list(keys))
    faults["the year is not a whole number. Correct it"] = table["year"] % 1 > 0
    for key in amounts:
        faults[f"{key} is negative. Correct it"] = table[key] < 0
        faults[f"{key} is infinite. Correct it"] = np.isinf(table[key])
        if not blanks:
            faults[f"{key} is blank. Give it, or 0 if there was none"] = table[key].isna()
    refuse(table, keys, faults)


def refuse(table: pd.DataFrame, keys: Sequence[str], faults: dict[str, pd.Series]) -> None:
    """Name the rows that have each fault: by their keys, and their number if the index is `row`."""
    problems = Problems()
    for fault, wrong in faults.items():
        rows = table.loc[wrong.to_numpy(bool, na_value=False), list(keys)]
        for number, *values in rows.head(SHOWN).itertuples():
            place = [f"row {number}"] if table.index.name == "row" else []
            place += [f"{key} {v}" for key, v in zip(keys, values, strict=True) if str(v)]
            problems.append(f"{', '.join(place)}: {fault}.")
        if len(rows) > SHOWN:
            problems.append(f"{len(rows) - SHOWN} more like these: {fault}.")
    problems.raise_any()
