"""Theoretical effort by fleet."""

import pandas as pd

from stockbook.core.stocks import StockData
from stockbook.core.tables import Column, Table
from stockbook.fishery.effort import RECENT, Effort
from stockbook.text import Name, tr


def fleet_name(key: str) -> str:
    return Name(key, {}) if key else tr("Other fleets")


def by_year(_: StockData, effort: Effort) -> Table:
    parts = {"effort": effort.by_fleet, "share": effort.shares}
    frame = pd.concat(
        {key: part.rename_axis(columns="fleet").stack() for key, part in parts.items()}, axis=1
    )
    frame = frame.reset_index()
    frame["fleet"] = pd.Series(map(fleet_name, frame["fleet"]), dtype=object)
    columns = {"year": Column(tr("Year")), "fleet": Column(tr("Fleet"))}
    columns["effort"] = Column(tr("Effort multiplier"), ".2f")
    return Table(frame, columns | {"share": Column(tr("Share"), ".0%")})


def sentence(stock: StockData, effort: Effort) -> str:
    count = min(RECENT, len(effort.by_fleet) // 2)
    first, last = effort.by_fleet.head(count).sum(), effort.by_fleet.tail(count).sum()
    if not (first.any() and last.any()):
        return ""
    years = effort.by_fleet.index
    return tr(
        "{stock}: the effort of {late} was {ratio:.2f} times that of {early}. The share of"
        " “{fleet}” went from {before:.0%} to {now:.0%}.",
        stock=stock.name,
        early=stock.calendar.spans(years[:count]),
        late=stock.calendar.spans(years[-count:]),
        ratio=last.sum() / first.sum(),
        fleet=fleet_name(fleet := last.idxmax()),
        before=first[fleet] / first.sum(),
        now=last[fleet] / last.sum(),
    )
