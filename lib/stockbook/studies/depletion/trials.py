"""The simulation study: a file of scenarios, each fitted to several simulated seasons."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from stockbook.depletion.scenarios import Scenario, replicate
from stockbook.errors import InputError, Problems
from stockbook.inputs import Inputs, refuse_repeats
from stockbook.settings.base import Source
from stockbook.settings.depletion import Study

SCORES = [f"{score}_{name}" for name in ("log_n1", "q", "cv", "n2") for score in ("mse", "bias")]


@dataclass(frozen=True)
class Trials:
    scenarios: dict[int, Scenario]
    published: pd.DataFrame  # by scenario; NaN where nothing was printed
    scores: pd.DataFrame  # a row for each fit, indexed by scenario; of the source's model
    harvest: pd.DataFrame  # the same, with the catch equation


def read_scenarios(inputs: Inputs, source: Source) -> tuple[dict[int, Scenario], pd.DataFrame]:
    kinds = {int: "integer", float: "number", str: "text"}
    design: dict[Any, Any] = {f.name: (f.name, kinds[f.type]) for f in fields(Scenario)}  # type: ignore[index]
    printed: dict[str, Any] = {name: (name, "number") for name in SCORES}
    rows = inputs.read(source, tuple(SCORES), scenario=("scenario", "integer"), **design, **printed)
    refuse_repeats(rows, ["scenario"], source)
    if rows.empty:
        raise InputError(f"{source.file}: no rows. Give a row for each scenario.")
    problems, scenarios = Problems(), {}
    for row, values in zip(rows.index, rows.to_dict("records"), strict=True):
        with problems.gather(f"{source.file}, row {row}"):
            scenarios[values["scenario"]] = Scenario(**{name: values[name] for name in design})
    problems.raise_any()
    return scenarios, rows.set_index("scenario").reindex(columns=SCORES)


def run_trials(inputs: Inputs, study: Study) -> Trials:
    scenarios, published = read_scenarios(inputs, study.scenarios)
    runs = [(key, number) for key in scenarios for number in range(study.replicates)]
    calls = [(scenarios[key], number, inputs.settings.seed) for key, number in runs]
    index = pd.Index([key for key, _ in runs], name="scenario")
    given, harvest = (
        pd.DataFrame(inputs.batch(replicate, [(*call, model) for call in calls]), index)
        for model in ("given", "harvest")
    )
    return Trials(scenarios, published, given, harvest)
