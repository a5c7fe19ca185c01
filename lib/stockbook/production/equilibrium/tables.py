"""Tables and sentences of the equilibrium chapter."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core import tables
from stockbook.core.creep import scenario_names
from stockbook.core.tables import Column, Table, probability_error
from stockbook.core.unfished import levels
from stockbook.production.curves import curve_name
from stockbook.production.equilibrium.model import EquilibriumFit
from stockbook.production.equilibrium.study import REPLICATES, Trial, under_creep
from stockbook.production.surrogates import SURROGATES
from stockbook.text import about, joined, tr


def base_trials(trials: list[Trial]) -> list[Trial]:
    """Each stock's first index, over each of its periods."""
    first: dict[str, str] = {}
    return [t for t in trials if first.setdefault(t.stock.key, t.index) == t.index]


def title(trial: Trial) -> str:
    return tables.comma(*_case(trial).values())


def _case(trial: Trial, among: Sequence[Trial] = ()) -> dict[str, Any]:
    return {
        "stock": tables.with_unit(trial.stock, (t.stock for t in (trial, *among))),
        "index": trial.stock.index_name(trial.index),
        "period": trial.stock.calendar.period(*trial.period),
    }


def _case_columns() -> dict[str, Any]:
    return {"stock": tr("Stock"), "index": tr("Index"), "period": tr("Years")}


def _cells(fit: EquilibriumFit, keys: list[str], prefix: str = "") -> dict[str, float]:
    return tables.spread(fit.intervals.assign(estimate=fit.estimates).loc[keys], prefix)


def _bootstrap_errors(frame: pd.DataFrame, keys: list[str]) -> dict[str, Any]:
    """The estimates are exact. A bound far out on a flat surface is not held to anything."""
    errors = {}
    for key in keys:
        for bound in (f"{key}_lower", f"{key}_upper"):
            reach = (frame[bound] - frame[key]).abs()
            width = (frame[f"{key}_upper"] - frame[f"{key}_lower"]).abs()
            error = 2 * np.maximum(reach, width / 2) / np.sqrt(REPLICATES)
            errors[bound] = error.where(reach < frame[key].abs().clip(lower=1), np.inf)
    return errors


def choices(trials: list[Trial]) -> Table:
    rows = [
        _case(t)
        | {"points": len(t.fit.series), "curve": curve_name(t.fit.curve)}
        | {"lags": settings.lags, "reference_years": settings.reference_years}
        for t in base_trials(trials)
        if (settings := t.stock.settings.equilibrium)
    ]
    columns = {
        "points": tr("Points"),
        "curve": tr("Base curve"),
        "lags": tr("Years of effort averaged"),
        "reference_years": tr("Reference years"),
    }
    return Table(pd.DataFrame(rows), _case_columns() | columns)


def fits(trials: list[Trial]) -> Table:
    keys = ["msy", "mf_msy"]
    frame = pd.DataFrame(
        _case(t, trials) | _cells(t.fit, keys) | t.fit.estimates[["r2", "p_value"]].to_dict()
        for t in trials
    )
    columns = {
        "msy": tables.with_interval(
            tr("MSY ({unit})", unit=tables.unit_of(t.stock for t in trials)), "msy"
        ),
        "mf_msy": tables.with_interval(tr("Effort multiplier at MSY"), "mf_msy", ".2f"),
        "r2": Column("R²", ".2f"),
        "p_value": Column("p", "p"),
    }
    errors = _bootstrap_errors(frame, keys) | {
        "p_value": 2 * probability_error(frame["p_value"], SURROGATES)
    }
    return Table(frame, _case_columns() | columns, errors)


def creep(trials: list[Trial]) -> Table | None:
    """None if no index that is fitted is commercial."""
    rows, names = [], {"base": tr("As given")} | scenario_names()
    for trial in trials:
        if fits := under_creep(trial):
            estimates = {key: fit.estimates for key, fit in ({"base": trial.fit} | fits).items()}
            cells = {f"{q}_{k}": e[q] for q in ("msy", "mf_msy") for k, e in estimates.items()}
            rows.append(_case(trial, trials) | cells)
    frame = pd.DataFrame(rows)
    columns: dict[str, Any] = {"stock": tr("Stock"), "index": tr("Index")}
    for quantity, label, spec in (("msy", tr("MSY"), ""), ("mf_msy", tr("Multiplier"), ".2f")):
        shown = (key for key in names if f"{quantity}_{key}" in frame)
        columns |= {f"{quantity}_{k}": Column(tables.comma(label, names[k]), spec) for k in shown}
    return Table(frame, columns) if rows else None


def indicators(trials: list[Trial]) -> Table:
    labels = {
        "excess_effort": tr("Excess effort"),
        "yield_loss": tr("Yield loss"),
        "be_bv": "Be/Bv",
        "bcur_bv": "Bcur/Bv",
        "ycur_msy": tr("Ycur/MSY"),
    }
    frame = pd.DataFrame(_case(t) | _cells(t.fit, list(labels)) for t in base_trials(trials))
    columns: dict[str, Any] = {"stock": tr("Stock"), "period": tr("Years")}
    columns |= {key: tables.with_interval(label, key, ".2f") for key, label in labels.items()}
    return Table(frame, columns, _bootstrap_errors(frame, list(labels)))


def unfished(trials: list[Trial]) -> Table:
    """Each index once, with its first period."""
    firsts = {(t.stock.key, t.index): t for t in reversed(trials)}
    rows = [
        _case(t)
        | {"early_years": seen.early_years, "early": seen.early, "fall": seen.late / seen.early}
        | {"unfished": t.fit.estimates["virgin_index"] if t.fit.has_msy else np.nan}
        for t in trials
        if firsts[t.stock.key, t.index] is t and (seen := levels(t.stock, t.index))
    ]
    frame = pd.DataFrame(
        rows, columns=["stock", "index", "early_years", "early", "unfished", "fall"]
    )
    frame["ratio"] = frame["unfished"] / frame["early"]
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "index": tr("Index"),
        "early_years": tr("Earliest years"),
        "early": tr("Their mean"),
        "unfished": tr("Fitted unfished level"),
        "ratio": Column(tr("Fitted over earliest"), ".2f"),
        "fall": Column(tr("Latest over earliest"), ".2f"),
    }
    return Table(frame, columns)


def verdicts(trials: list[Trial]) -> list[str]:
    """A paragraph on each base fit that shows an effect of fishing, and one on all the others."""
    base = base_trials(trials)
    weak = list(dict.fromkeys(t.stock.name for t in base if not t.fit.informative))
    rest = tr("For {stocks}, a base fit is too weak to place the effort against MSY.", stocks=weak)
    return [*(verdict(t) for t in base if t.fit.informative), *[rest] * bool(weak)]


def curves(trials: list[Trial]) -> Table:
    keys = ["msy", "mf_msy"]
    frame = pd.DataFrame(
        _case(t, trials)
        | {"curve": curve_name(curve), "r2": fit.estimates["r2"]}
        | {"m": fit.estimates["m"] if fit.has_msy else np.nan}
        | _cells(fit, keys)
        for t in base_trials(trials)
        for curve, fit in t.fits.items()
    )
    unit = tables.unit_of(t.stock for t in trials)
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "period": tr("Years"),
        "curve": tr("Curve"),
        "m": Column("m", ".2f"),
        "msy": tables.with_interval(tr("MSY ({unit})", unit=unit), "msy"),
        "mf_msy": tables.with_interval(tr("Effort multiplier at MSY"), "mf_msy", ".2f"),
        "r2": Column("R²", ".2f"),
    }
    return Table(frame, columns, _bootstrap_errors(frame, keys))


def notes(trials: list[Trial]) -> list[str]:
    """The base curve's notes for each fit, and why another curve has no MSY."""
    found = [note for t in trials for note in t.stock.notes]
    for trial in trials:
        if trial.fit.notes:
            found += about(title(trial), [joined(trial.fit.notes)])
    for trial in base_trials(trials):
        for curve, fit in trial.fits.items():
            if trial.fit.has_msy and not fit.has_msy:
                own = [note for note in fit.notes if note not in trial.fit.notes]
                found += about(tables.comma(title(trial), curve_name(curve)), own)
    return found


def verdict(trial: Trial) -> str:
    fit, subject = trial.fit, title(trial)
    if not fit.has_msy:
        return tr("{subject}: the fit has no MSY.", subject=subject)
    if not fit.informative:
        return tr(
            "{subject}: the fit is too weak to place the effort against MSY.", subject=subject
        )
    low, high = fit.intervals.loc["mf_msy"]
    if high < 1:
        finding = tr("Recent effort is above the effort that gives MSY.")
    elif low > 1:
        finding = tr("Recent effort is below the effort that gives MSY.")
    else:
        finding = tr("Recent effort cannot be told apart from the effort that gives MSY.")
    size = tr(
        "{subject}: MSY is {msy} {unit}, at {multiplier:.2f} times the recent effort.",
        subject=subject,
        msy=fit.estimates["msy"],
        unit=trial.stock.unit,
        multiplier=fit.estimates["mf_msy"],
    )
    return joined([size, finding])


def published(rows: pd.DataFrame) -> Table:
    frame = rows.assign(
        stock=[tables.with_unit(stock, rows["stock"]) for stock in rows["stock"]],
        index=[
            stock.index_name(key) for stock, key in zip(rows["stock"], rows["index"], strict=True)
        ],
        period=[row.stock.calendar.period(row.first, row.last) for row in rows.itertuples()],
        gap=rows["msy"] / rows["published_msy"] - 1,
        cause=[_cause(row) for row in rows.itertuples()],
    ).drop(columns=["first", "last", "our_last"])
    unit = tables.unit_of(rows["stock"])
    columns: dict[str, Any] = {
        "published_msy": Column(tr("Published MSY ({unit})", unit=unit), ",.0f"),
        "msy": Column(tr("Our MSY ({unit})", unit=unit), ",.0f"),
        "published_mf_msy": Column(tr("Published multiplier"), ".2f"),
        "mf_msy": Column(tr("Our multiplier"), ".2f"),
        "cause": tr("Difference"),
    }
    return Table(frame, _case_columns() | columns)


def _cause(row: Any) -> str:
    if pd.notna(row.supposed) and row.supposed:
        return tr(
            "With a supposed catch of {catch:,.0f} in {year}", catch=row.supposed, year=row.last
        )
    if row.our_last < row.last:
        return tr("Our series ends in {year}", year=row.our_last)
    if np.isnan(row.msy) and np.isnan(row.published_msy):
        return tr("Neither gives an MSY")
    ours, theirs = (row.msy, row.mf_msy), (row.published_msy, row.published_mf_msy)
    return tr("Under 2%") if np.allclose(ours, theirs, rtol=0.02) else tr("Unexplained")
