"""The whole of assessment.yml, and of data/sources.yml."""

from typing import Any, Literal

from pydantic import NonNegativeInt, RootModel, field_validator

from stockbook.settings.advice import Advice
from stockbook.settings.base import Label, Section
from stockbook.settings.cohort import Cohort
from stockbook.settings.depletion import Depletion
from stockbook.settings.environment import Environment
from stockbook.settings.fishery import Fishery
from stockbook.settings.indices import Combination, Standardisation
from stockbook.settings.stocks import Stock
from stockbook.text import Name


class Settings(Section):
    format: Literal[1] = 1
    title: Label
    author: Label = Name("", {})
    seed: NonNegativeInt = 1
    teaching: bool = False
    stocks: dict[str, Stock] = {}
    advice: Advice = Advice()
    previous_results: str | None = None  # the results folder of the last assessment
    fishery: Fishery | None = None
    standardise: dict[str, Standardisation] = {}
    combine: dict[str, Combination] = {}
    cohort: Cohort | None = None
    depletion: Depletion | None = None
    environment: Environment | None = None

    @field_validator("format", mode="before")
    @classmethod
    def _known_format(cls, version: Any) -> Any:
        if str(version) != "1":
            raise ValueError(f"this Stockbook reads format 1, not {version!r}. Update Stockbook")
        return 1


class Provenance(Section):
    kind: Literal["observed", "published", "simulated"]
    credit: Label | None = None
    units: Label | None = None


class Sources(RootModel[dict[str, Provenance]]):
    """By file name or pattern, relative to data/."""
