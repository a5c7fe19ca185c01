"""`stockbook check`: every problem in the settings, the data and the text, with no slow fit."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from stockbook import translations
from stockbook.advice import decision
from stockbook.advice.finding_caveats import out_of_date
from stockbook.advice.grounds import grounds, own_terms
from stockbook.advice.meeting import ruling
from stockbook.core import management, previous, published, stocks
from stockbook.core.inputs import SETTINGS_FILE, Inputs
from stockbook.core.methods import with_slips
from stockbook.core.settings.loading import Fault, describe, faults
from stockbook.core.settings.topics import Analysis, Method, Topic, registered
from stockbook.core.settings.yaml_files import YamlFile
from stockbook.core.terms import Terms
from stockbook.errors import BuildError, InputError, Problems
from stockbook.schema import Folder, Settings, Stock
from stockbook.text import LANGUAGES, about, joined, tr

BY_ENTRY = [key for key, field in Settings.model_fields.items() if field.default == {}]


def check(root: Path, slips: bool = True) -> tuple[Inputs, list[str]]:
    """The inputs, and what the reader has to say about them; or one error with every problem.

    A build need not look for `slips` here, since its chapters do.
    """
    file, problems = YamlFile(root / SETTINGS_FILE), Problems()
    found = faults(file.data, Settings)
    problems += [describe(file, fault) for fault in found]
    if any(fault.keys in ((), ("format",)) for fault in found):
        problems.raise_any()
    inputs = Folder(root, _sound_part(file.data) if found else None)
    with problems.gather():
        inputs.provenance(root)
    for key in inputs.stocks:
        with problems.gather():
            stock, caveats = _check_stock(inputs.about(key), key)
            notes = with_slips(inputs, stock).notes if slips else ()
            inputs.remarks |= dict.fromkeys([*notes, *about(stock.name, caveats)])
            _check_runs(inputs.about(key), key)
    for study in _studies(inputs):
        with problems.gather():
            study.check(inputs)
    with problems.gather():
        previous.previous_status(inputs)
        previous.previous_record(inputs)
    with problems.gather():
        inputs.remarks |= dict.fromkeys(_check_translations(root))
    if not found and (root / "_toc.yml").exists():
        with problems.gather():
            _check_writing(inputs, problems)
    problems.raise_any()
    return inputs, list(inputs.remarks)


def _check_translations(root: Path) -> list[str]:
    paths = [path for lang in LANGUAGES for path in translations.files(root / "locales" / lang)]
    for path in paths:
        translations.in_use(path, own=False)
    return [note for path in paths for note in translations.omissions(path)]


def _check_writing(inputs: Inputs, problems: Problems) -> None:
    from stockbook.book.build import proofread

    try:
        proofread(inputs)
    except BuildError as error:
        problems += str(error).splitlines()


def _studies(inputs: Inputs) -> list[ModuleType]:
    """Those of the sections at the top level. An analysis is checked as a stock."""
    topics = Settings.topics(Topic).items()
    given = (
        t for key, t in topics if getattr(inputs.settings, key) and not issubclass(t, Analysis)
    )
    return list(dict.fromkeys(topic.module("study") for topic in given))


def _check_stock(inputs: Inputs, key: str) -> tuple[stocks.StockData, list[str]]:
    """Returns its data, and the caveats that are known before any slow fit."""
    settings, problems, caveats, stock = inputs.stocks[key], Problems(), [], None
    place = f"stocks.{key}" if key in inputs.settings.stocks else ""
    with problems.gather():
        stock = stocks.load_stock(inputs, key, search=False)
    for method in settings.sections(Method).values():
        try:
            if stock or isinstance(method, Analysis):  # which has files of its own to check
                caveats += method.module("study").check(inputs, stock)
        except InputError as error:
            problems += [p if p.startswith(place) else f"{place}: {p}" for p in error.problems]
    if stock:
        with problems.gather():
            published.published(inputs, stock, "")
        with problems.gather():
            caveats += _check_advice(inputs, stock)
    if problems and stock:  # a slip may be the cause
        with suppress(InputError):
            problems += about(stock.name, with_slips(inputs, replace(stock, read=())).read)
    problems.raise_any()
    assert stock
    return stock, caveats


def _check_runs(inputs: Inputs, key: str) -> None:
    problems, settings = Problems(), inputs.stocks[key]
    for name in (name for name in settings.runs if name != settings.base_run):
        with problems.gather(f"runs.{name}"):
            _check_stock(inputs.in_run(name), key)
    problems.raise_any()


def _check_advice(inputs: Inputs, stock: stocks.StockData) -> Iterator[str]:
    agreed, lacks = own_terms(inputs, stock)
    yield from management.slips(inputs, stock, year := agreed.year or agreed.settings.year)
    if not lacks:
        decision.check(stock, agreed)
        yield from out_of_date(stock, agreed)
        yield from _no_rule(inputs, stock, agreed)
    elif stock.catch.any():
        yield lacks
    if given := agreed.settings.decision:
        if year and (dated := ruling.dated(inputs, stock, given, year)).year != year:
            yield ruling.lapsed(stock, dated, year)
        elif given.year is None:
            yield tr("The group’s decision has no `year`. Add the year that it advises for.")


def _no_rule(inputs: Inputs, stock: stocks.StockData, agreed: Terms) -> Iterator[str]:
    """Whether the group's own `order` can give a catch, where that is known without a model."""
    order, methods = decision.order(stock, agreed), stock.settings.sections(Method).values()
    feeders = [method for method in methods if method.feeds_rules]
    if "evidence" in order or ("model" in order and len(feeders) < len(methods)):
        return
    findings = [method.module("finding").finding(inputs, stock) for method in feeders]
    if not (found := decision.advise(grounds(inputs, stock, findings, 0.5))).basis:
        yield joined([tr("No rule of `order` gives a catch."), found.needs])


def _sound_part(data: Any) -> Settings:
    """The settings with misspelt keys read as meant and faulty parts removed.

    It only lets the data be checked in the same run. Nothing is built from it.
    """
    data = _unshared(data) | {"title": ""}
    while found := faults(data, Settings):
        before = json.dumps(data, default=str)
        with suppress(KeyError, TypeError):
            _remove(data, found[0])
        if json.dumps(data, default=str) == before:
            return Settings.model_validate({"title": ""})
    return Settings.model_validate(data)


def _unshared(value: Any) -> Any:
    """A copy in which aliases are separate objects."""
    if isinstance(value, dict):
        return {key: _unshared(item) for key, item in value.items()}
    return [_unshared(item) for item in value] if isinstance(value, list) else value


def _remove(data: Any, fault: Fault) -> None:
    keys = fault.keys
    if not fault.meant:
        model = len(keys) > 2 and keys[0] == "stocks" and keys[2] in registered(Stock, Method)
        keys = keys[: 3 if model else 2 if keys[0] in BY_ENTRY else 1]
    for key in keys[:-1]:
        data = data[key]
    value = data.pop(keys[-1])
    if fault.meant:
        data.setdefault(fault.meant, value)
