"""From a stock's files to its settings."""

import filecmp
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from stockbook.commands.starting import ages, hauls, lengths, seasons, yearly
from stockbook.commands.starting.files import CATCH, KINDS, RATE, File, Request
from stockbook.commands.starting.plan import Plan, plain
from stockbook.core.stocks import StockData, load_stock
from stockbook.errors import InputError, Problems
from stockbook.io.lowestoft import files_in_set

PLANNERS = {
    "yearly": yearly.add,
    "hauls": hauls.add,
    "ages": ages.add_tables,
    "lowestoft": ages.add_set,
    "season": seasons.add,
    "lengths": lengths.add,
}


def plan_stock(
    request: Request, paths: Sequence[Path], draft: Path, report: Path, language: str = "en"
) -> Plan:
    """Copies the files into `draft`, under names that the `report` has free."""
    files = [File(path, request) for path in paths]
    errors = File(request.se, request) if request.se else None
    every = [*files, *filter(None, [errors])]
    if len({file.path.name.casefold() for file in every} - {"sources.yml"}) < len(every):
        raise InputError("Two of the files have the same name. Rename one.")
    by_kind = {kind: [file for file in files if file.kind == kind] for kind in PLANNERS}
    _refuse_idle_options(request, by_kind)
    for file in every:
        _copy(file, by_kind, draft, report)
    plan = Plan(request, draft, {"name": request.name}, errors, language=language)
    for kind, found in by_kind.items():
        if found:
            plan.account.append(
                f"{', '.join(f.path.name for f in found)}: taken for {KINDS[kind]}."
            )
            _plan(plan, kind, found)
    if "catch" in plan.stock and "indices" in plan.stock:
        _add_models(plan)
        lengths.add_rule(plan)
    elif "catch" in plan.stock:
        with suppress(InputError):
            _add_year(plan, load_stock(plan.trial(stocks={request.key: plan.stock}), request.key))
    if not files:
        plan.account.append(f"{request.name} has no data yet. Its settings can take them later.")
    return plan


def _plan(plan: Plan, kind: str, files: list[File]) -> None:
    tables = files * (kind != "lowestoft")
    try:
        PLANNERS[kind](plan, files)
    except InputError as error:
        # A column that cannot be read may be why none was found.
        causes = [p for f in tables for p in f.faults(f.meaning(CATCH | RATE | {"year", "date"}))]
        said = [problem.replace(f"{plan.folder}{os.sep}", "") for problem in error.problems]
        causes = [p for p in causes if not any(p.endswith(s.rpartition("/")[2]) for s in said)]
        hint = ["With `new` and `add`, --catch names that column."] * ("`count`" in str(error))
        raise InputError(*dict.fromkeys([*causes, *said, *hint])) from None
    named = set(_names([plain(plan.stock), plain(plan.standardise)]))
    for file in tables:
        used = named | set(file.ages if kind == "ages" and file.place in named else ())
        Problems(file.faults(h for h in file.table if h in used)).raise_any()


def _names(settings: Any) -> Iterator[str]:
    if isinstance(settings, dict | list):
        for each in settings.values() if isinstance(settings, dict) else settings:
            yield from _names(each)
    elif isinstance(settings, str):
        yield settings


def _refuse_idle_options(request: Request, by_kind: dict[str, list[File]]) -> None:
    tables = ("yearly", "hauls", "season")
    uses = {
        "--index": (request.indices, ["yearly"]),
        "--se": (request.se, ["yearly"]),
        "--catch": (request.catch, [*tables, "lengths"]),
        "--effort": (request.effort, tables),
        "--weight": (request.weight, ["season"]),
        "--m": (request.m is not None, ["ages", "lowestoft", "season", "lengths"]),
    } | {f"--{key.replace('_', '-')}": (True, ["lengths"]) for key in request.biology}
    taken = "; ".join(
        f"{f.path.name} was taken for {KINDS[k]}" for k, fs in by_kind.items() for f in fs
    )
    for option, (given, kinds) in uses.items():
        if given and not any(by_kind[kind] for kind in kinds):
            raise InputError(f"{option} has no use here: {taken}. If that is wrong, give --kind.")
    used = [f for kind, found in by_kind.items() for f in found if kind != "lowestoft"]
    if len({key for file in used for key in file.where}) < len(request.where):
        raise InputError(f"--where: no file has all the columns {', '.join(request.where)}.")


def _copy(file: File, by_kind: dict[str, list[File]], draft: Path, report: Path) -> None:
    """A set, or several files of records with the same columns, take a folder of their own."""
    members, folder = [file.path], Path("data")
    alike = [
        f for f in by_kind["hauls"] if file in by_kind["hauls"] and set(f.table) == set(file.table)
    ]
    if file in by_kind["lowestoft"]:
        members, folder = members + files_in_set(file.path), folder / file.request.key
    elif len(alike) > 1:
        folder /= f"{file.request.key}-records-{by_kind['hauls'].index(alike[0]) + 1}"
    elif _taken(report / folder / file.path.name, file.path):
        folder /= file.request.key
    (draft / folder).mkdir(parents=True, exist_ok=True)
    for path in members:
        if _taken(report / folder / path.name, path):
            raise InputError(f"{report / folder / path.name} is another file. Rename one of them.")
        shutil.copyfile(path, draft / folder / path.name)
    file.place = (folder / file.path.name).as_posix()
    file.pattern = f"{folder.as_posix()}/*" if len(alike) > 1 else file.place


def _taken(target: Path, path: Path) -> bool:
    return target.exists() and not filecmp.cmp(target, path, shallow=False)


def _add_models(plan: Plan) -> None:
    key = plan.request.key
    inputs = plan.trial(stocks={key: plan.stock}, standardise=plan.standardise)
    with suppress(InputError):
        stock = load_stock(inputs, key, search=False)
        _add_year(plan, stock)
        return yearly.add_models(
            plan, stock.catch.max(), stock.index.reindex(stock.catch.dropna().index)
        )
    yearly.add_models(plan, 1, None)  # the check will say what is wrong with the data


def _add_year(plan: Plan, stock: StockData) -> None:
    for last in stock.catch.dropna().index[-1:]:
        plan.advise_after(int(last), stock.calendar)
