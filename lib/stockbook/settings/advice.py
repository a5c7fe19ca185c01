"""Settings of status, projections and catch advice."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from stockbook.settings.base import Section

Levels = Annotated[tuple[NonNegativeFloat, ...], Field(min_length=1, max_length=12)]


class Advice(Section):
    rule: Literal["ices", "fmsy", "f0.1"] = "ices"
    percentile: Annotated[float, Field(ge=1, le=99)] = 35
    trigger: PositiveFloat = 0.5  # B / Bmsy
    limit: NonNegativeFloat = 0.3
    overfished_below: PositiveFloat = 1  # B / Bmsy
    overfishing_above: PositiveFloat = 1  # F / Fmsy
    years: Annotated[int, Field(ge=2, le=50)] = 10
    reference_years: PositiveInt = 3  # over which the recent catch and effort are averaged
    catch: Levels = (0, 0.25, 0.5, 0.75, 1, 1.25)  # times the recent catch
    effort: Levels = (0.5, 0.7, 1)  # times the recent effort

    @model_validator(mode="after")
    def _limit_below_trigger(self) -> Self:
        if self.limit > self.trigger:
            raise ValueError("`limit` must not be above `trigger`")
        return self
