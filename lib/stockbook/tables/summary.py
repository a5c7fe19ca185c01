"""The summary's tables."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.status import QUADRANTS
from stockbook.diagnostics.outcomes import HEADLINE
from stockbook.studies.equilibrium import REPLICATES
from stockbook.studies.summary import Standing
from stockbook.tables import common
from stockbook.tables.advice import quadrant_name
from stockbook.tables.table import Column, Table
from stockbook.text import tr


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
