"""What lengths say of a stock, if it is steady and its growth is as stated."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core import described
from stockbook.core.evidence import OLDEST, Evidence, Range
from stockbook.core.finding import Exhibit, Failure, Finding, Panel, Status
from stockbook.core.inputs import Inputs
from stockbook.core.status import QUADRANTS, no_estimates, quadrant
from stockbook.core.stocks import StockData
from stockbook.core.terms import Lengths, advice_settings
from stockbook.length import classes, tables
from stockbook.length.study import Study, load
from stockbook.text import joined, tr

MOST_F, LEAST_F = 5, 0.05  # F/M
LATEST = {"sl50": 0.85, "sl95": 1}  # over L∞
MOST_MISFIT = 0.1  # or what one sample in a hundred would show by chance, if that is more
WIDEST = 0.1  # class, over L∞
APART = 1.5  # F/M, or its inverse, from which it is clearly not 1


def finding(inputs: Inputs, stock: StockData) -> Finding:
    study, advice = load(inputs.about(stock.key)), advice_settings(inputs, stock)
    cuts, faults = (advice.overfished_below, advice.overfishing_above), list(checks(study))
    known = [*stock.catch.dropna().index, *stock.trusted.dropna(how="all").index]
    year, dated = int(max([study.year, *known])), partial(evidence, study, cuts)
    line, f_fmsy = dated(year), _pressure(study, study.year)
    estimates = no_estimates()
    estimates.loc["b_bmsy"] = study.ranges.spr.iloc[-1] / study.settings.target
    estimates.loc["f_fmsy", "estimate"] = f_fmsy
    own = QUADRANTS[quadrant(estimates.loc["b_bmsy", "estimate"], f_fmsy, *cuts)]
    return Finding(
        tr("Lengths (LBSPR)"),
        tables.state(study),
        tr("Catch advice cannot be given. It needs the total catch of each year as well."),
        facts=(tables.moves(study), *described.trends(stock)),
        year=year,
        status=line and Status(own, line.p_overfished, line.p_overfishing, tables.ERROR),
        estimates=estimates if line else no_estimates(),
        ess=tables.ESS,
        caveats=(
            *_age(study, year),
            *(said for _, said in faults),
            *_at_odds(study),
        ),
        quality=tuple(_quality(study)),
        basis=joined([_basis(study), *study.sample.choices, *_other_data(stock)]),
        evidence=line,
        dated=dated,
        lengths=partial(_for_rules, study),
        failed=tuple(failure for failure, _ in faults),
        **_history(study, stock),
    )


def evidence(study: Study, cuts: tuple[float, float], year: int) -> Evidence | None:
    """From the latest sample up to that year. The older it is, the less it tells."""
    years, target = study.ranges.draws.columns, study.settings.target
    own = years[max((years <= year).sum() - 1, 0)]
    if (age := abs(year - own)) > OLDEST:
        return None
    size, draws = Range(*study.ranges.spr.loc[own] / target), study.ranges.draws[own]
    fit = study.ranges.fit
    # The SPR that fishing at the cut-off would leave.
    limit = np.nan_to_num(fit.spr_at(own, cuts[1] * fit.f_leaving(own, target)), nan=target)
    chances = float((draws < cuts[0] * target).mean()), float((draws < limit).mean())
    if age:
        size = size.aged(age)
        chances = size.below(cuts[0]), size.below(limit / target)
    proviso = tr(
        "For the lengths, the stock is taken as steady, and an SPR of {target:.0%} as Bmsy.",
        target=target,
    )
    failed = len(list(checks(study, own)))
    return Evidence(
        tr("Lengths"), size, *chances, failed, error=tables.ERROR, proviso=proviso, steady=True
    )


def _pressure(study: Study, year: int) -> float:
    """NaN if the gear takes only such large fish that no effort would reach the target."""
    fit = study.ranges.fit
    return fit.estimates.loc[year, "f_over_m"] / fit.f_leaving(year, study.settings.target)


def checks(study: Study, year: int | None = None) -> Iterator[tuple[Failure, str]]:
    """Each that fails in that year, with its caveat."""
    year, fit, linf = year or study.year, study.ranges.fit, study.biology.linf
    f_m = fit.estimates.loc[year, "f_over_m"]
    most = max(MOST_MISFIT, 1.63 / study.sample.measured[year] ** 0.5 * (not study.sample.assumed))
    if (misfit := fit.misfit[year]) > most:
        said = tr("The lengths do not have the shape of a steady stock under one gear.")
        yield Failure(tr("shape of the lengths"), misfit, round(most, 2)), said
    if f_m > MOST_F:
        said = tr(
            "The lengths put F at over five times M: L∞ may be too high, or large fish missed."
        )
        yield Failure("F/M", f_m, MOST_F), said
    if f_m < LEAST_F:
        said = tr("The lengths show no fishing at all: L∞ may be too low, or M/K too high.")
        yield Failure("F/M", f_m, LEAST_F), said
    for key, latest in LATEST.items():
        if (share := fit.estimates.loc[year, key] / linf) > latest:
            said = tr("The gear seems to take mostly fish near L∞, so they tell little of fishing.")
            yield Failure(f"{key.upper()}/L∞", share, latest), said
            break
    if study.short_lived:
        yield Failure(tr("lifespan")), tr("So short-lived a stock is never steady, as LBSPR needs.")
    if (width := classes.width(fit.observed) / linf) > WIDEST:
        said = tr("The length classes are too wide for a sound fit: use a twentieth of L∞ or less.")
        yield Failure(tr("width of a class, over L∞"), width, WIDEST), said


def _age(study: Study, year: int) -> Iterator[str]:
    last = study.calendar(study.year)
    if year - study.year > OLDEST:
        yield tr("The lengths end in {year}, too long ago to count.", year=last)
    elif year > study.year:
        yield tr("The lengths end in {year}, and so count for less.", year=last)


def _at_odds(study: Study) -> Iterator[str]:
    """The sheet's table has both, and the index rules follow the one that the status does not."""
    ratio = study.indicators()["ratio"].iloc[-1]
    f_m = study.ranges.fit.estimates["f_over_m"].iloc[-1]
    if (ratio > 1 and f_m > APART) or (ratio < 1 and f_m < 1 / APART):
        yield tr(
            "The mean length and LBSPR put F on opposite sides of M. The status follows LBSPR,"
            " which allows for the gear’s selection and for the spread in growth."
        )


def _quality(study: Study) -> Iterator[str]:
    yield tr(
        "A gear that misses large fish, such as a gillnet, makes SPR look too low. So does a strong"
        " year class as it enters the catch. A change in fishing takes years to show."
    )
    if study.sample.assumed:
        yield tr(
            "The number of fish measured is not given, so the range takes it as {fish} a year.",
            fish=study.sample.measured.iloc[-1],
        )


def _basis(study: Study) -> str:
    return tr(
        "LBSPR is fitted to each year’s lengths ({years}), with L∞ {linf:g} {unit}, M/K"
        " {m_over_k:.3g}, and 50% and 95% mature at {l50:g} and {l95:g} {unit}.",
        unit=study.sample.unit or tr("units"),
        years=study.calendar.spans(study.ranges.draws.columns),
        **study.biology._asdict(),
    )


def _other_data(stock: StockData) -> list[str]:
    if not (stock.catch.count() or stock.index.size):
        return []
    return [
        tr("Its other data are weighed beside them."),
        described.data_used(stock, list(stock.index)),
    ]


def _history(study: Study, stock: StockData) -> dict[str, Any]:
    own = described.described(stock)
    ratio = study.indicators()["ratio"].to_frame("estimate")
    panels = (
        Panel("SPR", study.ranges.spr, study.settings.target),
        Panel(tr("Mean length, over that at F = M"), ratio, 1),
    )
    note = tr("SPR is the share of its eggs that the stock still lays; its bars are 95% ranges.")
    recent = Exhibit(
        tables.estimates(study, brief=True), tr("The latest lengths, with 95% ranges.")
    )
    return {
        "history": (*own["history"][:4], *panels),
        "history_note": joined(filter(None, [own["history_note"], note])),
        "recent": recent,
    }


def _for_rules(study: Study, fixed_in: int) -> Lengths:
    ratios: pd.Series = study.indicators(fixed_in)["ratio"].dropna()
    return Lengths(dict(ratios), fixed_in or study.year, study.settings.k)
