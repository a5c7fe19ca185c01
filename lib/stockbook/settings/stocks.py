"""Settings of the stocks, and of the production models fitted to them."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    NegativeFloat,
    PositiveFloat,
    PositiveInt,
    Tag,
    field_validator,
    model_validator,
)

from stockbook.settings.base import Label, OneOrMore, Period, Section, SeriesSource, Source
from stockbook.settings.priors import Prior
from stockbook.text import Name

CurveName = Literal["schaefer", "fox", "fox-lnk", "pella-tomlinson"]
Depletion = Annotated[float, Field(gt=0, le=2)]
Keys = Annotated[tuple[str, ...], OneOrMore]


class CatchSource(SeriesSource):
    add_over: Keys = ()  # columns, such as the fleet, over which a year's rows are added


class IndexChoices(Section):
    name: Label | None = None
    leave_out: Annotated[tuple[int, ...], OneOrMore] = ()  # years; the report lists them


class IndexSource(SeriesSource, IndexChoices):
    per: str | None = None  # a column of effort, by which `value` is divided
    se: SeriesSource | None = None  # yearly standard errors of the log index


class StandardisedIndex(IndexChoices):
    standardised: str  # a key under `standardise`


class CombinedIndex(IndexChoices):
    combined: str  # a key under `combine`


def _origin(value: Any) -> str:
    keys = dict(value) if isinstance(value, dict | Section) else {}
    return next((f"<{key}>" for key in ("standardised", "combined") if key in keys), "<file>")


Index = Annotated[
    Annotated[IndexSource, Tag("<file>")]
    | Annotated[StandardisedIndex, Tag("<standardised>")]
    | Annotated[CombinedIndex, Tag("<combined>")],
    Discriminator(_origin),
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


class Priors(Section):
    r: Prior | None = None
    K: Prior | None = None
    q: Prior | None = None
    process_sd: Prior | None = None
    observation_sd: Prior | None = None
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
    initial_depletion: tuple[Depletion, ...] | None = None
    periods: tuple[Period, ...] | None = None
    discards: tuple[PositiveFloat, ...] = (0.2,)


class Dynamic(Section):
    indices: Keys = ()  # all of them
    curve: CurveName = "schaefer"
    shape: Annotated[float, Field(gt=0.1, le=10)] | None = None
    initial_depletion: Depletion | None = None  # estimated
    priors: Priors = Priors()
    sensitivity: Sensitivity = Sensitivity()
    rho_band: tuple[NegativeFloat, PositiveFloat] = (-0.15, 0.2)

    @model_validator(mode="after")
    def _shape_needs_its_curve(self) -> Self:
        if (self.shape or self.priors.m) and self.curve != "pella-tomlinson":
            raise ValueError("`shape` and a prior on `m` need `curve: pella-tomlinson`")
        if self.shape and self.priors.m:
            raise ValueError("give `shape` or a prior on `m`, not both")
        if self.initial_depletion and self.priors.initial_depletion:
            raise ValueError("give `initial_depletion` as a value or as a prior, not both")
        return self


class Stock(Section):
    name: Label
    unit: Label = Name("t", {})
    catch: CatchSource
    indices: Annotated[dict[str, Index], Field(min_length=1)]
    years: Period | None = None
    equilibrium: Equilibrium | None = None
    dynamic: Dynamic | None = None
    published: Source | None = None  # values to set beside ours; see docs/data-formats.md

    @field_validator("equilibrium", "dynamic", mode="before")
    @classmethod
    def _bare_key_means_defaults(cls, value: Any) -> Any:
        return {} if value is None else value

    @model_validator(mode="after")
    def _known_indices(self) -> Self:
        for model in (self.equilibrium, self.dynamic):
            if unknown := [
                key for key in (model.indices if model else ()) if key not in self.indices
            ]:
                raise ValueError(f"no index {unknown[0]!r}; choose among {', '.join(self.indices)}")
        return self
