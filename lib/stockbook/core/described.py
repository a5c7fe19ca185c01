"""What a stock's catch and indices say with no model; and the finding of a stock with neither."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.finding import RECENT, Exhibit, Finding, Panel, catch_panel
from stockbook.core.stocks import StockData
from stockbook.core.tables import Column, Table, amount
from stockbook.core.unfished import Levels, levels
from stockbook.text import joined, tr

MOST_SHOWN = 5  # indices, on a sheet
FALLEN = 0.2  # of an index's first values
UNLIKE = 0.2  # of its mean


def finding(stock: StockData) -> Finding:
    known = [series.dropna() for series in (stock.catch, *_latest_first(stock).values())]
    if not any(map(len, known)):
        return Finding(
            tr("No data"),
            tr("No status is given: the report holds no data on this stock."),
            tr("Catch advice cannot be given. It needs a yearly catch and an index of abundance."),
        )
    indexed = any(map(len, known[1:]))
    why = (
        tr("No model is fitted.")
        if indexed
        else tr("The catch alone says little of the state of a stock.")
    )
    return Finding(
        tr("Index trend") if indexed else tr("Catch only"),
        why,
        tr("Catch advice cannot be given. It needs the total catch of each year as well.")
        if indexed
        else tr("Catch advice cannot be given. It needs an index of abundance as well."),
        facts=trends(stock) if indexed else tuple(_catch_history(stock)),
        year=int(max(series.index[-1] for series in known if len(series))),
        caveats=() if indexed else (_most_useful(stock),),
        quality=(proportional(),) if indexed else (),
        basis=data_used(stock, list(stock.index)),
        **described(stock),
    )


def _catch_history(stock: StockData) -> Iterator[str]:
    catch, calendar = stock.catch.dropna(), stock.calendar
    if len(catch) <= RECENT or not catch.any():
        return
    recent, before = catch.iloc[-RECENT:], catch.iloc[-2 * RECENT : -RECENT]
    yield tr(
        "The catch peaked at {peak} {unit} in {year}. In {years} it averaged {share:.0%} of that.",
        peak=catch.max(),
        unit=stock.unit,
        year=calendar(catch.idxmax()),
        years=calendar.period(*recent.index[[0, -1]]),
        share=recent.mean() / catch.max(),
    )
    if before.any():
        yield tr(
            "That is a change of {change:+.0%} from {years}, which may come from the stock, the"
            " effort, the market or the reporting.",
            change=recent.mean() / before.mean() - 1,
            years=calendar.period(*before.index[[0, -1]]),
        )


def _most_useful(stock: StockData) -> str:
    if stock.settings.short_lived:  # whose lengths are never those of a steady stock
        return tr(
            "Only the catch is known. What would help most is the catch and the effort of each week"
            " or month of one season, from which its depletion can be measured."
        )
    return tr(
        "Only the catch is known. What would help most is the effort behind it, or a survey, for"
        " as many years as can be found. The quickest help is a few hundred lengths from one year’s"
        " landings, with the species’ growth and maturity."
    )


def _latest_first(stock: StockData) -> dict[str, pd.Series]:
    known = {key: v.dropna() for key, v in stock.trusted.items() if (v > 0).any()}
    order = sorted(known, key=lambda key: (-known[key].index[-1], -len(known[key]), key))
    return {key: known[key] for key in order[:MOST_SHOWN]}


def _levels(stock: StockData) -> dict[str, Levels]:
    made = [k for k, entry in stock.settings.indices.items() if getattr(entry, "composite", False)]
    keys = [key for key in _latest_first(stock) if key not in made] or made
    return {key: found for key in keys if (found := levels(stock, key))}


def trends(stock: StockData) -> tuple[str, ...]:
    """The latest values of each index that a sheet shows, against its earliest."""
    return tuple(_trend(stock, key, found) for key, found in _levels(stock).items())


def _trend(stock: StockData, key: str, found: Levels) -> str:
    """Its ends alone mislead, if it has been much higher or lower between them."""
    share, usual = found.late / found.early, found.late / stock.trusted[key].mean()
    values = {"series": stock.index_name(key), "early": found.early_years, "late": found.late_years}
    one_scale = not stock.settings.indices[key].q_steps  # or its mean would mix two catchabilities
    if one_scale and (share - 1) * (usual - 1) < 0 and abs(usual - 1) > UNLIKE:
        return tr(
            "“{series}” stood in {late} at {share:.0%} of its level in {early}, but at {usual:.0%}"
            " of its mean.",
            **values,
            share=share,
            usual=usual,
        )
    return tr(
        "“{series}” stood in {late} at {share:.0%} of its level in {early}.", **values, share=share
    )


def fallen(stock: StockData) -> list[str]:
    shares = [found.late / found.early for found in _levels(stock).values()]
    if not shares or (most := max(shares)) >= FALLEN:
        return []
    if len(shares) == 1:
        return [tr("The index has fallen to {share:.0%} of its early level.", share=most)]
    return [tr("Every index has fallen to {share:.0%} of its early level, or lower.", share=most)]


def proportional() -> str:
    return tr(
        "An index is taken as proportional to the stock. If fishing has become more efficient, it"
        " hides part of any fall."
    )


def data_used(stock: StockData, keys: list[str]) -> str:
    catch, used = stock.catch.dropna(), []
    if len(catch):
        used.append(tr("the catch ({years})", years=stock.calendar.period(*catch.index[[0, -1]])))
    for key in keys:
        if len(years := stock.trusted[key].dropna().index):
            period = stock.calendar.period(*years[[0, -1]])
            used.append(tr("“{series}” ({years})", series=stock.index_name(key), years=period))
    return tr("The data are {series}.", series=used)


def described(stock: StockData) -> dict[str, Any]:
    """The history and the recent years of a finding that has only the data to show."""
    panels = [catch_panel(stock.catch, stock.unit)] if stock.catch.count() else []
    frame = pd.DataFrame({"catch": stock.catch} if panels else {})
    columns: dict[str, Any] = {"year": tr("Year")}
    columns |= {"catch": amount(panels[0].title, stock.catch.dropna())} if panels else {}
    for key, values in _latest_first(stock).items():
        relative, name = values / values.mean(), stock.index_name(key)
        reach = np.exp(1.96 * stock.se[key].reindex(values.index)) if key in stock.se else np.nan
        bounds = {"estimate": relative, "lower": relative / reach, "upper": relative * reach}
        # The sheet may quote values from before the stock's own years.
        earlier = (stock.earlier.get(key, values[:0]).dropna() / values.mean()).to_frame("estimate")
        panels.append(Panel(name, pd.concat([earlier, pd.DataFrame(bounds)]), guide=1))
        frame = frame.join(relative.rename(f"index {key}"), how="outer")
        columns[f"index {key}"] = Column(name, ".2f")
    note = (
        tr("Each index is divided by its mean.")
        if len(columns) > 1 + bool(stock.catch.count())
        else ""
    )
    recent = frame.dropna(how="all").tail(RECENT).rename_axis("year").reset_index()
    band = tr("Bars are 95% intervals.") if len(stock.se.columns) else ""
    return {
        "history": tuple(panels),
        "history_note": joined(filter(None, [note, band])),
        "recent": Exhibit(Table(recent, columns), joined([tr("The latest years."), note])),
    }
