"""The dynamic fits that the settings ask for. Several chapters share them, through the cache."""

from dataclasses import dataclass

import pandas as pd

from stockbook.diagnostics import cases, outcomes, sensitivity
from stockbook.diagnostics.cases import Case
from stockbook.diagnostics.outcomes import Outcome
from stockbook.errors import located
from stockbook.inputs import Inputs
from stockbook.production.dynamic import DynamicFit
from stockbook.production.series import line_up
from stockbook.production.state_space import StateSpaceFit
from stockbook.settings.stocks import Dynamic
from stockbook.studies.published import published
from stockbook.studies.stocks import StockData, load_stock


@dataclass(frozen=True)
class Fitted:
    stock: StockData
    case: Case
    maximum: DynamicFit
    posterior: StateSpaceFit

    @property
    def settings(self) -> Dynamic:
        return self.stock.settings.dynamic or Dynamic()

    @property
    def year(self) -> int | str:
        """That of the last catch, as the data write it."""
        return self.stock.calendar(self.case.catch.index[-1])


def base_case(stock: StockData) -> Case:
    settings = stock.settings.dynamic or Dynamic()
    index = stock.index[list(settings.indices or stock.index)]
    model = (settings.curve, settings.shape, settings.initial_depletion)
    with located(f"stocks.{stock.key}.dynamic"):
        se = stock.se[[name for name in stock.se if name in index]]
        return Case.of(stock.catch, index, se, *model, settings.priors.frozen())


def check(stock: StockData) -> list[str]:
    """Refuse what cannot be fitted, and return the notes on what would not be used."""
    case = base_case(stock)
    return list(line_up(stock.catch, stock.index[list(case.index)]).notes)


def state_space(inputs: Inputs, stock: StockData) -> StateSpaceFit:
    return inputs.cached(cases.fit_state_space, base_case(stock), inputs.settings.seed)


def fit_stock(inputs: Inputs, stock: StockData) -> Fitted:
    case = base_case(stock)
    with located(f"stocks.{stock.key}.dynamic"):
        return Fitted(
            stock, case, inputs.cached(cases.fit_dynamic, case), state_space(inputs, stock)
        )


def fit_stocks(inputs: Inputs) -> list[Fitted]:
    keys = [key for key, stock in inputs.settings.stocks.items() if stock.dynamic]
    return [fit_stock(inputs, load_stock(inputs, key)) for key in keys]


def refit(inputs: Inputs, altered: list[Case], bayesian: bool) -> list[Outcome]:
    # Another seed than the base case's, so that the same case is a new start.
    seed = inputs.settings.seed + 1 if bayesian else None
    return inputs.batch(outcomes.refit, [(case, seed) for case in altered])


def by_curve(inputs: Inputs, fitted: Fitted) -> dict[str, tuple[DynamicFit, Outcome]]:
    """Both models with each curve, the base case's first."""
    others = [fitted.case.with_curve(curve) for curve in sensitivity.other_curves(fitted.case)]
    maxima = inputs.batch(cases.fit_dynamic, [(case,) for case in others])
    pairs = zip(others, maxima, refit(inputs, others, bayesian=True), strict=True)
    base = {fitted.case.curve: (fitted.maximum, outcomes.outcome(fitted.posterior))}
    return base | {case.curve: (maximum, posterior) for case, maximum, posterior in pairs}


def with_wide_k(inputs: Inputs, fitted: Fitted) -> Outcome:
    return refit(inputs, [sensitivity.wide_k(fitted.case)], bayesian=True)[0]


def against_published(inputs: Inputs, fitted: Fitted) -> pd.DataFrame:
    """The published rows, with `ours`. A state-space quantity is written as msy_mean or r_q95."""
    maxima = published(inputs, fitted.stock, "dynamic")
    ours = []
    for row in maxima.itertuples():
        case = fitted.case.with_curve(row.curve).starting_at(1.0).years(row.first, row.last)
        ours.append(inputs.cached(cases.fit_dynamic, case, False).estimates.get(row.quantity))
    posteriors = published(inputs, fitted.stock, "state-space")
    ours += [_statistic(fitted.posterior, quantity) for quantity in posteriors["quantity"]]
    return pd.concat([maxima, posteriors]).assign(ours=pd.array(ours, float))


def _statistic(fit: StateSpaceFit, quantity: str) -> float | None:
    name, _, statistic = quantity.rpartition("_")
    if name not in fit.draws or not fit.converged:
        return None
    draws = fit.draws[name]
    low, high = draws.quantile([0.05, 0.95])
    known = {"mean": draws.mean(), "sd": draws.std(), "q05": low, "q95": high}
    return (known | {"low": low, "high": high}).get(statistic)
