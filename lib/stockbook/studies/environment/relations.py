"""Every test of the environment chapter."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook import environment
from stockbook.environment.covariate import FORMS, CovariateFit
from stockbook.environment.links import Link
from stockbook.environment.scanning import Scan
from stockbook.inputs import Inputs
from stockbook.settings.environment import Environment, Season
from stockbook.studies.environment import responses
from stockbook.studies.environment.data import Data, Subject, read
from stockbook.studies.environment.responses import Response
from stockbook.text import tr


@dataclass(frozen=True)
class Relation:
    response: Response
    link: Link
    controlled: Link | None  # with the escapement of the season before
    window: Link
    scan: Scan
    true_slope: float  # on the anomaly as shown; NaN if unknown

    @property
    def name(self) -> str:
        return self.response.name


@dataclass(frozen=True)
class Production:
    subject: Subject
    fits: dict[str, CovariateFit]  # by form
    truth: pd.Series | None  # MSY by covariate

    @property
    def name(self) -> str:
        return self.subject.stock.name

    @property
    def covariate(self) -> pd.Series:
        return self.fits["linear"].series["covariate"]


@dataclass(frozen=True)
class Study:
    settings: Environment
    monthly: pd.Series
    relations: list[Relation]
    productions: list[Production]
    simulated: bool
    notes: tuple[str, ...]

    @property
    def anomalies(self) -> dict[tuple[int, ...], pd.Series]:
        """For each set of months in the settings, by its own year."""
        pulses = self.settings.recruitment
        seasons = [*((pulses.main, pulses.second) if pulses else ()), *self.settings.stocks]
        signed = self.settings.sign * self.monthly
        return {s.months: environment.seasonal_anomaly(signed, s.months) for s in seasons if s}


def load(inputs: Inputs) -> Study:
    data, seed = read(inputs), inputs.settings.seed
    settings, kinds = data.settings, {inputs.simulated(v.series) for v in data.settings.variables}
    found: list[Response] = []
    notes: list[str] = []
    if settings.recruitment:
        own = inputs.about(settings.recruitment.stock)
        found, notes = responses.recruitment(own, settings.recruitment, data.true_slopes)
        kinds.add(inputs.simulated(own.analysis("depletion").records))
    productions = [_production(data, subject, seed) for subject in data.subjects]
    for each in productions:
        more, cautions = responses.of_stock(inputs, each.subject, _log_slope(each.truth))
        found, notes = found + more, [*notes, *each.subject.stock.notes, *cautions]
        kinds.add(each.subject.stock.simulated)
    if len(kinds) > 1:
        notes.append(tr("Simulated and real series are mixed: no link between them has a meaning."))
    relations = [_relation(data, response, seed) for response in found]
    return Study(settings, data.monthly, relations, productions, any(kinds), tuple(notes))


def _relation(data: Data, response: Response, seed: int) -> Relation:
    sign, search, season = data.settings.sign, data.settings.scan, response.season
    y, monthly, before = response.values, sign * data.monthly, response.escapement
    x = environment.seasonal_anomaly(monthly, season.months, season.lag)
    cells: Any = {"width": search.width, "last_month": response.last_month}
    return Relation(
        response,
        environment.fit_link(y, x, seed=seed),
        None if before is None else environment.fit_link(y, x, control=before, seed=seed),
        environment.fit_link(y, x, quadratic=True, seed=seed),
        environment.scan(y, data.searched, search.lags, **cells, seed=seed),
        sign * response.true_slope,
    )


def _production(data: Data, subject: Subject, seed: int) -> Production:
    season: Season = subject.season
    covariate = environment.seasonal_mean(data.monthly, season.months, season.lag)
    series = *subject.stock.with_effort(subject.stock.trusted[subject.index]), covariate
    options = responses.effort_settings(subject)
    fits = {form: environment.fit_production(*series, form, *options, seed=seed) for form in FORMS}
    # The truth is that of one season: it says nothing of a test of other months.
    truth = subject.truth
    if truth is None or not np.allclose(
        covariate.reindex(truth.index), truth["covariate"], 0, 1e-3
    ):
        return Production(subject, fits, None)
    return Production(subject, fits, truth.groupby("covariate")["msy"].mean())


def _log_slope(truth: pd.Series | None) -> float:
    return np.nan if truth is None else np.polyfit(truth.index, np.log(truth), 1)[0]
