"""How a folder of the library joins the report: by the type of its field in `stockbook.schema`."""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from stockbook.core.settings.base import Keys, Label, Section, models_in

if TYPE_CHECKING:
    from stockbook.core.inputs import Inputs

Pages = list[str | None]  # the keys of the stocks that get a page each; None is one on them all


class Topic(Section):
    """Settings that their own folder answers for, in its `study.py` and any `page.py`."""

    @classmethod
    def module(cls, name: str) -> ModuleType:
        return import_module(f"{cls.__module__.rpartition('.')[0]}.{name}")

    @classmethod
    def chapters(cls) -> tuple[str, ...]:
        """Those that it turns on: the one named after its folder."""
        return (cls.__module__.split(".")[-2],)

    @classmethod
    def pages(cls, inputs: "Inputs", field: str) -> Pages:
        return [None] if getattr(inputs.settings, field) else []

    @classmethod
    def own_stocks(cls, settings: Any, field: str) -> list[tuple[str, dict[str, Any]]]:
        """The key and the settings of each stock that it stands for, outside `stocks`."""
        return []


class Method(Topic):
    """A stock's section for one way to assess it. Its folder also has a `finding.py`."""

    # Whether it gives no catch, but a factor of the rules, and needs no slow fit for that.
    feeds_rules: ClassVar[bool] = False

    @property
    def advises(self) -> bool:
        """Whether it sets a catch on the terms of the stock's `advice`."""
        return False

    @classmethod
    def pages(cls, inputs: "Inputs", field: str) -> Pages:
        return [None] if any(getattr(s, field) for s in inputs.settings.stocks.values()) else []


class YearlyModel(Method):
    """A method fitted to the stock's yearly catch and indices, with a chapter on all stocks."""

    indices: Keys = ()  # all of them


class Analysis(Method):
    """A method with files of its own, and a chapter for each stock. It may stand for a stock."""

    name: Label

    @property
    def in_numbers(self) -> bool | None:
        """Whether its catches are counted, and not weighed. None if it has no catches."""
        return False

    @classmethod
    def pages(cls, inputs: "Inputs", field: str) -> Pages:
        keys: Pages = [key for key, s in inputs.settings.stocks.items() if getattr(s, field)]
        return keys + [None] * bool(getattr(inputs.settings, field, None))

    @classmethod
    def own_stocks(cls, settings: Any, field: str) -> list[tuple[str, dict[str, Any]]]:
        part = getattr(settings, field)
        return [(field, {"name": part.name, field: part})] if part else []


class Made(Section):
    """Names an entry of another section, from which a topic makes a series."""

    composite: ClassVar[bool] = False  # whether it is made from other series

    def origins(self, inputs: "Inputs") -> Any:
        """The settings that name every file behind it."""
        raise NotImplementedError


T = TypeVar("T", bound=Topic)
M = TypeVar("M", bound=Method)


@cache
def registered(model: type[Section], kind: type[T]) -> dict[str, type[T]]:
    """The fields of `model` that hold topics of this kind, in the order in which it lists them."""
    fields = model.model_fields.items()
    held = ((key, inner) for key, field in fields for inner in models_in(field.annotation))
    return {key: inner for key, inner in held if issubclass(inner, kind)}
