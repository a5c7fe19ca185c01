"""A stock's series by biological year or by season, from a file with a row for each month."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.inputs import Inputs, refuse_repeats
from stockbook.core.series import check_table
from stockbook.core.settings.stocks import CatchSource, IndexSource, Stock
from stockbook.errors import InputError, located
from stockbook.text import month_name, tr


def read(inputs: Inputs, source: CatchSource | IndexSource, **columns: Any) -> pd.DataFrame:
    """As `Inputs.read`, with a `year`; with `months`, their sums, under a row number of each.

    A period takes the year in which it starts. Those that the file covers in part, at either end,
    are left out. One that lacks a month within is NaN.
    """
    if not source.months:
        return inputs.read(source, year=(source.year, "year"), **columns)
    rows = inputs.read(source, year=(source.year, "year"), month=(source.month, "month"), **columns)
    amounts = [key for key, (_, kind) in columns.items() if kind == "number"]
    parts = [key for key in columns if key not in amounts]
    refuse_repeats(rows, ["year", "month", *parts], source)
    with located(source.file):
        check_table(rows.rename_axis("row"), ["year", "month", *parts], amounts)
    step, length = 12 * rows["year"] + rows["month"] - source.months[0], span(source)
    rows = rows.assign(year=step // 12, row=rows.index)
    whole = (12 * rows["year"] >= step.min()) & (12 * rows["year"] + length - 1 <= step.max())
    groups = rows[whole & (step % 12 < length)].groupby(["year", *parts])
    if not len(sums := groups[amounts].sum(skipna=False)):
        raise InputError(f"{source.file}: no year has all the `months`. Check them.")
    if source.absent == "unknown":
        sums[groups.size() < length] = np.nan
    if isinstance(source, IndexSource) and not source.per:  # rates are averaged
        sums /= length
    return sums.join(groups["row"].first()).reset_index().set_index("row")


def span(source: CatchSource | IndexSource) -> int:
    return (source.months[1] - source.months[0]) % 12 + 1 if source.months else 12


def choices(stock: Stock) -> list[str]:
    sources: dict[str, Any] = {tr("Catch"): stock.catch}
    sources |= {entry.name or key: entry for key, entry in stock.indices.items()}
    return [
        tr(
            "Each value of “{series}” runs from {first} to {last}, and has the year in which it"
            " starts. Periods that the file covers in part are left out.",
            series=name,
            first=month_name(months[0]),
            last=month_name(months[1]),
        )
        for name, source in sources.items()
        if (months := getattr(source, "months", None))
    ]


def caveats(stock: Stock) -> list[str]:
    note = tr(
        "The catch is that of one season. A model takes no account of what is caught in the rest of"
        " the year, and any advice is for that season alone."
    )
    return [note] if stock.catch and span(stock.catch) < 12 else []
