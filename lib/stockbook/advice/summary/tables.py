"""The summary's tables."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.conclusion import Standing
from stockbook.advice.decision import MODEL_RULES, carried
from stockbook.advice.meeting.record import record
from stockbook.advice.weighing import words
from stockbook.advice.weighing.scales import GRADES, Conclusion
from stockbook.advice.words import class_name, rule_name
from stockbook.core import tables
from stockbook.core.finding import chance, quadrant_name
from stockbook.core.previous import KEPT
from stockbook.core.settings.advice import CLASSES
from stockbook.core.status import ABOVE, BELOW, HEADLINE, QUADRANTS, UNCERTAIN, UNKNOWN
from stockbook.core.tables import Column, Table
from stockbook.text import tr

# A later report reads the status table back, so its saved columns are part of the format.
SAVED = ["key", "stock", "unit", "year", "basis", "quadrant", "status"]
SAVED += [f"{key}{bound}" for key in HEADLINE for bound in ("", "_lower", "_upper")]
SAVED += ["advice", "p_overfished", "p_overfishing", "advice_year", "advice_basis", "caveats"]
OVERALL = [f"overall_b_bmsy{bound}" for bound in ("_lower", "", "_upper")]
SAVED += ["status_key", "method", "confidence", *OVERALL]
SAVED += ["p_overfished_model", "p_overfishing_model", "advice_until", "advice_taken", *KEPT]
DECIDED = ["year", "state", "run", "accept", "catch", "text", "reason"]
SAVED += ["evidence_catch", "advice_computed", "status_computed", "p_overfished_computed"]
SAVED += [f"decision_{key}" for key in DECIDED]


def status_name(key: str) -> str:
    """As releases without a confidence worded it."""
    others = {
        UNCERTAIN: tr("Uncertain"),
        BELOW: tr("Escapement below target"),
        ABOVE: tr("Escapement above target"),
    }
    return quadrant_name(key) if key in QUADRANTS else others.get(key, tr("Unknown"))


def saved_status(row: pd.Series) -> str:
    """From a row of an earlier report's table."""
    if row.get("decision_state") in CLASSES:
        return classed(row["decision_state"])
    if row.get("confidence") in GRADES:
        return words.status(row["p_overfished"], row["p_overfishing"])
    return status_name(row["status_key"])


def classed(state: str) -> str:
    return tr("{state}, by the group’s decision", state=class_name(state))


def status_of(standing: Standing) -> str:
    """The group's class, if it has given one."""
    ruling = standing.settings.decision
    return classed(ruling.state) if ruling and ruling.state else weighed_status(standing)


def weighed_status(standing: Standing) -> str:
    if not (found := standing.conclusion):
        return status_name(UNKNOWN)
    return words.status(found.p_overfished, found.p_overfishing)


def concluded(found: Conclusion) -> dict[str, Any]:
    chances = {"p_overfished": found.p_overfished, "p_overfishing": found.p_overfishing}
    said = {"status": words.status(*chances.values()), "confidence": found.confidence}
    keys = dict.fromkeys(("quadrant", "status_key"), found.quadrant)
    return chances | said | keys | dict(zip(OVERALL, found.size, strict=True))


def weighing_errors(standing: Standing) -> dict[str, float]:
    """Monte Carlo. A word that another seed could change has an infinite one."""
    if not standing.conclusion:
        return {}
    others = pd.DataFrame(map(concluded, standing.nearby))
    return {
        key: (np.inf if (others[key] != value).any() else 0)
        if isinstance(value, str)
        else (others[key] - value).abs().max() / 3
        for key, value in concluded(standing.conclusion).items()
    }


def _row(standing: Standing) -> dict[str, Any]:
    stock, finding, catch = standing.stock, standing.finding, standing.finding.catch
    caveats, basis = standing.caveats, finding.method
    if caveats and (standing.conclusion or catch):
        basis = tr("{method}, with caveat", method=basis)
    row: dict[str, Any] = {
        "key": stock.key,
        "stock": stock.name,
        "unit": stock.unit,
        "year": standing.year,
    }
    row |= {"basis": basis, "status": status_of(standing), "caveats": len(caveats)}
    row |= {"status_key": standing.status_key, "method": standing.method}
    row |= tables.spread(finding.estimates)
    if standing.conclusion:
        row |= concluded(standing.conclusion)
    if own := finding.status:
        row |= {"p_overfished_model": own.p_overfished, "p_overfishing_model": own.p_overfishing}
    if catch:
        row |= {"advice": catch.amount, "advice_year": catch.year, "advice_basis": catch.basis}
        row["advice_taken"] = catch.taken
        row["advice_until"] = standing.decision.until if standing.decision else catch.year
    computed = standing.computed
    if computed.grounds and computed.decision:
        row |= carried(computed.grounds, computed.decision)
        row["p_overfished_computed"] = computed.grounds.p_overfished
    row |= {"advice_computed": computed.finding.catch.amount} if computed.finding.catch else {}
    row |= {"status": status_of(standing), "status_computed": weighed_status(computed)}
    if ruling := standing.settings.decision:
        row |= {f"decision_{key}": getattr(ruling, key) for key in DECIDED}
    elif standing.lapsed:  # so that it is known for an old one next year too
        row |= {"decision_year": standing.lapsed.year, "decision_reason": standing.lapsed.reason}
    return row


def as_advised(catches: pd.Series) -> pd.Series:
    """For showing: a closure is never a number among the others."""
    return catches.astype(object).mask(catches == 0, tr("Closure"))


def _years(standings: list[Standing], years: Any) -> pd.Series:
    """As each stock's data write them."""
    pairs = zip(standings, years, strict=True)
    return pd.Series([None if pd.isna(y) else s.stock.calendar(y) for s, y in pairs], dtype=object)


def advised_years(standing: Standing) -> str | None:
    if not (catch := standing.finding.catch):
        return None
    calendar, until = standing.stock.calendar, standing.decision and standing.decision.until
    if catch.taken is not None:
        return tr("the rest of {year}", year=calendar(catch.year))
    return calendar.period(catch.year, until or catch.year)


def _rule(standing: Standing) -> str | None:
    if not (catch := standing.finding.catch):
        return None
    if standing.decision and standing.decision.reason == "model":
        return tr("Model’s ceiling")
    return tr("Model") if catch.basis in MODEL_RULES else rule_name(catch.basis)


def status(standings: list[Standing]) -> Table:
    frame = pd.DataFrame(map(_row, standings), columns=SAVED)
    years = dict.fromkeys(("year", "advice_year", "advice_until", "decision_year", *KEPT), "Int64")
    frame = frame.astype(
        years | dict.fromkeys(("advice", "advice_taken", "advice_computed"), "float")
    )
    shown = frame.assign(year=_years(standings, frame["year"]))
    shown["stock"] = [tables.with_unit(s.stock, (o.stock for o in standings)) for s in standings]
    unit = tables.unit_of(s.stock for s in standings)
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "year": tr("Year"),
        "status": tr("Status"),
    }
    if frame["confidence"].notna().any():
        shown["p_overfished"] = frame["p_overfished"].map(chance, na_action="ignore")
        shown["confidence"] = frame["confidence"].map(words.grade, na_action="ignore")
        columns |= {
            "p_overfished": tr("Chance overfished"),
            "confidence": tr("Confidence"),
        }
        columns["overall_b_bmsy"] = tables.with_interval("B/Bmsy", "overall_b_bmsy", ".2f")
    if frame["advice"].notna().any():
        columns["advice"] = tr("Catch advised ({unit})", unit=unit)
        columns |= {"advice_year": tr("For"), "advice_basis": tr("Rule")}
        shown["advice"] = as_advised(frame["advice"])
        shown["advice_year"] = pd.Series(map(advised_years, standings), dtype=object)
        shown["advice_basis"] = pd.Series(map(_rule, standings), dtype=object)
    else:
        columns["basis"] = tr("Basis")
    columns |= {"caveats": tr("Cautions")} if frame["caveats"].any() else {}
    if frame["decision_text"].notna().any():
        columns["decision_text"] = tr("The group advises")
    ess = np.array([s.finding.ess for s in standings])
    errors = tables.interval_errors(frame, HEADLINE, ess)
    chances = [s.finding.status.error if s.finding.status else 0 for s in standings]
    errors |= dict.fromkeys(("p_overfished_model", "p_overfishing_model"), chances)
    errors |= dict(pd.DataFrame(map(weighing_errors, standings)).fillna(0)) | {"caveats": np.inf}
    errors["advice"] = [s.finding.catch.error if s.finding.catch else 0 for s in standings]
    computed = [s.computed.finding.catch for s in standings]
    errors["advice_computed"] = [catch.error if catch else 0 for catch in computed]
    own = [weighing_errors(s.computed) for s in standings]
    errors |= {
        f"{key}_computed": [e.get(key, 0) for e in own] for key in ("status", "p_overfished")
    }
    return Table(frame, columns, errors, display=shown, record=record(standings))


def agreement(standings: list[Standing]) -> Table:
    rows = []
    for standing in standings:
        fits = standing.by_method
        f = fits["f_fmsy"].groupby(level=0)
        own = standing.model_quadrant
        same = sum(standing.quadrant_of(row) == own for _, row in fits.iterrows())
        rows.append(
            {
                "stock": tables.with_unit(standing.stock, (s.stock for s in standings)),
                "fits": len(fits),
            }
            | {"same": same if own else None}
            | {"low": f.min().get("equilibrium"), "high": f.max().get("equilibrium")}
            | {key: f.min().get(key) for key in ("maximum", "posterior")}
            | {"msy_low": fits["msy"].min(), "msy_high": fits["msy"].max()}
        )
    frame = pd.DataFrame(rows)
    frame = frame.astype(dict.fromkeys(frame.columns[2:], float))
    unit = tables.unit_of(s.stock for s in standings)
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "low": Column(tr("F/Fmsy, equilibrium"), ".2f", to="high"),
        "maximum": Column(tr("F/Fmsy, observation error"), ".2f"),
        "posterior": Column(tr("F/Fmsy, state-space"), ".2f"),
        "msy_low": Column(tr("MSY ({unit})", unit=unit), to="msy_high"),
        "fits": tr("Usable fits"),
        "same": Column(tr("Fits with the same status"), ".0f"),
    }
    error = 1.25 / np.sqrt([s.finding.ess for s in standings])  # a log sd of 1, at the median
    keys = ("maximum", "posterior", "msy_low", "msy_high")
    return Table(frame, columns, {key: frame[key] * error for key in keys})


def _before(old: pd.Series, new: Standing) -> str:
    if pd.isna(old["status_key"]):
        return tr("Not assessed")
    return (
        tr("The same")
        if new.conclusion and saved_status(old) == status_of(new)
        else saved_status(old)
    )


def changes(standings: list[Standing], previous: pd.DataFrame) -> Table:
    now = status(standings)
    before = previous.reindex(now.frame["key"]).reset_index(drop=True)
    labels = {
        "year": (tr("Year"), ".0f"),
        "p_overfished": (tr("Chance overfished"), ".0%"),
        "msy": (tr("MSY"), ""),
        "b_bmsy": (tr("Model’s B/Bmsy"), ".2f"),
        "f_fmsy": (tr("Model’s F/Fmsy"), ".2f"),
        "advice": (tr("Catch advised"), ""),
    }
    frame = now.frame[["stock", *labels]].join(before[list(labels)].add_prefix("previous_"))
    frame["previous_status"] = [_before(before.loc[n], s) for n, s in enumerate(standings)]
    shown = frame.assign(**{k: _years(standings, frame[k]) for k in ("year", "previous_year")})
    shown["stock"] = [tables.with_unit(s.stock, (o.stock for o in standings)) for s in standings]
    shown = shown.assign(**{key: as_advised(frame[key]) for key in ("advice", "previous_advice")})
    columns: dict[str, Any] = {"stock": tr("Stock")}
    for key, (label, spec) in labels.items():
        columns[f"previous_{key}"] = Column(label, spec, to=key, link=" → ")
    columns["previous_status"] = tr("Previous status")
    return Table(
        frame, columns, {key: now.error[key] for key in labels if key in now.error}, display=shown
    )
