"""Settings of the fishery chapter. Each part of `Fishery` turns on one section."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from stockbook.core.inputs import Inputs
from stockbook.core.settings.base import (
    Keys,
    Label,
    Month,
    OneOrMore,
    Period,
    Section,
    SeriesSource,
    Source,
)
from stockbook.core.settings.topics import Pages, Topic
from stockbook.text import Name

TONNES = Name("t", {})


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


class TripLandings(Source):
    year: str = "year"
    value: str = "landed"  # in the unit of the logbooks' catch


class Logbook(Section):
    records: Source
    join: Annotated[tuple[Join, ...], OneOrMore] = ()
    date: str | None = None  # a column that gives the `year`, and one called month
    year: str = "year"
    catch: str
    blank_catch: Literal["drop", "zero"] = "drop"
    haul: Keys = ()  # the columns that name one, in a file with a row for each of its species
    without_species: Literal["zero", "drop"] = "zero"
    effort: str | None = None
    keep: Annotated[tuple[Condition, ...], OneOrMore] = ()
    position: Position | None = None
    trip: Keys = ()  # the columns that name a trip, here and in `landings`
    landings: TripLandings | None = None

    @model_validator(mode="after")
    def _matched_by_trip(self) -> Self:
        if self.landings and not self.trip:
            raise ValueError("`landings` are matched by trip: give the `trip` column")
        return self


class Part(Section):
    name: Label
    labels: dict[str, Label] = {}  # what to call the fleets, areas and so on

    def label(self, level: str) -> Name:
        return self.labels.get(level) or Name(level, {})


class Yearly(Source):
    year: str = "year"


class Amounts(Yearly):
    """Rows that can be added up."""

    add_over: Keys = ()  # columns, such as the vessel, over which rows are added


class Abundance(Part, Yearly):
    leave_out: Annotated[tuple[int, ...], OneOrMore] = ()  # years drawn but not fitted


class Areas(Abundance):
    area: str = "area"
    series: str | None = None
    value: str = "index"


class Surveys(Abundance):
    taxon: str = "taxon"
    value: str = "biomass"
    groups: dict[str, Keys] = {}  # a name, and its taxa
    unit: Label = TONNES


class Landings(Part, Amounts):
    fleet: str | None = "fleet"
    taxon: str = "taxon"
    value: str = "catch"
    unit: Label = TONNES
    total: str | None = None  # the taxon that is the sum of the others
    unidentified: Keys = ()
    merge: dict[str, Keys] = {}


class CategoryCatch(Amounts):
    fleet: str | None = "fleet"
    category: str = "category"
    value: str = "catch"


class Profiles(CategoryCatch):
    species: str = "species"
    value: str = "weight"
    discarded: str | None = None
    month: str | None = None  # each month's profile then counts alike


class SpeciesTruth(SeriesSource):
    species: str = "species"


class Borrowing(Section):
    years: Period
    mean_of: Period
    fleet: str | None = None  # every fleet


class Allocation(Part):
    unit: Label = TONNES
    catch: CategoryCatch
    profiles: Profiles
    borrow: tuple[Borrowing, ...] = ()
    truth: SpeciesTruth | None = None

    @model_validator(mode="after")
    def _fleets_in_both(self) -> Self:
        if (self.catch.fleet is None) != (self.profiles.fleet is None):
            raise ValueError("give a `fleet` column in both `catch` and `profiles`, or in neither")
        return self


class _Fished(Part):
    effort: str | None = None
    unit: Label = TONNES
    effort_unit: Label | None = None

    @model_validator(mode="after")
    def _effort_has_a_unit(self) -> Self:
        if self.effort and not self.effort_unit:
            raise ValueError("give `effort_unit`, such as days or hours")
        return self


class Monthly(_Fished, Amounts):
    month: str = "month"
    fleet: str | None = None
    catch: str = "catch"
    effort_units: dict[str, Label] = {}  # for the fleets that differ
    first_month: Month = 1
    seasons: dict[str, Month] = {}  # the month in which each starts
    absent: Literal["unknown", "zero"] = "unknown"  # what a month with no row means
    truth: SeriesSource | None = None  # abundance by biological year

    @model_validator(mode="after")
    def _truth_has_a_rate(self) -> Self:
        if self.truth and not self.effort:
            raise ValueError("`truth` is compared with CPUE, so it needs `effort`")
        return self


class Logbooks(_Fished, Logbook):
    fleet: str | None = None
    vessel: str | None = None
    sector: str | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.sector and not self.landings:
            raise ValueError("`sector` shares out each trip's `landings`: give those too")
        return self


class Fishery(Topic):
    areas: Areas | None = None
    landings: Landings | None = None
    surveys: Surveys | None = None
    allocation: Allocation | None = None
    monthly: Monthly | None = None
    logbooks: Logbooks | None = None

    @classmethod
    def pages(cls, inputs: Inputs, field: str) -> Pages:
        """Its chapter also sets out the stocks' yearly tables."""
        on = inputs.settings.fishery or any(s.yearly for s in inputs.settings.stocks.values())
        return [None] if on else []
