"""Per-recruit reference points, the forecast's assumptions and the catch options."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockbook.cohort.forecast import Year
from stockbook.cohort.outlook import Outlook, next_recruits
from stockbook.cohort.study import Study
from stockbook.core.tables import Column, Table, with_interval
from stockbook.text import Name, joined, tr

POINTS = {"f01": "F0.1", "f40": "F40%", "fmax": "Fmax"}
CHANGE = 0.15
ERROR = 0.01  # Monte Carlo, of a chance or of the logarithm of a bound


def recent_f(study: Study) -> float:
    return float(study.by_year(study.series)["f"].tail(study.settings.recent_years).mean())


def per_recruit(study: Study) -> Table:
    curves, now = study.per_recruit, recent_f(study)
    assert curves
    points = {name: curves.reference_points[key] for key, name in POINTS.items()}
    if "ssb" not in study.series:
        del points["F40%"]
    frame = pd.DataFrame(
        list((points | {tr("Recent F"): now}).items()), columns=["point", "f"], dtype=object
    )
    f = frame["f"].to_numpy(float)
    frame = frame.assign(
        f=f, change=f / now - 1, yields=1000 * curves.yields(f), ssb=1000 * curves.spawners(f)
    )
    frame["left"] = curves.spawners(f) / curves.spawners(0.0)
    landed = study.data.landed is not None
    columns: dict[str, Any] = {
        "point": tr("Reference point"),
        "f": Column(tr("F (per month)") if study.monthly else tr("F (per year)"), ".3f"),
        "change": Column(tr("Change from the recent F"), "+.0%"),
        "yields": tr("Landings per recruit (g)") if landed else tr("Yield per recruit (g)"),
    }
    if "ssb" in study.series:
        columns |= {
            "ssb": tr("SSB per recruit (g)"),
            "left": Column(tr("Share of unfished"), ".0%"),
        }
    return Table(frame, columns)


def diagnosis(study: Study) -> list[str]:
    assert study.per_recruit
    points, now = study.per_recruit.reference_points, recent_f(study)
    ratios = [
        tr("{ratio:.2f} times {point}", ratio=now / points[key], point=name)
        for key, name in POINTS.items()
        if pd.notna(points[key])
    ]
    sentences: list[str] = (
        [tr("The recent F, {f:.3f}, is {ratios}.", f=now, ratios=ratios)] if ratios else []
    )
    if np.isnan(points["fmax"]):
        sentences.append(tr("Yield per recruit has no peak, so Fmax is not defined."))
    if not study.review:
        sentences.append(
            tr("Without tuning, the recent F and its pattern largely repeat what was assumed.")
        )
    return sentences


def needs(study: Study) -> str:
    """Why a tuned VPA has no forecast."""
    if "ssb" not in study.series:
        return tr("It needs weights and maturity at age.")
    return tr("It needs a target F, and the one chosen is not defined for this stock.")


def reference_points(outlook: Outlook) -> Table:
    points, given, rule = (
        outlook.points,
        outlook.study.settings.reference_points,
        outlook.terms.settings,
    )
    stated = tr("Set by the working group")
    b_msy = tr("Proxy: SSB at that F from the mean recruitment of all years")
    b_msy = tr("Proxy: the highest SSB seen") if points.capped else b_msy
    b_msy = tr("Proxy: the least that the group’s own points allow") if points.raised else b_msy
    rows = [
        (
            "Fmsy",
            points.f_msy,
            tr("Proxy: {point}", point=POINTS[points.proxy]) if points.proxy else stated,
        ),
        (tr("Bmsy ({unit})", unit="t"), points.b_msy, stated if given.b_msy else b_msy),
    ]
    if rule.rule == "ices":
        for name, value, own in (
            ("Btrigger", points.b_trigger, given.b_trigger),
            ("Blim", points.b_lim, given.b_lim),
        ):
            share = tr("{share:.0%} of Bmsy", share=value / points.b_msy)
            rows.append((f"{name} (t)", value, share if own is None else stated))
    frame = pd.DataFrame(rows, columns=["point", "value", "basis"], dtype=object)
    return Table(
        frame, {"point": tr("Reference point"), "value": tr("Value"), "basis": tr("Basis")}
    )


def assumptions(outlook: Outlook) -> Table:
    study, (first, *_) = outlook.study, [*outlook.interim, outlook.terms.year]
    calendar, settings = study.calendar, study.settings.forecast
    same = tr("That of {year}", year=calendar(study.fit.steps[-1]))
    same = (
        same
        if settings.interim_f == "last"
        else tr("Mean of {count} years", count=study.settings.recent_years)
    )
    derived, stated, rows = tr("Forecast"), tr("Set by the working group"), []
    for year, found in outlook.interim.items():
        by_catch = bool(outlook.terms.catches)
        rows.append(
            (tr("F in {year}", year=calendar(year)), found.fbar, derived if by_catch else same)
        )
        label = tr("Catch in {year} ({unit})", year=calendar(year), unit="t")
        rows.append((label, found.catch, stated if by_catch else derived))
    rows.append(
        (tr("SSB in {year} (t)", year=calendar(outlook.terms.year)), outlook.advised.ssb, derived)
    )
    years = calendar.period(*settings.recruitment_years or study.fit.steps[[0, -1]])
    assert study.review
    if surveyed := len(study.review.fit.late.dropna()) > 0:
        label = tr("Recruits in {year} (millions)", year=calendar(first))
        seen = next_recruits(study, outlook.forecast.recruits)[0]
        rows.append((label, seen / 1000, tr("Its surveys, drawn towards the mean")))
    start = first + 1 if surveyed else first - settings.replace_youngest
    label = tr("Recruits from {year} (millions)", year=calendar(start))
    rows.append(
        (label, outlook.forecast.recruits / 1000, tr("Geometric mean of {years}", years=years))
    )
    frame = pd.DataFrame(rows, columns=["quantity", "value", "basis"], dtype=object)
    return Table(frame, {"quantity": tr("Quantity"), "value": tr("Value"), "basis": tr("Basis")})


def _options(outlook: Outlook, brief: bool, advised: float | None) -> Iterator[tuple[str, Year]]:
    forecast, points, terms = outlook.forecast, outlook.points, outlook.terms
    assert outlook.study.per_recruit
    if advised is None:
        yield tr("The rule, within its limits"), outlook.advised
    else:
        yield tr("Catch advised"), outlook.taking(advised)._replace(catch=advised)
    yield tr("No catch"), forecast.year(0.0)
    yield "Fmsy", forecast.year(points.f_msy)
    yield tr("Same F"), forecast.year(outlook.status_quo)
    others = outlook.study.per_recruit.reference_points.dropna().drop(points.proxy, errors="ignore")
    named = {} if brief else {POINTS[key]: f for key, f in others.items()}
    for name, f in (named | outlook.study.settings.reference_points.other_f).items():
        yield Name(name, {}), forecast.year(f)
    base = tr("Last catch") if terms.last is None else tr("Last advice")
    yield base, outlook.taking(_base(outlook))
    for change in () if brief else (-CHANGE, CHANGE):
        yield (
            tr("{base} {change:+.0%}", base=base, change=change),
            outlook.taking((1 + change) * _base(outlook)),
        )
    for amount in terms.settings.amounts:
        yield tr("Set amount"), outlook.taking(amount)._replace(catch=amount)
    for name, ssb in {"Blim": points.b_lim, "Btrigger": points.b_trigger}.items():
        if ssb and not brief:
            yield tr("SSB at {point}", point=name), forecast.year(forecast.f_for_ssb(ssb))


def _base(outlook: Outlook) -> float:
    return outlook.stock.catch.iloc[-1] if outlook.terms.last is None else outlook.terms.last


def options(outlook: Outlook, brief: bool = False, advised: float | None = None) -> Table:
    names, years = zip(*_options(outlook, brief, advised), strict=True)
    frame = pd.DataFrame(years).assign(discards=lambda f: f["catch"] - f["landings"])
    frame.insert(0, "option", pd.Series(names, dtype=object))
    frame["ssb_change"] = frame["next_ssb"] / frame["ssb"] - 1
    frame["catch_change"] = (
        frame["catch"] / _base(outlook) - 1 if _base(outlook) > outlook.terms.negligible else np.nan
    )
    frame = frame.join(pd.DataFrame([_spread(outlook, catch) for catch in frame["catch"]]))
    now, after = (outlook.study.calendar(outlook.terms.year + n) for n in (0, 1))
    columns: dict[str, Any] = {"option": tr("Option")}
    columns["catch"] = Column(tr("Catch in {year} ({unit})", year=now, unit="t"), ",.0f")
    if outlook.forecast.landed_weights is not None:
        columns["landings"] = Column(tr("Landings (t)"), ",.0f")
        columns["discards"] = Column(tr("Discards (t)"), ",.0f")
    changed = (
        tr("Change from the last catch")
        if outlook.terms.last is None
        else tr("Change from the last advice")
    )
    columns |= {
        "fbar": Column("F", ".3f"),
        "next_ssb": with_interval(tr("SSB in {year} (t)", year=after), "next_ssb", "3s"),
        "ssb_change": Column(tr("Change in SSB"), "+.0%"),
        "risk": Column(tr("Risk of SSB below Blim"), ".0%"),
        "catch_change": Column(changed, "+.0%"),
    }
    errors = {key: 5 * ERROR * frame[key] for key in ("next_ssb_lower", "next_ssb_upper")}
    return Table(frame, columns, errors | {"risk": ERROR})


def _spread(outlook: Outlook, catch: float) -> dict[str, float]:
    """Of the next year's SSB, if this catch is taken whatever the stock turns out to be."""
    if np.isnan(catch):
        return {}
    left = outlook.futures.ssb_after(catch)
    lower, upper = np.quantile(left, [0.025, 0.975])
    risk = np.mean(left < outlook.points.b_lim)
    return {"next_ssb_lower": lower, "next_ssb_upper": upper, "risk": risk}


def options_caption(outlook: Outlook, table: Table) -> str:
    sentences: list[str] = [
        tr("What each option would do in one year. The 95% range and the risk are for its catch.")
    ]
    if table.frame["fbar"].isna().any():
        sentences.append(tr("A dash marks an option that cannot be reached."))
    if outlook.forecast.pattern.f_before.any():
        sentences.append(
            tr("Some fishing comes before spawning, and each F is held for a second year.")
        )
    return joined(sentences)
