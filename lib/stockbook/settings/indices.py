"""Settings of the indices chapter."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    Tag,
    field_validator,
    model_validator,
)

from stockbook.settings.base import Label, OneOrMore, Period, Section, SeriesSource, Source
from stockbook.settings.records import Condition, Logbook, Texts
from stockbook.settings.stocks import IndexChoices, Keys, origin_of

YEAR, RATE = "year", "catch rate"  # the columns that prepared records have beside their factors
LONGITUDE, LATITUDE, SQUARE = PLACE = "longitude", "latitude", "square"  # and with a `position`


class Calibration(Condition):
    multiply: PositiveFloat


class SweptArea(Section):
    """Columns, or one number for all hauls. The area is in km²."""

    minutes: PositiveFloat | str
    knots: PositiveFloat | str
    metres: PositiveFloat | str

    @model_validator(mode="after")
    def _positive(self) -> Self:
        # A number that is not positive would otherwise be taken for the name of a column.
        if any(isinstance(v, str) and v.lstrip("-").replace(".", "").isdigit() for _, v in self):
            raise ValueError("give the name of a column, or a positive number")
        return self


class Factor(Section):
    column: str
    name: Label | None = None
    cut: Annotated[tuple[float, ...], OneOrMore] = ()  # the limits between classes
    closed: Literal["right", "left"] = "right"
    labels: Texts | None = None
    merge: dict[str, Texts] = {}  # a new level, and those it replaces

    @model_validator(mode="before")
    @classmethod
    def _bare_column(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(low >= high for low, high in pairwise(self.cut)):
            raise ValueError("write the limits in `cut` in rising order")
        if self.labels and not len(set(self.labels)) == len(self.labels) == len(self.cut) + 1 > 1:
            raise ValueError("give one more of `labels` than limits in `cut`, all different")
        if self.cut and self.merge:
            raise ValueError("give `cut` or `merge`, not both")
        old = [level for levels in self.merge.values() for level in levels]
        if len(old) > len(set(old)):
            raise ValueError("name each level only once under `merge`")
        return self


class Areas(Source):
    by: Texts  # factors or measurements; the file has a column named after each
    value: str | None = "area"  # with none, its rows count alike


class Standardisation(Logbook):
    name: Label
    unit: Label | None = None  # of the catch rate
    swept_area: SweptArea | None = None
    per: PositiveFloat = 1  # units of effort or area
    drop_years_without_catch: bool = False
    calibrate: Annotated[tuple[Calibration, ...], OneOrMore] = ()
    factors: Annotated[dict[str, Factor], Field(max_length=12)] = {}
    sum_by: Keys = ()  # factors or columns
    cluster: str | None = None  # a factor or a column
    model: Literal["delta-lognormal", "delta-gamma", "lognormal"] = "delta-lognormal"
    presence: str | None = None  # the year and every factor
    positive: str | None = None  # likewise; also the terms of the plain lognormal model
    constant: NonNegativeFloat = 0
    stepwise: Literal["none", "terms", "interactions"] = "none"
    prune: Annotated[float, Field(ge=0, lt=1)] = 0
    areas: Areas | None = None
    monthly: str | None = None  # the factor that holds the month
    truth: SeriesSource | None = None

    @property
    def variables(self) -> list[str]:
        """What the terms may name, besides the year."""
        return [*self.factors, *(PLACE if self.position else ())]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.effort and self.swept_area:
            raise ValueError("give `effort` or `swept_area`, not both")
        if self.model == "lognormal" and self.presence:
            raise ValueError("the lognormal model has no `presence`; its terms go in `positive`")
        if self.model != "lognormal" and self.constant:
            raise ValueError("`constant` needs `model: lognormal`")
        taken = (YEAR, RATE, *(PLACE if self.position else ()))
        if bad := [key for key in self.factors if key in taken or "`" in key]:
            raise ValueError(f"a factor cannot be called {bad[0]!r}; choose another key")
        if self.areas and not set(self.areas.by) <= set(self.variables):
            raise ValueError(f"`areas.by` must name factors: {', '.join(self.variables)}")
        if self.monthly and self.monthly not in self.factors:
            raise ValueError(f"`monthly` must name a factor: {', '.join(self.factors)}")
        return self


class FileMember(SeriesSource, IndexChoices):
    commercial: bool = False  # only commercial series are corrected for effort creep


class StandardisedMember(IndexChoices):
    standardised: str
    commercial: bool = False


class CombinedMember(IndexChoices):
    combined: str
    commercial: bool = False


Member = Annotated[
    Annotated[FileMember, Tag("<file>")]
    | Annotated[StandardisedMember, Tag("<standardised>")]
    | Annotated[CombinedMember, Tag("<combined>")],
    Discriminator(origin_of),
]


class Combination(Section):
    name: Label
    series: Annotated[dict[str, Member], Field(min_length=1)]
    reference: str | None = None  # the first series
    years: Period | None = None
    mean: Literal["arithmetic", "geometric"] = "arithmetic"
    creep: Literal["none", "low", "medium", "high"] | Annotated[float, Field(ge=0, lt=0.5)] = "none"
    smooth: PositiveInt = 1
    published: SeriesSource | None = None  # a combined series to set beside ours

    @field_validator("smooth")
    @classmethod
    def _centred(cls, width: int) -> int:
        if width % 2 == 0:
            raise ValueError("give an odd number of years, so that the moving mean is centred")
        return width

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.reference is not None and self.reference not in self.series:
            raise ValueError(f"no series {self.reference!r}; choose among {', '.join(self.series)}")
        if self.creep not in ("none", 0) and not any(m.commercial for m in self.series.values()):
            raise ValueError("`creep` needs at least one series marked `commercial: true`")
        return self
