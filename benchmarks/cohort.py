"""The speed of the cohort chain and of XSA, and how well they recover a simulated truth.

Run: python benchmarks/cohort.py [draws] [xsa] [conversion] [verdicts] [intervals]
"""

import os
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook import cohort
from stockbook.cohort import simulate as simulation
from stockbook.cohort import simulate_tuned
from stockbook.cohort.settings import Cohort
from stockbook.cohort.study import Study

DRAWS = 1000
MEASURES = [
    *(cohort.Measure(grams) for grams in simulation.MINIMUM_WEIGHTS),
    *(cohort.Measure(closed=months) for months in simulation.CLOSURES),
    *(cohort.Measure(effort=effort) for effort in simulation.EFFORTS),
]


def repeated(rows: pd.DataFrame, times: int) -> pd.DataFrame:
    span = rows["year"].nunique()
    return pd.concat([rows.assign(year=rows["year"] + span * i) for i in range(times)])


def records(files: dict[str, pd.DataFrame]) -> list[pd.DataFrame]:
    names = {"catch_t": "catch", "weight_t": "weight", "weight_g": "weight"}
    tables = ("landings", "samples", "weighings")
    return [files[f"cohort_{name}.csv"].rename(columns=names) for name in tables]


def chain(landings: pd.DataFrame, samples: pd.DataFrame, weighings: pd.DataFrame) -> float:
    """Seconds from the records to the probabilities. Each draw slices, solves and projects."""
    start = time.process_time()
    classes = cohort.catch_by_weight(landings, samples, weighings, simulation.CATEGORIES)
    data = cohort.slice_ages(classes, simulation.AGE_LIMITS, simulation.FIRST_AGE)
    fit = cohort.vpa(data.numbers, simulation.M, "iterate", 4, plus_group=True)
    risk = cohort.risk(fit, data, MEASURES, (0.4, 1.2), (0.85, 1.15), DRAWS)
    assert len(risk.gains) == DRAWS
    return time.process_time() - start


def draws() -> None:
    landings, samples, weighings = records(simulation.sample_files())
    print(f"{DRAWS} draws, {len(MEASURES)} measures\nmonths  seconds  time a month, relative")
    first = None
    for times in (1, 2, 4, 8):
        seconds = chain(repeated(landings, times), repeated(samples, times), weighings)
        first = first or seconds
        print(f"{48 * times:6}  {seconds:7.2f}  {seconds / first / times:5.2f}")


def xsa() -> None:
    """To convergence, then again without each of the last five years."""
    folder = Path(os.environ["STOCKBOOK_PUBLIC_DATA"], "tuned")
    runs = {
        "xsa_plaice_2008": {"q_plateau": 9, "shrink_se": 0.5, "shrink_ages": 5, "taper": (20, 3)},
        "xsa_haddock_2011": {"q_plateau": 6, "shrink_se": 2, "shrink_ages": 3},
        "xsa_cod_2004": {"q_plateau": 6, "shrink_ages": 4},
    }
    for name, options in runs.items():
        stock = pd.read_csv(folder / name / "stock.csv").pivot(index="year", columns="age")
        rows = pd.read_csv(folder / name / "fleets.csv").groupby(["fleet", "start", "end"])
        fleets = {
            key: cohort.Fleet(own.pivot(index="year", columns="age", values="index"), *times)
            for (key, *times), own in rows
        }
        start = time.process_time()
        fit = cohort.xsa(stock["catch_n"], stock["m"], fleets, **options)
        passes = sum(each.iterations for each in [fit, *map(fit.until, fit.steps[-6:-1])])
        print(f"{name}: {time.process_time() - start:.2f} CPU-s, {passes} passes")


def conversion() -> None:
    """The error in log recruits by month, and by year, over ten other simulated fisheries."""
    rows = []
    for seed in range(1, 11):
        files = simulation.sample_files(seed)
        classes = cohort.catch_by_weight(*records(files), simulation.CATEGORIES)
        for spread in (0, 0.15, 0.25):
            data = cohort.slice_ages(classes, simulation.AGE_LIMITS, simulation.FIRST_AGE, spread)
            found = cohort.vpa(data.numbers, simulation.M, "iterate", 4, plus_group=True).recruits
            both = files["cohort_truth.csv"].assign(found=found.to_numpy())
            for step, part in {"month": both, "year": both.groupby("year").sum()}.items():
                error = np.sqrt((np.log(part["found"] / part["recruits"]) ** 2).mean())
                rows.append({"seed": seed, "spread": spread, "step": step, "error": error})
    errors = pd.DataFrame(rows).pivot(index=["step", "seed"], columns="spread", values="error")
    print("Root mean square error", errors.groupby("step").mean().round(3), sep="\n")
    print("Better than slicing", errors.lt(errors[0], axis=0).groupby("step").sum(), sep="\n")


def simulated(tables: dict[str, pd.DataFrame], last: int = 2005, **options: bool) -> Study:
    """The tuned VPA of the simulated fish, with its catches up to that year."""
    given = {"name": "", "tables": {"catch": ""}, "m": simulate_tuned.M, "tuning": {}}
    settings = Cohort.model_validate(given | {"mean_ages": simulate_tuned.MEAN_AGES})
    data = cohort.CatchAtAge(tables["catch"].loc[:last], tables["weights"].loc[:last])
    data = replace(data, maturity=simulate_tuned.MATURITY[:10]).checked()
    surveys = simulate_tuned.SURVEYS.items()
    fleets = {key: cohort.Fleet(tables[key], when, when) for key, (when, *_) in surveys}
    fit = cohort.xsa(data.numbers, simulate_tuned.M, fleets, q_plateau=5, **options)
    return Study(settings, data, fit)


def with_year_effects(tables: dict[str, pd.DataFrame], seed: int) -> dict[str, pd.DataFrame]:
    random = np.random.default_rng([seed, 1])
    effects = {key: random.lognormal(0, 0.3, len(tables[key])) for key in simulate_tuned.SURVEYS}
    return tables | {key: tables[key].mul(effect, axis=0) for key, effect in effects.items()}


def intervals() -> None:
    """How often the 95% intervals hold the truth, among 100 simulated stocks of each kind."""
    rows = []
    for seed in range(100):
        (tables, truth), noisy = simulate_tuned.simulate(seed), simulate_tuned.simulate(seed, 2)
        ahead = tables | {"autumn": tables["autumn"].loc[:2004]}
        studies = {
            "plain": simulated(tables),
            "errors doubled": simulated(noisy.tables),
            "year effects": simulated(with_year_effects(tables, seed)),
            "to 2004": simulated(ahead, 2004),
            "to 2004, with a survey of 2005": simulated(ahead, 2004, late_survey=True),
        }
        for name, study in studies.items():
            low, high = (bound[["ssb", "f"]] for bound in study.bounds)
            own = truth.loc[low.index, ["ssb", "f"]]
            held = (own >= low) & (own <= high)
            error = np.log(study.series[list(own)] / own).iloc[-1] ** 2
            parts = (
                held.iloc[-1],
                held.mean().add_prefix("all years, "),
                error.add_prefix("error, "),
            )
            rows.append({"case": name, **pd.concat(parts).astype(float)})
    table = pd.DataFrame(rows).groupby("case", sort=False).mean()
    table[["error, ssb", "error, f"]] **= 0.5
    print(table.round(3).to_string())


def verdicts() -> None:
    """How often a tuned VPA withholds its advice, among 100 simulated stocks."""
    damages = {
        "sound": lambda table, seed: table,
        "shuffled": lambda t, seed: t.sample(frac=1, random_state=seed).set_axis(t.index),
        "reversed": lambda table, seed: table[::-1].set_axis(table.index),
        "q tripled": lambda table, seed: table.mul(np.where(table.index > 1998, 3, 1), axis=0),
        "15% creep": lambda t, seed: t.mul(1.15 ** (t.index.to_series() - 1998).clip(0), axis=0),
    }
    rows = []
    for seed in range(100):
        tables, truth = simulate_tuned.simulate(seed)
        for name, damage in damages.items():
            surveys = enumerate(simulate_tuned.SURVEYS)
            study = simulated(
                tables | {key: damage(tables[key], 2 * seed + n) for n, key in surveys}
            )
            last = np.log(study.series.iloc[-1] / truth.iloc[-1])[["ssb", "f"]]
            rows.append({"surveys": name, "withheld": bool(study.review.faults), **last})
    table = pd.DataFrame(rows).groupby("surveys", sort=False)
    print(
        "Share withheld, and the log error in the last year",
        table.agg(["mean", "std"]).round(3),
        sep="\n",
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (draws, xsa, conversion, verdicts, intervals)}
    for name in sys.argv[1:] or parts:
        parts[name]()
