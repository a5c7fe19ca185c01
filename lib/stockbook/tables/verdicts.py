"""The status and the advice, in sentences that follow the numbers."""

import pandas as pd

from stockbook.diagnostics.checklist import ESSENTIAL
from stockbook.settings.advice import Advice
from stockbook.studies.advice import Assessment
from stockbook.studies.summary import Standing
from stockbook.tables.checks import describe
from stockbook.text import display, joined, tr


def advice(standing: Standing) -> str:
    """A paragraph on a stock that has a state-space fit."""
    stock = standing.assessment
    assert stock
    if not stock.posterior.usable:
        failed = [describe(check).name for check in stock.posterior.failed if check in ESSENTIAL]
        refusal = tr(
            "{stock}: no status and no catch advice are given, because the fit fails an essential"
            " check ({checks}).",
            stock=standing.stock.name,
            checks=failed,
        )
        reason = tr("The data and the model do not place the stock firmly enough.")
        return joined([refusal, reason, *standing.stock.doubts])
    sentences = [*_state(standing, stock), _catch(stock)]
    if stock.catch()[0] > standing.estimates.loc["msy", "estimate"]:
        sentences.append(tr("It is more than MSY, and cannot be taken year after year."))
    if failed := [describe(check).name for check in stock.posterior.failed]:
        sentences.append(
            tr("Treat this with caution, since the fit fails on: {checks}.", checks=failed)
        )
    if not stock.fitted.settings.priors.r:
        sentences.append(tr("The prior on productivity is a default, not specific to this stock."))
    return joined([*sentences, *standing.stock.doubts])


def _chance(share: float) -> str:
    if share > 0.99:
        return tr("over 99%")
    return tr("under 1%") if share < 0.01 else tr("{share:.0%}", share=share)


def _state(standing: Standing, stock: Assessment) -> list[str]:
    b, f = standing.estimates["estimate"][["b_bmsy", "f_fmsy"]]
    draws, cuts = stock.fitted.posterior.draws, standing.settings
    verdict = {
        "healthy": tr("The stock was not overfished, and overfishing was not occurring."),
        "overfishing": tr("The stock was not overfished, but overfishing was occurring."),
        "overfished": tr("The stock was overfished, but overfishing was not occurring."),
        "both": tr("The stock was overfished, and overfishing was occurring."),
    }[standing.quadrant or ""]
    low = (draws["b_bmsy"] < cuts.overfished_below).mean()
    high = (draws["f_fmsy"] > cuts.overfishing_above).mean()
    close = any(1 / 3 < chance < 2 / 3 for chance in (low, high))
    return [
        tr(
            "{stock}: in {year}, biomass was {b:.2f} times Bmsy and fishing mortality {f:.2f} times"
            " Fmsy.",
            stock=standing.stock.name,
            year=standing.year,
            b=b,
            f=f,
        ),
        verdict,
        *[tr("That is the best estimate, but it is too close to a threshold to be sure.")] * close,
        tr(
            "The probability of being overfished is {low}, and that of overfishing is {high}.",
            low=_chance(low),
            high=_chance(high),
        ),
    ]


def _catch(stock: Assessment) -> str:
    catch, recent, year = stock.catch()[0], stock.recent_catch, stock.year + 1
    if catch == 0:
        return tr("The advice for {year} is no catch.", year=year)
    unit = stock.fitted.stock.unit
    limit = tr(
        "The advice for {year} is a catch of at most {catch} {unit}.",
        year=year,
        catch=catch,
        unit=unit,
    )
    if recent == 0:
        return limit
    change = catch / recent - 1
    values = {"change": abs(change), "recent": recent, "unit": unit}
    if display(abs(change), ".0%") == display(0, ".0%"):
        comparison = tr("That equals the recent catch.")
    elif change < 0:
        comparison = tr("That is {change:.0%} below the recent catch of {recent} {unit}.", **values)
    else:
        comparison = tr("That is {change:.0%} above the recent catch of {recent} {unit}.", **values)
    return joined([limit, comparison])


def without_advice(standings: list[Standing]) -> str:
    """A paragraph on the stocks that have only equilibrium fits."""
    stocks = [standing for standing in standings if not standing.assessment]
    if not stocks:
        return ""
    sentences = [
        tr(
            "No catch is advised for {stocks}: an equilibrium fit alone gives only an indication,"
            " and an optimistic one if the stock is falling.",
            stocks=[s.stock.name for s in stocks],
        )
    ]
    if unknown := [s.stock.name for s in stocks if s.quadrant is None]:
        sentences.append(
            tr(
                "No status is given for {stocks}: the fit does not locate MSY.",
                stocks=unknown,
            )
        )
    return joined(sentences)


def disagreement(standings: list[Standing]) -> str:
    statuses = {
        s.stock.name: [s.quadrant_of(row) for _, row in s.by_method.iterrows()]
        for s in standings
        if s.quadrant
    }
    several = {name: set(found) for name, found in statuses.items() if len(found) > 1}
    sentences = []
    if agreed := [name for name, found in several.items() if len(found) == 1]:
        sentences.append(
            tr("The fits in the table agree on the status for {stocks}.", stocks=agreed)
        )
    if split := [name for name, found in several.items() if len(found) > 1]:
        sentences.append(
            tr("The status depends on the method or the data for {stocks}.", stocks=split)
        )
    if unknown := [s.stock.name for s in standings if len(s.by_method) and not s.quadrant]:
        sentences.append(tr("The values shown for {stocks} are not a status.", stocks=unknown))
    if alone := [name for name, found in statuses.items() if len(found) == 1]:
        sentences.append(tr("The status rests on a single fit for {stocks}.", stocks=alone))
    return joined(sentences)


def recent_in_words(settings: Advice) -> str:
    if settings.reference_years == 1:
        return tr("The recent catch is that of the last year.")
    return tr("The recent catch is the mean of the last {n} years.", n=settings.reference_years)


def dropped(standings: list[Standing], previous: pd.DataFrame) -> str:
    gone = previous.drop([s.stock.key for s in standings], errors="ignore")["stock"].tolist()
    return tr("No longer assessed: {stocks}.", stocks=gone) if gone else ""
