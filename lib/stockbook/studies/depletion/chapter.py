"""All that the depletion chapter shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.depletion.records import checked
from stockbook.depletion.state_space import DepletionFit
from stockbook.errors import InputError, Problems
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.settings.depletion import Depletion
from stockbook.studies.depletion import fits
from stockbook.studies.depletion.outlook import Outlook, known_so_far, outlook
from stockbook.studies.depletion.seasons import SeasonData, load_seasons
from stockbook.studies.depletion.trials import read_scenarios
from stockbook.text import tr

QUANTITIES = ("n1", "n2", "exploitation", "escapement")
QUANTILES = {"lower": 0.025, "median": 0.5, "upper": 0.975}


@dataclass(frozen=True)
class DepletionStudy:
    settings: Depletion
    data: SeasonData
    models: dict[str, DepletionFit]  # the main one first
    outlook: Outlook | None
    truth: pd.DataFrame | None  # by season

    @property
    def fit(self) -> DepletionFit:
        return self.models[self.settings.model]

    @property
    def measured(self) -> list[int]:
        """The seasons that show a depletion. No size is ever reported for the others."""
        return self.fit.evidence.query("verdict not in ['short', 'rising']").index.tolist()

    @property
    def weakest(self) -> int:
        """Of those, the one whose index falls most slowly."""
        return int(self.fit.evidence.loc[self.measured, "trend"].idxmax())

    @property
    def quantities(self) -> list[str]:
        return [name for name in QUANTITIES if name != "n2" or self.has_pulse]

    @property
    def has_pulse(self) -> bool:
        return any(column.startswith("n2[") for column in self.fit.draws)

    @property
    def unit(self) -> tuple[float, str]:
        """The size and name of the unit in which numbers of animals are shown."""
        catch = self.data.records.groupby("season")["catch_n"].sum().median()
        if catch >= 5e5:
            return 1e6, tr("millions")
        return (1e3, tr("thousands")) if catch >= 5e3 else (1, tr("individuals"))

    def steps(self, season: int) -> pd.DataFrame:
        return self.data.records[self.data.records["season"] == season]

    def by_season(self, name: str, model: str | None = None) -> pd.DataFrame:
        """Median and 95% interval of a quantity in each season; NaN for one not measured."""
        fit = self.models[model or self.settings.model]
        rows = {s: fit.of(name, s).quantile(list(QUANTILES.values())).array for s in self.measured}
        table = pd.DataFrame.from_dict(rows, "index", float, list(QUANTILES))
        return table.reindex(fit.evidence.index)

    def mid_step(self, season: int) -> pd.DataFrame:
        """Draws of the mean stock over each step, which is what an index measures."""
        alive = self.fit.abundance[season]
        return (alive.iloc[:, :-1] + alive.to_numpy()[:, 1:]) / 2


def load(inputs: Inputs, compare: bool = True) -> DepletionStudy:
    """Without `compare`, only the main model is fitted."""
    settings = fits.section(inputs)
    data, truth = _read(inputs, settings)
    models = fits.all_models(inputs, data.records, settings.compare if compare else ())
    return DepletionStudy(settings, data, models, outlook(inputs, settings, data), truth)


def check(inputs: Inputs) -> list[str]:
    """Read everything, and return the notes on the records."""
    return list(_read(inputs, fits.section(inputs))[0].notes)


def _read(inputs: Inputs, settings: Depletion) -> tuple[SeasonData, pd.DataFrame | None]:
    problems = Problems()
    with problems.gather():
        data = load_seasons(inputs, settings)
        if settings.in_season:
            with problems.gather("depletion.in_season needs a later `after`"):
                checked(known_so_far(settings, data)[1])
    with problems.gather():
        truth = _truth(inputs, settings)
    if settings.study:
        with problems.gather():
            read_scenarios(inputs, settings.study.scenarios)
    problems.raise_any()
    seasons = np.unique(data.records["season"])
    return data, None if truth is None else truth.reindex(seasons)


def _truth(inputs: Inputs, settings: Depletion) -> pd.DataFrame | None:
    if settings.truth is None:
        return None
    if not inputs.simulated(settings.records):
        raise InputError("depletion.truth: only simulated records have a truth. Remove it.")
    columns: dict[str, Any] = {name: (name, "number") for name in (*QUANTITIES, "q", "cv")}
    rows = inputs.read(settings.truth, season=("season", "year"), **columns)
    refuse_repeats(rows, ["season"], settings.truth)
    return rows.set_index("season")
