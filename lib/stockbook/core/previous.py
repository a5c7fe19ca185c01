"""The last assessment's results."""

import json
from typing import Any

import pandas as pd

from stockbook.core import results
from stockbook.core.inputs import Inputs
from stockbook.core.status import ABOVE, BELOW, HEADLINE, UNCERTAIN, UNKNOWN
from stockbook.errors import InputError, located
from stockbook.io import limits

STATUS_TABLE = "summary-status"
NUMBERS = ["year", "advice", *HEADLINE]
CHANCES = ["p_overfished", "p_overfishing"]
# What a rule keeps from its first use: the years behind its trigger, its catch or its Lc.
KEPT = ["trigger_first", "trigger_last", "evidence_first", "evidence_last", "lengths_last"]
CARRIED = ["advice_year", "advice_until", "advice_taken", "decision_year", *KEPT]
CARRIED += ["evidence_catch", "p_overfished_computed"]
COLUMNS = ["key", "stock", "unit", "quadrant", *NUMBERS]
# Version 1.0 saved a status that is no quadrant only in these words.
WORDS = {"Uncertain": UNCERTAIN, "Escapement below target": BELOW, "Escapement above target": ABOVE}


def previous_status(inputs: Inputs) -> pd.DataFrame | None:
    """The status table of the results folder that the settings name, by stock key."""
    if inputs.replay:
        return inputs.replay.previous
    if not (name := inputs.settings.previous_results):
        return None
    folder = (inputs.root / name).resolve()
    if folder.is_relative_to(inputs.root / "_build"):
        raise InputError(
            f"previous_results: each build replaces {name}. Copy that folder out of _build, and"
            " name the copy."
        )
    manifest = results.read_manifest(folder)
    if "summary" in manifest["chapters_not_run"]:
        raise InputError(f"previous_results: {name} has no summary. Name a full build's results.")
    table = pd.DataFrame(columns=COLUMNS)  # a report may have had no real stock
    if STATUS_TABLE in manifest["tables"]:
        table = results.read_table(folder / f"{STATUS_TABLE}.csv")
    with located(f"previous_results: {name}/{STATUS_TABLE}.csv"):
        return _with_keys(_with_numbers(table)).set_index("key")


def previous_row(inputs: Inputs, key: str) -> pd.Series | None:
    """That of one stock, if the last assessment had it."""
    previous = previous_status(inputs)
    return previous.loc[key] if previous is not None and key in previous.index else None


def whole_advice(row: pd.Series) -> float:
    """With what had been taken already, in a season that was under way."""
    return float(row[["advice", "advice_taken"]].sum())


def previous_record(inputs: Inputs) -> dict[str, Any]:
    """What those results keep of their settings and data, with their `library`. 1.0 kept none."""
    folder = inputs.root / str(inputs.settings.previous_results)
    if not (inputs.settings.previous_results and (folder / results.RECORD).exists()):
        return {"stocks": {}}
    try:
        record = json.loads(limits.read_bytes(folder / results.RECORD))
        return {key: dict(record[key]) for key in ("settings", "stocks")} | {
            "library": results.read_manifest(folder)["library"]
        }
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"previous_results: {results.RECORD} is damaged. Copy the folder again, unchanged."
        ) from None


def _with_numbers(table: pd.DataFrame) -> pd.DataFrame:
    if missing := [key for key in COLUMNS if key not in table]:
        raise InputError(f"it has no column {missing[0]!r}. Copy the folder again, unchanged.")
    try:
        numbers = table.filter([*NUMBERS, *CHANCES, *CARRIED]).apply(pd.to_numeric).astype(float)
    except ValueError as error:
        raise InputError(f"{error}. Copy the folder again, unchanged.") from None
    # The first release always advised for the year after the last catch.
    lacking = dict.fromkeys([*CHANCES, *CARRIED], float("nan")) | {
        "advice_year": numbers["year"] + 1
    }
    table = table.assign(**lacking | dict(numbers), advice_basis=table.get("advice_basis", ""))
    if "advice_until" in numbers:
        return table
    # Version 1.0 set the trigger from all the years that it had.
    by_index = table["advice_basis"].isin(["rb", "rb-held", "chr", "1-over-2"])
    return table.assign(
        advice_until=table["advice_year"] + (table["advice_basis"] == "rb"),
        trigger_last=table["year"].where(by_index),
    )


def _with_keys(table: pd.DataFrame) -> pd.DataFrame:
    if "status_key" in table:
        return table
    worded = table.get("status", table["quadrant"]).map(WORDS).fillna(UNKNOWN)
    return table.assign(status_key=table["quadrant"].where(table["quadrant"] != "", worded))
