"""Settings of the cohort chapter."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from stockbook.settings.base import File, Label, Month, OneOrMore, Period, Section, Source


def _rising(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] > pair[1]:
        raise ValueError("write the lower value, then the higher")
    return pair


Factors = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_rising)]
ByAge = Annotated[tuple[NonNegativeFloat, ...], OneOrMore, Field(min_length=1)]


class Landings(Source):
    year: str = "year"
    month: str = "month"
    fleet: str | None = "fleet"
    value: str = "catch_t"


class Samples(Landings):
    category: str = "category"
    value: str = "weight_t"


class Weighings(Source):
    category: str = "category"
    value: str = "weight_g"


class Categories(Section):
    """Catch by commercial category, and how to turn it into ages. Limits are in grams."""

    landings: Landings
    samples: Samples
    weighings: Weighings
    limits: dict[str, NonNegativeFloat]
    first_age: NonNegativeInt
    age_limits: tuple[PositiveFloat, ...]
    class_width: Annotated[float, Field(ge=1)] = 50
    smoothing: PositiveInt = 3


class AgeTable(Source):
    """A row for each year or month, and a column for each age."""

    year: str = "year"
    month: str | None = None
    ages: tuple[str, ...] | None = None


class Tables(Section):
    catch: AgeTable
    weights: AgeTable | None = None
    stock_weights: AgeTable | None = None
    numbers_in: Literal["units", "thousands", "millions"] = "thousands"
    weights_in: Literal["g", "kg"] = "kg"


class LowestoftSet(File):
    """The index file of a set."""

    is_set: ClassVar[bool] = True


class Caddy(Section):
    eggs: Annotated[float, Field(gt=2)]
    lifespan_days: PositiveFloat = 365
    intervals: Annotated[int, Field(ge=2)] = 7
    first_days: PositiveFloat = 2


class Truth(Section):
    stock: Source
    gains: Source | None = None


class Cohort(Section):
    name: Label
    categories: Categories | None = None
    tables: Tables | None = None
    lowestoft: LowestoftSet | None = None
    years: Period | None = None
    plus_group: bool = True
    plus_age: PositiveInt | None = None

    m: ByAge | None = None
    caddy: Caddy | None = None
    terminal_f: ByAge | None  # None stands for `iterate`
    terminal_years: PositiveInt | None = None
    oldest_ages: PositiveInt = 3
    oldest_f: PositiveFloat | None = None
    mean_ages: Annotated[tuple[int, int], AfterValidator(_rising)] | None = None

    highest_effort: Annotated[float, Field(gt=1, le=10)] = 3
    efforts: Annotated[tuple[PositiveFloat, ...], OneOrMore, Field(max_length=4)] = (0.5, 2)
    minimum_weights: Annotated[tuple[PositiveFloat, ...], OneOrMore] = ()
    closures: tuple[Annotated[tuple[Month, ...], OneOrMore, Field(min_length=1)], ...] = ()
    longest_closure: Annotated[int, Field(ge=1, le=11)] = 6
    m_range: Factors = (0.75, 1.25)
    growth_range: Factors = (0.85, 1.15)
    draws: Annotated[int, Field(ge=100)] = 1000
    truth: Truth | None = None

    @model_validator(mode="before")
    @classmethod
    def _iterate(cls, value: Any) -> Any:
        if isinstance(value, dict) and value.get("terminal_f") == "iterate":
            return value | {"terminal_f": None}
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(data is not None for data in (self.categories, self.tables, self.lowestoft)) != 1:
            raise ValueError("give exactly one of categories, tables and lowestoft")
        if (self.m and self.caddy) or not (self.m or self.caddy or self.lowestoft):
            raise ValueError("give natural mortality once, as m or as caddy")
        if self.plus_age and (self.categories or not self.plus_group):
            raise ValueError("plus_age needs plus_group, and tables or lowestoft as the data")
        if self.terminal_f and self.terminal_years:
            raise ValueError("terminal_years applies only when terminal_f is `iterate`")
        if self.tables and self.tables.stock_weights and not self.tables.weights:
            raise ValueError("stock_weights need the catch weights too: give tables.weights")
        return self
