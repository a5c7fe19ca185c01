"""Settings of the indices chapter."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, PositiveInt, Tag, field_validator, model_validator

from stockbook.settings.base import Label, Period, Section, SeriesSource
from stockbook.settings.stocks import IndexChoices, StandardisedIndex


class Standardisation(Section):
    pass


class FileMember(SeriesSource, IndexChoices):
    commercial: bool = False  # only commercial series are corrected for effort creep


class StandardisedMember(StandardisedIndex):
    commercial: bool = False


def _origin(value: Any) -> str:
    keys = dict(value) if isinstance(value, dict | Section) else {}
    return "<standardised>" if "standardised" in keys else "<file>"


Member = Annotated[
    Annotated[FileMember, Tag("<file>")] | Annotated[StandardisedMember, Tag("<standardised>")],
    Discriminator(_origin),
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
