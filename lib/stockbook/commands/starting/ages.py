"""A cohort analysis, from tables by year and age or from a Lowestoft set."""

from typing import Any

from stockbook import io
from stockbook.cohort.study import load
from stockbook.commands.starting.files import File, words
from stockbook.commands.starting.plan import Noted, Plan, only_one, plain
from stockbook.core.settings.loading import TO_FILL
from stockbook.errors import InputError
from stockbook.io.lowestoft import tuning_file

# What a file's name may say of it. The first that fits is taken.
ROLES = {
    "maturity": {"maturity", "mat", "matprop", "ogive"},
    "natural mortality": {"natmor", "mortality", "mortalite"},
    "stock_weights": {"west", "sw"},
    "weights": {"weight", "weca", "cw", "waa", "wt"},
    "catch": {"catch", "canum", "caa", "cn", "numbers", "landings"},
}
HEAVIEST_KG = 700  # an age that usually weighs more than this is in grams
TRIAL_M = 0.2


def add_tables(plan: Plan, files: list[File]) -> None:
    roles = {role: [f for f in files if _role(f) == role] for role in ROLES}
    if not roles["catch"]:
        raise InputError(
            "None of the tables by age looks like the catch in numbers. Give that one too, with"
            " “catch” in its file's name."
        )
    remedy = "Leave out a survey: copy it into data/ afterwards, and name it under `cohort.tuning`."
    only_one(roles["catch"], "the catch at age", remedy)
    used = ["catch", *(r for r in ("weights", "stock_weights") if roles[r] and roles["weights"])]
    found = {role: only_one(roles[role], f"the {role.replace('_', ' ')} at age") for role in used}
    for file in found.values():
        file.needed_year()
    tables: dict[str, Any] = {role: file.source(**file.timing) for role, file in found.items()}
    catch = found["catch"]
    tables["numbers_in"] = Noted("thousands", "or units, millions")
    plan.tell(f"Catch at age, in thousands (see `numbers_in`): {catch.path.name}")
    if weights := found.get("weights"):
        usual = [weights.values(age).median() for age in weights.ages]  # a slip must not decide
        unit = "g" if max(usual) > HEAVIEST_KG else "kg"
        tables["weights_in"] = Noted(unit, "g or kg")
        plan.tell(f"Weights in the catch, in {unit} (see `weights_in`): {weights.path.name}")
        if in_stock := found.get("stock_weights"):
            plan.tell(f"Weights in the stock, in that unit: {in_stock.path.name}")
    else:
        plan.tell("No weights at age, so no biomass: give their table with --data as well.")
    if roles["maturity"] and weights:
        found["maturity"] = file = only_one(roles["maturity"], "the maturity at age")
        tables["maturity"] = file.source(**file.timing)
        plan.tell(f"Maturity: {file.path.name}")
    own: dict[str, Any] = {"tables": tables}
    if roles["natural mortality"] and plan.request.m is None:
        found["m"] = file = only_one(roles["natural mortality"], "the natural mortality at age")
        tables["m"] = file.source(**file.timing)
        plan.tell(f"Natural mortality at age: {file.path.name}")
    else:
        own["m"] = plan.natural_mortality("month" if "month" in catch.timing else "year")
    if unused := [file.path.name for file in files if file not in found.values()]:
        plan.tell(f"Not used: {', '.join(unused)}")
    plus = catch.ages[-1].strip().endswith("+")
    plan.tell("With surveys by age, add `cohort.tuning` for a firmer status and catch.")
    plan.last_year = int(catch.years.max())
    _add(plan, own, len(catch.ages), plus)


def _role(file: File) -> str:
    said = words(file.path.stem)
    if "stock" in said and said & ROLES["weights"]:
        return "stock_weights"
    if named := next((role for role, marks in ROLES.items() if said & marks), None):
        return named
    means = file.table[file.ages].apply(lambda cells: file.values(str(cells.name)).mean())
    if means.iloc[-1] <= means.iloc[0] or means.diff().dropna().lt(0).mean() > 0.25:
        return "catch"
    return "maturity" if means.max() == 1 else "weights"


def add_set(plan: Plan, files: list[File]) -> None:
    if "cohort" in plan.stock:  # tables are planned first
        raise InputError("Give a Lowestoft set or tables by age, not both.")
    file = only_one(files, "a Lowestoft index")
    tables = io.read_lowestoft_set(file.path)
    if "catch_numbers" not in tables:
        raise InputError(f"{file.path.name}: no file of catch numbers is listed. Add it.")
    years, ages = tables["catch_numbers"].axes
    plan.tell(f"Catch at ages {ages[0]} to {ages[-1]}, from {years[0]} to {years[-1]}")
    settings: dict[str, Any] = {"lowestoft": file.place}
    if "m" in tables and plan.request.m is None:
        plan.tell("Natural mortality: that of the set")
    else:
        settings["m"] = plan.natural_mortality("year")
    if path := tuning_file(file.path):
        return _add_tuned(plan, settings, tables, io.read_lowestoft_fleets(path))
    plan.tell("The set lists no tuning file, so the status will be weak.")
    plan.last_year = int(years[-1])
    _add(plan, settings, len(ages), plus=True)


def _add_tuned(plan: Plan, settings: dict[str, Any], tables: Any, fleets: Any) -> None:
    catch = tables["catch_numbers"]
    plan.tell(f"Tuned by XSA to: {', '.join(fleets)}")
    settings["plus_group"] = Noted(True, "whether the last age includes older animals")
    # Ages that no fleet sees would rest on shrinkage alone.
    plus = max(max(fleet.index.columns[-1] for fleet in fleets.values()) + 2, catch.columns[0] + 3)
    if plus < catch.columns[-1]:
        settings["plus_age"] = Noted(int(plus), "two more than the fleets' oldest age")
    plan.tell(f"Plus group: age {min(plus, catch.columns[-1])} and older")
    tonnes = (catch * tables.get("catch_weights", 1)).tail(10).sum()
    middle = tonnes.index[(tonnes.cumsum() / tonnes.sum()).searchsorted([0.15, 0.85])]
    young, old = (int(min(age, plus - 1, catch.columns[-2])) for age in middle)
    settings["mean_ages"] = Noted([young, old], "of the mean F; these give most of the catch")
    plan.tell(f"Mean F: ages {young} to {old}. Set `mean_ages` to those that the group uses.")
    plan.stock["cohort"] = settings | {
        "tuning": {"shrink_se": Noted(1.5, "see the manual for the rest")}
    }
    plan.advise_after(int(catch.index[-1]))


def _add(plan: Plan, settings: dict[str, Any], ages: int, plus: bool) -> None:
    settings["plus_group"] = Noted(plus, "whether the last age includes older animals")
    if (younger := ages - 1 - plus) < 3:
        settings["oldest_ages"] = max(younger, 1)
    plan.tell(
        "The last age is taken for a plus group."
        if plus
        else "The last age is not taken for a plus group."
    )
    plan.stock["cohort"] = settings | _terminal_f(plan, settings)


def _terminal_f(plan: Plan, settings: dict[str, Any]) -> dict[str, Any]:
    """That of the years before, if there is a solution."""
    trial = {"name": ""} | plain(settings)
    trial |= {"m": TRIAL_M} if trial.get("m") == TO_FILL else {}

    def solves(**rule: Any) -> bool:
        try:
            return bool(load(plan.trial(cohort=trial | rule)))
        except InputError:
            return False

    iterate = {"terminal_f": Noted("iterate", "or the F of the last year, if it is known")}
    rules: dict[str, dict[str, int]] = {
        "F in the last year: assumed to be the mean of 3 earlier years": {"terminal_years": 3},
        "F in the last year: assumed to be the mean of all earlier years": {},
    }
    for said, rule in rules.items():
        if solves(terminal_f="iterate", **rule):
            plan.tell(said)
            return iterate | rule
    if not solves(terminal_f=0.5):  # the fault is in the data, and the check will name it
        return iterate
    plan.missing.append(what := "fishing mortality F in the last year")
    return {"terminal_f": Noted(TO_FILL, what)}
