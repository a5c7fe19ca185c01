"""The dynamic fits that the settings ask for. Several chapters share them, through the cache."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from stockbook.core import batches
from stockbook.core.creep import scenario_names
from stockbook.core.inputs import Inputs
from stockbook.core.published import published
from stockbook.core.stocks import StockData, load_stock
from stockbook.errors import InputError, located
from stockbook.production.diagnostics import cases, outcomes, sensitivity
from stockbook.production.diagnostics.cases import Case
from stockbook.production.diagnostics.outcomes import Outcome
from stockbook.production.diagnostics.sensitivity import Alternative
from stockbook.production.dynamic.settings import Dynamic
from stockbook.production.maximum import DynamicFit
from stockbook.production.options import IndexErrors
from stockbook.production.series import MIN_POINTS
from stockbook.production.state_space import StateSpaceFit
from stockbook.text import tr


@dataclass(frozen=True)
class Fitted:
    stock: StockData
    case: Case
    maximum: DynamicFit
    posterior: StateSpaceFit
    root: Path | None = None  # of the report, whose cache then keeps the outcome

    @property
    def settings(self) -> Dynamic:
        return self.stock.settings.dynamic or Dynamic()

    @cached_property
    def outcome(self) -> Outcome:
        """Of the posterior, with the checks that need no other fit."""
        return batches.cached(self.root, outcomes.outcome, self.posterior)

    @property
    def year(self) -> int | str:
        """That of the last catch, as the data write it."""
        return self.stock.calendar(self.case.catch.index[-1])


def base_case(stock: StockData, suspect: bool = False) -> Case:
    """The indices are in the order of their keys, so that the settings' order changes nothing."""
    settings = stock.settings.dynamic or Dynamic()
    index = (stock.index if suspect else stock.trusted)[sorted(settings.indices or _long(stock))]
    entries = {key: stock.settings.indices[key] for key in index}
    with located(f"stocks.{stock.key}.dynamic"):
        return Case.of(
            stock.catch,
            index,
            stock.se[[name for name in stock.se if name in index]],
            settings.curve,
            settings.shape,
            settings.initial_depletion,
            settings.priors.frozen(),
            timing={key: entry.timing for key, entry in entries.items()},
            q_steps={key: entry.q_steps for key, entry in entries.items()},
            errors={key: IndexErrors(**dict(entry.errors)) for key, entry in entries.items()},
            depletion_priors=settings.depletion_priors,
            catch_sd=_catch_sd(stock),
            unknown_catch=stock.unknown,
        )


def _long(stock: StockData) -> list[str]:
    """The indices, less any new one that is still too short to fit, so that it stops nothing."""
    counts = stock.trusted.loc[: stock.catch.last_valid_index() + 1].count()
    old = stock.trusted.loc[: stock.catch.last_valid_index() - MIN_POINTS].count() > 0
    return list(counts.index[(counts >= MIN_POINTS) | old]) or list(stock.index)


def _catch_sd(stock: StockData) -> float | pd.Series:
    given = stock.settings.catch.sd if stock.settings.catch else 0
    if not isinstance(given, dict):
        return given
    years = sorted({*stock.catch.index, *stock.unknown})
    return pd.Series(given, dtype=float).sort_index().reindex(years, method="ffill").fillna(0)


def unused(stock: StockData, case: Case) -> list[str]:
    """A caveat for whatever is too new for the model to use."""
    later = stock.trusted[list(case.index)].loc[case.catch.index[-1] + 2 :].dropna(how="all")
    note = tr(
        "The model does not use the index values of {years}, since the catch ends in {year}.",
        years=stock.calendar.spans(later.index),
        year=stock.calendar(case.catch.index[-1]),
    )
    chosen = (stock.settings.dynamic or Dynamic()).indices or stock.index
    short = [
        tr("“{series}” is still too short for the model.", series=stock.index_name(key))
        for key in chosen
        if key not in case.index
    ]
    return [note] * bool(len(later)) + short


def alternatives(stock: StockData, case: Case, b_k: pd.Series) -> list[Alternative]:
    """The sensitivity cases. `b_k` is the base fit's B / K by year."""
    s = (stock.settings.dynamic or Dynamic()).sensitivity
    counted = stock.settings.catch and stock.settings.catch.discards
    discards = s.discards if s.discards is not None else () if counted else (0.2,)
    options = (s.prior_factors, s.initial_depletion, s.periods, discards)
    found = list(sensitivity.alternatives(case, b_k, *options))
    found += sensitivity.without_each_index(case, stock.index_name)
    for scenario in (name for name, crept in stock.creep.items() if set(crept) & set(case.index)):
        corrected = replace(base_case(stock.under(scenario)), priors=case.priors)
        found.append(Alternative(f"creep-{scenario}", scenario_names()[scenario], corrected))
    if any(stock.settings.indices[key].suspect for key in case.index):
        whole = replace(base_case(stock, suspect=True), priors=case.priors)
        found.append(Alternative("suspect", tr("With the suspect values"), whole))
    keys, chosen = ["base", *(run.key for run in found)], s.weights or {"base": 1}
    if not (set(chosen) <= set(keys) and any(chosen.values())):
        raise InputError(
            f"stocks.{stock.key}.dynamic.sensitivity.weights: give a weight above zero to some of"
            f" {', '.join(keys)}, and to nothing else."
        )
    return found


def check(inputs: Inputs, stock: StockData) -> list[str]:
    """Refuse what cannot be fitted, and return the caveats that need no fit."""
    case = base_case(stock)
    alternatives(stock, case, pd.Series(1.0, case.catch.index))
    return unused(stock, case)


def state_space(inputs: Inputs, stock: StockData) -> StateSpaceFit:
    return inputs.cached(cases.fit_state_space, base_case(stock), inputs.settings.seed)


def fit_stock(inputs: Inputs, stock: StockData) -> Fitted:
    case = base_case(stock)
    with located(f"stocks.{stock.key}.dynamic"):
        maximum = inputs.cached(cases.fit_dynamic, case)
        return Fitted(stock, case, maximum, state_space(inputs, stock), inputs.root)


def fit_stocks(inputs: Inputs) -> list[Fitted]:
    """Fit both dynamic models to each stock that has `dynamic` in its settings.

    Args:
        inputs: A `Report`.

    Returns:
        For each: the `stock`, the `case` as the models get it, and what `fit_dynamic` and
        `fit_state_space` make of it, as `maximum` and `posterior`.

    Examples:
        >>> octopus = production.dynamic.fit_stocks(report)[0]
        >>> print(octopus.stock.key, octopus.posterior.converged)
        octopus True
    """
    keys = [key for key, stock in inputs.settings.stocks.items() if stock.dynamic]
    return [fit_stock(inputs, load_stock(inputs, key)) for key in keys]


def refit(
    inputs: Inputs, altered: list[Case], bayesian: bool, whole: bool = False
) -> list[Outcome]:
    # Another seed than the base case's, so that the same case is a new start.
    seed = inputs.settings.seed + 1 if bayesian else None
    return inputs.batch(outcomes.refit, [(case, seed, whole) for case in altered])


def by_curve(inputs: Inputs, fitted: Fitted) -> dict[str, tuple[DynamicFit, Outcome]]:
    """Fit both models again with each other curve.

    Args:
        inputs: A `Report`.
        fitted: From `fit_stocks`.

    Returns:
        By curve, the base case's first: the maximum, and the posterior's `estimates` and checks.

    Examples:
        >>> octopus = production.dynamic.fit_stocks(report)[0]
        >>> list(production.dynamic.by_curve(report, octopus))
        ['fox-lnk', 'schaefer', 'pella-tomlinson']
    """
    others = [fitted.case.with_curve(curve) for curve in sensitivity.other_curves(fitted.case)]
    maxima = inputs.batch(cases.fit_dynamic, [(case,) for case in others])
    pairs = zip(others, maxima, refit(inputs, others, bayesian=True, whole=True), strict=True)
    base = {fitted.case.curve: (fitted.maximum, fitted.outcome)}
    return base | {case.curve: (maximum, posterior) for case, maximum, posterior in pairs}


def with_wide_k(inputs: Inputs, fitted: Fitted) -> Outcome:
    """Fit the state-space model again with a wider prior on K, to see how much that decides.

    Args:
        inputs: A `Report`.
        fitted: From `fit_stocks`.

    Returns:
        Its `fit`, its checks, and its `estimates` with 95% intervals; MSY is in the catch's unit.

    Examples:
        >>> octopus = production.dynamic.fit_stocks(report)[0]
        >>> list(production.dynamic.with_wide_k(report, octopus).estimates.index)
        ['msy', 'b_bmsy', 'f_fmsy']
    """
    return refit(inputs, [sensitivity.wide_k(fitted.case)], bayesian=True, whole=True)[0]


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
