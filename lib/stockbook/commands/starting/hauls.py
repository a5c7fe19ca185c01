"""A standardised index, from hauls or logbook records."""

from typing import Any

import numpy as np

from stockbook.commands.starting.files import CATCH, EFFORT, RATE, File, words
from stockbook.commands.starting.plan import Comment, Noted, Plan, plain
from stockbook.errors import InputError
from stockbook.fishery.hauls import identifiers
from stockbook.indices.study import standardisation

# Each factor, and the words that mark its column, in order of preference.
FACTORS = {
    "season": ("season", "quarter", "trimestre", "month"),
    "depth": ("depth", "profond", "prof"),
    "area": ("area", "region", "stratum", "strate", "secteur"),
    "gear": ("gear", "metier", "fleet"),
}
SELECTING = {"country", "species", "survey"}
MOST_LEVELS = 30
MOST_LOST = 0.1  # share of the records that a factor may cost, by being blank


def add(plan: Plan, files: list[File]) -> None:
    """Files with the same columns are one series of records."""
    for place in dict.fromkeys(file.pattern for file in files):
        alike = [file for file in files if file.pattern == place]
        key = plan.request.key + (f"-{len(plan.standardise) + 1}" if plan.standardise else "")
        name = alike[0].path.stem if len(alike) < len(files) else "Catch rate"
        plan.standardise[key] = _settings(plan, alike[0], key)
        entry = {
            "standardised": key,
            "name": {"en": name, "fr": "Rendement"} if len(alike) == len(files) else name,
        }
        listed = plan.stock.setdefault("indices", Noted({}, "each counts as independent evidence"))
        listed.value[key] = entry


def _settings(plan: Plan, file: File, key: str) -> dict[str, Any]:
    if file.format:
        file.refuse_several({"species"})
    # With a yearly table as well, --catch and --effort are about that table.
    named = [h for h in plan.request.catch if h in file.table or not plan.stock.get("catch")]
    if len(named) > 1:
        raise InputError("--catch: hauls take one column. Add the columns in the file.")
    given = (
        plan.request.effort
        if plan.request.effort in file.table or "catch" not in plan.stock
        else None
    )
    # A haul's catch is often just called its weight.
    marks = CATCH if file.meaning(CATCH | RATE, file.numeric) else {"weight"}
    catch = file.column(next(iter(named), None), marks, "the catch", "--catch")
    effort = file.column(given, EFFORT, "the effort", "--effort") if catch else None
    if not (catch := catch or file.column(None, RATE, "the catch rate", "--catch")):
        raise InputError(file.question("the catch", "--catch"))
    settings = {"name": plan.request.name, "records": file.source() | {"file": file.pattern}}
    when = file.timing if "date" in file.timing and not file.year else {"year": file.needed_year()}
    settings |= when | {"catch": catch} | ({"effort": effort} if effort else {})
    plan.tell(
        f"Index: {catch} per unit of {effort}"
        if effort
        else f"Index: {catch}, taken as a rate already (or give --effort)"
    )
    if file.year and (days := file.meaning({"day"})) and file.has_a_row_each(file.year, days[0]):
        plan.tell(
            f"  It has one row for each {file.year} and {days[0]}. For a depletion model, give such"
            " daily totals a column of dates."
        )
    if blank := int(file.table[catch].isna().sum()):
        # A file that never writes a zero leaves it blank.
        reading = "drop" if file.format or (file.values(catch) == 0).any() else "zero"
        settings["blank_catch"] = Noted(reading, "drop such records, or read them as zero")
        fate = "dropped" if reading == "drop" else "read as zero, since the file has no zero"
        plan.tell(f"  {blank} blank catches are {fate}: see `blank_catch`.")
    settings["keep"] = Comment(
        "keep:  # the records to use\n  - {column: depth, above: 5, at_most: 30}"
    )
    factors = _factors(plan, file, key, settings, [catch, effort])
    plan.tell(f"Factors: {', '.join(map(_described, factors.items())) or 'none found'}")
    for header in file.meaning(SELECTING):
        if (levels := file.table[header].nunique()) > 1:
            plan.tell(f"  All {levels} values of {header} are used: choose with --where or `keep`.")
    used = [catch, effort, *(factor["column"] for factor in factors.values())]
    plan.not_used(file, *when.values(), *used, *identifiers(file.table) * bool(file.where))
    return settings | ({"factors": factors} if factors else {})


def _described(item: tuple[str, dict[str, Any]]) -> str:
    key, factor = item
    cuts = f", cut at {', '.join(f'{x:g}' for x in factor['cut'])}" if "cut" in factor else ""
    return f"{key} ({factor['column']}{cuts})"


def _factors(plan: Plan, file: File, key: str, settings: Any, taken: list[Any]) -> dict[str, Any]:
    """For each kind, the first column with which the model can still be fitted."""
    factors: dict[str, Any] = {}
    for name, marks in FACTORS.items():
        headers = [h for mark in marks for h in file.table if mark in words(h) and h not in taken]
        for factor in filter(None, (_factor(file, name, header) for header in headers)):
            # The report prints a factor's key, so it is the user's own word where it can be.
            own = (
                word
                if (word := factor["column"].lower()).isidentifier() and word not in factors
                else name
            )
            trial = plain(settings) | {"factors": factors | {own: factor}}
            try:
                standardisation(plan.trial(standardise={key: trial}), key)
            except InputError:
                continue
            factors[own] = factor
            break
    return factors


def _factor(file: File, name: str, header: str) -> dict[str, Any] | None:
    cells = file.table[header]
    if cells.isna().mean() > MOST_LOST or cells.nunique() < 2:
        return None
    if name == "depth" and header in file.numeric and cells.nunique() > 3:
        quartiles = np.nanquantile(file.values(header), [0.25, 0.5, 0.75])
        return {"column": header, "cut": sorted({float(f"{x:.2g}") for x in quartiles})}
    return {"column": header} if cells.nunique() <= MOST_LEVELS else None
