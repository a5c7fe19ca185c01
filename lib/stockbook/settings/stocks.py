"""Settings of the stocks, and of the production models fitted to them."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    NegativeFloat,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    Tag,
    field_validator,
    model_validator,
)

from stockbook.settings.advice import Advice
from stockbook.settings.base import Label, Month, OneOrMore, Period, Section, SeriesSource, Source
from stockbook.settings.cohort import Cohort
from stockbook.settings.depletion import Depletion
from stockbook.settings.priors import Prior
from stockbook.text import Name, tr

CurveName = Literal["schaefer", "fox", "fox-lnk", "pella-tomlinson"]
ShareOfK = Annotated[float, Field(gt=0, le=2)]
SHORT_LIFE = 3  # years
# In the order in which they lead a stock's advice, unless `advice_from` names one.
METHODS = ("dynamic", "cohort", "depletion", "equilibrium", "indices")
Years = Annotated[tuple[int, ...], OneOrMore]
LogSd = Annotated[float, Field(ge=0, le=2)]
Scenario = Literal["none", "low", "medium", "high"]
Keys = Annotated[tuple[str, ...], OneOrMore]


class ByMonth(Section):
    """A file with a row for each month, of which each year or season is wanted."""

    months: tuple[Month, Month] | None = None  # its first and last
    month: str = "month"
    absent: Literal["unknown", "zero"] = "unknown"  # what a month with no row means


class CatchSource(Source, ByMonth):
    year: str = "year"
    value: str | Annotated[tuple[str, ...], Field(min_length=1)]  # several columns are added
    add_over: Keys = ()  # columns, such as the fleet, over which a year's rows are added
    sd: LogSd | dict[int, LogSd] = 0  # of the true catch about it; or by the year each starts in
    unknown: Years = ()
    discards: SeriesSource | None = None  # added to it

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.value,) if isinstance(self.value, str) else self.value

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        if len({column.casefold() for column in self.columns}) < len(self.columns):
            raise ValueError("name each column of `value` once")
        return self


class IndexChoices(Section):
    name: Label | None = None
    leave_out: Annotated[tuple[int, ...], OneOrMore] = ()  # years; the report lists them


class Errors(Section):
    floor: NonNegativeFloat = 0
    fixed: NonNegativeFloat | None = None
    shared: str | None = None
    scaled: bool = False


class Modelled(IndexChoices):
    """What the models are told of a stock's index."""

    suspect: Years = ()  # left out of all but one sensitivity case
    timing: Annotated[float, Field(ge=0, le=1)] = 0
    q_steps: Years = ()
    errors: Errors = Errors()
    commercial: bool = False  # so that effort creep is among the sensitivity cases


class IndexSource(SeriesSource, Modelled, ByMonth):
    per: str | None = None  # a column of effort, by which `value` is divided
    se: SeriesSource | None = None  # yearly standard errors of the log index


class StandardisedIndex(Modelled):
    standardised: str  # a key under `standardise`


class CombinedIndex(Modelled):
    combined: str  # a key under `combine`


def origin_of(value: Any) -> str:
    keys = dict(value) if isinstance(value, dict | Section) else {}
    return next((f"<{key}>" for key in ("standardised", "combined") if key in keys), "<file>")


Index = Annotated[
    Annotated[IndexSource, Tag("<file>")]
    | Annotated[StandardisedIndex, Tag("<standardised>")]
    | Annotated[CombinedIndex, Tag("<combined>")],
    Discriminator(origin_of),
]


class Equilibrium(Section):
    """Every index is fitted over every period with every curve. The first of each is the base."""

    indices: Keys = ()  # all of them
    periods: tuple[Period, ...] = ()  # the stock's years
    curves: Annotated[tuple[CurveName, ...], OneOrMore, Field(min_length=1)] = (
        "fox",
        "schaefer",
        "pella-tomlinson",
    )
    lags: PositiveInt = 1
    reference_years: PositiveInt = 1
    # A supposed catch for the year after the last, used only to explain published values.
    supposed_next_catch: PositiveFloat | None = None


class IndexPriors(Section):
    q: Prior | None = None
    observation_sd: Prior | None = None
    se_factor: Prior | None = None


class Priors(IndexPriors):
    r: Prior | None = None
    fmsy: Prior | None = None
    K: Prior | None = None
    process_sd: Prior | None = None
    initial_depletion: Prior | None = None
    m: Prior | None = None
    by_index: dict[str, IndexPriors] = {}

    def frozen(self) -> dict[str, Any]:
        """By the names that `fit_state_space` takes."""
        named = [(name, prior) for name, prior in self if name != "by_index"]
        named += [(f"{name}[{key}]", p) for key, own in self.by_index.items() for name, p in own]
        return {name: prior.frozen() for name, prior in named if prior}


class Sensitivity(Section):
    """The alternatives to try. Each one left out has a default that follows the base case."""

    prior_factors: tuple[PositiveFloat, ...] = (0.5, 2)
    initial_depletion: tuple[ShareOfK, ...] | None = None
    periods: tuple[Period, ...] | None = None
    discards: tuple[PositiveFloat, ...] | None = None  # 20%, unless the catch holds them
    weights: dict[str, NonNegativeFloat] | None = None  # in the status, by case; all alike


class Dynamic(Section):
    indices: Keys = ()  # all of them
    curve: CurveName = "schaefer"
    shape: Annotated[float, Field(gt=0.1, le=10)] | None = None
    initial_depletion: ShareOfK | None = None  # estimated
    priors: Priors = Priors()
    depletion_priors: dict[int, tuple[ShareOfK, PositiveFloat]] = {}  # B/K: median, log sd
    sensitivity: Sensitivity = Sensitivity()
    rho_band: tuple[NegativeFloat, PositiveFloat] = (-0.15, 0.2)

    @model_validator(mode="after")
    def _shape_needs_its_curve(self) -> Self:
        if (self.shape or self.priors.m) and self.curve != "pella-tomlinson":
            raise ValueError("`shape` and a prior on `m` need `curve: pella-tomlinson`")
        if self.priors.r and self.priors.fmsy:
            raise ValueError("give a prior on `r` or on `fmsy`, not both")
        if self.shape and self.priors.m:
            raise ValueError("give `shape` or a prior on `m`, not both")
        if self.initial_depletion and self.priors.initial_depletion:
            raise ValueError("give `initial_depletion` as a value or as a prior, not both")
        return self


class Stock(Section):
    name: Label
    unit: Label = Name("t", {})
    catch: CatchSource | None = None
    indices: dict[str, Index] = {}
    years: Period | None = None  # of `catch` and `indices`
    equilibrium: Equilibrium | None = None
    dynamic: Dynamic | None = None
    cohort: Cohort | None = None
    depletion: Depletion | None = None
    lifespan: PositiveFloat | None = None  # years
    advice: Advice = Advice()  # only the keys given here replace the report's
    creep: Annotated[tuple[Scenario, ...], OneOrMore] = ("low", "high")  # sensitivity cases
    advice_from: str | None = None  # one of METHODS
    published: Source | None = None  # values to set beside ours

    @property
    def methods(self) -> list[str]:
        """Those that the stock has, starting with the one that gives its status and advice."""
        given = [method for method in METHODS if getattr(self, method)]
        return sorted(given, key=lambda method: method != self.advice_from)

    @property
    def advice_unit(self) -> str:
        """`unit`, unless its only catches are those of depletion records in numbers."""
        counted = self.depletion and not self.depletion.records.weighed
        alone = not (self.catch or self.cohort or "unit" in self.model_fields_set)
        return tr("individuals") if counted and alone else self.unit

    @property
    def short_lived(self) -> bool:
        return self.lifespan is not None and self.lifespan <= SHORT_LIFE

    @property
    def yearly(self) -> bool:
        """Whether it has a yearly table, as against only indices that the report itself makes."""
        return bool(self.catch) or any(isinstance(i, IndexSource) for i in self.indices.values())

    @model_validator(mode="before")
    @classmethod
    def _analyses_take_its_name(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        parts = [key for key in ("cohort", "depletion") if isinstance(value.get(key), dict)]
        return value | {key: {"name": value.get("name", "")} | value[key] for key in parts}

    @field_validator("equilibrium", "dynamic", mode="before")
    @classmethod
    def _bare_key_means_defaults(cls, value: Any) -> Any:
        return {} if value is None else value

    @model_validator(mode="after")
    def _has_what_its_methods_need(self) -> Self:
        if (self.equilibrium or self.dynamic) and not (self.catch and self.indices):
            raise ValueError("a production model needs `catch` and `indices`")
        if self.advice_from and self.advice_from not in self.methods:
            raise ValueError(f"`advice_from` must be one of: {', '.join(self.methods) or 'none'}")
        for model in (self.equilibrium, self.dynamic):
            if unknown := [
                key for key in (model.indices if model else ()) if key not in self.indices
            ]:
                raise ValueError(f"no index {unknown[0]!r}; choose among {', '.join(self.indices)}")
        return self
