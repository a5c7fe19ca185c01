"""The status that the state-space production model supports."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from stockbook.advice.status import CLEAR, reference_points
from stockbook.diagnostics.outcomes import ESSENTIAL, HEADLINE
from stockbook.findings import dynamic_tables, indices
from stockbook.findings.finding import Finding, Status, chance
from stockbook.production.curves import curve_name
from stockbook.studies import dynamic, unfished
from stockbook.studies.advice import Assessment
from stockbook.tables.check_words import check_name, failure
from stockbook.text import joined, tr


def finding(stock: Assessment) -> Finding:
    data, base = stock.fitted.stock, stock.posterior.base
    model = tr(
        "A state-space production model, with the {curve} curve, follows the biomass from year to"
        " year.",
        curve=curve_name(stock.fitted.case.curve),
    )
    reviews = {"maximum": stock.maximum, "posterior": stock.posterior}
    fits = {key: r.base.estimates["estimate"] for key, r in reviews.items() if r.base.sound}
    contradicted = "agreement" in base.failed
    refusal = Finding(
        tr("State-space, rejected"),
        _why_not(stock),
        tr("Catch advice cannot be given, since the model does not pass its essential checks."),
        facts=indices.trends(data),
        year=stock.year,
        status=Status(None) if contradicted else None,
        fits=pd.DataFrame(fits, HEADLINE).T,
        caveats=(*dynamic.unused(data, stock.fitted.case), *_borderline(stock)),
        basis=joined([model, indices.data_used(data, list(stock.fitted.case.index))]),
        **indices.described(data),
    )
    if not stock.sound:
        return refusal
    status, ratios = (
        Status(stock.quadrant, *stock.chances()),
        reference_points(stock.fitted.posterior),
    )
    return replace(
        refusal,
        method=tr("State-space"),
        state=_state(stock, status),
        facts=(_base_case(stock),),
        status=status,
        estimates=base.estimates,
        ess=base.ess,
        ratios=ratios[["b_b01", "f_f01", "f_fsy"]].median().to_dict() if status.quadrant else {},
        caveats=(*refusal.caveats, *_caveats(stock)),
        quality=(_checks(stock),),
        history=dynamic_tables.history(stock),
        history_note=tr("Bars are 95% intervals. The dashed lines are the levels that give MSY."),
        recent=dynamic_tables.recent(stock),
        reference_points=dynamic_tables.reference_points(stock),
    )


def _meanings(stock: Assessment, checks: list[str]) -> list[str]:
    verdicts = stock.posterior.base.checks
    return [failure(check, verdicts.get(check), stock.fitted.stock).meaning for check in checks]


def _why_not(stock: Assessment) -> str:
    failed = [check for check in stock.posterior.failed if check in ESSENTIAL]
    if "agreement" in failed:
        return joined([tr("The status is uncertain."), *_meanings(stock, ["agreement"])])
    unpooled = tr("None of the cases that the settings choose passes its essential checks.")
    return joined([tr("No status is given."), *(_meanings(stock, failed) or [unpooled])])


def _side(probability: float) -> int:
    """Probably not, unclear, or probably: 0, 1 or 2."""
    return int(probability > 0.5 - CLEAR) + int(probability >= 0.5 + CLEAR)


def _state(stock: Assessment, status: Status) -> str:
    low = {"year": stock.fitted.year, "chance": chance(status.p_overfished)}
    high = {"chance": chance(status.p_overfishing)}
    overfished = (
        tr(
            "The stock was probably not overfished in {year} (chance that it was: {chance}).",
            **low,
        ),
        tr(
            "It is unclear whether the stock was overfished in {year} (chance: {chance}).",
            **low,
        ),
        tr("The stock was probably overfished in {year} (chance: {chance}).", **low),
    )
    overfishing = (
        tr("Overfishing was probably not occurring (chance that it was: {chance}).", **high),
        tr("It is unclear whether overfishing was occurring (chance: {chance}).", **high),
        tr("Overfishing was probably occurring (chance: {chance}).", **high),
    )
    return joined(
        [overfished[_side(status.p_overfished)], overfishing[_side(status.p_overfishing)]]
    )


def _base_case(stock: Assessment) -> str:
    b, f = stock.posterior.base.estimates["estimate"][["b_bmsy", "f_fmsy"]]
    return tr(
        "In the base case, biomass was {b:.2f} times Bmsy and fishing mortality {f:.2f} times"
        " Fmsy.",
        b=b,
        f=f,
    )


def _borderline(stock: Assessment) -> Iterator[str]:
    verdicts = stock.posterior.base.checks
    gates = ESSENTIAL if not stock.sound else (*ESSENTIAL, "precision")
    near = [check for check in gates if check in verdicts and verdicts[check].borderline]
    if near and set(stock.posterior.failed) & set(ESSENTIAL) <= set(near):
        yield tr(
            "An essential check is borderline, so another run could decide otherwise ({checks}).",
            checks=list(map(check_name, near)),
        )


def _caveats(stock: Assessment) -> Iterator[str]:
    data, fit = stock.fitted.stock, stock.fitted.posterior
    yield from _meanings(stock, stock.posterior.failed)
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
                "“{series}” in {years} was {times:.1f} times the unfished level that the model"
                " finds, so the stock may be more depleted than shown.",
                series=data.index_name(key),
                years=seen.early_years,
                times=seen.early / level,
            )
    if not (stock.fitted.settings.priors.r or stock.fitted.settings.priors.fmsy):
        yield tr("The model starts from a general guess at productivity, not one for this species.")


def _checks(stock: Assessment) -> str:
    verdicts = [verdict for verdict in stock.posterior.verdicts.values() if verdict is not None]
    return tr(
        "The model passes {passed} of the {count} checks that apply to it. The chances above are"
        " averaged over its versions with other assumptions (versions: {cases}).",
        passed=sum(verdicts),
        count=len(verdicts),
        cases=sum(variant.weight > 0 for variant in stock.variants),
    )
