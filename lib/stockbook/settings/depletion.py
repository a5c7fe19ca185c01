"""Settings of the depletion chapter."""

import calendar
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from stockbook.settings.base import Label, Month, OneOrMore, Period, Section, Source
from stockbook.settings.priors import Prior

Sharing = Literal["independent", "pooled", "hierarchical"]
ByStep = Annotated[tuple[NonNegativeFloat, ...], OneOrMore]  # one value, or one for each step
STEPS_A_YEAR = {"month": 12, "week": 52, "day": 365}


def _first_day(value: Any) -> Any:
    return f"{value}-01" if isinstance(value, str) and value.count("-") == 1 else value


class Records(Source):
    """Catch and effort by `date`, or else by `year` and `week` or `month`."""

    date: str | None = None
    year: str = "year"
    month: str = "month"
    week: str | None = None  # ISO weeks, 1 to 53
    catch: str = "catch"
    catch_in: Literal["t", "kg", "numbers", "thousands"]
    mean_weight: str | None = None
    mean_weight_in: Literal["kg", "g"] = "kg"
    effort: str = "effort"
    indices: dict[str, str] = {}  # further indices of numbers: name to column
    absent: Literal["refuse", "closed"] = "refuse"  # what a step with no row means

    @model_validator(mode="after")
    def _weights_become_numbers(self) -> Self:
        if (self.catch_in in ("t", "kg")) != bool(self.mean_weight):
            raise ValueError("give `mean_weight` with a catch in weight, and only then")
        return self


class Season(Section):
    month: Month
    day: Annotated[int, Field(ge=1, le=31)] = 1
    step: Literal["month", "week", "day"] = "month"
    steps: PositiveInt

    @model_validator(mode="after")
    def _fits_the_calendar(self) -> Self:
        if self.day > (1 if self.step == "month" else calendar.monthrange(2001, self.month)[1]):
            raise ValueError("choose a `day` that the month always has; 1 for monthly steps")
        if self.steps > STEPS_A_YEAR[self.step]:
            raise ValueError(f"a season lasts a year at most: {STEPS_A_YEAR[self.step]} steps")
        return self


class SecondPulse(Section):
    arrival: dict[PositiveInt, NonNegativeFloat]  # step to share
    m: ByStep

    @model_validator(mode="after")
    def _all_arrive(self) -> Self:
        if abs(sum(self.arrival.values()) - 1) > 1e-3:
            raise ValueError("the shares of `arrival` must add up to 1")
        return self


class Priors(Section):
    n1: Prior | None = None
    q: Prior | None = None
    sd: Prior | None = None
    alpha: Prior | None = None
    q_sd: Prior | None = None
    exploitation: Prior = Prior(beta=(8, 2))  # replaces n1 in the model of that name


class InSeason(Section):
    target: PositiveFloat  # animals alive at the end of the season
    after: PositiveInt | None = None  # steps of the last season to replay, if none is under way
    catches: tuple[NonNegativeFloat, ...] = ()  # remaining catches to try, in numbers


class Study(Section):
    scenarios: Source
    replicates: Annotated[int, Field(ge=2, le=1000)] = 10


class Depletion(Section):
    name: Label
    records: Records
    season: Season
    years: Period | None = None
    leave_out: tuple[Annotated[date, BeforeValidator(_first_day)], ...] = ()
    m: ByStep
    second_pulse: SecondPulse | None = None
    model: Sharing = "pooled"
    compare: tuple[Sharing | Literal["exploitation"], ...] = ()
    priors: Priors = Priors()
    sd_ratio: PositiveFloat = 1.0
    draws: Annotated[int, Field(ge=1600, le=100_000)] = 3200
    in_season: InSeason | None = None
    study: Study | None = None
    truth: Source | None = None

    @model_validator(mode="after")
    def _steps_agree(self) -> Self:
        steps, pulse = self.season.steps, self.second_pulse
        if any(len(m) not in (1, steps) for m in (self.m, pulse.m if pulse else self.m)):
            raise ValueError(f"give one `m`, or one for each of the season's {steps} steps")
        if pulse and max(pulse.arrival) > steps:
            raise ValueError(f"the second pulse must arrive within the season's {steps} steps")
        if self.in_season and (self.in_season.after or 1) >= steps:
            raise ValueError(f"`in_season.after` must be less than the season's {steps} steps")
        step = self.season.step
        if not self.records.date and step != ("week" if self.records.week else "month"):
            column = "`date`" if step == "day" else f"`date` or `{step}`"
            raise ValueError(f"steps of a {step} need a {column} column in `records`")
        return self
