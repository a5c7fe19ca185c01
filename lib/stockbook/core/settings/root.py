"""assessment.yml, less the sections of its topics; and data/sources.yml."""

import datetime
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal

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

from stockbook.core.settings.advice import Advice
from stockbook.core.settings.base import Label, OneOrMore, Section
from stockbook.core.settings.stocks import Stock
from stockbook.core.settings.topics import T, YearlyModel, registered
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


def shared_wrongly(advice: Advice, stocks: Iterable[Stock]) -> str:
    """What is amiss, if a report's `advice` would carry one stock's value to another."""
    stocks, ruling = list(stocks), advice.decision
    advised = [stock for stock in stocks if stock.advised]
    if ruling and (ruling.run or (ruling.catch is not None and not advised and stocks[1:])):
        return "`decision` belongs to one stock: put it in that stock's `advice`"
    users = {
        "index_rule": [stock for stock in advised if stock.indices],
        "economics": [
            s for s in advised if any(m.advises for m in s.sections(YearlyModel).values())
        ],
    }
    for key in advice.in_own_units:
        section = key.partition(".")[0]
        heirs = [stock for stock in users.get(section, ()) if key not in stock.advice.in_own_units]
        if len(heirs if section in users else advised) > 1:
            return f"`{key}` belongs to one stock: put it in that stock's `advice`"
    return ""


class Settings(Section):
    """`stockbook.schema.Settings` adds a field for each topic."""

    format: Literal[1] = 1
    title: Label
    author: Authors = Name("", {})
    publisher: Label | None = None
    number: Label | None = None  # in the publisher's series
    date: Annotated[datetime.date, Strict()] | Label | None = None
    citation: Label | None = None  # in place of the one made from the above
    logo: Annotated[tuple[str, ...], OneOrMore] = ()
    language: Literal["en", "fr"] = "en"  # that the group works in
    french_msy: Literal["PME", "RMD", "MSY"] = "PME"  # what the French edition calls it
    seed: NonNegativeInt = 1
    teaching: bool = False
    stocks: dict[str, Stock] = {}
    advice: Advice = Advice()
    previous_results: str | None = None  # the results folder of the last assessment

    if TYPE_CHECKING:

        def __getattr__(self, topic: str) -> Any: ...

    @classmethod
    def topics(cls, kind: type[T]) -> dict[str, type[T]]:
        return registered(cls, kind)

    @property
    def authors(self) -> tuple[Author, ...]:
        if isinstance(self.author, tuple):
            return self.author
        return (Author(name=self.author),) if self.author else ()

    @field_validator("advice")
    @classmethod
    def _fits_every_stock(cls, advice: Advice, info: ValidationInfo) -> Advice:
        stocks = info.data.get("stocks", {})
        if fault := shared_wrongly(advice, stocks.values()):
            raise ValueError(fault)
        for key, stock in stocks.items():
            if (merged := stock.advice.under(advice)).limit > merged.trigger:
                raise ValueError(f"for {key}, `limit` must not be above `trigger`")
        return advice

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
