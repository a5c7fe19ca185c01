"""What the results keep of each stock, so that next year can run this year's assessment again."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from stockbook.advice.conclusion import Standing
from stockbook.core import management, replay
from stockbook.core.inputs import SETTINGS_FILE, Inputs
from stockbook.core.previous import previous_record, previous_row, whole_advice
from stockbook.core.settings.topics import Topic
from stockbook.core.settings.yaml_files import YamlFile
from stockbook.text import display


def written(inputs: Inputs) -> dict[str, Any]:
    """The settings that a result can depend on, as plain values, with no one's folders."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, str) and Path(value).is_absolute():
            return inputs.name(inputs.root / value)
        return list(map(plain, value)) if isinstance(value, list) else value

    path, keys = (
        inputs.root / SETTINGS_FILE,
        ["seed", "advice", "stocks", *inputs.schema.topics(Topic)],
    )
    data = YamlFile(path).data if path.exists() else {}
    return json.loads(
        json.dumps({key: plain(data[key]) for key in keys if key in data}, default=str)
    )


def record(standings: list[Standing]) -> str | None:
    known = [(each, each.inputs) for each in standings if each.inputs]
    if not known:
        return None
    stocks = {standing.stock.key: _of_stock(standing, inputs) for standing, inputs in known}
    return (
        json.dumps({"settings": written(known[0][1]), "stocks": stocks}, ensure_ascii=False) + "\n"
    )


def _of_stock(standing: Standing, inputs: Inputs) -> dict[str, Any]:
    row, computed = previous_row(inputs, standing.stock.key), standing.computed.decision
    catches = [computed.unlimited, computed.amount] if computed and computed.basis else None
    return {
        "data": {name: replay.to_plain(each.table) for name, each in inputs.taken.items()},
        "previous": None if row is None else replay.to_plain(row.to_frame().T),
        "catches": catches and list(map(float, catches)),  # before the limits, and after
        "history": replay.to_plain(managed(standing)[list(management.COLUMNS)].dropna(how="all")),
    }


def managed(standing: Standing) -> pd.DataFrame:
    """Advice, TAC and catch by year: the group's file, then earlier results, and this advice."""
    inputs, stock, decision = standing.inputs, standing.stock, standing.decision
    assert inputs
    table = management.history(inputs, stock.settings)
    row = previous_row(inputs, stock.key)
    if row is not None and row["unit"] == display(stock.unit, lang="en"):
        if pd.notna(row["advice"]):
            years = range(int(row["advice_year"]), int(row["advice_until"]) + 1)
            table = table.combine_first(pd.DataFrame({"advice": whole_advice(row)}, years))
        if kept := previous_record(inputs)["stocks"].get(stock.key):
            table = table.combine_first(replay.from_plain(kept["history"]))
    if decision and decision.basis:
        years = range(decision.terms.year, decision.until + 1)
        table = pd.DataFrame({"advice": decision.amount}, years).combine_first(table)
    return table.reindex(columns=management.COLUMNS).join(standing.catches, how="outer")
