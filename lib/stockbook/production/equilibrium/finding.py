"""An equilibrium fit has no weight in the status, since a changing stock is not at equilibrium."""

from collections.abc import Iterator

import pandas as pd

from stockbook.core import described
from stockbook.core.finding import Failure, Finding
from stockbook.core.inputs import Inputs
from stockbook.core.status import HEADLINE
from stockbook.core.stocks import StockData
from stockbook.production.equilibrium import study as equilibrium
from stockbook.production.equilibrium.model import LEVEL, EquilibriumFit
from stockbook.text import joined, tr


def finding(inputs: Inputs, stock: StockData, waived: bool = False) -> Finding:
    trials, year = equilibrium.trials(inputs, stock), int(stock.catch.dropna().index[-1])
    latest = [t.fit for t in trials if t.period[1] == year]
    placed = [fit for fit in latest if (fit.estimates[HEADLINE] > 0).all()]
    usable = [fit.estimates[HEADLINE] for fit in latest if fit.informative]
    usable = [fit.estimates[HEADLINE] for fit in placed[:1]] if waived else usable
    fits = pd.DataFrame(usable, ["equilibrium"] * len(usable), HEADLINE, float)
    why = tr("An equilibrium fit cannot follow a stock that changes, so it has no weight.")
    keys = list(dict.fromkeys(trial.index for trial in trials)) or list(stock.index)
    # Silent otherwise: a test with so little power would be read as "fishing has no effect".
    told = [_indication(fits["f_fmsy"])] if len(fits) else []
    return Finding(
        tr("Equilibrium only"),
        why,
        tr("Catch advice cannot be given. It needs a dynamic model."),
        facts=described.trends(stock),
        year=year,
        fits=fits,
        failed=tuple(_failed((placed or latest)[0])) if latest else (),
        waived=lambda: finding(inputs, stock, True),
        quality=(described.proportional(), *equilibrium.skipped(stock), *told),
        aside=joined([*equilibrium.skipped(stock), *told]),
        basis=described.data_used(stock, keys),
        **described.described(stock),
    )


def _failed(fit: EquilibriumFit) -> Iterator[Failure]:
    if not fit.estimates["p_value"] < LEVEL:
        yield Failure(tr("effect of fishing"), fit.estimates["p_value"], LEVEL)
    elif not fit.informative:
        yield Failure(tr("MSY within the efforts observed"))


def _indication(efforts: pd.Series) -> str:
    if len(efforts) == 1:
        return tr(
            "An equilibrium fit puts the recent effort at {effort:.2f} times that which gives MSY.",
            effort=efforts.iloc[0],
        )
    return tr(
        "Equilibrium fits put the recent effort at {low:.2f} to {high:.2f} times that which gives"
        " MSY, according to the index and the period.",
        low=efforts.min(),
        high=efforts.max(),
    )
