"""The yearly series that the environment might explain, all on a log scale."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.depletion.fits import main_fit, season_starts
from stockbook.depletion.state_space import DepletionFit
from stockbook.environment.data import Subject
from stockbook.environment.settings import Recruitment, Season
from stockbook.production.dynamic.settings import Dynamic
from stockbook.production.dynamic.study import state_space
from stockbook.production.equilibrium.model import fit_equilibrium
from stockbook.production.equilibrium.settings import Equilibrium
from stockbook.production.maximum import fit_dynamic
from stockbook.production.series import line_up
from stockbook.text import about, tr


@dataclass(frozen=True)
class Response:
    name: str
    values: pd.Series | pd.DataFrame  # by year, or posterior draws by year
    season: Season
    true_slope: float = np.nan
    last_month: int = 12  # of the response's own year that could have acted on it
    escapement: pd.DataFrame | None = None  # of the season before


Found = tuple[list[Response], list[str]]  # with notes


def recruitment(inputs: Inputs, settings: Recruitment, truth: dict[str, float]) -> Found:
    fit = main_fit(inputs)
    stock, starts = inputs.analysis("depletion").name, season_starts(inputs)
    if not fit.converged:
        note = tr("Recruitment is not tested, because the depletion model did not converge.")
        return [], [note]
    # A season with no depletion has draws all the same, but they measure nothing.
    starts = starts[fit.measured]
    if starts.empty:
        return [], about(stock, fit.notes)
    pulses = {"n1": (tr("{stock}, main recruitment", stock=stock), settings.main, starts)}
    if settings.second:
        arrivals = fit.records[fit.records["arrival"] > 0].groupby("season")["date"].min()
        arrivals = arrivals[arrivals.index.isin(starts.index)]
        name = tr("{stock}, second recruitment", stock=stock)
        pulses |= {"n2": (name, settings.second, arrivals)} if len(arrivals) else {}
    before = _log_draws(fit, "escapement", starts.index).rename(columns=lambda year: year + 1)
    found, notes = [], about(stock, fit.notes)
    for key, (name, season, dates) in pulses.items():
        last = dates.iloc[0].month if dates.iloc[0].year == dates.index[0] else 12
        values = _log_draws(fit, key, dates.index)
        found.append(Response(name, values, season, truth.get(key, np.nan), last, before))
        if season.lag == 0 and season.months[-1] > last:
            notes.append(
                tr(
                    "{series}: the months tested end after the recruits arrive. A lag of one year"
                    " would place them before.",
                    series=name,
                )
            )
    return found, notes


def _log_draws(fit: DepletionFit, name: str, seasons: pd.Index) -> pd.DataFrame:
    return np.log(pd.DataFrame({season: fit.of(name, season) for season in seasons}))


def of_stock(inputs: Inputs, subject: Subject, true_slope: float) -> Found:
    stock, season = subject.stock, subject.season
    several = stock.index.shape[1] > 1
    named = tr("{stock} ({index})", stock=stock.name, index=stock.index_name(subject.index))
    label = named if several else stock.name
    index = np.log(stock.trusted[subject.index])
    found = [
        Response(tr("{stock}, detrended index", stock=label), index, season, true_slope),
        Response(*_residuals(inputs, subject, label), season, true_slope),
    ]
    if stock.settings.dynamic is None:
        return found, []
    fit = state_space(inputs, stock)
    if not fit.converged:
        note = tr(
            "{stock}: process deviations are not tested, because the state-space model did not"
            " converge.",
            stock=stock.name,
        )
        return found, [note]
    # A deviation takes the year of the biomass that it makes, so that a lag means the same as for
    # the index. Outside the years of the indices it is only a draw from its prior.
    seen = fit.data.index.dropna(how="all").index
    deviations = fit.process_deviations.rename(columns=lambda year: year + 1)
    name = tr("{stock}, process deviations", stock=stock.name)
    return [*found, Response(name, deviations.loc[:, seen[0] + 1 : seen[-1]], season)], []


def effort_settings(subject: Subject) -> tuple[int, int]:
    settings = subject.stock.settings.equilibrium or Equilibrium()
    return settings.lags, settings.reference_years


def _residuals(inputs: Inputs, subject: Subject, label: str) -> tuple[str, pd.Series]:
    stock = subject.stock
    data, model = line_up(*stock.with_effort(stock.trusted[subject.index])), stock.settings.dynamic
    series, model = (data.catch, data.index), model or Dynamic()
    fit = inputs.cached(
        fit_dynamic,
        *series,
        model.curve,
        model.initial_depletion,
        shape=model.shape,
        profile=False,
    )
    if fit.identified:
        return tr("{stock}, dynamic residuals", stock=label), fit.residuals[subject.index]
    steady = fit_equilibrium(*series, "fox", *effort_settings(subject), replicates=1)
    residuals = np.log(steady.series["index"] / steady.series["fitted"])
    return tr("{stock}, equilibrium residuals", stock=label), residuals
