"""Reports with only settings and data, to be advised on year after year."""

import json
import shutil

import numpy as np
import pandas as pd
import yaml

from books import CASES, FEW_CASES
from known_stock import stock
from stockbook.advice import standing
from stockbook.advice.summary.tables import status
from stockbook.cohort import simulate_tuned
from stockbook.core import results
from stockbook.core.fingerprint import source
from stockbook.schema import Folder

MANIFEST = {"format": 1, "tables": {"summary-status": {}}} | {
    key: [] for key in ("inputs", "versions", "library", "seeds", "chapters_not_run")
}
RULES = {
    "rb": {"order": "rb"},
    "chr": {"order": "chr", "index_rule": {"harvest_years": [1996, 1997]}},
    "1-over-2": {"order": "1-over-2"},
    "evidence": {"order": "evidence"},
}
DYNAMIC = {"initial_depletion": 1, "sensitivity": FEW_CASES}
SURVEYS = simulate_tuned.SURVEYS.items()
TUNED = {
    "tables": {"catch": "catch.csv", "weights": "weights.csv"},
    "m": simulate_tuned.M,
    "maturity": simulate_tuned.MATURITY[:10].tolist(),
    "mean_ages": list(simulate_tuned.MEAN_AGES),
    "tuning": {
        "fleets": {key: {"file": f"{key}.csv", "start": t, "end": t} for key, (t, *_) in SURVEYS},
        "q_plateau": 5,
    },
}


def fished(seed, years=24, indices=("a",)):
    """A table of catch and indices, under a fishing that rises to a random level."""
    f = np.linspace(0.05, np.random.default_rng(seed).uniform(0.1, 0.4), years)
    catch, index, _ = stock(seed, f, 0.05, 0.2, indices=indices)
    return index.assign(catch=catch)


def write(folder, own, advice=None, **others):
    folder.mkdir(exist_ok=True)
    whole = {"title": "Test", "stocks": {"own": {"name": "Fish"} | own}, "advice": advice or {}}
    (folder / "assessment.yml").write_text(yaml.safe_dump(whole | others, sort_keys=False))
    return folder


def yearly(folder, table, advice=None, own=None, **others):
    """The standing of a stock with this table."""
    sources = {key: {"file": "stock.csv", "value": key} for key in table}
    write(
        folder, {"catch": sources.pop("catch"), "indices": sources} | (own or {}), advice, **others
    )
    table.to_csv(folder / "stock.csv", index_label="year")
    return standing(Folder(folder))


def at_age(folder, tables, advice=None, own=None, cohort=None, **others):
    """The same by a tuned VPA, with tables like those of `simulate_tuned`."""
    settings = {k: value for k, value in (TUNED | (cohort or {})).items() if value is not None}
    write(folder, {"cohort": settings} | (own or {}), advice, **others)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv")
    return standing(Folder(folder))


def publish(found, folder):
    """As a build saves its summary. Returns the setting that names it."""
    (folder / "last").mkdir(exist_ok=True)
    table = status([found])
    (folder / "last/manifest.json").write_text(json.dumps(MANIFEST | {"library": source()}))
    (folder / "last/summary-status.csv").write_text(results.to_csv(table.frame), "utf-8")
    (folder / "last" / results.RECORD).write_text(table.record, "utf-8")
    return {"previous_results": "last"}


def case(name, folder):
    return shutil.copytree(CASES / "advice" / name, folder, dirs_exist_ok=True)


def edited(path, change, **options):
    table = pd.read_csv(path, index_col=0)
    change(table).to_csv(path, **options)
