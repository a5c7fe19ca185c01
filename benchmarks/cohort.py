"""CPU time of 1,000 draws of the cohort chain, and how it grows with the number of months.

Run: python benchmarks/cohort.py
"""

import time

import pandas as pd

from stockbook import cohort
from stockbook.simulate import cohort as simulation

DRAWS = 1000
MEASURES = [
    *(cohort.Measure(grams) for grams in simulation.MINIMUM_WEIGHTS),
    *(cohort.Measure(closed=months) for months in simulation.CLOSURES),
    *(cohort.Measure(effort=effort) for effort in simulation.EFFORTS),
]


def repeated(rows: pd.DataFrame, times: int) -> pd.DataFrame:
    span = rows["year"].nunique()
    return pd.concat([rows.assign(year=rows["year"] + span * i) for i in range(times)])


def chain(landings: pd.DataFrame, samples: pd.DataFrame, weighings: pd.DataFrame) -> float:
    """Seconds from the records to the probabilities. Each draw slices, solves and projects."""
    start = time.process_time()
    classes = cohort.catch_by_weight(landings, samples, weighings, simulation.CATEGORIES)
    data = cohort.slice_ages(classes, simulation.AGE_LIMITS, simulation.FIRST_AGE)
    fit = cohort.vpa(data.numbers, simulation.M, "iterate", 4, plus_group=True)
    risk = cohort.risk(fit, data, MEASURES, (0.4, 1.2), (0.85, 1.15), DRAWS)
    assert len(risk.gains) == DRAWS
    return time.process_time() - start


def main() -> None:
    names = {"catch_t": "catch", "weight_t": "weight", "weight_g": "weight"}
    files = simulation.sample_files()
    landings, samples, weighings = (
        files[f"cohort_{name}.csv"].rename(columns=names)
        for name in ("landings", "samples", "weighings")
    )
    print(f"{DRAWS} draws, {len(MEASURES)} measures\nmonths  seconds  time a month, relative")
    first = None
    for times in (1, 2, 4, 8):
        seconds = chain(repeated(landings, times), repeated(samples, times), weighings)
        first = first or seconds
        print(f"{48 * times:6}  {seconds:7.2f}  {seconds / first / times:5.2f}")


if __name__ == "__main__":
    main()
