"""What each stock's catch and indices cover, and the data themselves."""

import pandas as pd

from stockbook.core.stocks import StockData
from stockbook.core.tables import Column, Table, amount
from stockbook.fishery.tables.formats import MOST_COLUMNS, span
from stockbook.text import display, tr

FEW = 3  # with more stocks, their data would fill the chapter


def named_series(stock: StockData) -> dict[str, tuple[str, pd.Series]]:
    """The catch, then each index, with its label."""
    indices = {f"index {key}": (stock.index_name(key), stock.index[key]) for key in stock.index}
    catch = {"catch": (tr("Catch ({unit})", unit=stock.unit), stock.catch)}
    return catch | indices if stock.settings.catch else indices


def coverage(stocks: list[StockData]) -> Table:
    rows = []
    for stock in stocks:
        for label, series in named_series(stock).values():
            known = series.dropna()
            length = known.index[-1] - known.index[0] + 1 if len(known) else 0
            rows.append(
                {
                    "stock": stock.name,
                    "series": label,
                    "period": span(known.index, stock.calendar),
                    "years": len(known),
                    "gaps": length - len(known),
                    "zeros": (known == 0).sum(),
                    "last_to_mean": known.iloc[-1] / known.mean() if known.sum() > 0 else None,
                }
            )
    columns: dict[str, Column | str] = {
        "stock": tr("Stock"),
        "series": tr("Series"),
        "period": tr("Period"),
        "years": tr("Values"),
        "gaps": tr("Gaps"),
        "zeros": tr("Zeros"),
        "last_to_mean": Column(tr("Last / mean"), ".2f"),
    }
    return Table(pd.DataFrame(rows), columns)


def catch_sentence(stock: StockData) -> str:
    catch = stock.catch.dropna()
    if catch.empty:
        return tr("{stock}: no catch is known in the years chosen.", stock=stock.name)
    digits = amount("", catch).spec
    if catch.iloc[-1] == catch.max():
        return tr(
            "{stock}: the catch was highest in the last year, {year}, at {peak} {unit}.",
            stock=stock.name,
            unit=stock.unit,
            year=stock.calendar(catch.index[-1]),
            peak=display(catch.max(), digits),
        )
    return tr(
        "{stock}: the catch was highest in {year}, at {peak} {unit}, and was {last} {unit} in"
        " {last_year}.",
        stock=stock.name,
        unit=stock.unit,
        year=stock.calendar(catch.idxmax()),
        peak=display(catch.max(), digits),
        last=display(catch.iloc[-1], digits),
        last_year=stock.calendar(catch.index[-1]),
    )


def data(stock: StockData) -> list[Table]:
    """The series by year, in as many tables as the page's width needs."""
    series = list(named_series(stock).items())
    tables = []
    for start in range(0, len(series), MOST_COLUMNS):
        shown = dict(series[start : start + MOST_COLUMNS])
        frame = pd.DataFrame({key: values for key, (_, values) in shown.items()})
        frame = frame.dropna(how="all").sort_index().rename_axis("year").reset_index()
        columns = {key: amount(label, values) for key, (label, values) in shown.items()}
        tables.append(Table(frame, {"year": tr("Year"), **columns}))
    return [table for table in tables if len(table.frame)]
