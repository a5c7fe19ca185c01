"""What the state-space production model says of a stock, and how far it can be trusted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from stockbook.core import described, tables, unfished
from stockbook.core.evidence import Evidence
from stockbook.core.finding import (
    RECENT,
    Exhibit,
    Failure,
    Finding,
    Panel,
    Proposal,
    Status,
    catch_panel,
)
from stockbook.core.inputs import Inputs
from stockbook.core.status import HEADLINE
from stockbook.core.stocks import StockData
from stockbook.core.tables import Column, Table, quantile_error
from stockbook.production.curves import curve_name
from stockbook.production.diagnostics.outcomes import ESSENTIAL, FOR_CATCH, summarise, trajectories
from stockbook.production.dynamic.assessment import Assessment, assess, waive
from stockbook.production.dynamic.study import fit_stock, unused
from stockbook.production.status import reference_points as draws_of_points
from stockbook.production.words import check_name, failure
from stockbook.text import joined, tr


def finding(inputs: Inputs, stock: StockData) -> Finding:
    return of_assessment(assess(inputs, fit_stock(inputs, stock)))


def of_assessment(stock: Assessment) -> Finding:
    data, base = stock.fitted.stock, stock.posterior.base
    model = tr(
        "A state-space production model, with the {curve} curve, follows the biomass from year to"
        " year.",
        curve=curve_name(stock.fitted.case.curve),
    )
    used = described.data_used(data, list(stock.fitted.case.index))
    reviews = {"maximum": stock.maximum, "posterior": stock.posterior}
    fits = {key: r.base.estimates["estimate"] for key, r in reviews.items() if r.base.sound}
    left_out = Finding(
        tr("State-space, rejected"),
        _why_not(stock),
        tr("Catch advice cannot be given, since the model fails checks that a catch needs."),
        facts=described.trends(data),
        year=stock.year,
        fits=pd.DataFrame(fits, HEADLINE).T,
        caveats=(*unused(data, stock.fitted.case), *_borderline(stock)),
        quality=(tr("A production model was tried, and rejected."), *_failures(stock)),
        basis=used,
        model=stock,
        failed=tuple(_failed(stock)),
        waived=lambda: of_assessment(waive(stock)),
        proposal=proposal(stock),
        obstacle="" if base.usable else tr("The model fails checks that a catch needs."),
        **described.described(data),
    )
    if not stock.credible:
        return left_out
    aside = tr(
        "It is only one line of evidence for the status, and at most a ceiling on the catch."
    )
    ratios = draws_of_points(stock.fitted.posterior)
    weighed = replace(
        left_out,
        method=tr("State-space"),
        state=_base_case(stock),
        status=Status(stock.quadrant, *stock.chances()),
        evidence=_evidence(stock),
        estimates=base.estimates,
        ess=base.ess,
        ratios=ratios[["b_b01", "f_f01", "f_fsy"]].median().to_dict(),
        caveats=(*left_out.caveats, *_caveats(stock)),
        quality=tuple(_checks(stock)),
        basis=joined([model, *[aside] * (not base.usable), used]),
    )
    if not stock.sound:  # its data then tell a reader more than its fitted path
        return weighed
    return replace(
        weighed,
        facts=(),
        history=history(stock),
        history_note=tr(
            "By the model alone. Bars are 95% intervals. The dashed lines are the levels that give"
            " MSY."
        ),
        recent=recent(stock),
        reference_points=reference_points(stock),
    )


def proposal(stock: Assessment) -> Proposal | None:
    base, fit = stock.posterior.base, stock.fitted.posterior
    if not base.credible:
        return None
    amount, error = stock.by_rule(fit, base.ess)
    gates = {check: base.checks[check] for check in FOR_CATCH if check in base.checks}
    near = {check for check, verdict in gates.items() if verdict.close and check not in ESSENTIAL}
    return Proposal(
        stock.terms,
        stock.settings.rule,
        amount,
        base.usable,
        error,
        msy=base.estimates.loc["msy", "estimate"],
        fmsy=fit.draws["fmsy"].median(),
        nearby=stock.nearby,
        borderline=bool(near) and not base.waived and gates.keys() & set(base.failed) <= near,
        risk=stock.risk,
        seen={key: values.last_valid_index() for key, values in fit.data.index.items()},
    )


def _failed(stock: Assessment) -> Iterator[Failure]:
    for check in stock.posterior.failed:
        if verdict := stock.posterior.base.checks.get(check):
            yield Failure(check_name(check), verdict.value, verdict.limit)
        else:
            yield Failure(check_name(check))


def _evidence(stock: Assessment) -> Evidence:
    """With no word on overfishing: on assessed stocks its F/Fmsy does no better than chance."""
    base = stock.posterior.base
    return Evidence(
        tr("Production model"),
        stock.size(),
        stock.chances().overfished,
        failed=len(base.failed) + stock.fitted.stock.settings.short_lived,
        tested=True,
        contradicted="agreement" in base.failed,
        borderline=sum(verdict.borderline for verdict in base.checks.values()),
        error=max(variant.outcome.log_error for variant in stock.variants if variant.weight),
    )


def _meanings(stock: Assessment, checks: list[str]) -> list[str]:
    verdicts = stock.posterior.base.checks
    return [failure(check, verdicts.get(check), stock.fitted.stock).meaning for check in checks]


def _why_not(stock: Assessment) -> str:
    failed = [check for check in stock.posterior.failed if check in ESSENTIAL]
    unpooled = tr("None of the cases that the settings choose passes its essential checks.")
    return joined([tr("The model is left out."), *(_meanings(stock, failed) or [unpooled])])


def _base_case(stock: Assessment) -> str:
    b, f = (stock.posterior.base.estimates.loc[key] for key in ("b_bmsy", "f_fmsy"))
    return tr(
        "If the production model’s base case is right, biomass was {b:.2f} times Bmsy ({b_low:.2f}"
        " to {b_high:.2f}) and fishing mortality {f:.2f} times Fmsy ({f_low:.2f} to"
        " {f_high:.2f}).",
        **dict(zip(("b_low", "b", "b_high"), b, strict=True)),
        **dict(zip(("f_low", "f", "f_high"), f, strict=True)),
    )


def _borderline(stock: Assessment) -> Iterator[str]:
    verdicts, failed = stock.posterior.base.checks, set(stock.posterior.failed)
    gates = FOR_CATCH if stock.credible else ESSENTIAL
    near = [check for check in gates if check in verdicts and verdicts[check].borderline]
    if near and failed & set(gates) <= set(near):
        yield tr(
            "A deciding check is borderline, so another run could decide otherwise ({checks}).",
            checks=list(map(check_name, near)),
        )


def _caveats(stock: Assessment) -> Iterator[str]:
    data, fit = stock.fitted.stock, stock.fitted.posterior
    failed, verdicts = stock.posterior.failed, stock.posterior.base.checks
    if {"agreement", "conflict"} <= set(failed) and (
        verdicts["agreement"].cause == verdicts["conflict"].cause
    ):
        failed.remove("conflict")  # it has just been said, and more strongly
    yield from _meanings(stock, failed)
    if data.settings.short_lived:
        yield tr(
            "A yearly model suits this short-lived animal poorly: each year’s stock comes mostly"
            " from recruits that no data have yet seen, so a catch set ahead is a rough guide."
        )
    for key in fit.data.index:
        level = (fit.draws[fit.data.q_names(key)[-1]] * fit.draws["K"]).median()
        seen = unfished.levels(data, key)
        if (
            seen
            and key in data.earlier.dropna(axis=1, how="all")
            and seen.early > unfished.FAR_ABOVE * level
        ):
            yield tr(
                "In {years}, before the model starts, “{series}” was {times:.1f} times the unfished"
                " level that it finds, so the stock may be more depleted than shown.",
                series=data.index_name(key),
                years=seen.early_years,
                times=seen.early / level,
            )
    if not (stock.fitted.settings.priors.r or stock.fitted.settings.priors.fmsy):
        yield tr("The model starts from a general guess at productivity, not one for this species.")


def _failures(stock: Assessment) -> list[str]:
    names = [tr("“{check}”", check=check_name(check)) for check in stock.posterior.failed]
    return [tr("It fails these checks: {checks}.", checks=joined(names, "; "))] * bool(names)


def _checks(stock: Assessment) -> Iterator[str]:
    verdicts = [verdict for verdict in stock.posterior.verdicts.values() if verdict is not None]
    counts = {"passed": sum(verdicts), "count": len(verdicts)}
    if all(verdicts):
        yield tr("The model passes all {count} checks that apply to it.", **counts)
    else:
        yield tr("The model passes {passed} of the {count} checks that apply to it.", **counts)
    yield from _failures(stock)
    if (cases := sum(variant.weight > 0 for variant in stock.variants)) > 1:
        yield tr("Its chances are averaged over {cases} sets of assumptions.", cases=cases)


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
            | tables.spread(summarise(ratios))
            | dict(
                zip(("p_overfished", "p_overfishing", "error"), stock.chances(year), strict=True)
            )
        )
    frame, ess = pd.DataFrame(rows), stock.posterior.base.ess
    columns: dict[str, Any] = {
        "year": tr("Year"),
        "catch": Column(
            tr("Catch ({unit})", unit=stock.fitted.stock.unit), tables.catch_spec(catch)
        ),
        "f_fmsy": tables.with_interval("F/Fmsy", "f_fmsy", ".2f"),
        "p_overfishing": Column(tr("Model’s chance of overfishing"), ".0%"),
        "b_bmsy": tables.with_interval("B/Bmsy", "b_bmsy", ".2f"),
        "p_overfished": Column(tr("Model’s chance overfished"), ".0%"),
    }
    errors = tables.interval_errors(frame, ["f_fmsy", "b_bmsy"], ess)
    errors |= dict.fromkeys(("p_overfishing", "p_overfished"), frame.pop("error"))
    caption = tr(
        "The model’s latest years: its base case with 95% intervals, and its chances over all"
        " cases."
    )
    return Exhibit(Table(frame, columns, errors), caption)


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
    return Exhibit(Table(frame, columns, errors), tr("From the model’s base case."))
