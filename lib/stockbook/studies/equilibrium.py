"""The equilibrium fits that the settings ask for."""

from dataclasses import dataclass
from itertools import product

import pandas as pd

from stockbook import production
from stockbook.errors import Problems
from stockbook.inputs import Inputs
from stockbook.production.equilibrium import EquilibriumFit
from stockbook.studies.published import published
from stockbook.studies.stocks import StockData, load_stock

REPLICATES = 2000


@dataclass(frozen=True)
class Trial:
    """One index over one period, fitted with each curve."""

    stock: StockData
    index: str
    fits: dict[str, EquilibriumFit]

    @property
    def fit(self) -> EquilibriumFit:
        """With the first curve in the settings."""
        return next(iter(self.fits.values()))

    @property
    def period(self) -> tuple[int, int]:
        return self.fit.series.index[0], self.fit.series.index[-1]


def all_trials(inputs: Inputs) -> list[Trial]:
    keys = [key for key, stock in inputs.settings.stocks.items() if stock.equilibrium]
    return [trial for key in keys for trial in trials(inputs, load_stock(inputs, key))]


def trials(inputs: Inputs, stock: StockData, replicates: int = REPLICATES) -> list[Trial]:
    """The base case comes first."""
    settings, problems, found = stock.settings.equilibrium, Problems(), []
    if settings is None:
        return []
    periods = settings.periods or [(None, None)]
    for index, (first, last) in product(settings.indices or stock.index, periods):
        catch, values = stock.catch.loc[first:last], stock.index[index].loc[first:last]
        with problems.gather(f"stocks.{stock.key}.equilibrium"):
            fits: dict[str, EquilibriumFit] = {
                curve: _fit(inputs, stock, catch, values, curve, replicates)
                for curve in settings.curves
            }
            found.append(Trial(stock, index, fits))
    problems.raise_any()
    return found


def _fit(
    inputs: Inputs,
    stock: StockData,
    catch: pd.Series,
    index: pd.Series,
    curve: str,
    replicates: int,
) -> EquilibriumFit:
    settings = stock.settings.equilibrium
    assert settings
    model = (catch, index, curve, settings.lags, settings.reference_years)
    if replicates < REPLICATES:  # too quick to be worth a file
        return production.fit_equilibrium(*model, replicates=replicates)
    seed = inputs.settings.seed
    return inputs.cached(production.fit_equilibrium, *model, replicates=replicates, seed=seed)


def against_published(inputs: Inputs, stocks: list[StockData]) -> pd.DataFrame:
    """Each published fit beside ours; again with a supposed catch, if it needs one more year."""
    rows = []
    for stock in stocks:
        keys = ["index", "curve", "first", "last"]
        for key, values in published(inputs, stock, "equilibrium").groupby(keys, sort=False):
            printed = values.set_index("quantity")["value"].add_prefix("published_").to_dict()
            for supposed, ours in _recomputed(inputs, stock, *key):
                case = dict(zip(keys, key, strict=True)) | {"stock": stock, "supposed": supposed}
                found = ours.estimates[["msy", "mf_msy"]].to_dict()
                rows.append(case | {"our_last": ours.series.index[-1]} | printed | found)
    return pd.DataFrame(rows)


def _recomputed(
    inputs: Inputs, stock: StockData, index: str, curve: str, first: int, last: int
) -> list[tuple[float | None, EquilibriumFit]]:
    settings, catch = stock.settings.equilibrium, stock.catch.loc[first:last]
    if settings is None or index not in stock.index or catch.empty:
        return []
    catches: dict[float | None, pd.Series] = {None: catch}
    if settings.supposed_next_catch and last == catch.index[-1] + 1:
        extra = pd.Series({last: settings.supposed_next_catch})
        catches[settings.supposed_next_catch] = pd.concat([catch, extra])
    values = stock.index[index].loc[first:last]
    return [(key, _fit(inputs, stock, series, values, curve, 1)) for key, series in catches.items()]
