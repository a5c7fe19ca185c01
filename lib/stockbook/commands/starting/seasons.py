"""A depletion analysis, from catch and effort by month, week or day."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.commands.starting.files import CATCH, EFFORT, File, words
from stockbook.commands.starting.plan import Noted, Plan, only_one, plain
from stockbook.depletion.data.records import read_records
from stockbook.depletion.evidence import MIN_STEPS
from stockbook.depletion.settings import STEPS_A_YEAR, Records
from stockbook.errors import InputError, Problems
from stockbook.text import month_name

FEW_WEEKS = 8  # a shorter file of days is kept in days
UNITS = {
    "t": {"t", "mt", "tonnes", "tons"},
    "kg": {"kg"},
    "numbers": {"n", "number", "numbers", "nombre", "individuals"},
    "thousands": {"thousands", "milliers"},
}


def add(plan: Plan, files: list[File]) -> None:
    file = only_one(files, "records within the season")
    if not ("date" in file.timing or len(file.timing) > 1):
        raise InputError(f"{file.path.name}: give it a date, or a year and a month or week.")
    records = _records(plan, file)
    rows = read_records(plan.trial(), Records.model_validate(plain(records))).sort_values("date")
    if not ((rows["catch_n"] > 0) & (rows["effort"] > 0)).any():
        raise InputError(f"{file.path.name}: no row has a catch and an effort.")
    step = "month" if rows["date"].diff().median() > pd.Timedelta(days=20) else "week"
    days = (rows["date"].max() - rows["date"].min()).days + 1
    if days < 7 * FEW_WEEKS and rows["date"].diff().median() == pd.Timedelta(days=1):
        first, step = rows["date"].min(), "day"
        season = {"month": first.month, "day": first.day, "step": step, "steps": days}
        how = "all that the file has"
    else:
        season, how = _season(rows, step)
    opening = f"{season['day']} {month_name(season['month']).in_language(plan.language)}"
    plan.tell(
        f"Season: {season['steps']} {step}s from {opening}, {how}.",
        "  Correct `season` if that is not the fishery's.",
    )
    if rows["date"].diff().max() > pd.Timedelta(days={"month": 31, "week": 7, "day": 1}[step]):
        records["absent"] = Noted("closed", "a step with no row had no fishing; or refuse")
        plan.tell(f"A {step} with no row is taken as unfished.")
    named = [plain(records).get(key) for key in ("catch", "effort", "mean_weight")]
    plan.not_used(file, *file.timing.values(), *named)
    plan.last_year = rows["date"].max().year
    plan.stock["depletion"] = {
        "records": records,
        "season": Noted(season, "its opening day, and its length in steps"),
        "m": plan.natural_mortality(step),
    }


def _records(plan: Plan, file: File) -> dict[str, Any]:
    """Every question is asked at once."""
    request, problems, found = plan.request, Problems(), {}
    # With a yearly table as well, the options that name its columns are not about this file.
    catch, effort = (
        given if given in file.table or "catch" not in plan.stock else None
        for given in (next(iter(request.catch), None), request.effort)
    )
    if len(request.catch) > 1 and "catch" not in plan.stock:
        problems.append("--catch: these records take one column. Add the columns in the file.")

    def ask(key: str, given: str | None, marks: set[str], what: str, option: str) -> None:
        with problems.gather():
            if (header := file.column(given, marks, what, option)) is None:
                raise InputError(file.question(what, option))
            found[key] = header

    ask("catch", catch, CATCH, "the catch", "--catch")
    ask("effort", effort, EFFORT | {"day"}, "the effort", "--effort")
    said = words(found.get("catch", "")) or words(request.unit or "")
    unit = next(
        (u for s in (said, words(request.unit or "")) for u, marks in UNITS.items() if s & marks),
        None,
    )
    if unit is None:
        problems.append(f"In what unit is the catch? Give --unit one of: {', '.join(UNITS)}.")
    if unit not in ("numbers", "thousands"):
        what = "the mean weight of an animal, which turns a catch in weight into numbers"
        ask("mean_weight", request.weight, {"weight"}, what, "--weight")
    problems.raise_any()
    plan.tell(f"Catch, in {unit}: {found['catch']}", f"Effort: {found['effort']}")
    records = file.source(**file.timing, **found, catch_in=unit)
    if weight := found.get("mean_weight"):
        grams = "g" in words(weight) or (
            "kg" not in words(weight) and file.values(weight).median() > 50
        )
        records["mean_weight_in"] = Noted("g" if grams else "kg", "g or kg")
        plan.tell(f"Mean weight, in {'g' if grams else 'kg'} (see `mean_weight_in`): {weight}")
    return records


def _season(rows: pd.DataFrame, step: str) -> tuple[dict[str, Any], str]:
    """All but the longest closure; if there is none, the fall of the catch rate."""
    rows, size = rows[(rows["catch_n"] > 0) & (rows["effort"] > 0)], STEPS_A_YEAR[step]
    when = rows["date"].dt
    position = (
        when.month - 1 if step == "month" else ((when.day_of_year - 1) // 7).clip(upper=size - 1)
    )
    years = when.year.groupby(position).nunique().reindex(range(size), fill_value=0).to_numpy()
    fished = years >= years.max() / 2
    if fished.all():
        rate = np.log(rows["catch_n"] / rows["effort"]).groupby(position).mean().to_numpy()
        first, steps = rate.argmax(), max((rate.argmin() - rate.argmax()) % size + 1, MIN_STEPS)
        how = "from the usual peak of the catch rate in numbers to its low"
    else:
        closures = np.array([np.roll(fished, -start).argmax() for start in range(size)])
        first, steps = (closures.argmax() + closures.max()) % size, size - closures.max()
        how = "all but the longest closure"
    opening = min((day.month, day.day) for day in rows["date"][position == first])
    month, day = (
        (opening[0], 1)
        if step == "month"
        else min(opening, (2, 28))
        if opening[0] == 2
        else opening
    )
    if step == "week" and when.year.nunique() == 1:  # only whole weeks count
        start = pd.Timestamp(when.year.iloc[0], month, day)
        steps = min(steps, max(((rows["date"].max() - start).days + 1) // 7, 1))
    return {"month": int(month), "day": int(day), "step": step, "steps": int(steps)}, how
