"""Settings of status, projections and catch advice."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from stockbook.core.settings.base import Label, OneOrMore, Period, Section

Levels = Annotated[tuple[NonNegativeFloat, ...], Field(min_length=1, max_length=12)]
Share = Annotated[float, Field(gt=0, le=1)]
Basis = Literal["model", "rfb", "chr", "1-over-2", "rb", "evidence"]
CLASSES = ("overexploited", "fully exploited", "not fully exploited")


class Interim(Section):
    catch: Annotated[tuple[NonNegativeFloat, ...], OneOrMore, Field(min_length=1)]


class Limits(Section):
    """Each may be null, for none."""

    msy: PositiveFloat | None = 1  # times the median MSY
    rise: NonNegativeFloat | None = 0.2  # over the recent catch or the last advice, if larger
    cut: Share | None = None  # from the last advice, or else the recent catch


class IndexRule(Section):
    index: str | None = None  # the key of the one to follow
    reference_years: Period | None = None  # that set the trigger
    trigger: PositiveFloat | None = None  # in the index's unit, in place of those years'
    harvest_rate: PositiveFloat | None = None  # for chr: catch over index
    harvest_years: Annotated[tuple[int, ...], OneOrMore] = ()  # or the years whose mean it is
    multiplier: PositiveFloat | None = None  # in place of the rule's own

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        if (self.trigger and self.reference_years) or (self.harvest_rate and self.harvest_years):
            raise ValueError(
                "give the trigger, and the harvest rate, by value or by years, not both"
            )
        return self


class Trial(Section):
    """The closed-loop test of the rules, and its stresses."""

    replicates: Annotated[int, Field(ge=1000, le=100_000)] = 10_000
    creep: NonNegativeFloat = 0.03  # yearly gain in catchability
    overshoot: NonNegativeFloat = 0.2  # of the catch over the advice
    productivity: Share = 0.7  # factor on r


class Decision(Section):
    """What the working group has decided on a stock, and why."""

    state: Literal["overexploited", "fully exploited", "not fully exploited"] | None = None
    reason: Label
    year: int | None = None  # advised for
    run: str | None = None  # the base case
    accept: bool = False  # its own result is the status, whatever it fails
    catch: NonNegativeFloat | None = None
    text: Label | None = None

    @model_validator(mode="after")
    def _reasoned(self) -> Self:
        if not self.reason.strip():
            raise ValueError("give the group's `reason`")
        return self


class Economics(Section):
    price: PositiveFloat  # of one unit of catch
    cost: NonNegativeFloat  # of a year of the recent effort
    currency: Label


class Advice(Section):
    year: int | None = None  # the one after the last catch
    interim: Literal["same_f"] | Interim = "same_f"
    rule: Literal["ices", "fmsy", "f0.1"] = "ices"
    percentile: Annotated[float, Field(ge=1, le=99)] = 35
    trigger: PositiveFloat = 0.5  # B / Bmsy
    limit: NonNegativeFloat = 0.3
    limits: Limits = Limits()
    last: NonNegativeFloat | None = None  # the last advice, if not that of `previous_results`
    order: Annotated[tuple[Basis, ...], OneOrMore] | None = None
    index_rule: IndexRule = IndexRule()
    evidence_years: Period | None = None  # from whose catch and index the evidence rule starts
    test: Trial = Trial()
    overfished_below: PositiveFloat = 1  # B / Bmsy
    overfishing_above: PositiveFloat = 1  # F / Fmsy
    style: Literal["kobe", "cecaf"] = "kobe"
    class_limits: tuple[PositiveFloat, PositiveFloat] = (0.8, 1.2)  # Bcur / B0.1
    decision: Decision | None = None
    economics: Economics | None = None
    years: Annotated[int, Field(ge=2, le=50)] = 10
    reference_years: PositiveInt = 3  # over which the recent catch and effort are averaged
    catch: Levels = (0, 0.25, 0.5, 0.75, 1, 1.25)  # times the recent catch
    amounts: Annotated[tuple[NonNegativeFloat, ...], OneOrMore, Field(max_length=12)] = ()  # more
    effort: Levels = (0.5, 0.7, 1)  # times the recent effort

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.limit > self.trigger:
            raise ValueError("`limit` must not be above `trigger`")
        if self.class_limits[0] > self.class_limits[1]:
            raise ValueError("write the lower of `class_limits` first")
        return self

    @property
    def in_own_units(self) -> list[str]:
        """The keys given whose values suit one stock alone."""
        given = {
            "last": self.last is not None,
            "interim.catch": self.interim != "same_f",
            "amounts": self.amounts,
            "index_rule.trigger": self.index_rule.trigger,
            "index_rule.harvest_rate": self.index_rule.harvest_rate,
            "economics": self.economics,
            "decision": self.decision,
        }
        return [key for key, value in given.items() if value]

    def under(self, general: "Advice") -> "Advice":
        """A stock's own keys, with the report's for those it leaves out."""
        return _merged(general, self)


def _merged(general: Any, own: Any) -> Any:
    changes = {key: getattr(own, key) for key in own.model_fields_set}
    for key in changes.keys() & {"limits", "test", "index_rule"}:
        changes[key] = _merged(getattr(general, key), changes[key])
    return general.model_copy(update=changes)
