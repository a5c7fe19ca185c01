"""Settings of the chapter on lengths."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from stockbook.core.settings.base import OneOrMore, Source
from stockbook.core.settings.topics import Analysis


class Frequencies(Source):
    """A row a fish, a row a class, or years by classes. A column left out is known by its name."""

    year: str = "year"
    date: str | None = None  # in place of the year
    length: str | None = None
    count: str | None = None
    marks: Literal["midpoints", "lower"] | None = None  # what a class is named by
    unit: Literal["cm", "mm"] | None = None


class Length(Analysis):
    """Every length is in the file's unit."""

    feeds_rules = True

    frequencies: Frequencies
    linf: PositiveFloat
    l50: PositiveFloat
    l95: PositiveFloat
    m_over_k: Annotated[float, Field(ge=0.1, le=10)]
    k: Annotated[float, Field(ge=0.01, le=10)] | None = None
    cv: PositiveFloat = 0.1
    linf_error: Annotated[float, Field(gt=0, le=0.3)] = 0.1
    m_over_k_error: Annotated[float, Field(gt=0, le=0.6)] = 0.25
    target: Annotated[float, Field(ge=0.1, le=0.8)] = 0.4  # the SPR that stands for MSY

    measured: Literal["counts"] | PositiveInt | dict[int, PositiveInt] | None = None
    width: PositiveFloat | None = None
    leave_out: Annotated[tuple[int, ...], OneOrMore] = ()
    lc: PositiveFloat | None = None

    recent_years: PositiveInt = 3  # pooled for the catch curve and the cohort analysis
    midpoints: tuple[PositiveFloat, PositiveFloat] | None = None
    terminal_e: Annotated[float, Field(gt=0, lt=1)] = 0.5
    b: Annotated[float, Field(ge=2, le=4)] = 3
    mesh: Annotated[tuple[PositiveFloat, ...], OneOrMore, Field(max_length=4)] = (1.2, 1.4)
    truth: Source | None = None

    @property
    def in_numbers(self) -> None:
        return None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.l95 <= self.l50:
            raise ValueError("`l95` must be above `l50`: more fish are mature at a greater length")
        if self.l50 >= self.linf:
            raise ValueError("`l50` must be below `linf`, and in the same unit")
        return self
