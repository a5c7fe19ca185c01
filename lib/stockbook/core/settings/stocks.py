"""A stock's settings, less the sections of its methods."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from stockbook.core.settings.advice import Advice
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
from stockbook.core.settings.runs import DEFAULT, Whole, written_out
from stockbook.core.settings.topics import Analysis, M, Method, YearlyModel, registered
from stockbook.text import Name, tr

SHORT_LIFE = 3  # years
Years = Annotated[tuple[int, ...], OneOrMore]
LogSd = Annotated[float, Field(ge=0, le=2)]
Scenario = Literal["none", "low", "medium", "high"]
INDICES = "indices"  # stands for a method, in a stock that has only its data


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


class History(Source):
    """Past advice and TAC, by the year that each was for. The file may lack either column."""

    year: str = "year"
    advice: str = "advice"
    tac: str = "tac"


class Outside(Section):
    """Another body's assessment of the stock."""

    source: Label
    year: int  # of its estimates
    b_bmsy: PositiveFloat
    range: tuple[PositiveFloat, PositiveFloat] | None = None  # 95%, of that
    f_fmsy: PositiveFloat | None = None

    @model_validator(mode="after")
    def _holds_its_estimate(self) -> Self:
        if self.range and not self.range[0] < self.b_bmsy < self.range[1]:
            raise ValueError("`range` must run from below `b_bmsy` to above it")
        return self


BINOMIAL = re.compile(r"(?<![\w*])\*([A-Z][a-z]*\.?(?: [a-z]+\.?){1,2})\*(?![\w*])")


class Stock(Section):
    """`stockbook.schema.Stock` adds a field for each method."""

    name: Label
    scientific_name: str = ""  # or between asterisks in `name`
    unit: Label = Name("t", {})
    catch: CatchSource | None = None
    indices: dict[str, Modelled] = {}
    years: Period | None = None  # of `catch` and `indices`
    lifespan: PositiveFloat | None = None  # years
    advice: Advice = Advice()  # only the keys given here replace the report's
    creep: Annotated[tuple[Scenario, ...], OneOrMore] = ("low", "high")  # sensitivity cases
    advice_from: str | None = None  # one of `methods`
    published: Source | None = None  # values to set beside ours
    history: History | None = None
    outside: Annotated[tuple[Outside, ...], OneOrMore] = ()
    runs: dict[str, Self] = {}  # once checked, each is whole, and the stock is its base case

    if TYPE_CHECKING:

        def __getattr__(self, method: str) -> Any: ...

    @model_validator(mode="before")
    @classmethod
    def _italics(cls, given: Any) -> Any:
        name = given.get("name") if isinstance(given, dict) else None
        if not (found := BINOMIAL.search(str(name))):
            return given
        each = name.items() if isinstance(name, dict) else [(None, name)]
        plain = {key: BINOMIAL.sub(r"\1", str(text)) for key, text in each}
        return {"scientific_name": found[1]} | given | {"name": plain.get(None, plain)}

    def sections(self, kind: type[M]) -> dict[str, M]:
        """Those of its methods of this kind, by their keys."""
        return {key: part for key in registered(type(self), kind) if (part := getattr(self, key))}

    @property
    def methods(self) -> list[str]:
        """Those that the stock has, starting with the one that gives its status and advice."""
        given = [*self.sections(Method), *[INDICES] * bool(self.indices)]
        return sorted(given, key=lambda method: method != self.advice_from)

    @property
    def base_run(self) -> str:
        return (self.advice.decision and self.advice.decision.run) or DEFAULT

    @property
    def advised(self) -> bool:
        """Whether the report's `advice` was written for it, and not only for other stocks."""
        return bool(self.catch) or any(method.advises for method in self.sections(Method).values())

    @property
    def advice_unit(self) -> str:
        """`unit`, unless its only catches are those of an analysis that counts animals."""
        counted = {each.in_numbers for each in self.sections(Analysis).values()} - {None} == {True}
        alone = not (self.catch or "unit" in self.model_fields_set)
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
    def _fill_in_its_methods(cls, value: Any) -> Any:
        """An analysis takes the stock's name. For any other method, a bare key means defaults."""
        if not isinstance(value, dict):
            return value
        named, value = registered(cls, Analysis), dict(value)
        for key in registered(cls, Method).keys() & value.keys():
            if key in named and isinstance(value[key], dict):
                value[key] = {"name": value.get("name", "")} | value[key]
            elif key not in named and value[key] is None:
                value[key] = {}
        return value

    @model_validator(mode="after")
    def _has_what_its_methods_need(self) -> Self:
        for method, model in self.sections(YearlyModel).items():
            if not (self.catch and self.indices):
                raise ValueError(f"`{method}` needs `catch` and `indices`")
            if unknown := [key for key in model.indices if key not in self.indices]:
                raise ValueError(f"no index {unknown[0]!r}; choose among {', '.join(self.indices)}")
        if self.advice_from and self.advice_from not in self.methods:
            raise ValueError(f"`advice_from` must be one of: {', '.join(self.methods) or 'none'}")
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _as_its_base_case(cls, value: Any, check: Any) -> Self:
        runs = value.get("runs") if isinstance(value, dict) else None
        if runs and isinstance(runs, dict) and not isinstance(runs, Whole):
            own = {key: part for key, part in value.items() if key != "runs"}
            value = own | {"runs": written_out(own, runs, check)}
        stock = check(value)
        if stock.base_run == DEFAULT:
            return stock
        if stock.base_run not in stock.runs:
            known = ", ".join(stock.runs or [DEFAULT])
            raise ValueError(f"`decision.run`: no run {stock.base_run!r}; choose among {known}")
        base = stock.runs[stock.base_run]
        advice = base.advice.model_copy(update={"decision": stock.advice.decision})
        return base.model_copy(update={"runs": stock.runs, "advice": advice})
