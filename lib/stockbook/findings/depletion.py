"""What the fall of the catch rate says of the last season."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.findings.finding import RECENT, Exhibit, Finding, Panel, catch_panel, chance
from stockbook.inputs import Inputs
from stockbook.studies import depletion
from stockbook.studies.depletion import DepletionStudy
from stockbook.studies.stocks import StockData
from stockbook.tables import common
from stockbook.tables.depletion import seasons as tables
from stockbook.tables.depletion.words import quantity_name
from stockbook.tables.table import Table
from stockbook.text import joined, tr

SHOWN = ("n1", "exploitation", "escapement")


def finding(inputs: Inputs, stock: StockData) -> Finding:
    study = depletion.load(inputs.about(stock.key), compare=False)
    seasons, firm = study.fit.evidence.index, _firm(study)
    catch, (size, unit) = study.data.records.groupby("season").sum(numeric_only=True), study.unit
    panels = [
        catch_panel(catch["catch_t"], "t")
        if "catch_t" in catch
        else catch_panel(catch["catch_n"] / size, unit)
    ]
    estimates = {name: _estimates(study, name, firm) for name in SHOWN if firm}
    panels += [Panel(quantity_name(name, unit), values) for name, values in estimates.items()]
    why = tr("No status is given: no level has been set below which the stock counts as too low.")
    if study.settings.in_season:
        why = tr("No status is given against MSY, which this method does not estimate.")
    return Finding(
        tr("Depletion model"),
        why,
        tr(
            "Catch advice cannot be given. It needs an agreed number of animals to leave at the"
            " end of the season, and an accepted risk of missing it."
        ),
        facts=tuple(_last_season(study, firm)),
        year=int(seasons[-1]),
        caveats=tuple(_caveats(study, firm)),
        quality=(
            tr(
                "Seasons whose records measure the stock: {count} of {seasons}. Every fall in the"
                " catch rate beyond natural mortality is put down to fishing.",
                count=len(firm),
                seasons=len(seasons),
            ),
            *study.data.notes,
        ),
        basis=tr(
            "The size of the stock in each season ({years}) is estimated from the fall of the"
            " catch rate as the catch mounts up. A season is named after the year in which it"
            " opens.",
            years=stock.calendar.period(seasons[0], seasons[-1]),
        ),
        history=tuple(panels),
        history_note=tr(
            "Escapement is the number left alive at the end of the season. Bars are 95% intervals."
            " A season whose records do not measure the stock has no estimate."
        ),
        recent=_recent(study, panels[0], estimates),
        options=_options(study),
    )


def _firm(study: DepletionStudy) -> list[int]:
    """The seasons whose size rests on the data, and that leave no more animals than they had."""
    fit, found = study.fit, []
    for season in fit.evidence.index[fit.evidence["verdict"] == "data"] if fit.converged else ():
        recruits = study.steps(season)["catch_n"].sum() / fit.of("exploitation", season)
        left = fit.of("escapement", season) / recruits
        if (left + fit.of("exploitation", season)).quantile(0.025) <= 1:
            found.append(season)
    return found


def _estimates(study: DepletionStudy, name: str, firm: list[int]) -> pd.DataFrame:
    values = study.by_season(name).rename(columns={"median": "estimate"})
    return values.loc[firm].reindex(values.index) / (1 if name == "exploitation" else study.unit[0])


def _last_season(study: DepletionStudy, firm: list[int]) -> list[str]:
    if not firm:
        return [tr("The records of no season measure the size of the stock.")]
    season = firm[-1]
    rate, left = (study.by_season(name).loc[season] for name in SHOWN[1:])
    found: list[str] = [
        tr(
            "In the {season} season the fishery took {rate:.0%} of the recruits ({low:.0%} to"
            " {high:.0%}), and left {left} animals alive.",
            season=season,
            rate=rate["median"],
            low=rate["lower"],
            high=rate["upper"],
            left=left["median"],
        )
    ]
    if aim := study.settings.in_season:
        found.append(
            tr(
                "The probability that this was below the target of {target} is {chance}.",
                target=aim.target,
                chance=chance((study.fit.of("escapement", season) < aim.target).mean()),
            )
        )
    return found


def _caveats(study: DepletionStudy, firm: list[int]) -> list[str]:
    last = study.fit.evidence.index[-1]
    if not study.fit.converged:
        return [tr("The model could not be fitted to these data.")]
    if not firm:
        return []
    stale = tr("The records of the last season, {season}, do not measure the stock.", season=last)
    bias = tr(
        "This model tends to overestimate a stock whose catches follow its abundance, so the share"
        " taken may be higher, and the number left lower."
    )
    return [bias] if firm[-1] == last else [stale, bias]


def _recent(study: DepletionStudy, catch: Panel, estimates: dict[str, pd.DataFrame]) -> Exhibit:
    frame = catch.values.set_axis(["catch"], axis=1)
    columns: dict[str, Any] = {"season": tr("Season"), "catch": catch.title}
    for name, values in estimates.items():
        frame[[f"{name}_lower", name, f"{name}_upper"]] = values
        label, spec = quantity_name(name, study.unit[1]), ".2f" if name == "exploitation" else ""
        columns[name] = common.with_interval(label, name, spec)
    frame = frame.tail(RECENT).reset_index()
    errors = common.interval_errors(frame, estimates, study.fit.convergence["ess"].min())
    return Exhibit(Table(frame, columns, errors), tr("The latest seasons, with 95% intervals."))


def _options(study: DepletionStudy) -> tuple[Exhibit, ...]:
    """Only for a season under way: a replay offers nothing to decide."""
    outlook = study.outlook
    if not outlook or outlook.risk.notes or np.isfinite(outlook.caught_later):
        return ()
    return (Exhibit(tables.risk(study), joined(tables.outlook_summary(study))),)
