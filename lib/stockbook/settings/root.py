"""The whole of assessment.yml, and of data/sources.yml."""

import datetime
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Literal

from pydantic import (
    Discriminator,
    NonNegativeInt,
    RootModel,
    Strict,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from stockbook.settings.advice import Advice
from stockbook.settings.base import Label, OneOrMore, Section
from stockbook.settings.cohort import Cohort
from stockbook.settings.depletion import Depletion
from stockbook.settings.environment import Environment
from stockbook.settings.fishery import Fishery
from stockbook.settings.indices import Combination, CombinedMember, Standardisation
from stockbook.settings.stocks import Stock
from stockbook.text import LANGUAGES, Name


class Author(Section):
    name: Label
    affiliation: Annotated[tuple[Label, ...], OneOrMore] = ()

    @model_validator(mode="before")
    @classmethod
    def _bare_name(cls, value: Any) -> Any:
        named = isinstance(value, dict) and not set(value) <= set(LANGUAGES)
        return value if named else {"name": value}


Authors = Annotated[
    Annotated[Label, Tag("text")] | Annotated[tuple[Author, ...], Tag("list")],
    Discriminator(lambda value: "list" if isinstance(value, list | tuple) else "text"),
]


class Settings(Section):
    format: Literal[1] = 1
    title: Label
    author: Authors = Name("", {})
    publisher: Label | None = None
    number: Label | None = None  # in the publisher's series
    date: Annotated[datetime.date, Strict()] | Label | None = None
    citation: Label | None = None  # in place of the one made from the above
    logo: Annotated[tuple[str, ...], OneOrMore] = ()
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

    @property
    def authors(self) -> tuple[Author, ...]:
        if isinstance(self.author, tuple):
            return self.author
        return (Author(name=self.author),) if self.author else ()

    @field_validator("advice")
    @classmethod
    def _fits_every_stock(cls, advice: Advice, info: ValidationInfo) -> Advice:
        stocks = info.data.get("stocks", {})
        own = [key for key in ("last", "decision") if getattr(advice, key) is not None]
        own += ["interim.catch"] * (advice.interim != "same_f") + ["amounts"] * bool(advice.amounts)
        if (
            own
            and sum(
                bool(stock.catch or (stock.cohort and stock.cohort.tuning))
                for stock in stocks.values()
            )
            > 1
        ):
            raise ValueError(f"`{own[0]}` belongs to one stock: put it in that stock's `advice`")
        for key, stock in stocks.items():
            if (merged := stock.advice.under(advice)).limit > merged.trigger:
                raise ValueError(f"for {key}, `limit` must not be above `trigger`")
        return advice

    @field_validator("combine")
    @classmethod
    def _no_circle(cls, entries: dict[str, Combination]) -> dict[str, Combination]:
        members = {
            key: [m.combined for m in entry.series.values() if isinstance(m, CombinedMember)]
            for key, entry in entries.items()
        }
        try:
            TopologicalSorter(members).prepare()
        except CycleError as error:
            raise ValueError(f"a combination holds itself: {' in '.join(error.args[1])}") from None
        return entries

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
