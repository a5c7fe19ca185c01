"""The rules and their limits, in words."""

from collections.abc import Iterator

from stockbook.core.finding import Season
from stockbook.core.settings.advice import CLASSES, Advice
from stockbook.core.stocks import StockData
from stockbook.core.terms import Terms
from stockbook.text import display, joined, tr


def rule_name(rule: str) -> str:
    return {
        "ices": tr("Fmsy, cut at low biomass"),
        "fmsy": "Fmsy",
        "f0.1": "F0.1",
        "rfb-held": tr("rfb, second year"),
        "rb-held": tr("rb, second year"),
        "group": tr("Group"),
        "held": tr("Last advice"),
        "evidence": tr("Evidence"),
        "escapement": tr("Escapement"),
        "zero": tr("No catch"),
        "recent": tr("Recent catch"),
    }.get(rule, rule)


def class_name(state: str | None) -> str:
    names = (tr("Overexploited"), tr("Fully exploited"), tr("Not fully exploited"))
    return names[CLASSES.index(state)] if state else tr("Unknown")


def rule_in_words(settings: Advice) -> str:
    if settings.rule != "ices":
        return tr(
            "The rule takes percentile {percentile:g} of the catch at {f}.",
            percentile=settings.percentile,
            f=rule_name(settings.rule),
        )
    return tr(
        "The rule takes percentile {percentile:g} of the catch at Fmsy, with F cut in"
        " proportion to the median biomass below {trigger:g} Bmsy, and to zero below"
        " {limit:g} Bmsy.",
        percentile=settings.percentile,
        trigger=settings.trigger,
        limit=settings.limit,
    )


def limits_in_words(settings: Advice) -> str:
    limits = settings.limits
    said = {
        tr("The advice is at most the median MSY."): limits.msy == 1,
        tr("The advice is at most {share:.0%} of the median MSY.", share=limits.msy): limits.msy
        not in (None, 1),
        tr(
            "It is at most {share:.0%} above the larger of the recent catch and the last advice.",
            share=limits.rise,
        ): limits.rise is not None,
        tr("A cut is limited to {share:.0%}.", share=limits.cut): limits.cut,
    }
    said[tr("For an overfished stock, it is at most the recent catch.")] = True
    return joined([*(text for text, applies in said.items() if applies), recent_in_words(settings)])


def recent_in_words(settings: Advice) -> str:
    count = settings.reference_years
    said = tr("The recent catch is the mean of the last {n} years.", n=count)
    said = tr("The recent catch is that of the last year.") if count == 1 else said
    stated = tr("The catches assumed before the advice applies count among them.")
    return joined([said, *[stated] * (settings.interim != "same_f")])


def advised(stock: StockData, terms: Terms, amount: float, basis: str) -> str:
    unit, year = stock.unit, stock.calendar(terms.year)
    if basis in ("rb", "rfb"):
        year = tr("each of {years}", years=[year, stock.calendar(terms.year + 1)])
    elif terms.seasonal:
        year = tr("the {season} season", season=year)
    if amount == 0 and terms.recent == 0 and terms.past:
        return tr("The advice for {year} is a catch of zero: the fishery stays closed.", year=year)
    if amount == 0:
        return tr("The advice for {year} is a catch of zero: the fishery is to close.", year=year)
    limit = tr(
        "The advice for {year} is a catch of at most {catch} {unit}.",
        year=year,
        catch=amount,
        unit=unit,
    )
    if terms.recent == 0:
        return limit
    change = amount / terms.recent - 1
    values = {"change": abs(change), "recent": terms.recent, "unit": unit}
    if display(abs(change), ".0%") == display(0, ".0%"):
        comparison = tr("That equals the recent catch.")
    elif change < 0:
        comparison = tr("That is {change:.0%} below the recent catch of {recent} {unit}.", **values)
    else:
        comparison = tr("That is {change:.0%} above the recent catch of {recent} {unit}.", **values)
    return joined([limit, comparison])


def advised_for_season(stock: StockData, year: int, season: Season, more: float) -> str:
    values = {"season": stock.calendar(year), "catch": more, "unit": stock.unit}
    if not season.step:
        if more:
            return tr(
                "The advice for the {season} season is a first limit of {catch} {unit}.", **values
            )
        return tr(
            "The advice is to keep the {season} season closed until its recruits are measured.",
            **values,
        )
    values |= {"so_far": season.taken, "step": season.step}
    if more:
        return tr(
            "The advice for the rest of the {season} season is a catch of at most {catch} {unit},"
            " beyond the {so_far} {unit} taken up to step {step}.",
            **values,
        )
    return tr(
        "The advice is to close the {season} season, in which {so_far} {unit} were taken up to step"
        " {step}.",
        **values,
    )


def limited(stock: StockData, terms: Terms, unlimited: float, limit: str | None) -> Iterator[str]:
    limits, given = terms.settings.limits, {"catch": unlimited, "unit": stock.unit}
    said = {
        "msy": tr(
            "The rule alone gives {catch} {unit}, which the ceiling set from MSY lowers.", **given
        ),
        "rise": tr(
            "The rule alone gives {catch} {unit}, but the advice may rise only {share:.0%} above"
            " the recent catch or the last advice, whichever is larger.",
            **given,
            share=limits.rise,
        ),
        "cut": tr(
            "The rule alone gives {catch} {unit}, but the settings limit a cut to {share:.0%}.",
            **given,
            share=limits.cut,
        ),
        "clause": tr(
            "The rule alone gives {catch} {unit}, but its bound on a rise is never lifted.",
            **given,
        ),
        "overfished": tr(
            "The rule alone gives {catch} {unit}, but the catch may not rise while the stock is"
            " more likely than not to be overfished.",
            **given,
        ),
        "rebuilding": tr(
            "The rule alone gives {catch} {unit}, but an overfished stock’s catch may rise only"
            " with its index, and not beyond where the rule started.",
            **given,
        ),
        "model": tr(
            "The rule alone gives {catch} {unit}, but it may not exceed the model’s own catch,"
            " whatever that model’s faults.",
            **given,
        ),
        "sounder": tr(
            "The rule alone gives {catch} {unit}, but a gap in the data may not undo a cut.",
            **given,
        ),
    }
    yield from [said[limit]] if limit else []
