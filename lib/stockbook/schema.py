"""The whole of assessment.yml. A topic's field here is its registration."""

from pathlib import Path

from stockbook.cohort.settings import Cohort
from stockbook.core.inputs import SETTINGS_FILE, Inputs
from stockbook.core.settings import root, stocks
from stockbook.core.settings.loading import load
from stockbook.depletion.settings import Depletion
from stockbook.environment.settings import Environment
from stockbook.fishery.settings import Fishery
from stockbook.indices.settings import Combinations, Index, Standardisation
from stockbook.length.settings import Length
from stockbook.production.dynamic.settings import Dynamic
from stockbook.production.equilibrium.settings import Equilibrium


class Stock(stocks.Stock):
    indices: dict[str, Index] = {}  # type: ignore[assignment]
    # In the order in which they lead a stock's advice, unless `advice_from` names one.
    dynamic: Dynamic | None = None
    cohort: Cohort | None = None
    depletion: Depletion | None = None
    length: Length | None = None
    equilibrium: Equilibrium | None = None


class Settings(root.Settings):
    stocks: dict[str, Stock] = {}  # type: ignore[assignment]
    fishery: Fishery | None = None
    cohort: Cohort | None = None
    depletion: Depletion | None = None
    standardise: dict[str, Standardisation] = {}
    combine: Combinations = {}
    environment: Environment | None = None


class Folder(Inputs):
    """A report's folder, with the settings that it holds unless others are given."""

    def __init__(self, root: Path | str, settings: Settings | None = None) -> None:
        super().__init__(root, settings or load(Path(root).resolve() / SETTINGS_FILE, Settings))
