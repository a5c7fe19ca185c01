"""Tables and sentences on the tuning of a VPA."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.cohort.review import RHO_BAND, Review
from stockbook.cohort.study import Study
from stockbook.cohort.tuning import Xsa
from stockbook.core.tables import Column, Table
from stockbook.text import Name, spans, tr


def controls(fit: Xsa) -> list[str]:
    c = fit.controls
    sentences: list[str] = [
        tr(
            "Catchability is the same at all ages from {age}, and no estimate has a standard error"
            " below {least:g}.",
            age=c.q_plateau,
            least=c.min_se,
        )
    ]
    if c.power_ages is not None:
        sentences.append(tr("Up to age {age} it depends on abundance.", age=c.power_ages))
    if c.shrink_se:
        sentences.append(
            tr(
                "F is drawn towards its mean over {years} earlier years or {ages} younger ages,"
                " with a standard error of {se:g}.",
                years=c.shrink_years,
                ages=c.shrink_ages,
                se=c.shrink_se,
            )
        )
    if c.taper:
        sentences.append(
            tr("The weight of earlier data falls to zero over {years:g} years.", years=c.taper[0])
        )
    return [*sentences, tr("Passes made: {passes}.", passes=fit.iterations)]


def late(fit: Xsa, study: Study) -> list[str]:
    if fit.late.empty:
        return []
    said = {"fleets": list(fit.late["fleet"].unique()), "year": study.calendar(fit.steps[-1] + 1)}
    return [tr("The surveys of {year}, after the last catch, count too: {fleets}.", **said)]


def fleets(review: Review) -> Table:
    rows = []
    for name, used in review.fit.residuals.groupby("fleet", sort=False):
        fleet, years = review.fit.fleets[name], used["year"]
        rows.append(
            {"fleet": name, "years": review.study.calendar.period(years.min(), years.max())}
            | {"ages": spans(used["age"]), "start": fleet.start, "end": fleet.end}
            | {
                "values": len(used),
                "sd": used["sd"].median(),
                "tracking": review.tracking.get(name),
            }
        )
    columns: dict[str, Any] = {
        "fleet": tr("Fleet"),
        "years": tr("Years"),
        "ages": tr("Ages"),
        "start": Column(tr("Time of year"), ".2f", to="end"),
        "values": tr("Values"),
        "sd": Column(tr("Median error"), ".2f"),
        "tracking": Column(tr("Variance explained"), ".0%"),
    }
    return Table(pd.DataFrame(rows), columns)


def catchability(fit: Xsa) -> Table:
    frame = fit.residuals.groupby(["fleet", "age"], sort=False)[["intercept", "slope", "sd"]].mean()
    frame = (
        frame.assign(log_q=-frame["intercept"].where(frame["slope"] == 1))
        .sort_index()
        .reset_index()
    )
    columns: dict[str, Any] = {
        "fleet": tr("Fleet"),
        "age": tr("Age"),
        "log_q": Column("ln q", ".3f"),
    }
    if frame["log_q"].isna().any():
        columns |= {
            "intercept": Column(tr("Intercept"), ".3f"),
            "slope": Column(tr("Slope"), ".3f"),
        }
    return Table(frame, columns | {"sd": Column(tr("Standard error"), ".2f")})


def survivors(fit: Xsa) -> Table:
    shares, own = fit.shares, fit.by_fleet
    frame = fit.survivors.join([shares.add_prefix("share_"), own.add_prefix("survivors_")])
    frame["shrinkage"] = np.maximum(1 - shares.sum(axis=1), 0)
    columns: dict[str, Any] = {
        "age": tr("Age"),
        "survivors": Column(tr("Survivors (thousands)"), ",.0f"),
        "internal": Column(tr("Internal error"), ".2f"),
        "external": Column(tr("External error"), ".2f"),
    }
    columns |= {f"share_{k}": Column(Name(k, {}), ".0%") for k in shares if shares[k].any()}
    return Table(frame.reset_index(), columns | {"shrinkage": Column(tr("Shrinkage"), ".0%")})


def retrospective(review: Review) -> str:
    if not review.peels:
        return ""
    names = {
        "ssb": tr("the spawning biomass"),
        "f": tr("fishing mortality"),
        "recruits": tr("recruitment"),
    }
    values = [
        tr("{rho:+.2f} for {quantity}", rho=rho, quantity=names[key])
        for key, rho in review.revisions.mean().items()
    ]
    return tr(
        "Mohn’s rho, the mean revision over {count} peels, is {values}. A strong pattern, in which"
        " rho and most peels lie outside {low:+.2f} to {high:+.2f} for SSB or F, withholds the"
        " VPA’s own catch.",
        count=len(review.peels),
        values=values,
        low=RHO_BAND[0],
        high=RHO_BAND[1],
    )
