"""`stockbook check`: every problem in the settings, the data and the text, with no slow fit."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from stockbook import translations
from stockbook.errors import BuildError, Problems
from stockbook.inputs import SETTINGS_FILE, Inputs
from stockbook.settings.loading import Fault, describe, faults
from stockbook.settings.root import Settings
from stockbook.settings.stocks import METHODS
from stockbook.settings.yaml_files import YamlFile
from stockbook.studies import (
    cohort,
    decision,
    depletion,
    dynamic,
    environment,
    equilibrium,
    fishery,
    indices,
    previous,
    published,
    stocks,
    terms,
)
from stockbook.text import LANGUAGES, about

BY_ENTRY = ("stocks", "standardise", "combine")


def check(root: Path) -> tuple[Inputs, list[str]]:
    """The inputs, and what the reader has to say about them; or one error with every problem."""
    file, problems = YamlFile(root / SETTINGS_FILE), Problems()
    found = faults(file.data, Settings)
    problems += [describe(file, fault) for fault in found]
    if any(fault.keys in ((), ("format",)) for fault in found):
        problems.raise_any()
    inputs = Inputs(root, _sound_part(file.data) if found else None)
    with problems.gather():
        inputs.provenance(root)
    for key in inputs.stocks:
        with problems.gather():
            inputs.remarks |= dict.fromkeys(_check_stock(inputs.about(key), key))
    for section, study in (
        (inputs.settings.fishery, fishery.check),
        (inputs.settings.standardise or inputs.settings.combine, indices.check),
        (inputs.settings.environment, environment.check),
        (inputs.settings.previous_results, previous.previous_status),
    ):
        if section:
            with problems.gather():
                study(inputs)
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


def _check_stock(inputs: Inputs, key: str) -> list[str]:
    """Returns its notes, and the caveats that are known before any slow fit."""
    settings, problems, caveats = inputs.stocks[key], Problems(), []
    for method, study in (("cohort", cohort.check), ("depletion", depletion.check)):
        if getattr(settings, method):
            with problems.gather(f"stocks.{key}" if key in inputs.settings.stocks else ""):
                caveats += study(inputs)
    with problems.gather():
        stock = stocks.load_stock(inputs, key, search=False)
        with problems.gather():
            equilibrium.check(stock)
            caveats += equilibrium.skipped(stock)
        with problems.gather():
            published.published(inputs, stock, "")
        if settings.dynamic:
            with problems.gather():
                caveats += dynamic.check(stock)
        if stock.catch.count() and settings.indices:
            decision.check(stock, terms.terms(inputs, stock))
    problems.raise_any()
    return [*stock.notes, *about(stock.name, caveats)]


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
        model = len(keys) > 2 and keys[0] == "stocks" and keys[2] in METHODS[:-1]
        keys = keys[: 3 if model else 2 if keys[0] in BY_ENTRY else 1]
    for key in keys[:-1]:
        data = data[key]
    value = data.pop(keys[-1])
    if fault.meant:
        data.setdefault(fault.meant, value)
