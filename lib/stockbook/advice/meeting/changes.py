"""From the last advice to this one, by running the assessment again with one change at a time."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import ValidationError

from stockbook.advice.assessing import gathered, weighed
from stockbook.advice.conclusion import Standing
from stockbook.advice.meeting.record import written
from stockbook.core import fingerprint, replay
from stockbook.core.inputs import Inputs
from stockbook.core.previous import previous_record, previous_row, previous_status, whole_advice
from stockbook.core.replay import Replay
from stockbook.errors import InputError
from stockbook.text import display

STEPS = ("version", "revised", "new_year", "settings", "limits", "group")
# Keys that a new year moves on by itself, and so are no change of settings.
MOVING = ("years", "periods", "interim", "last", "history")
SAME = 1e-9  # relative


class Change(NamedTuple):
    """The steps add up to `now` less `last`. A key of several could not be told apart."""

    last: float
    now: float
    steps: dict[tuple[str, ...], float]


def change(standing: Standing) -> Change | None:
    """None unless both assessments advise a catch, in one unit."""
    inputs, key = standing.inputs, standing.stock.key
    now, computed = standing.decision, standing.computed.decision
    if (
        not (inputs and now and now.basis and computed)
        or (row := previous_row(inputs, key)) is None
    ):
        return None
    if pd.isna(row["advice"]) or row["unit"] != display(standing.stock.unit, lang="en"):
        return None
    last, record = whole_advice(row), previous_record(inputs)
    kept = record["stocks"].get(key)
    if not computed.basis or (kept and not kept["catches"]):  # a catch was the group's alone
        return Change(last, now.amount, {STEPS: now.amount - last})
    if not kept:
        steps = {STEPS[:-1]: computed.amount - last, STEPS[-1:]: now.amount - computed.amount}
        return Change(last, now.amount, steps)
    unlimited, limited = kept["catches"]
    steps = _between([unlimited, *_rerun(inputs, standing, record), computed.unlimited])
    steps["limits",] = (computed.amount - computed.unlimited) - (limited - unlimited)
    steps["group",] = (now.amount - computed.amount) - (last - limited)
    least = SAME * max(last, now.amount)
    return Change(last, now.amount, {k: v * (abs(v) > least) for k, v in steps.items()})


def _between(catches: list[float]) -> dict[tuple[str, ...], float]:
    """A run that could not be made joins the steps on either side of it."""
    known = [n for n, catch in enumerate(catches) if not np.isnan(catch)]
    return {STEPS[a:b]: catches[b] - catches[a] for a, b in pairwise(known)}


def _rerun(inputs: Inputs, standing: Standing, record: dict[str, Any]) -> Iterator[float]:
    """The rule's catch with today's library; then with the revised data; then with all the data."""
    kept, now = record["stocks"][inputs.stock], written(inputs)
    then = _moved(record["settings"], now, ())
    before = pd.DataFrame(**kept["previous"]).fillna(np.nan) if kept["previous"] else None
    tables = {name: replay.from_plain(table) for name, table in kept["data"].items()}
    same = record["library"] == fingerprint.source()
    yield (catch := kept["catches"][0] if same else _catch(inputs, then, Replay(before, tables)))
    last = previous_status(inputs)
    # Rules start from the last results. That is part of a new year, if there is one.
    if last is not None and last.loc[inputs.stock, "advice_year"] == standing.advice_year:
        before = last
    yield _catch(inputs, then, Replay(before, tables, True)) if len(revisions(standing)) else catch
    yield _catch(inputs, _moved(record["settings"], now, MOVING), Replay(last))


def _catch(inputs: Inputs, settings: dict[str, Any], data: Replay) -> float:
    with suppress(InputError, ValidationError):
        then = inputs.under(inputs.schema.model_validate(settings | {"title": ""}), data)
        decision = weighed(then, *gathered(then)).decision
        return decision.unlimited if decision else np.nan
    return np.nan


def _moved(old: Any, new: Any, keys: tuple[str, ...], inside: str = "") -> Any:
    """The old settings with these keys as they are now, and each file where it is now."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new if isinstance(old, str) and isinstance(new, str) and _is_file(old, new) else old
    moving = {*keys, *["year"] * bool(keys and inside == "advice")}
    found = {
        key: _moved(value, new.get(key), keys, key)
        for key, value in old.items()
        if key not in moving
    }
    if keys and "advice" in old.keys() ^ new.keys():
        found["advice"] = _moved(old.get("advice", {}), new.get("advice", {}), keys, "advice")
    return found | {key: new[key] for key in moving & new.keys()}


def _is_file(*values: str) -> bool:
    return all(Path(value).suffix[1:2].isalpha() or "*" in value for value in values)


def then_and_now(standing: Standing) -> pd.DataFrame:
    """The `old` and `new` value of each cell, in the series that both assessments have."""
    inputs, parts = standing.inputs, []
    kept = previous_record(inputs)["stocks"].get(standing.stock.key) if inputs else None
    for key, plain in kept["data"].items() if kept else ():
        if inputs and key in inputs.taken:
            old, new = replay.from_plain(plain).align(inputs.taken[key].table, "inner", axis=1)
            both = pd.DataFrame({"old": old.stack(), "new": new.stack()}).dropna(how="all")
            parts += [(key, column, row, *values) for (row, column), *values in both.itertuples()]
    return pd.DataFrame(parts, columns=["table", "column", "row", "old", "new"])


def revisions(standing: Standing) -> pd.DataFrame:
    """Those that the last assessment had, and that are now another value or none."""
    cells = then_and_now(standing).dropna(subset="old").astype({"old": float, "new": float})
    return cells[~np.isclose(cells["old"], cells["new"], rtol=SAME, atol=0)]
