"""What an advice sheet shows of a state-space production fit."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.diagnostics.outcomes import summarise, trajectories
from stockbook.findings.finding import RECENT, Exhibit, Panel, catch_panel
from stockbook.inputs import Inputs
from stockbook.studies.advice import Assessment, projections
from stockbook.tables import common
from stockbook.tables.table import Column, Table, probability_error, quantile_error
from stockbook.text import tr


def history(stock: Assessment) -> tuple[Panel, ...]:
    draws = trajectories(stock.fitted.posterior)
    return (
        catch_panel(stock.fitted.case.catch, stock.fitted.stock.unit),
        Panel(tr("Fishing pressure (F/Fmsy)"), summarise(draws["f_fmsy"]), guide=1),
        Panel(tr("Stock size (B/Bmsy)"), summarise(draws["b_bmsy"]), guide=1),
    )


def recent(stock: Assessment) -> Exhibit:
    draws, catch = trajectories(stock.fitted.posterior), stock.fitted.case.catch
    rows = []
    for year in catch.index[-RECENT:]:
        ratios = pd.DataFrame({key: draws[key][year] for key in ("f_fmsy", "b_bmsy")})
        rows.append(
            {"year": year, "catch": catch[year]}
            | common.spread(summarise(ratios))
            | dict(
                zip(("p_overfished", "p_overfishing", "error"), stock.chances(year), strict=True)
            )
        )
    frame, ess = pd.DataFrame(rows), stock.posterior.base.ess
    columns: dict[str, Any] = {
        "year": tr("Year"),
        "catch": Column(
            tr("Catch ({unit})", unit=stock.fitted.stock.unit), common.catch_spec(catch)
        ),
        "f_fmsy": common.with_interval("F/Fmsy", "f_fmsy", ".2f"),
        "p_overfishing": Column(tr("Chance of overfishing"), ".0%"),
        "b_bmsy": common.with_interval("B/Bmsy", "b_bmsy", ".2f"),
        "p_overfished": Column(tr("Chance of being overfished"), ".0%"),
    }
    errors = common.interval_errors(frame, ["f_fmsy", "b_bmsy"], ess)
    errors |= dict.fromkeys(("p_overfishing", "p_overfished"), frame.pop("error"))
    caption = tr(
        "The latest years: the base case with 95% intervals, and the chances over all cases."
    )
    return Exhibit(Table(frame, columns, errors), caption)


def options(inputs: Inputs, stock: Assessment) -> Exhibit:
    (*others, advised), cuts = projections(inputs, stock)[0], stock.settings
    data, year = stock.fitted.stock, stock.terms.year
    named = [(tr("Catch advised"), *advised)]
    names = [*(_level_name(stock, x) for x in cuts.catch), *[tr("Set amount")] * len(cuts.amounts)]
    named += [(name, *run) for name, run in zip(names, others, strict=True)]
    frame = pd.DataFrame(
        {"option": name, "catch": catch, "f_fmsy": run.f_fmsy[year].median()}
        | {"b_change": (run.b_bmsy[year + 1] / run.b_bmsy[year]).median() - 1}
        | {"p_overfishing": (run.f_fmsy[year] > cuts.overfishing_above).mean()}
        | {"p_overfished": (run.b_bmsy[year + 1] < cuts.overfished_below).mean()}
        for name, catch, run in named
    )
    now, after = data.calendar(year), data.calendar(year + 1)
    columns: dict[str, Any] = {
        "option": tr("Option"),
        "catch": Column(
            tr("Catch in {year} ({unit})", year=now, unit=data.unit),
            common.catch_spec(stock.fitted.case.catch),
        ),
        "f_fmsy": Column("F/Fmsy", ".2f"),
        "p_overfishing": Column(tr("Chance of overfishing"), ".0%"),
        "b_change": Column(tr("Change in biomass by {year}", year=after), "+.0%"),
        "p_overfished": Column(tr("Chance of being overfished in {year}", year=after), ".0%"),
    }
    ess, base = stock.posterior.base.ess, stock.posterior.base.log_error
    errors = {key: probability_error(frame[key], ess) for key in ("p_overfishing", "p_overfished")}
    errors |= {"f_fmsy": 2 * base * frame["f_fmsy"], "b_change": base + 0 * frame["catch"]}
    # The catch advised is itself sampled, and is compared in the summary.
    errors = {
        k: e.mask(e.index == 0, np.inf) for k, e in (errors | {"catch": 0 * frame["catch"]}).items()
    }
    return Exhibit(
        Table(frame, columns, errors), tr("What each catch would do in one year, in the base case.")
    )


def _level_name(stock: Assessment, level: float) -> str:
    if level == 0:
        return tr("No catch")
    if stock.recent_catch == 0:
        return tr("{share:.0%} of MSY", share=level)
    return tr("Recent catch") if level == 1 else tr("{share:.0%} of the recent catch", share=level)


def reference_points(stock: Assessment) -> Exhibit:
    unit, fit = stock.fitted.stock.unit, stock.fitted.posterior
    meanings = {
        "msy": (
            tr("MSY ({unit})", unit=unit),
            tr("Largest catch that can be taken year after year"),
        ),
        "bmsy": (tr("Bmsy ({unit})", unit=unit), tr("Biomass (B) that gives MSY")),
        "fmsy": ("Fmsy", tr("Fishing mortality (F, catch over biomass) that gives MSY")),
    }
    frame = summarise(fit.draws[list(meanings)])
    frame.insert(0, "meaning", [meaning for _, meaning in meanings.values()])
    frame.insert(0, "point", [name for name, _ in meanings.values()])
    columns: dict[str, Any] = {"point": tr("Reference point"), "meaning": tr("Meaning")}
    columns["estimate"] = Column(tr("Median (95% interval)"), "", ("lower", "upper"))
    errors = quantile_error(frame, ("lower", "estimate", "upper"), stock.posterior.base.ess)
    return Exhibit(Table(frame, columns, errors), tr("From the base case."))
