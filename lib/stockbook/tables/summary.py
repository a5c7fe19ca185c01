"""The summary's tables, and the advice in sentences."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.status import QUADRANTS
from stockbook.diagnostics.checklist import ESSENTIAL
from stockbook.diagnostics.outcomes import HEADLINE
from stockbook.settings.advice import Advice
from stockbook.studies.advice import Assessment
from stockbook.studies.equilibrium import REPLICATES
from stockbook.studies.summary import Standing
from stockbook.tables import common
from stockbook.tables.advice import quadrant_name
from stockbook.tables.checks import describe
from stockbook.tables.table import Column, Table
from stockbook.text import display, joined, tr


def _status(quadrant: str | None) -> str:
    return quadrant_name(quadrant) if quadrant in QUADRANTS else tr("Unknown")


def _basis(standing: Standing) -> str:
    if not standing.assessment:
        return tr("Equilibrium only")
    if not standing.assessment.posterior.usable:
        return tr("State-space, rejected")
    if standing.assessment.posterior.failed:
        return tr("State-space, with caveat")
    return tr("State-space")


def status(standings: list[Standing]) -> Table:
    """A later report reads this table back, so its saved columns are part of the format."""
    advice = np.array([s.assessment.catch() if s.assessment else (np.nan, 0) for s in standings])
    frame = pd.DataFrame(
        {"key": s.stock.key, "stock": s.stock.name, "unit": s.stock.unit, "year": s.year}
        | {"basis": _basis(s), "quadrant": s.quadrant, "status": _status(s.quadrant)}
        | common.spread(s.estimates)
        for s in standings
    ).assign(advice=advice[:, 0])
    unit = common.unit_of(s.stock for s in standings)
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "year": tr("Year"),
        "basis": tr("Basis"),
        "msy": tr("MSY ({unit})", unit=unit),
        "b_bmsy": common.with_interval("B/Bmsy", "b_bmsy", ".2f"),
        "f_fmsy": common.with_interval("F/Fmsy", "f_fmsy", ".2f"),
        "status": tr("Status"),
        "advice": tr("Catch advised ({unit})", unit=unit),
    }
    ess = np.array(
        [s.assessment.posterior.base.ess if s.assessment else REPLICATES / 4 for s in standings]
    )
    errors = common.interval_errors(frame, HEADLINE, ess)
    return Table(frame, columns, errors | {"advice": advice[:, 1]})


def agreement(standings: list[Standing]) -> Table:
    rows = []
    for standing in standings:
        fits = standing.by_method
        f = fits["f_fmsy"].groupby(level=0)
        same = sum(standing.quadrant_of(row) == standing.quadrant for _, row in fits.iterrows())
        rows.append(
            {"stock": standing.stock.name, "fits": len(fits)}
            | {"same": same if standing.quadrant else None}
            | {"low": f.min().get("equilibrium"), "high": f.max().get("equilibrium")}
            | {key: f.min().get(key) for key in ("maximum", "posterior")}
            | {"msy_low": fits["msy"].min(), "msy_high": fits["msy"].max()}
        )
    frame = pd.DataFrame(rows)
    frame = frame.astype(dict.fromkeys(frame.columns[2:], float))
    unit = common.unit_of(s.stock for s in standings)
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "low": Column(tr("F/Fmsy, equilibrium"), ".2f", to="high"),
        "maximum": Column(tr("F/Fmsy, observation error"), ".2f"),
        "posterior": Column(tr("F/Fmsy, state-space"), ".2f"),
        "msy_low": Column(tr("MSY ({unit})", unit=unit), to="msy_high"),
        "fits": tr("Usable fits"),
        "same": Column(tr("Fits with the same status"), ".0f"),
    }
    error = np.array(
        [s.assessment.posterior.base.log_error if s.assessment else 0 for s in standings]
    )
    keys = ("maximum", "posterior", "msy_low", "msy_high")
    return Table(frame, columns, {key: frame[key] * error for key in keys})


def changes(standings: list[Standing], previous: pd.DataFrame) -> Table:
    now = status(standings)
    before = previous.reindex(now.frame["key"]).reset_index(drop=True)
    labels = {
        "year": (tr("Year"), ".0f"),
        "msy": ("MSY", ""),
        "b_bmsy": ("B/Bmsy", ".2f"),
        "f_fmsy": ("F/Fmsy", ".2f"),
        "advice": (tr("Catch advised"), ""),
    }
    frame = now.frame[["stock", *labels]].join(before[list(labels)].add_prefix("previous_"))
    frame["previous_status"] = [
        tr("Not assessed") if pd.isna(old) else tr("The same") if old == new else _status(old)
        for old, new in zip(before["quadrant"], now.frame["quadrant"].fillna(""), strict=True)
    ]
    columns: dict[str, Any] = {"stock": tr("Stock")}
    for key, (label, spec) in labels.items():
        columns[f"previous_{key}"] = Column(label, spec, to=key, link=" → ")
    columns["previous_status"] = tr("Previous status")
    return Table(frame, columns, {key: now.error[key] for key in labels if key in now.error})


def advice(standing: Standing) -> str:
    """A paragraph on a stock that has a state-space fit."""
    stock = standing.assessment
    assert stock
    if not stock.posterior.usable:
        failed = [describe(check).name for check in stock.posterior.failed if check in ESSENTIAL]
        return tr(
            "{stock}: no status and no catch advice are given, because the fit fails an essential"
            " check ({checks}).",
            stock=standing.stock.name,
            checks=failed,
        )
    sentences = [*_state(standing, stock), _catch(stock)]
    if failed := [describe(check).name for check in stock.posterior.failed]:
        sentences.append(
            tr("Treat this with caution, since the fit fails on: {checks}.", checks=failed)
        )
    if not stock.fitted.settings.priors.r:
        sentences.append(tr("The prior on productivity is a default, not specific to this stock."))
    return joined(sentences)


def _chance(share: float) -> str:
    if share > 0.99:
        return tr("over 99%")
    return tr("under 1%") if share < 0.01 else tr("{share:.0%}", share=share)


def _state(standing: Standing, stock: Assessment) -> list[str]:
    b, f = standing.estimates["estimate"][["b_bmsy", "f_fmsy"]]
    draws, cuts = stock.fitted.posterior.draws, standing.settings
    verdict = {
        "healthy": tr("The stock was not overfished, and overfishing was not occurring."),
        "overfishing": tr("The stock was not overfished, but overfishing was occurring."),
        "overfished": tr("The stock was overfished, but overfishing was not occurring."),
        "both": tr("The stock was overfished, and overfishing was occurring."),
    }[standing.quadrant or ""]
    return [
        tr(
            "{stock}: in {year}, biomass was {b:.2f} times Bmsy and fishing mortality {f:.2f} times"
            " Fmsy.",
            stock=standing.stock.name,
            year=standing.year,
            b=b,
            f=f,
        ),
        verdict,
        tr(
            "The probability of being overfished is {low}, and that of overfishing is {high}.",
            low=_chance((draws["b_bmsy"] < cuts.overfished_below).mean()),
            high=_chance((draws["f_fmsy"] > cuts.overfishing_above).mean()),
        ),
    ]


def _catch(stock: Assessment) -> str:
    catch, recent, year = stock.catch()[0], stock.recent_catch, stock.year + 1
    if catch == 0:
        return tr("The advice for {year} is no catch.", year=year)
    unit = stock.fitted.stock.unit
    limit = tr(
        "The advice for {year} is a catch of at most {catch} {unit}.",
        year=year,
        catch=catch,
        unit=unit,
    )
    if recent == 0:
        return limit
    change = catch / recent - 1
    values = {"change": abs(change), "recent": recent, "unit": unit}
    if display(abs(change), ".0%") == display(0, ".0%"):
        comparison = tr("That equals the recent catch.")
    elif change < 0:
        comparison = tr("That is {change:.0%} below the recent catch of {recent} {unit}.", **values)
    else:
        comparison = tr("That is {change:.0%} above the recent catch of {recent} {unit}.", **values)
    return joined([limit, comparison])


def without_advice(standings: list[Standing]) -> str:
    """A paragraph on the stocks that have only equilibrium fits."""
    stocks = [standing for standing in standings if not standing.assessment]
    if not stocks:
        return ""
    sentences = [
        tr(
            "No catch is advised for {stocks}: an equilibrium fit alone gives only an indication,"
            " and an optimistic one if the stock is falling.",
            stocks=[s.stock.name for s in stocks],
        )
    ]
    if unknown := [s.stock.name for s in stocks if s.quadrant is None]:
        sentences.append(
            tr(
                "No status is given for {stocks}: the index does not clearly fall with effort.",
                stocks=unknown,
            )
        )
    return joined(sentences)


def disagreement(standings: list[Standing]) -> str:
    statuses = {
        s.stock.name: [s.quadrant_of(row) for _, row in s.by_method.iterrows()] for s in standings
    }
    several = {name: set(found) for name, found in statuses.items() if len(found) > 1}
    sentences = []
    if agreed := [name for name, found in several.items() if len(found) == 1]:
        sentences.append(tr("All usable fits agree on the status for {stocks}.", stocks=agreed))
    if split := [name for name, found in several.items() if len(found) > 1]:
        sentences.append(
            tr("The status depends on the method or the data for {stocks}.", stocks=split)
        )
    if alone := [name for name, found in statuses.items() if len(found) == 1]:
        sentences.append(tr("Only one fit is usable for {stocks}.", stocks=alone))
    return joined(sentences)


def recent_in_words(settings: Advice) -> str:
    if settings.reference_years == 1:
        return tr("The recent catch is that of the last year.")
    return tr("The recent catch is the mean of the last {n} years.", n=settings.reference_years)


def dropped(standings: list[Standing], previous: pd.DataFrame) -> str:
    gone = previous.drop([s.stock.key for s in standings], errors="ignore")["stock"].tolist()
    return tr("No longer assessed: {stocks}.", stocks=gone) if gone else ""
