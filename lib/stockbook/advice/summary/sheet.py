"""What a stock's advice sheet shows."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.conclusion import Standing
from stockbook.advice.meeting import tables as meeting
from stockbook.advice.meeting.record import managed
from stockbook.advice.summary import cecaf, figures, verdicts
from stockbook.advice.summary.tables import advised_years, saved_status, status_of
from stockbook.advice.weighing.tables import evidence
from stockbook.advice.weighing.words import grade
from stockbook.core.finding import Panel, catch_panel
from stockbook.core.page import Item, Items, Page, Paragraph, View, Views
from stockbook.core.previous import previous_row, whole_advice
from stockbook.core.stocks import StockData
from stockbook.text import about, joined, tr, words


def facts(page: Page) -> dict[str, Any]:
    finding, stock = page.standing.finding, page.standing.stock.settings
    return {
        "history": bool(finding.history),
        "status": bool(page.standing.conclusion),
        "options": bool(finding.options),
        "quality": any(_qualities(page.standing)),
        "scientific_name": "" if stock.scientific_name in stock.name else stock.scientific_name,
        "reference_points": bool(finding.reference_points),
        "basis": bool(finding.basis),
        "previous": any(_last_time(page)) or bool(meeting.history(page.standing)),
        "advised": bool(finding.catch),
        "stock_status": _briefly(page.standing),
        "stock_advice": _amount(page.standing),
    }


def _briefly(standing: Standing) -> str:
    status = status_of(standing)
    if found := standing.conclusion:
        when = {"year": standing.stock.calendar(standing.year), "grade": grade(found.confidence)}
        status = tr("{status} ({year}; {grade} confidence)", status=status, **when)
    return tr("{method}, with caveat", method=status) if standing.caveats else status


def _amount(standing: Standing) -> str:
    ruling = standing.settings.decision
    if ruling and (ruling.catch is not None or (ruling.accept and not ruling.text)):
        said = tr("{state}, by the group’s decision", state=_catch(standing))
        return joined([said, *filter(None, [ruling.text])], ". ")
    return (ruling and ruling.text) or _catch(standing)


def _catch(standing: Standing) -> str:
    if not (catch := standing.finding.catch):
        return tr("No advice")
    year, unit = advised_years(standing), standing.stock.unit
    if not catch.amount:
        return tr("Closure for {year}", year=year)
    if standing.decision and standing.decision.until > catch.year:
        return tr("{catch} {unit} a year for {year}", catch=catch.amount, unit=unit, year=year)
    return tr("{catch} {unit} for {year}", catch=catch.amount, unit=unit, year=year)


def _advice(standing: Standing) -> list[Paragraph]:
    """One sentence stands out; but the group's own words are never cut."""
    whole, decided = str(standing.finding.advice), joined(verdicts.decided(standing))
    first = whole if standing.settings.decision else re.split(r"(?<=\.) (?=[A-ZÀ-Ý])", whole)[0]
    return [Paragraph(first, first), Paragraph(whole[len(first) + 1 :]), Paragraph(decided)]


def _status(standing: Standing) -> list[Paragraph]:
    said = [*verdicts.status(standing), *cecaf.sentences(standing, explained=True)]
    return [Paragraph(joined(said), lead=said[0])]


def _panels(standing: Standing) -> list[Panel]:
    """The catch, with the advice and the TAC if there is a history of them."""
    panels = list(standing.finding.history)
    if not meeting.history(standing):
        return panels
    values = managed(standing).rename(columns={"catch": "estimate"})
    catch = catch_panel(values["estimate"], standing.stock.unit)._replace(values=values)
    return [catch, *(panel for panel in panels if not panel.bars)]


def _method(standing: Standing) -> Iterator[str]:
    if standing.conclusion:
        if not (standing.conclusion.lines or standing.conclusion.blind):
            yield tr("The only evidence is its history, set beside those of assessed stocks.")
        # A sound production model's last year is in the table below.
        tabled = standing.finding.model and standing.finding.reference_points
        yield from [standing.finding.standing] * (not tabled)


def _qualities(standing: Standing) -> Iterator[str]:
    yield from standing.finding.quality
    yield from _cross_checks(standing)
    for other in standing.findings[1:]:
        own = [other.state, *(fact for fact in other.facts if fact not in standing.finding.facts)]
        whole = about(other.method, [joined([*own, *other.caveats])])[0]
        yield whole if other.aside is None else other.aside


def _cross_checks(standing: Standing) -> Iterator[str]:
    """Whether the fits that place fishing against its MSY level put it on the same side."""
    fits = standing.by_method
    if not standing.model_quadrant or len(fits) < 2:
        return
    over = standing.model_quadrant in ("overfishing", "both")
    if not ((fits["f_fmsy"] > standing.settings.overfishing_above) == over).all():
        yield tr(
            "The models disagree on whether there is overfishing: F/Fmsy runs from {low:.2f}"
            " to {high:.2f} among them.",
            low=fits["f_fmsy"].min(),
            high=fits["f_fmsy"].max(),
        )


def _previous(stock: StockData, before: pd.Series) -> Iterator[str]:
    if pd.notna(before["year"]):
        status, year = saved_status(before), before["year"]
        yield tr("Status given for {year}: {status}.", year=stock.calendar(year), status=status)
    if pd.isna(before["advice"]):
        yield tr("No catch advice was given.")
        return
    year = int(before["advice_year"])
    said = {"year": stock.calendar(year), "unit": before["unit"]}
    if before["advice"]:
        whole = whole_advice(before)
        yield tr(
            "The advice for {year} was a catch of at most {catch} {unit}.", **said, catch=whole
        )
    else:
        yield tr("The advice for {year} was to close the fishery.", year=said["year"])
    if pd.notna(taken := stock.catch.get(year)):
        yield tr("The catch taken was {catch} {unit}.", catch=float(taken), unit=stock.unit)


def _since(standing: Standing, before: pd.Series) -> Iterator[str]:
    yield from _previous(standing.stock, before)
    last = standing.decision.terms.last if standing.decision else None
    if last is not None and not np.isclose(last, whole_advice(before)):
        yield tr(
            "The rules start from the {catch} {unit} that the group gives as its last advice.",
            catch=float(last),
            unit=standing.stock.unit,
        )
    yield from meeting.why(standing)
    yield from meeting.new_data(standing)


def _history_caption(standing: Standing) -> str:
    opening = tr("{stock}: history.", stock=standing.stock.name)
    marks = tr("On the catch, a dot is the advice and a dash the TAC.")
    arrows = tr("An arrow marks a bar that goes higher.")
    said = [opening, standing.finding.history_note]
    said += [arrows] * any(len(figures.cut(panel)) for panel in standing.finding.history)
    return joined([*said, *[marks] * bool(meeting.history(standing))])


def _stock(page: Page) -> Views:
    titles = [panel.title for panel in page.standing.finding.history]
    yield View((page.standing,), page.on(page.standing.stock.origins), {"series": titles})


def _last_time(page: Page) -> Views:
    stock = page.standing.stock
    if (row := previous_row(page.inputs, stock.key)) is not None:
        yield View((page.standing, row), page.on(stock.origins))


ITEMS: Items = {
    _stock: {
        "say-advice": Item(_advice),
        "say-status": Item(_status),
        "say-method": Item(_method),
        "tab-evidence": Item(
            evidence,
            words("What each line of evidence says alone, with 95% ranges, and its weight."),
        ),
        "notes-caveats": Item(lambda s: s.caveats, words("Read this with caution")),
        "fig-history": Item(
            lambda s: figures.history(_panels(s)),
            _history_caption,
            words("Charts against year of: {series}."),
            when=lambda s: s.finding.history,
        ),
        "tab-status": Item(lambda s: s.finding.recent),
        "tab-options": Item(lambda s: list(s.finding.options)),
        "say-rule": Item(lambda s: s.finding.catch and s.finding.catch.rule),
        "say-quality": Item(_qualities),
        "tab-reference-points": Item(lambda s: s.finding.reference_points),
        "tab-managed": Item(meeting.history, words("The history of the advice.")),
        "say-basis": Item(lambda s: [s.finding.basis, *s.stock.choices]),
    },
    _last_time: {"say-previous": Item(_since)},
}
