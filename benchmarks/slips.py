"""Whether a planted slip that moves the advice is named, and how often clean files draw a note.

Run: python benchmarks/slips.py [yearly] [ages] [season] [hauls] [lengths] [public]
The last needs STOCKBOOK_PUBLIC_DATA.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import every_kind
from advised import TUNED, write
from stockbook import InputError
from stockbook.advice.assessing import gathered, weighed
from stockbook.cohort import simulate_tuned
from stockbook.commands.checking import check
from stockbook.schema import Folder

REPLICATES = {"yearly": 40, "ages": 10, "season": 6, "hauls": 30, "lengths": 30}
MOVED = 0.2
Tables = dict[str, pd.DataFrame]
Slip = Callable[[np.ndarray], Any]
IN_A_CELL: dict[str, Slip] = {
    "code": lambda x: 9999 if np.max(x) < 9999 else 999999,
    "a zero too many": lambda x: x * 10,
    "a zero too few": lambda x: x / 10,
}
IN_A_YEAR: dict[str, Slip] = {
    "a smaller unit": lambda x: x * 1000,
    "a larger unit": lambda x: x / 1000,
    "a quarter": lambda x: x / 4,
    "2.5 times": lambda x: x * 2.5,
}
CATCH = {"catch": {"file": "yearly.csv", "value": "catch"}}
SURVEY = {"indices": {"survey": {"file": "yearly.csv", "value": "survey"}}}


def _yearly(seed: int, last: int) -> pd.DataFrame:
    table = every_kind.yearly(seed)
    return table.assign(year=table["year"] + last - table["year"].max())


def stock(kind: str, seed: int) -> tuple[dict[str, Any], Tables, dict[str, list[str]]]:
    """Its settings, its files, and the columns of each that may slip."""
    if kind == "yearly":
        return CATCH | SURVEY, {"yearly": _yearly(seed, 2019)}, {"yearly": ["catch", "survey"]}
    if kind == "ages":
        tables = simulate_tuned.simulate(seed).tables
        tables = {key: table.rename_axis("year").reset_index() for key, table in tables.items()}
        return {"cohort": TUNED}, tables, {key: ["ages"] for key in tables}
    if kind == "season":
        records = {"file": "season.csv", "catch_in": "t", "mean_weight": "weight"}
        records |= {"catch": "catch", "effort": "effort"}
        own = {"records": records, "season": {"month": 1, "steps": 6}, "m": 0.1, "target": 1e6}
        tables = {"season": every_kind.season(seed)}
        return {"depletion": own}, tables, {"season": ["catch", "effort", "weight"]}
    if kind == "hauls":
        hauls = every_kind.by_haul(seed, 60)
        tables = {"hauls": hauls, "yearly": _yearly(seed, hauls["year"].max())}
        indices = {"indices": {"rate": {"standardised": "rate"}}}
        return CATCH | indices, tables, {"hauls": ["catch", "minutes"]}
    biology = {"linf": 60, "l50": 32, "l95": 38, "m_over_k": 1.5, "k": 0.25}
    own = {"frequencies": "lengths.csv", "measured": 300} | biology
    tables = {"lengths": every_kind.lengths(seed, 8), "yearly": _yearly(seed, 2019)}
    return CATCH | SURVEY | {"length": own}, tables, {"lengths": ["count", "length"]}


def planted(table: pd.DataFrame, column: str, seed: int) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each kind of slip, in the last year or the one before."""
    random = np.random.default_rng([seed, 2])
    columns = list(table.columns[1:]) if column == "ages" else [column]
    for name, slip in (IN_A_CELL | IN_A_YEAR).items():
        rows = table.index[table["year"] == table["year"].max() - (random.random() < 1 / 3)]
        rows, own = rows[(table.loc[rows, columns] > 0).any(axis=1)], columns
        if name in IN_A_CELL:
            rows, own = [random.choice(rows)], [columns[random.integers(len(columns))]]
        spoilt = table.astype(dict.fromkeys(columns, float))
        spoilt.loc[rows, own] = slip(spoilt.loc[rows, own].to_numpy())
        yield name, spoilt


def advised(settings: dict[str, Any], tables: Tables) -> tuple[float, set[str]]:
    """The catch, or NaN if there is none; and all that `check` notes."""
    rate = {"name": "Rate", "records": "hauls.csv", "catch": "catch", "effort": "minutes"}
    others = {"standardise": {"rate": rate | {"factors": {"zone": {"column": "zone"}}}}}
    with tempfile.TemporaryDirectory() as temporary:
        folder = write(Path(temporary), settings, **others if "hauls" in tables else {})
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        notes, inputs = set(check(folder)[1]), Folder(folder).about("own")
        decision = weighed(inputs, *gathered(inputs)).decision
    return decision.amount if decision and decision.basis else np.nan, notes


def trials(kind: str) -> Iterator[dict[str, Any]]:
    for seed in range(REPLICATES[kind]):
        settings, tables, columns = stock(kind, seed)
        right, known = advised(settings, tables)
        for file, column in ((file, each) for file, own in columns.items() for each in own):
            for slip, spoilt in planted(tables[file], column, seed):
                try:
                    catch, notes = advised(settings, tables | {file: spoilt})
                except InputError:
                    yield {"slip": slip, "refused": True, "moved": False, "named": False}
                    continue
                moved = not np.isclose(catch, right, MOVED, 0, equal_nan=True)
                named = moved and bool(notes - known)
                if moved and not named:
                    print(f"Missed: {seed}, {file}, {column}, {slip}: {catch / right:.2f}")
                yield {"slip": slip, "refused": False, "moved": moved, "named": named}


def report(kind: str) -> None:
    rows = pd.DataFrame(trials(kind))
    found = rows.groupby("slip", sort=False).sum()
    print(f"{kind}: {len(rows)} slips\n{found}\n{found.sum().to_dict()}", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or REPLICATES:
        report(name)
