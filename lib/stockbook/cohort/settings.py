"""Settings of the cohort chapter."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    Discriminator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    Tag,
    model_validator,
)

from stockbook.core.settings.base import File, Month, OneOrMore, Period, Section, Source
from stockbook.core.settings.topics import Analysis


def _rising(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] > pair[1]:
        raise ValueError("write the lower value, then the higher")
    return pair


Factors = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_rising)]
ByAge = Annotated[tuple[NonNegativeFloat, ...], OneOrMore, Field(min_length=1)]
Share = Annotated[float, Field(ge=0, le=1)]
Shares = Annotated[tuple[Share, ...], OneOrMore, Field(min_length=1)]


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


class Gutted(Section):
    """Categories, weighings and age limits are in gutted weight; results are in whole weight."""

    factor: Annotated[float, Field(ge=1, le=3)]  # whole over gutted
    landings: bool  # whether the tonnes landed and sampled are gutted too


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
    gutted: Gutted | None = None
    conversion: Literal["slicing", "mixture"] = "slicing"
    spread: Annotated[float, Field(ge=0.01, le=1)] = 0.15  # of log weight at age, in the mixture


class AgeTable(Source):
    """A row for each year or month, and a column for each age."""

    year: str = "year"
    month: str | None = None
    ages: tuple[str, ...] | None = None


class Tables(Section):
    catch: AgeTable
    weights: AgeTable | None = None
    stock_weights: AgeTable | None = None
    m: AgeTable | None = None
    maturity: AgeTable | None = None
    landed: AgeTable | None = None  # the part of `catch` that is not discarded
    landed_weights: AgeTable | None = None
    numbers_in: Literal["units", "thousands", "millions"] = "thousands"
    weights_in: Literal["g", "kg"] = "kg"


class LowestoftSet(File):
    """The index file of a set."""

    is_set: ClassVar[bool] = True


class LowestoftFiles(Section):
    """A set with no index."""

    catch_numbers: File
    catch_weights: File | None = None
    stock_weights: File | None = None
    m: File | None = None
    maturity: File | None = None
    f_before_spawning: File | None = None
    m_before_spawning: File | None = None
    landed_numbers: File | None = None
    landed_weights: File | None = None


def _form(value: Any) -> str:
    keys = dict(value) if isinstance(value, dict | Section) else {"file": value}
    return "<index>" if "file" in keys else "<files>"


Lowestoft = Annotated[
    Annotated[LowestoftSet, Tag("<index>")] | Annotated[LowestoftFiles, Tag("<files>")],
    Discriminator(_form),
]


class FleetTable(AgeTable):
    """An index at age, taken between these shares of the year."""

    start: Share
    end: Share


class Tuning(Section):
    """The fleets, the keywords of `cohort.xsa`, and the error of the catches."""

    lowestoft: File | None = None  # by default the set's own, unless there are `fleets`
    fleets: dict[str, FleetTable] = {}
    use: Annotated[tuple[str, ...], OneOrMore] = ()  # all of them
    q_plateau: NonNegativeInt | None = None
    power_ages: NonNegativeInt | None = None
    shrink_se: PositiveFloat | None = 1.5
    shrink_years: PositiveInt = 5
    shrink_ages: PositiveInt | None = None
    shrink_abundance: bool = True
    min_se: PositiveFloat = 0.3
    taper: tuple[PositiveFloat, NonNegativeFloat] | None = None
    passes: Annotated[int, Field(ge=1, le=2000)] | None = None
    late_survey: bool = True
    catch_sd: Annotated[float, Field(ge=0, le=1)] = 0.15  # of the log catch at age, for intervals


class ReferencePoints(Section):
    """Each one left out is a proxy, or follows from `advice`."""

    f_msy: Literal["f01", "f40", "fmax"] | PositiveFloat = "f40"
    b_msy: PositiveFloat | None = None  # tonnes of spawners, like the next two
    b_trigger: PositiveFloat | None = None
    b_lim: NonNegativeFloat | None = None
    other_f: dict[str, PositiveFloat] = {}  # further options, by name


class Forecast(Section):
    recruitment_years: Period | None = None  # all
    interim_f: Literal["last", "mean"] = "last"
    replace_youngest: bool = False  # the last recruitment, by the mean


class Caddy(Section):
    eggs: Annotated[float, Field(gt=2)]
    lifespan_days: PositiveFloat = 365
    intervals: Annotated[int, Field(ge=2)] = 7
    first_days: PositiveFloat = 2


class Truth(Section):
    stock: Source
    gains: Source | None = None


class Cohort(Analysis):
    categories: Categories | None = None
    tables: Tables | None = None
    lowestoft: Lowestoft | None = None
    years: Period | None = None
    plus_group: bool = True
    plus_age: PositiveInt | None = None

    m: ByAge | None = None
    caddy: Caddy | None = None
    maturity: Shares | None = None
    f_before_spawning: Shares | None = None
    m_before_spawning: Shares | None = None

    tuning: Tuning | None = None
    terminal_f: ByAge | None = None  # without `tuning`, None stands for `iterate`
    terminal_years: PositiveInt | None = None
    oldest_ages: PositiveInt = 3
    oldest_f: PositiveFloat | None = None
    mean_ages: Annotated[tuple[int, int], AfterValidator(_rising)] | None = None

    recent_years: PositiveInt = 3  # averaged for reference points and forecasts
    reference_points: ReferencePoints = ReferencePoints()
    forecast: Forecast = Forecast()

    highest_effort: Annotated[float, Field(gt=1, le=10)] = 3
    efforts: Annotated[tuple[PositiveFloat, ...], OneOrMore, Field(max_length=4)] = (0.5, 2)
    minimum_weights: Annotated[tuple[PositiveFloat, ...], OneOrMore] = ()
    closures: tuple[Annotated[tuple[Month, ...], OneOrMore, Field(min_length=1)], ...] = ()
    longest_closure: Annotated[int, Field(ge=1, le=11)] = 6
    m_range: Factors = (0.75, 1.25)
    m_cases: Annotated[tuple[PositiveFloat, ...], OneOrMore, Field(max_length=3)] = ()  # its ends
    growth_range: Factors = (0.85, 1.15)
    draws: Annotated[int, Field(ge=100)] = 1000
    published_gains: Source | None = None
    truth: Truth | None = None

    @property
    def advises(self) -> bool:
        return bool(self.tuning)

    @model_validator(mode="before")
    @classmethod
    def _iterate(cls, value: Any) -> Any:
        if isinstance(value, dict) and value.get("tuning", {}) is None:  # a bare key
            value = value | {"tuning": {}}
        if isinstance(value, dict) and value.get("terminal_f") == "iterate":
            return value | {"terminal_f": None}
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(data is not None for data in (self.categories, self.tables, self.lowestoft)) != 1:
            raise ValueError("give exactly one of categories, tables and lowestoft")
        natural = sum(map(bool, (self.m, self.caddy, self.tables and self.tables.m)))
        if natural > 1 or not (natural or self.lowestoft):
            raise ValueError("give natural mortality once, as m or as caddy")
        if self.plus_age and (self.categories or not self.plus_group):
            raise ValueError("plus_age needs plus_group, and tables or lowestoft as the data")
        if self.terminal_f and self.terminal_years:
            raise ValueError("terminal_years applies only when terminal_f is `iterate`")
        if self.tables and self.tables.stock_weights and not self.tables.weights:
            raise ValueError("stock_weights need the catch weights too: give tables.weights")
        return self

    @model_validator(mode="after")
    def _tuned_or_assumed(self) -> Self:
        assumed = self.model_fields_set & {
            "terminal_f",
            "terminal_years",
            "oldest_ages",
            "oldest_f",
        }
        if self.tuning and assumed:
            raise ValueError(f"`tuning` takes the place of `{min(assumed)}`; remove that")
        if not self.tuning and "terminal_f" not in assumed:
            raise ValueError("give `terminal_f`, as a number or `iterate`; or else `tuning`")
        if not self.tuning and (idle := self.model_fields_set & {"reference_points", "forecast"}):
            raise ValueError(f"`{min(idle)}` needs `tuning`, without which there is no advice")
        return self
