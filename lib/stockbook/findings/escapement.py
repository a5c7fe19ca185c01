"""The catch that leaves enough animals at the end of the season."""

from dataclasses import replace

import numpy as np

from stockbook.depletion.state_space import doubts
from stockbook.findings.finding import Catch, Exhibit, Finding
from stockbook.studies.depletion import DepletionStudy, outlook
from stockbook.studies.depletion.outlook import Outlook
from stockbook.studies.stocks import StockData
from stockbook.tables.depletion import outlook as tables
from stockbook.text import display, joined, tr

PER_TONNE = {"t": 1, "tonnes": 1, "kg": 1000}
PER_ANIMAL = {"individuals": 1, "numbers": 1, "thousands": 1e-3, "millions": 1e-6}


def with_catch(finding: Finding, study: DepletionStudy, stock: StockData) -> Finding:
    """For the season under way if there is one, or else for the next."""
    view = study.next if study.data.under_way.empty else study.outlook
    if why := _obstacle(study, view, stock):
        return replace(finding, advice=joined([tr("Catch advice cannot be given."), why]))
    assert view
    level = study.settings.risk
    more, so_far = _amount(view, stock, level), _so_far(view, stock)
    step = np.sqrt(level * (1 - level) / view.ess)
    error = (_amount(view, stock, level + step) - _amount(view, stock, max(level - step, 0))) / 2
    every = 2 if len(view.risk.probability) > 8 else 1
    return replace(
        finding,
        advice=_advised(view, stock, more, so_far),
        catch=Catch(
            view.season, so_far + more, "escapement", joined(_rule(study, view, stock)), error
        ),
        caveats=(*finding.caveats, *_beyond_experience(study, view)),
        options=(Exhibit(tables.risk(study, view, every), tables.caption(study, view)),),
    )


def _obstacle(study: DepletionStudy, view: Outlook | None, stock: StockData) -> str:
    if view is None and outlook.target(study.settings, study.fit) is None:
        return tr("It needs an agreed number of animals to leave at the end of the season.")
    if faults := doubts(study.fit):
        return joined(faults)
    if view is None:
        return tr(
            "It needs the first records of the season, or a forecast from several seasons, up to"
            " the last, that are fitted together with the catch equation."
        )
    if view.risk.notes:
        return joined(view.risk.notes)
    if np.isnan(_each(view, stock)):
        return tr("The records cannot give a catch in the stock’s unit, {unit}.", unit=stock.unit)
    return ""


def _each(view: Outlook, stock: StockData) -> float:
    """One animal of the catch to come, in the stock's unit."""
    unit = display(stock.unit, lang="en").casefold()
    return PER_ANIMAL.get(unit) or PER_TONNE.get(unit, np.nan) * view.tonnes_each


def _so_far(view: Outlook, stock: StockData) -> float:
    unit = display(stock.unit, lang="en").casefold()
    if unit in PER_ANIMAL:
        return float(view.so_far["catch_n"] * PER_ANIMAL[unit])
    return float(view.so_far["catch_t"] * PER_TONNE[unit])


def _amount(view: Outlook, stock: StockData, level: float) -> float:
    return view.risk.catch_at(level) * _each(view, stock)


def _advised(view: Outlook, stock: StockData, more: float, so_far: float) -> str:
    values = {"season": view.season, "catch": more, "unit": stock.unit}
    if not view.known:
        if more:
            return tr(
                "The advice for the {season} season is a first limit of {catch} {unit}.", **values
            )
        return tr(
            "The advice is to keep the {season} season closed until its recruits are measured.",
            **values,
        )
    values |= {"so_far": so_far, "step": view.known}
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


def _rule(study: DepletionStudy, view: Outlook, stock: StockData) -> list[str]:
    level = study.settings.risk
    sentences: list[str] = [
        tr(
            "The advice is the largest catch with a risk of at most {risk:.0%} that fewer than"
            " {target} animals are left at the end of the season.",
            risk=level,
            target=view.target,
        ),
        tr("The working group chose that target.")
        if study.settings.stated_target
        else tr("That target is estimated, and the risk allows for its uncertainty."),
        tr("The catch is taken to be spread over the season as in recent ones."),
    ]
    if not view.known:
        return [
            *sentences,
            tr("It rests on a forecast, and should be revised once fishing starts."),
        ]
    if study.next and not study.next.risk.notes and study.next.season == view.season:
        sentences.append(
            tr(
                "Before the season opened, the same rule gave {catch} {unit} in all.",
                catch=_amount(study.next, stock, level),
                unit=stock.unit,
            )
        )
    return sentences


def _beyond_experience(study: DepletionStudy, view: Outlook) -> list[str]:
    catches = (
        study.data.records.groupby("season")["catch_n"].sum().drop(view.season, errors="ignore")
    )
    total = view.so_far["catch_n"] + view.risk.catch_at(study.settings.risk)
    note = tr("The catch advised is larger than any in the records, so the model is untried there.")
    return [note] if total > catches.max() else []
