"""Settings of a file of hauls or logbook records, for an index or for the fishery chapter."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from stockbook.settings.base import OneOrMore, Section, Source

Texts = Annotated[tuple[str, ...], OneOrMore, Field(min_length=1)]


class Condition(Section):
    """A record meets it if it passes every test given."""

    column: str
    one_of: Texts | None = None
    none_of: Texts | None = None
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    @property
    def tests(self) -> dict[str, Any]:
        keys = (key for key in Condition.model_fields if key != "column")
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}

    @model_validator(mode="after")
    def _has_a_test(self) -> Self:
        if not self.tests:
            raise ValueError("give one_of, none_of, above, at_least, below or at_most")
        return self


class Join(Source):
    by: str  # a column of both files
    columns: Texts  # to take from this file


class Position(Section):
    """Columns of decimal degrees, north and east."""

    latitude: str = "latitude"
    longitude: str = "longitude"
    square: Annotated[float, Field(ge=0.01, le=10)] = 0.5  # its side, in degrees


class Logbook(Section):
    records: Source
    join: Annotated[tuple[Join, ...], OneOrMore] = ()
    date: str | None = None  # a column that gives the `year`, and one called month
    year: str = "year"
    catch: str
    blank_catch: Literal["drop", "zero"] = "drop"
    effort: str | None = None
    keep: Annotated[tuple[Condition, ...], OneOrMore] = ()
    position: Position | None = None
