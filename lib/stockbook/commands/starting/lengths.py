"""The methods on lengths, from a row a fish, a row a class, or a column a year."""

from typing import Any

from stockbook.advice.index_rules import for_growth
from stockbook.commands.starting.files import File, words
from stockbook.commands.starting.plan import Comment, Noted, Plan, only_one, plain
from stockbook.core.settings.loading import TO_FILL
from stockbook.fishery.hauls import SPECIES
from stockbook.length import headers
from stockbook.length.data import Rows, read_rows
from stockbook.length.settings import Frequencies
from stockbook.length.spr import FEWEST
from stockbook.text import spans

BIOLOGY = {
    "linf": "asymptotic length L∞",
    "l50": "length at which half are mature",
    "l95": "length at which 95% are mature",
    "m_over_k": "ratio M/K, which is often near 1.5",
}
LAYOUTS = {
    "fish": "A row for each fish",
    "classes": "A row for each class",
    "table": "A table of years by classes",
}
LONGEST_CM = 200  # a length above this is more often in millimetres


def add(plan: Plan, files: list[File]) -> None:
    file = only_one(files, "length frequencies")
    # With a yearly table as well, --catch is about that table.
    count = [h for h in plan.request.catch if "catch" not in plan.stock]
    file.refuse_several(SPECIES)
    given = {} if "date" in file.timing and not file.year else {"year": file.needed_year()}
    source = file.source(**given, **{"count": count[0]} if count else {})
    rows = read_rows(plan.trial(), Frequencies.model_validate(source))
    plan.tell(f"{LAYOUTS[rows.layout]}: {', '.join(rows.columns.values())}")
    plan.not_used(file, *rows.columns.values(), *headers.of_classes(file.table), "value")
    unit = _unit(plan, file, rows)
    marked = "lower limits" if rows.marks == "lower" else "midpoints"
    plan.tell(f"Lengths are taken for {marked} (see `marks`), in {unit} (see `unit`).")
    source |= rows.columns | {
        "marks": Noted(rows.marks, "what a class is named by: midpoints or lower"),
        "unit": Noted(unit, "cm or mm; the lengths below are in it too"),
    }
    plan.stock["length"] = {"frequencies": source} | _biology(plan, unit) | _samples(plan, rows)


def _unit(plan: Plan, file: File, rows: Rows) -> str:
    said = rows.unit or headers.unit([file.path.stem, *words(plan.request.unit or "")])
    return said or ("mm" if rows.table["length"].max() > LONGEST_CM else "cm")


def _biology(plan: Plan, unit: str) -> dict[str, Any]:
    given, m = plan.request.biology, plan.request.m
    if m and "k" in given and "depletion" not in plan.stock:  # whose M is by the week or month
        given = {"m_over_k": round(m / given["k"], 3)} | given
    elif m and "m_over_k" not in given:
        plan.tell("Lengths tell of M only as M/K, so --m needs --k beside it.")
    for key in (key for key in BIOLOGY if key not in given):
        plan.missing.append(BIOLOGY[key] + f" ({unit})" * (key != "m_over_k"))
    found: dict[str, Any] = {k: Noted(given.get(k, TO_FILL), what) for k, what in BIOLOGY.items()}
    if "k" in given:
        return found | {"k": Noted(given["k"], "von Bertalanffy's K, per year")}
    return found | {"k": Comment("k: 0.2  # von Bertalanffy's K, which the rules rfb and chr need")}


def _samples(plan: Plan, rows: Rows) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if rows.layout != "fish":
        plan.tell("The numbers may be raised, so give the fish measured: see `measured`.")
        found["measured"] = Comment(
            "measured: counts  # if the numbers are fish; else how many a year, such as 500"
        )
    years = rows.table.groupby("year")["count"]
    few = (years.sum() < FEWEST) & years.agg(lambda counts: (counts % 1 == 0).all())
    if few.any() and not few.all():
        plan.tell(f"Left out, with under {FEWEST} fish: {spans(few.index[few])}")
        found["leave_out"] = Noted(few.index[few].tolist(), "years with too few fish")
    return found


def add_rule(plan: Plan) -> None:
    """For a stock that has a catch and an index too."""
    if "length" in plan.stock:
        k = plain(plan.stock["length"]).get("k")
        if rule := for_growth(k) if k else "rfb":
            plan.stock["advice"] = {"order": ["model", rule, "evidence"]}
            plan.tell(f"Where no model gives a catch, ICES's {rule} rule does: see `order`.")
