"""What the fall of the catch rate says of the last season."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core import tables
from stockbook.core.evidence import Evidence, Range
from stockbook.core.finding import (
    RECENT,
    Exhibit,
    Failure,
    Finding,
    Panel,
    Status,
    catch_panel,
    chance,
)
from stockbook.core.inputs import Inputs
from stockbook.core.slips import SLIGHT
from stockbook.core.stocks import StockData
from stockbook.core.tables import Table
from stockbook.core.terms import advice_settings
from stockbook.depletion import outlook
from stockbook.depletion.evidence import MOSTLY, cautions
from stockbook.depletion.finding_catch import with_proposal
from stockbook.depletion.records import index_columns
from stockbook.depletion.state_space import doubts
from stockbook.depletion.study import DepletionStudy, earlier_steps, load
from stockbook.depletion.tables import terms
from stockbook.depletion.tables.words import quantity_name
from stockbook.text import joined, tr

SHOWN = ("n1", "exploitation", "escapement")
SURE = 0.75  # the probability from which the escapement is said to be on one side of the target


def finding(inputs: Inputs, stock: StockData) -> Finding:
    return _of_study(inputs, stock, load(inputs.about(stock.key), compare=False))


def _of_study(inputs: Inputs, stock: StockData, study: DepletionStudy) -> Finding:
    seasons, firm = study.fit.evidence.index, _firm(study)
    strict = replace(study, waived=False)  # a waiver changes no fact about the records
    aim = outlook.target(study.settings, study.fit)
    panels, estimates = _history(study, firm, aim)
    state, status = _state(study, firm, aim)
    if status is None:
        panels.append(_catch_rate(study))
    between = _between_seasons(study)
    found = Finding(
        tr("Depletion model"),
        state,
        "",
        facts=tuple(_last_season(study, firm)),
        year=int(seasons[-1]),
        status=status,
        caveats=(*between, *_caveats(strict, _firm(strict))),
        grave=(*between, *doubts(study.fit) * study.fit.converged),
        quality=(
            tr(
                "Seasons whose records measure the stock: {count} of {seasons}. Every fall in the"
                " catch rate beyond natural mortality is put down to fishing.",
                count=len(_firm(strict)),
                seasons=len(seasons),
            ),
            *filter(None, [terms.unidentified(study)]),
            *study.data.notes,
        ),
        basis=tr(
            "The size of the stock in each season ({years}) is estimated from the fall of the"
            " catch rate as the catch mounts up. A season is named after the year in which it"
            " opens.",
            years=stock.calendar.period(seasons[0], seasons[-1]),
        ),
        history=tuple(panels),
        history_note=_history_note(len(firm), len(seasons)),
        recent=_recent(study, panels[0], estimates),
        failed=tuple(_failed(study)),
        waived=lambda: _of_study(inputs, stock, replace(study, waived=True)),
        series=_series(study, panels[0].values["estimate"]),
    )
    advice = advice_settings(inputs, stock)
    if status:
        found = replace(found, evidence=_evidence(study, aim, status, advice.overfished_below))
    if study.settings.recruitment.escapement and firm:
        found = replace(found, quality=(*found.quality, terms.target(study)))
    return with_proposal(found, study, stock, advice, earlier_steps(inputs.about(stock.key), study))


def _failed(study: DepletionStudy) -> Iterator[Failure]:
    last = study.fit.evidence.iloc[-1]
    if doubts(study.fit):
        yield Failure(tr("fit of all the seasons") if study.fit.converged else tr("convergence"))
    if last["verdict"] == "prior":
        yield Failure(tr("weight of the prior in the last season"), last["prior_weight"], MOSTLY)
    elif last["verdict"] != "data":
        yield Failure(tr("records of the last season"))
    if study.outlook and study.outlook.risk.notes:
        yield Failure(tr("records of the season under way"))


def _series(study: DepletionStudy, catch: pd.Series) -> tuple[pd.Series, pd.DataFrame]:
    """The catch and the mean indices of each season, but for one that is still open."""
    records, last = study.data.records, study.fit.evidence.index[-1]
    index = records.groupby("season")[index_columns(records)].mean()
    end = last - (len(study.steps(last)) < study.settings.season.steps)
    return catch.loc[:end], index.loc[:end]


def _evidence(study: DepletionStudy, aim: Any, status: Status, cut: float) -> Evidence:
    size = Range.of(cut * study.fit.of("escapement", study.fit.evidence.index[-1]) / aim)
    return Evidence(
        tr("Depletion model"),
        size,
        status.p_overfished,
        # The model that takes the catch as given is known to be biased.
        failed=study.waived * len([*_failed(study)]) + (study.settings.catch_model == "given"),
        error=1.25 * size.sd / np.sqrt(study.fit.convergence["ess"].min()),
        proviso=tr(
            "Bmsy is not estimated: the escapement target stands for a B/Bmsy of {cut:g}.", cut=cut
        ),
    )


def _firm(study: DepletionStudy) -> list[int]:
    """The seasons whose size rests on the data."""
    evidence = study.fit.evidence
    if study.waived:
        return study.measured
    return [] if doubts(study.fit) else evidence.index[evidence["verdict"] == "data"].tolist()


def _history(
    study: DepletionStudy, firm: list[int], aim: Any
) -> tuple[list[Panel], dict[str, pd.DataFrame]]:
    catch, (size, unit) = study.data.records.groupby("season").sum(numeric_only=True), study.unit
    panels = [
        catch_panel(catch["catch_t"], "t")
        if "catch_t" in catch
        else catch_panel(catch["catch_n"] / size, unit)
    ]
    estimates = {name: _estimates(study, name, firm) for name in SHOWN if firm}
    guides = {} if aim is None else {"escapement": float(np.median(aim)) / size}
    panels += [
        Panel(quantity_name(k, unit), values, guides.get(k)) for k, values in estimates.items()
    ]
    return panels, estimates


def _catch_rate(study: DepletionStudy) -> Panel:
    """On which the status rests, when the model has no weight."""
    rates = study.data.records.groupby("season")[study.index].mean()
    return Panel(tr("Catch rate, over its mean"), (rates / rates.mean()).to_frame("estimate"), 1)


def _between_seasons(study: DepletionStudy) -> list[str]:
    note = tr(
        "Of the animals caught, {share:.0%} are taken between the seasons. The seasons’ catches"
        " leave them out, and so does any advice for a season.",
        share=study.data.between,
    )
    return [note] * bool(study.data.between > SLIGHT)


def _history_note(measured: int, seasons: int) -> str:
    meaning = tr("Escapement is the number left alive at the end of the season.")
    gaps = tr("A season whose records do not measure the stock has no estimate.")
    said = [meaning, tr("Bars are 95% intervals."), *[gaps] * (measured < seasons)]
    return joined(said) if measured else ""


def _state(study: DepletionStudy, firm: list[int], aim: Any) -> tuple[str, Status | None]:
    last = study.fit.evidence.index[-1]
    if aim is None:
        return tr(
            "The model has no weight: no level is set below which the stock is too low."
        ), None
    if last not in firm:
        return tr(
            "The model has no weight: the last season’s records do not measure the stock."
        ), None
    if len(study.steps(last)) < study.settings.season.steps:
        return tr("The model has no weight: the records hold no whole season yet."), None
    below = (study.fit.of("escapement", last) < aim).mean()
    side = "below" if below >= SURE else "above" if below <= 1 - SURE else ""
    values = {"season": last, "target": float(np.median(aim)), "chance": chance(below)}
    sentence = {
        "below": tr(
            "The {season} season left fewer animals than the target of {target}: the probability"
            " of that is {chance}.",
            **values,
        ),
        "above": tr(
            "The {season} season left more animals than the target of {target}: the probability"
            " that it fell short is {chance}.",
            **values,
        ),
        "": tr(
            "It is uncertain whether the {season} season left the target of {target} animals: the"
            " probability that it fell short is {chance}.",
            **values,
        ),
    }[side]
    error = tables.probability_error(below, study.fit.convergence["ess"].min())
    return sentence, Status(None, below, error=error, against_target=side)


def _estimates(study: DepletionStudy, name: str, firm: list[int]) -> pd.DataFrame:
    values = study.by_season(name).rename(columns={"median": "estimate"})
    return values.loc[firm].reindex(values.index) / (1 if name == "exploitation" else study.unit[0])


def _last_season(study: DepletionStudy, firm: list[int]) -> list[str]:
    if not firm:
        return [tr("The records of no season measure the size of the stock.")]
    season = firm[-1]
    rate, left = (study.by_season(name).loc[season] for name in SHOWN[1:])
    sentence = tr(
        "In the {season} season the fishery took {rate:.0%} of the recruits ({low:.0%} to"
        " {high:.0%}), and left {left} animals alive.",
        season=season,
        rate=rate["median"],
        low=rate["lower"],
        high=rate["upper"],
        left=left["median"],
    )
    return [sentence]


def _caveats(study: DepletionStudy, firm: list[int]) -> list[str]:
    last = study.fit.evidence.index[-1]
    if not study.fit.converged:
        return [tr("The model could not be fitted to these data.")]
    if not firm:
        return [*doubts(study.fit), *cautions(study.fit.evidence.tail(1))]
    stale = tr("The records of the last season, {season}, do not measure the stock.", season=last)
    bias = tr(
        "This model tends to overestimate a stock whose catches follow its abundance, so the share"
        " taken may be higher, and the number left lower."
    )
    return [stale] * bool(firm[-1] != last) + [bias] * (study.settings.catch_model == "given")


def _recent(study: DepletionStudy, catch: Panel, estimates: dict[str, pd.DataFrame]) -> Exhibit:
    frame = catch.values.set_axis(["catch"], axis=1)
    columns: dict[str, Any] = {"season": tr("Season"), "catch": catch.title}
    for name, values in estimates.items():
        frame[[f"{name}_lower", name, f"{name}_upper"]] = values
        label, spec = quantity_name(name, study.unit[1]), ".2f" if name == "exploitation" else ""
        columns[name] = tables.with_interval(label, name, spec)
    frame = frame.tail(RECENT).reset_index()
    errors = tables.interval_errors(frame, estimates, study.fit.convergence["ess"].min())
    known = frame[list(estimates)].notna().any(axis=None)
    caption = tr("The latest seasons, with 95% intervals.") if known else tr("The latest seasons.")
    return Exhibit(Table(frame, columns, errors), caption)
