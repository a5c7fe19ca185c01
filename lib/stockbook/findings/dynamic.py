"""The status and the advice that the state-space production model supports."""

from dataclasses import replace

import pandas as pd

from stockbook.advice.status import QUADRANTS, quadrant
from stockbook.diagnostics.checklist import ESSENTIAL
from stockbook.diagnostics.outcomes import HEADLINE
from stockbook.findings import dynamic_tables, indices
from stockbook.findings.finding import Catch, Finding, Status, chance
from stockbook.inputs import Inputs
from stockbook.production.curves import curve_name
from stockbook.studies import dynamic
from stockbook.studies.advice import Assessment
from stockbook.tables.advice import recent_in_words, rule_in_words, rule_name
from stockbook.tables.checks import describe
from stockbook.text import display, joined, tr


def finding(inputs: Inputs, stock: Assessment) -> Finding:
    data, review = stock.fitted.stock, stock.posterior
    model = tr(
        "A state-space production model, with the {curve} curve, follows the biomass from year to"
        " year.",
        curve=curve_name(stock.fitted.case.curve),
    )
    reviews = {"maximum": stock.maximum, "posterior": review}
    fits = {key: r.base.estimates["estimate"] for key, r in reviews.items() if r.usable}
    reasons = [describe(check).meaning for check in review.failed if check in ESSENTIAL]
    refusal = Finding(
        tr("State-space, rejected"),
        joined([tr("No status is given."), *reasons]),
        tr("Catch advice cannot be given, since the model does not pass its essential checks."),
        year=stock.year,
        fits=pd.DataFrame(fits, HEADLINE).T,
        caveats=tuple(dynamic.check(data)),
        basis=joined([model, indices.data_used(data, list(stock.fitted.case.index))]),
        **indices.described(data),
    )
    if not review.usable:
        return refusal
    status, catch = _status(stock), _catch(stock)
    return replace(
        refusal,
        method=tr("State-space"),
        state=_state(stock, status),
        advice=advised(catch, stock.recent_catch, stock),
        status=status,
        catch=catch,
        estimates=review.base.estimates,
        ess=review.base.ess,
        caveats=(*refusal.caveats, *_caveats(stock, catch)),
        quality=(_checks(stock),),
        history=dynamic_tables.history(stock),
        history_note=tr("Bars are 95% intervals. The dashed lines are the levels that give MSY."),
        recent=dynamic_tables.recent(stock),
        options=(dynamic_tables.options(inputs, stock),),
        reference_points=dynamic_tables.reference_points(stock),
    )


def _status(stock: Assessment) -> Status:
    draws, cuts = stock.fitted.posterior.draws, stock.settings
    b, f = draws["b_bmsy"], draws["f_fmsy"]
    position = quadrant(b.median(), f.median(), cuts.overfished_below, cuts.overfishing_above)
    low, high = (b < cuts.overfished_below).mean(), (f > cuts.overfishing_above).mean()
    return Status(QUADRANTS[position], low, high)


def _state(stock: Assessment, status: Status) -> str:
    b, f = stock.posterior.base.estimates["estimate"][["b_bmsy", "f_fmsy"]]
    verdict = {
        "healthy": tr("The stock was not overfished, and overfishing was not occurring."),
        "overfishing": tr("The stock was not overfished, but overfishing was occurring."),
        "overfished": tr("The stock was overfished, but overfishing was not occurring."),
        "both": tr("The stock was overfished, and overfishing was occurring."),
    }[status.quadrant]
    close = any(1 / 3 < share < 2 / 3 for share in (status.p_overfished, status.p_overfishing))
    sentences = [
        tr(
            "In {year}, biomass was {b:.2f} times Bmsy and fishing mortality {f:.2f} times Fmsy.",
            year=stock.fitted.year,
            b=b,
            f=f,
        ),
        verdict,
        *[tr("That is the best estimate, but it is too close to a threshold to be sure.")] * close,
        tr(
            "The probability of being overfished is {low}, and that of overfishing is {high}.",
            low=chance(status.p_overfished),
            high=chance(status.p_overfishing),
        ),
    ]
    return joined(sentences)


def _catch(stock: Assessment) -> Catch:
    (amount, error), settings = stock.catch(), stock.settings
    rule = joined([rule_in_words(settings), recent_in_words(settings)])
    return Catch(stock.year + 1, amount, rule_name(settings.rule), rule, error)


def advised(catch: Catch, recent: float, stock: Assessment) -> str:
    year, unit = stock.fitted.stock.calendar(catch.year), stock.fitted.stock.unit
    if catch.amount == 0:
        return tr("The advice for {year} is a catch of zero.", year=year)
    limit = tr(
        "The advice for {year} is a catch of at most {catch} {unit}.",
        year=year,
        catch=catch.amount,
        unit=unit,
    )
    if recent == 0:
        return limit
    change = catch.amount / recent - 1
    values = {"change": abs(change), "recent": recent, "unit": unit}
    if display(abs(change), ".0%") == display(0, ".0%"):
        comparison = tr("That equals the recent catch.")
    elif change < 0:
        comparison = tr("That is {change:.0%} below the recent catch of {recent} {unit}.", **values)
    else:
        comparison = tr("That is {change:.0%} above the recent catch of {recent} {unit}.", **values)
    return joined([limit, comparison])


def _caveats(stock: Assessment, catch: Catch) -> list[str]:
    found = [describe(check).meaning for check in stock.posterior.failed]
    if catch.amount > stock.posterior.base.estimates.loc["msy", "estimate"]:
        found.append(tr("The catch advised is more than MSY, and cannot be taken year after year."))
    if not stock.fitted.settings.priors.r:
        found.append(tr("The stock’s productivity starts from a general value, not the species’."))
    return found


def _checks(stock: Assessment) -> str:
    verdicts = [verdict for verdict in stock.posterior.verdicts.values() if verdict is not None]
    return tr(
        "The model passes {passed} of the {count} checks that apply to it.",
        passed=sum(verdicts),
        count=len(verdicts),
    )
