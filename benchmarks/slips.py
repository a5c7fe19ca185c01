"""Whether a planted slip that moves the advice is named, and how often clean files draw a note.

Run: python benchmarks/slips.py [yearly] [ages] [season] [hauls] [lengths] [public]
The last needs STOCKBOOK_PUBLIC_DATA.
"""

import os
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
from stockbook.commands.starting.files import Request
from stockbook.commands.starting.folder import start
from stockbook.core.methods import with_slips
from stockbook.core.stocks import load_stock
from stockbook.schema import Folder

REPLICATES = {"yearly": 30, "ages": 6, "season": 5, "hauls": 20, "lengths": 30}
FIRST = 100  # the thresholds were chosen on earlier seeds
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
# A whole year's counts may be in any unit, and its lengths in another are refused.
IN_LENGTHS: dict[str, Slip] = {
    "four classes down": lambda x: np.append(x[4:], np.zeros(4)),
    "four classes up": lambda x: np.append(np.zeros(4), x[:-4]),
    "the longer half lost": lambda x: x * (np.cumsum(x) < x.sum() / 2),
    "the shorter half lost": lambda x: x * (np.cumsum(x) > x.sum() / 2),
    "upside down": lambda x: x[::-1],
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
        tables = {"season": every_kind.season(seed, 10)}
        return {"depletion": own}, tables, {"season": ["catch", "effort", "weight"]}
    if kind == "hauls":
        hauls = every_kind.by_haul(seed, 60)
        tables = {"hauls": hauls, "yearly": _yearly(seed, hauls["year"].max())}
        indices = {"indices": {"rate": {"standardised": "rate"}}}
        return CATCH | indices, tables, {"hauls": ["catch", "minutes"]}
    biology = {"linf": 60, "l50": 32, "l95": 38, "m_over_k": 1.5, "k": 0.25}
    own = {"frequencies": "lengths.csv", "measured": 300} | biology
    tables = {"lengths": every_kind.lengths(seed, 8), "yearly": _yearly(seed, 2019)}
    return CATCH | {"length": own}, tables, {"lengths": ["count"]}


def planted(table: pd.DataFrame, column: str, seed: int) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each kind of slip, in the last year or the one before."""
    random = np.random.default_rng([seed, 2])
    columns = list(table.columns[1:]) if column == "ages" else [column]
    for name, slip in (IN_A_CELL | (IN_LENGTHS if column == "count" else IN_A_YEAR)).items():
        rows = table.index[table["year"] == table["year"].max() - (random.random() < 1 / 3)]
        own = columns
        if name in IN_A_CELL:
            rows = rows[(table.loc[rows, columns] > 0).any(axis=1)]
            rows, own = [random.choice(rows)], [columns[random.integers(len(columns))]]
        spoilt = table.astype(dict.fromkeys(columns, float))
        spoilt.loc[rows, own] = np.reshape(
            slip(spoilt.loc[rows, own].to_numpy().ravel()),
            (-1, len(own)) if name not in IN_A_CELL else (),
        )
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
    for seed in range(FIRST, FIRST + REPLICATES[kind]):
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
                    print(
                        f"Missed: {seed}, {file}, {column}, {slip}: {catch / right:.2f}", flush=True
                    )
                yield {"slip": slip, "refused": False, "moved": moved, "named": named}


def report(kind: str) -> None:
    rows = pd.DataFrame(trials(kind))
    found = rows.groupby("slip", sort=False).sum()
    print(f"{kind}: {len(rows)} slips\n{found}\n{found.sum().to_dict()}", flush=True)


def public_reports(data: Path, folder: Path) -> Iterator[tuple[str, Path]]:
    """A report started from each public file, by its kind."""
    pollack = {"linf": 98.2, "l50": 42.3, "l95": 59, "m_over_k": 1.65}
    plaice = {"linf": 585, "l50": 220, "l95": 300, "m_over_k": 1.5}
    squid: Any = {"catch": ("obscat",), "effort": "obseff", "weight": "obsmbm", "unit": "kg"}
    yearly = [*data.glob("assessed/panel/stocks/*"), *data.glob("production/[mpt]*")]
    given: list[tuple[str, list[Path], Any]] = [("yearly", [path], {}) for path in yearly]
    given += [
        ("hauls", [data / "cpue/bc_dogfish.csv"], {"catch": ("catch_weight",)}),
        ("hauls", [data / "cpue/bc_pcod.csv"], {}),
        ("hauls", [data / "cpue/guinea_survey_bobo.csv"], {"catch": ("total_capture",)}),
        ("hauls", sorted(data.glob("cpue/guinea_industrial/hauls*")), {}),
        ("ages", sorted(data.glob("catch_at_age/ices_course_cod_[cmw]*")), {"m": 0.2}),
        ("ages", [data / "catch_at_age/ices_course_haddock_catch.csv"], {"m": 0.2}),
        ("ages", [data / "catch_at_age/lowestoft_herring_irlw/index.txt"], {}),
        ("ages", [data / "catch_at_age/lowestoft_ns_haddock/hadividx.dat"], {}),
        ("season", [data / "depletion/falklands_squid_1990_daily.csv"], {"m": 0.02} | squid),
        (
            "season",
            [data / "depletion/algarve_octopus_monthly.csv"],
            {"year": "year_sale", "catch": ("catch",), "effort": "effort", "weight": "res"}
            | {"m": 0.1, "unit": "kg"},
        ),
        ("lengths", [data / "length/pollack_lengths.csv"], {"biology": pollack}),
        ("lengths", [data / "rules/plaice_7e_lengths.csv"], {"biology": plaice}),
    ]
    for kind, paths, options in given:
        start(report := folder / paths[0].stem, Request("own", **options), paths)
        yield kind, report
    for tuned in sorted(data.glob("tuned/xsa_*")):
        yield "ages", _tuned(tuned, folder / tuned.name)


def _tuned(source: Path, folder: Path) -> Path:
    long, fleets = pd.read_csv(source / "stock.csv"), pd.read_csv(source / "fleets.csv")
    keys = {"catch": "catch_n", "weights": "catch_wt", "stock_weights": "stock_wt"}
    tables = {key: long.pivot_table(value, "year", "age") for key, value in keys.items()}
    listed = {}
    for name, rows in fleets.groupby("fleet"):
        tables[name] = rows.pivot_table("index", "year", "age").clip(lower=0)
        listed[name] = {"file": f"{name}.csv"} | rows[["start", "end"]].iloc[0].to_dict()
    own = {"tables": {key: f"{key}.csv" for key in keys}, "m": 0.2, "tuning": {"fleets": listed}}
    write(folder, {"cohort": own | {"plus_group": True}})
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv")
    return folder


def public() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as temporary:
        for kind, folder in public_reports(
            Path(os.environ["STOCKBOOK_PUBLIC_DATA"]), Path(temporary)
        ):
            inputs = Folder(folder).about("own")
            notes = with_slips(inputs, load_stock(inputs, "own", search=False)).caveats
            print(*(f"{folder.name}: {note}\n" for note in notes), sep="", end="")
            rows.append({"kind": kind, "stocks": 1, "noted": bool(notes), "notes": len(notes)})
    print(pd.DataFrame(rows).groupby("kind").sum())


if __name__ == "__main__":
    for name in sys.argv[1:] or [*REPLICATES, "public"]:
        public() if name == "public" else report(name)
