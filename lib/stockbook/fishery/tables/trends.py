"""Annual rates of change, for indices by area and for survey biomass."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.tables import Column, Table
from stockbook.fishery.study import Series, Trends
from stockbook.fishery.tables.formats import runs, span
from stockbook.fishery.trends import FEWEST_YEARS
from stockbook.text import joined, tr

ENDS = 3  # years averaged at each end of a series


def rates(study: Trends, level: str) -> Table:
    """`level` heads the column of areas or taxa."""
    frame = pd.DataFrame([_row(study, series) for series in study.series])
    columns: dict[str, Column | str] = {
        "series": tr("Series"),
        "level": level,
        "period": tr("Period"),
        "years": tr("Years fitted"),
        "rate": Column(tr("Change a year (%)"), "+.1f", ("lower", "upper")),
        "end_to_start": Column(tr("End / start"), ".2f"),
        "autocorrelation": Column(tr("Lag-1 correlation"), ".2f"),
    }
    if not any(series.group for series in study.series):
        del columns["series"], frame["series"]
    if len(frame) > 1 and frame["period"].nunique() == 1:  # it is said once, in a header
        columns["years"] = tr("Years fitted, in {period}", period=frame["period"].iloc[0])
        del columns["period"]
    return Table(frame, columns)


def _row(study: Trends, series: Series) -> dict[str, Any]:
    used, trend = series.used, series.trend
    start = used.head(ENDS).mean() if len(used) >= 2 * ENDS else 0
    return {
        "series": study.settings.label(series.group),
        "level": study.settings.label(series.level),
        "period": span(used.index),
        "years": len(trend.fitted) if trend else 0,
        **{k: 100 * getattr(trend, k) if trend else np.nan for k in ("rate", "lower", "upper")},
        "end_to_start": used.tail(ENDS).mean() / start if start else np.nan,
        "autocorrelation": trend.autocorrelation if trend else np.nan,
    }


def verdict(study: Trends) -> str:
    fits = [series.trend for series in study.series if series.trend]
    if not fits:
        return tr("No series is long enough for a trend.")
    falling, rising = sum(fit.upper < 0 for fit in fits), sum(fit.lower > 0 for fit in fits)
    return tr(
        "Of the series fitted, the 95% interval shows a fall for {falling}, a rise for {rising}"
        " and no clear direction for {unclear}. The median change is {median:+.1%} a year.",
        falling=falling,
        rising=rising,
        unclear=len(fits) - falling - rising,
        median=np.median([fit.rate for fit in fits]),
    )


def notes(study: Trends) -> list[str]:
    found: list[str] = []
    if years := study.settings.leave_out:
        found.append(tr("The settings leave {years} out of the trends.", years=runs(years)))
    correlated = []
    for series in study.series:
        name = joined(map(study.settings.label, filter(None, (series.group, series.level))), " / ")
        if not (trend := series.trend):
            found.append(
                tr(
                    "{name}: no trend is fitted to fewer than {fewest} years above zero.",
                    name=name,
                    fewest=FEWEST_YEARS,
                )
            )
            continue
        if trend.zeros:
            found.append(
                tr(
                    "{name}: the trend leaves out {years}, as zero has no logarithm. This"
                    " understates a fall that ends in zeros, or a rise that starts from them.",
                    name=name,
                    years=list(trend.zeros),
                )
            )
        if trend.autocorrelation > 1.645 / np.sqrt(len(trend.fitted)):  # one-sided, at 5%
            correlated.append(name)
    if correlated:
        found.append(
            tr(
                "Residuals of consecutive years are correlated, so the interval is too narrow, for"
                " {names}.",
                names=correlated,
            )
        )
    return found
