"""The equilibrium fits that the settings ask for."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.core.published import published
from stockbook.core.stocks import StockData, load_catch, load_stock
from stockbook.errors import Problems
from stockbook.production.equilibrium.model import EquilibriumFit, fit_equilibrium, to_fit
from stockbook.production.equilibrium.settings import Equilibrium
from stockbook.production.series import line_up
from stockbook.text import tr

REPLICATES = 2000


@dataclass(frozen=True)
class Trial:
    """One index over one period, fitted with each curve."""

    stock: StockData
    index: str
    fits: dict[str, EquilibriumFit]
    years: tuple[int, int]  # of the catch that it was given

    @property
    def fit(self) -> EquilibriumFit:
        """With the first curve in the settings."""
        return next(iter(self.fits.values()))

    @property
    def period(self) -> tuple[int, int]:
        return self.fit.series.index[0], self.fit.series.index[-1]


def all_trials(inputs: Inputs) -> list[Trial]:
    """Make the fits that each stock's `equilibrium` settings ask for.

    Args:
        inputs: A `Report`.

    Returns:
        For each index and period, a stock's base case first: the `stock`, the `index`, and by curve
        the `fits` of `fit_equilibrium`.

    Examples:
        >>> octopus = production.equilibrium.all_trials(report)[0]
        >>> print(octopus.index, octopus.fit.curve)
        combined fox
    """
    keys = [key for key, stock in inputs.settings.stocks.items() if stock.equilibrium]
    return [trial for key in keys for trial in trials(inputs, load_stock(inputs, key))]


def trials(inputs: Inputs, stock: StockData) -> list[Trial]:
    """The base case comes first."""
    settings, seed = stock.settings.equilibrium, inputs.settings.seed
    if settings is None:
        return []

    def fit(data: tuple[pd.Series, pd.Series], curve: str) -> EquilibriumFit:
        model = (*data, curve, settings.lags, settings.reference_years)
        return inputs.cached(fit_equilibrium, *model, replicates=REPLICATES, seed=seed)

    return [
        Trial(stock, key, {c: fit(data, c) for c in settings.curves}, tuple(data[0].index[[0, -1]]))
        for key, data in _series(stock, settings)
    ]


def under_creep(trial: Trial) -> dict[str, EquilibriumFit]:
    """The trial's first curve, for each scenario of effort creep that changes its index."""
    stock, found = trial.stock, {}
    for scenario in (name for name, crept in stock.creep.items() if trial.index in crept):
        data = stock.with_effort(stock.under(scenario).trusted[trial.index])
        catch, index = (series.loc[slice(*trial.years)] for series in data)
        found[scenario] = _estimate(stock, catch, index, trial.fit.curve)
    return found


def check(inputs: Inputs, stock: StockData) -> list[str]:
    settings, problems = stock.settings.equilibrium, Problems()
    if settings is None:
        return []
    for _, data in _series(stock, settings):
        with problems.gather(f"stocks.{stock.key}.equilibrium"):
            to_fit(line_up(*data), settings.lags, settings.reference_years)
    problems.raise_any()
    return skipped(stock)


def _series(stock: StockData, settings: Equilibrium) -> list[tuple[str, Any]]:
    return [(key, data) for key, data in _asked(stock, settings) if not _closed(settings, *data)]


def _asked(stock: StockData, settings: Equilibrium) -> list[tuple[str, Any]]:
    periods = settings.periods or [(None, None)]
    # Unless the settings choose, the base case is the index that ends last, then the longest.
    seen = {
        key: values.loc[stock.catch.index[0] : stock.catch.index[-1]].dropna()
        for key, values in stock.trusted.items()
    }
    keys = sorted(seen, key=lambda key: (-max(seen[key].index, default=0), -len(seen[key]), key))
    return [
        (key, tuple(series.loc[first:last] for series in stock.with_effort(stock.trusted[key])))
        for key, (first, last) in product(settings.indices or keys, periods)
    ]


def _closed(settings: Equilibrium, catch: pd.Series, index: pd.Series) -> bool:
    """Effort is scaled to that of the reference years, which cannot be done if they had none."""
    recent = (catch / index).dropna().iloc[-settings.reference_years :]
    return len(recent) > 0 and not recent.any()


def skipped(stock: StockData) -> list[str]:
    """A note if the settings ask for a fit that a closure rules out."""
    settings = stock.settings.equilibrium
    note = tr("No equilibrium fit is made for a period that ends with no fishing.")
    closed = settings and any(_closed(settings, *data) for _, data in _asked(stock, settings))
    return [note] if closed else []


def applies(inputs: Inputs, key: str) -> bool:
    """Whether the stock has any fit. The indices are read only if the catch leaves a doubt."""
    stock = inputs.settings.stocks[key]
    if stock.equilibrium is None or load_catch(inputs, stock)[0].all():
        return stock.equilibrium is not None
    return bool(_series(load_stock(inputs, key, search=False), stock.equilibrium))


def _estimate(stock: StockData, catch: pd.Series, index: pd.Series, curve: str) -> EquilibriumFit:
    """With no intervals to speak of."""
    s = stock.settings.equilibrium or Equilibrium()
    return fit_equilibrium(catch, index, curve, s.lags, s.reference_years, replicates=1)


def against_published(inputs: Inputs, stocks: list[StockData]) -> pd.DataFrame:
    """Each published fit beside ours; again with a supposed catch, if it needs one more year."""
    rows = []
    for stock in stocks:
        keys = ["index", "curve", "first", "last"]
        for key, values in published(inputs, stock, "equilibrium").groupby(keys, sort=False):
            printed = values.set_index("quantity")["value"].add_prefix("published_").to_dict()
            for supposed, ours in _recomputed(stock, *key):
                case = dict(zip(keys, key, strict=True)) | {"stock": stock, "supposed": supposed}
                found = ours.estimates[["msy", "mf_msy"]].to_dict()
                rows.append(case | {"our_last": ours.series.index[-1]} | printed | found)
    return pd.DataFrame(rows)


def _recomputed(
    stock: StockData, index: str, curve: str, first: int, last: int
) -> list[tuple[float | None, EquilibriumFit]]:
    settings = stock.settings.equilibrium
    if settings is None or index not in stock.index or stock.catch.loc[first:last].empty:
        return []
    # Suspect values stay in, as they were in the publication.
    catch, values = (series.loc[first:last] for series in stock.with_effort(stock.index[index]))
    catches: dict[float | None, pd.Series] = {None: catch}
    if settings.supposed_next_catch and last == catch.index[-1] + 1:
        extra = pd.Series({last: settings.supposed_next_catch})
        catches[settings.supposed_next_catch] = pd.concat([catch, extra])
    return [(key, _estimate(stock, series, values, curve)) for key, series in catches.items()]
