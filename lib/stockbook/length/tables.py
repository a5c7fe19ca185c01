"""The tables and the sentences of the chapter on lengths."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.finding import RECENT
from stockbook.core.tables import Column, Table, amount
from stockbook.length.study import Study
from stockbook.text import tr

HIGHEST_EFFORT = 2.5  # that is drawn
ERROR, ESS = 0.015, 1000  # Monte Carlo, of a log SPR or a chance; and as a number of draws


def with_unit(study: Study, label: str) -> str:
    unit = study.sample.unit
    return tr("{stock} ({unit})", stock=label, unit=unit) if unit else label


def state(study: Study) -> str:
    return tr(
        "By the lengths of {year}, fishing leaves the stock {estimate:.0%} of its eggs (SPR; 95%"
        " range: {lower:.0%} to {upper:.0%}), against a target of {target:.0%}.",
        year=study.calendar(study.year),
        target=study.settings.target,
        **study.ranges.spr.iloc[-1],
    )


def moves(study: Study) -> str:
    spr = {case: fit.estimates["spr"].iloc[-1] for case, fit in study.ranges.fits.items()}
    return tr(
        "With L∞ {linf:.0%} lower or higher, SPR would be {a:.0%} or {b:.0%}; with M/K {m:.0%}"
        " lower or higher, {c:.0%} or {d:.0%}.",
        linf=study.settings.linf_error,
        m=study.settings.m_over_k_error,
        **dict(
            zip("abcd", (spr[case] for case in [(-1, 0), (1, 0), (0, -1), (0, 1)]), strict=True)
        ),
    )


def against_truth(study: Study) -> Iterator[str]:
    if study.truth is not None:
        ranges = study.ranges.spr.join(study.truth).dropna()
        yield tr(
            "The range holds the true SPR in {held} of {years} years. The estimate follows a change"
            " in fishing only as the fish grow through it.",
            held=ranges["spr"].between(ranges["lower"], ranges["upper"]).sum(),
            years=len(ranges),
        )


def frequencies(study: Study) -> Table:
    numbers = study.sample.numbers
    held = numbers.any(axis=1)
    frame = numbers[held.cummax() & held[::-1].cummax()].rename(columns=str)
    columns: dict[str, Any] = {"length": Column(with_unit(study, tr("Midpoint")), "g")}
    return Table(frame.reset_index(), columns | {year: amount(year, frame) for year in frame})


def estimates(study: Study, brief: bool = False) -> Table:
    spr = study.ranges.spr.drop(columns="estimate").add_prefix("spr_")
    frame = study.ranges.fit.estimates.join([spr, study.indicators()])
    frame = frame.assign(measured=np.nan if study.sample.assumed else study.sample.measured)
    columns: dict[str, Any] = {
        "year": tr("Year"),
        "measured": Column(tr("Fish measured"), ",.0f"),
        "mean": with_unit(study, tr("Mean length")),
        "ratio": Column(tr("Over that at F = M"), ".2f"),
        "mature": Column(tr("Mature"), ".0%"),
        "largest": Column(tr("Longest 5%, over L∞"), ".2f"),
        "sl50": with_unit(study, "SL50"),
        "f_over_m": Column("F/M", ".2f"),
        "spr": Column("SPR", ".2f", ("spr_lower", "spr_upper")),
    }
    dropped = ["measured"] * (brief or study.sample.assumed) + ["largest", "sl50"] * brief
    frame = frame.tail(RECENT if brief else len(frame)).reset_index()
    errors = {key: 3 * ERROR * frame[key] for key in spr}
    return Table(frame, {k: c for k, c in columns.items() if k not in dropped}, errors)


def mortality(study: Study) -> Iterator[str]:
    if not (curve := study.curve):
        yield tr("Too few classes follow the peak for a catch curve.")
        return
    said = dict(zip(("z", "lower", "upper"), (curve.z, *curve.interval), strict=True))
    if study.settings.k:
        yield tr("The catch curve puts Z at {z:.2f} a year ({lower:.2f} to {upper:.2f}).", **said)
    else:
        yield tr("The catch curve puts Z/K at {z:.2f} ({lower:.2f} to {upper:.2f}).", **said)
    if curve.interval[0] < 0:
        yield tr("That rests on too few classes to tell anything of F.")
    elif curve.z < study.m:
        yield tr("That is less than M alone, so L∞ or M/K is wrong.")
    else:
        yield tr("So F is {ratio:.2f} times M.", ratio=curve.z / study.m - 1)
    if np.isfinite(curve.l50):
        yield tr("The gear keeps half of the fish at a length of {length}.", length=curve.l50)


def cohort_notes(study: Study) -> Iterator[str]:
    assert study.cohort
    yield from study.cohort.notes
    if (most := study.cohort.highest_effort) < HIGHEST_EFFORT:
        yield tr(
            "Beyond {most:.1f} times the effort, some class is taken to have no survivors.",
            most=most,
        )


def _changes(study: Study, effort: float, mesh: float) -> pd.Series:
    assert study.cohort
    now = study.cohort.thompson_bell(1).iloc[0]
    then = study.cohort.thompson_bell(effort, study.with_mesh(mesh)).iloc[0]
    return (then / now - 1).drop("value")


def measures(study: Study) -> Table:
    """Each with its least and greatest change among the cases."""
    assert study.cohort
    x01 = study.cohort.peaks()["x01"]
    efforts = [x01] * bool(np.isfinite(x01)) + [0.75, 1.25]
    rows = []
    for effort, mesh in [*((x, 1) for x in efforts), *((1, x) for x in study.settings.mesh)]:
        cases = pd.DataFrame(_changes(c, effort, mesh) for c in study.cases.values() if c.cohort)
        own = _changes(study, effort, mesh)
        ends = own, cases.min().add_suffix("_lower"), cases.max().add_suffix("_upper")
        rows.append({"effort": effort, "mesh": mesh} | dict(pd.concat(ends)))
    labels = {"yield": tr("Change in yield"), "biomass": tr("Change in biomass")}
    columns = {"effort": Column(tr("Effort multiplier"), ".2f")}
    columns["mesh"] = Column(tr("Mesh multiplier"), ".2f")
    columns |= {k: Column(v, "+.0%", (f"{k}_lower", f"{k}_upper")) for k, v in labels.items()}
    return Table(pd.DataFrame(rows), columns)


def cohort(study: Study) -> Table:
    assert study.cohort
    fit = study.cohort
    frame = pd.DataFrame({"n": fit.n / fit.n.iloc[0], "f_over_m": fit.f / fit.m}).reset_index()
    columns = {"length": Column(with_unit(study, tr("Midpoint")), "g")}
    columns["n"] = Column(tr("Share that reaches the class"), ".3f")
    return Table(frame, columns | {"f_over_m": Column("F/M", ".2f")})


def sensitivity(study: Study) -> Table:
    rows = [
        {"linf": case.biology.linf, "m_over_k": case.biology.m_over_k}
        | {"ratio": case.indicators()["ratio"].iloc[-1]}
        | {"curve": case.curve.z / case.m - 1 if case.curve else np.nan}
        | {"xmax": case.cohort.peaks()["xmax"] if case.cohort else np.nan}
        | dict(study.ranges.fits[key].estimates.iloc[-1][["f_over_m", "spr"]])
        for key, case in study.cases.items()
    ]
    labels = {
        "m_over_k": "M/K",
        "ratio": tr("Mean length, over that at F = M"),
        "curve": tr("F/M by the catch curve"),
        "xmax": tr("Effort for the most yield"),
        "f_over_m": tr("F/M by LBSPR"),
        "spr": "SPR",
    }
    columns = {"linf": Column(with_unit(study, "L∞"))}
    return Table(pd.DataFrame(rows), columns | {k: Column(v, ".2f") for k, v in labels.items()})
