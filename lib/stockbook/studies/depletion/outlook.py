"""In-season use: the season under way, or else the last one replayed from part-way."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.depletion import escapement_risk
from stockbook.depletion.forecast import EscapementRisk
from stockbook.inputs import Inputs
from stockbook.settings.depletion import Depletion
from stockbook.studies.depletion import fits
from stockbook.studies.depletion.seasons import SeasonData, assumed


@dataclass(frozen=True)
class Outlook:
    season: int
    known: int  # steps
    risk: EscapementRisk
    ess: float
    tonnes_each: float  # NaN if the catch is not weighed
    caught_later: float  # NaN for a season under way


def known_so_far(settings: Depletion, data: SeasonData) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The earlier seasons, and the steps of the current one."""
    current = data.under_way
    if current.empty:
        after = settings.in_season and settings.in_season.after
        last = data.records[data.records["season"] == data.records["season"].max()]
        current = last.head(after or settings.season.steps // 2)
    return data.records[data.records["season"] < current["season"].iloc[0]], current


def outlook(inputs: Inputs, settings: Depletion, data: SeasonData) -> Outlook | None:
    if settings.in_season is None:
        return None
    earlier, current = known_so_far(settings, data)
    season, known = int(current["season"].iloc[0]), len(current)
    # The fit is made afresh, so that a replay sees nothing of what came later.
    records = current if settings.model == "independent" else pd.concat([earlier, current])
    fit = fits.fit(inputs, records, settings.model)
    remaining, usual = assumed(settings).iloc[known:], earlier[earlier["step"] > known]
    if usual["catch_n"].any():
        remaining["share"] = remaining["step"].map(usual.groupby("step")["catch_n"].sum())
    else:
        usual = current
    catches = sorted(set(settings.in_season.catches)) or _round_steps(current["catch_n"].sum())
    risk = escapement_risk(
        fit, season, remaining, catches, settings.in_season.target, inputs.settings.seed
    )
    tonnes = usual["catch_t"].sum() if "catch_t" in usual else np.nan
    later = data.records.query("season == @season and step > @known")["catch_n"].sum(min_count=1)
    ess = fit.convergence["ess"].min()
    return Outlook(season, known, risk, ess, tonnes / usual["catch_n"].sum(), later)


def _round_steps(so_far: float) -> list[float]:
    """From nothing to about as much again as has been caught."""
    step = round(so_far / 10, -math.floor(math.log10(so_far / 10)))
    return [step * n for n in range(11)]
