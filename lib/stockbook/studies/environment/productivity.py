"""The state-space model with the covariate on its production, beside the model without."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockbook import environment
from stockbook.diagnostics import retrospective
from stockbook.diagnostics.outcomes import Outcome
from stockbook.errors import InputError, located
from stockbook.inputs import Inputs
from stockbook.production.options import prepare, with_covariate
from stockbook.production.priors import FACTOR
from stockbook.settings.stocks import Dynamic
from stockbook.studies import dynamic
from stockbook.studies.environment.data import Subject
from stockbook.studies.environment.relations import Study


@dataclass(frozen=True)
class Productivity:
    subject: Subject
    covariate: pd.Series  # by the year whose production it acts on
    plain: Outcome
    linked: Outcome
    forecasts: dict[str, pd.DataFrame]  # of "plain" and "linked", for the same indices and years

    @property
    def name(self) -> str:
        return self.subject.stock.name

    @property
    def factor(self) -> pd.Series:
        """Draws of the factor on production for one standard deviation of the covariate."""
        assert self.linked.fit
        return self.linked.fit.draws[FACTOR]

    @property
    def p_value(self) -> float:
        """Twice the probability that the effect has the other sign."""
        above = int((self.factor > 1).sum())
        return min(2 * (1 + min(above, len(self.factor) - above)) / (1 + len(self.factor)), 1)

    @property
    def errors(self) -> dict[str, float]:
        """The mean absolute error of the forecast log index; NaN with no forecast."""
        return {
            key: retrospective.log_error(table, "forecast") if len(table) else np.nan
            for key, table in self.forecasts.items()
        }


def productivities(inputs: Inputs, study: Study) -> list[Productivity]:
    """For the stocks that have enough years in common with the covariate."""
    found = (_fit(inputs, study, each.subject) for each in study.productions)
    return [each for each in found if each]


def _fit(inputs: Inputs, study: Study, subject: Subject) -> Productivity | None:
    stock, season = subject.stock, subject.season
    if not stock.settings.dynamic:
        model = Dynamic(curve="fox", indices=(subject.index,))
        stock = replace(stock, settings=stock.settings.model_copy(update={"dynamic": model}))
    # The lag counts from the year that starts with the biomass made, as it does for an index.
    seasonal = environment.seasonal_mean(study.monthly, season.months, season.lag)
    covariate = seasonal.rename(lambda year: year - 1)
    with located("environment.stocks"):
        plain = dynamic.base_case(stock)
    data = prepare(plain.catch, plain.index, plain.se, plain.options)
    try:
        with_covariate(data, covariate)
    except InputError:  # the planned test's note says why
        return None
    cases = {"plain": plain, "linked": replace(plain, covariate=covariate)}
    fits = dynamic.refit(inputs, list(cases.values()), bayesian=True, whole=True)
    forecasts = {}
    for key, case in cases.items():
        peels = {} if any(fit.failure for fit in fits) else retrospective.peels(case)
        peeled = dynamic.refit(inputs, list(peels.values()), bayesian=True)
        table = retrospective.hindcast(data, dict(zip(peels, peeled, strict=True)))
        forecasts[key] = table.set_index(["index", "year"])
    shared = forecasts["plain"].index.intersection(forecasts["linked"].index)
    forecasts = {key: table.loc[shared] for key, table in forecasts.items()}
    return Productivity(subject, covariate.reindex(data.catch.index), fits[0], fits[1], forecasts)
