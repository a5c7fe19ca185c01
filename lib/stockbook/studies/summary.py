"""Where each real stock stands, by the best method that the settings give it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook import results
from stockbook.advice.status import QUADRANTS, quadrant
from stockbook.diagnostics.outcomes import HEADLINE, QUANTILES
from stockbook.errors import InputError
from stockbook.inputs import Inputs
from stockbook.settings.advice import Advice
from stockbook.studies import equilibrium
from stockbook.studies.advice import Assessment, assess
from stockbook.studies.dynamic import fit_stock
from stockbook.studies.stocks import StockData, load_stocks

STATUS_TABLE = "summary-status"


@dataclass(frozen=True)
class Standing:
    stock: StockData
    assessment: Assessment | None
    trials: list[equilibrium.Trial]
    settings: Advice

    @property
    def year(self) -> int:
        return self.assessment.year if self.assessment else int(self.trials[0].period[1])

    @property
    def estimates(self) -> pd.DataFrame:
        """HEADLINE by lower, estimate, upper; NaN if the fit cannot be used."""
        if self.assessment:
            found, usable = (
                self.assessment.posterior.base.estimates,
                self.assessment.posterior.usable,
            )
        else:
            fit = self.trials[0].fit
            found, usable = fit.intervals.assign(estimate=fit.estimates), fit.informative
        return found.loc[HEADLINE, list(QUANTILES)] * (1 if usable else np.nan)

    @property
    def quadrant(self) -> str | None:
        return self.quadrant_of(self.estimates["estimate"])

    def quadrant_of(self, estimates: pd.Series) -> str | None:
        b, f = estimates["b_bmsy"], estimates["f_fmsy"]
        cuts = self.settings.overfished_below, self.settings.overfishing_above
        return None if np.isnan(b + f) else QUADRANTS[quadrant(b, f, *cuts)]

    @property
    def by_method(self) -> pd.DataFrame:
        """The estimates of every usable fit that ends in the status year, indexed by method."""
        trials = [t for t in self.trials if t.fit.informative and t.period[1] == self.year]
        found = [("equilibrium", trial.fit.estimates[HEADLINE]) for trial in trials]
        if self.assessment:
            reviews = {"maximum": self.assessment.maximum, "posterior": self.assessment.posterior}
            found += [(k, r.base.estimates["estimate"]) for k, r in reviews.items() if r.usable]
        return pd.DataFrame(
            [row.tolist() for _, row in found], [k for k, _ in found], HEADLINE, float
        )


def standings(inputs: Inputs) -> list[Standing]:
    found = []
    for stock in load_stocks(inputs):
        if stock.simulated or not (stock.settings.dynamic or stock.settings.equilibrium):
            continue
        assessment = assess(inputs, fit_stock(inputs, stock)) if stock.settings.dynamic else None
        trials = equilibrium.trials(inputs, stock)
        found.append(Standing(stock, assessment, trials, inputs.settings.advice))
    return found


def previous_status(inputs: Inputs) -> pd.DataFrame | None:
    """The status table of the results folder that the settings name, by stock key."""
    if not (name := inputs.settings.previous_results):
        return None
    folder = (inputs.root / name).resolve()
    if folder.is_relative_to(inputs.root / "_build"):
        raise InputError(
            f"previous_results: each build replaces {name}. Copy that folder out of _build, and"
            " name the copy."
        )
    if STATUS_TABLE not in results.read_manifest(folder)["tables"]:
        raise InputError(f"previous_results: {name} has no summary. Name a full build's results.")
    table = results.read_table(folder / f"{STATUS_TABLE}.csv").set_index("key")
    numbers = ["year", "advice", *HEADLINE]
    return table.assign(**{key: pd.to_numeric(table[key]) for key in numbers})
