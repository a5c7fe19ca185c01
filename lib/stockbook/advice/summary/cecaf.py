"""A stock in the terms of CECAF's working groups. The cut-offs between classes are not theirs."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.conclusion import Standing
from stockbook.advice.summary.tables import as_advised, classed, weighing_errors
from stockbook.advice.weighing.words import grade
from stockbook.advice.words import class_name
from stockbook.core import tables
from stockbook.core.settings.advice import CLASSES
from stockbook.core.tables import Column, Table
from stockbook.text import tr

MEAN_YEARS = 5


def overall(standing: Standing) -> float:
    """Bcur/B0.1 from all the evidence. B0.1/Bmsy is the model's, or else Schaefer's."""
    own = standing.finding.ratios.get("b_b01", np.nan) / standing.estimates["estimate"]["b_bmsy"]
    found = standing.conclusion
    size = found.size.estimate if found and not found.blind else np.nan
    return float(size * (1 / 1.1 if np.isnan(own) else own))


def proposed(standing: Standing) -> str | None:
    if np.isnan(ratio := overall(standing)):
        return None
    low, high = standing.settings.class_limits
    return CLASSES[int(ratio >= low) + int(ratio > high)]


def sentences(standing: Standing, explained: bool = False) -> list[str]:
    ratios, found = standing.finding.ratios, []
    if proposed(standing) and standing.settings.style == "cecaf":
        found.append(
            tr(
                "Bcur/B0.1 is {b:.0%}, which suggests the class “{state}”.",
                b=overall(standing),
                state=class_name(proposed(standing)),
            )
        )
    if ratios and standing.settings.style == "cecaf":
        found.append(tr("If the model is right, Fcur/F0.1 is {f:.0%}.", f=ratios["f_f01"]))
        if 1 < ratios.get("f_fsy", 0) < np.inf:
            found.append(tr("At this fishing mortality the stock is expected to fall."))
    meaning = tr(
        "Bcur and Fcur are the current biomass and fishing mortality; B0.1 and F0.1 are their"
        " targets."
    )
    return found + [meaning] * bool(found and explained)


def table(standings: list[Standing]) -> Table:
    rows = []
    for standing in standings:
        catch, decided = standing.catches, standing.settings.decision
        state = (
            classed(decided.state) if decided and decided.state else class_name(proposed(standing))
        )
        rows.append(
            {"stock": tables.with_unit(standing.stock, (other.stock for other in standings))}
            | {
                "catch": catch.iloc[-1] if len(catch) else np.nan,
                "mean": catch.iloc[-MEAN_YEARS:].mean(),
            }
            | {key: standing.finding.ratios.get(key, np.nan) for key in ("b_b01", "f_f01", "f_fsy")}
            | {"proposed": class_name(proposed(standing))}
            | {"class": state}
            | {"advice": standing.finding.catch.amount if standing.finding.catch else np.nan}
            | {"overall_b_b01": overall(standing)}
            | {"recommendation": decided.text if decided else None}
            | {"confidence": grade(found.confidence) if (found := standing.conclusion) else None}
        )
    frame, unit = (
        pd.DataFrame(rows).replace(np.inf, np.nan),
        tables.unit_of(s.stock for s in standings),
    )
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "catch": tr("Last catch ({unit})", unit=unit),
        "mean": tr("Mean of {count} years", count=MEAN_YEARS),
        "overall_b_b01": Column(tr("Overall Bcur/B0.1"), ".0%"),
        "b_b01": Column(tr("Model’s Bcur/B0.1"), ".0%"),
        "f_f01": Column("Fcur/F0.1", ".0%"),
        "f_fsy": Column("Fcur/FSYcur", ".0%"),
        "class": tr("Class"),
        "confidence": tr("Confidence"),
        "advice": tr("Catch advised ({unit})", unit=unit),
    }
    if frame["recommendation"].notna().any():
        columns["recommendation"] = tr("The group advises")
    error = 1.25 / np.sqrt([s.finding.ess for s in standings])  # a log sd of 1, at the median
    errors = {key: error * frame[key] for key in ("b_b01", "f_f01", "f_fsy")}
    weighing = list(map(weighing_errors, standings))
    sizes = [each.get("overall_b_bmsy", 0) for each in weighing]
    errors["overall_b_b01"] = sizes + error * frame["overall_b_b01"]
    errors["confidence"] = [each.get("confidence", 0) for each in weighing]
    errors["advice"] = [s.finding.catch.error if s.finding.catch else 0 for s in standings]
    return Table(frame, columns, errors, display=frame.assign(advice=as_advised(frame["advice"])))
