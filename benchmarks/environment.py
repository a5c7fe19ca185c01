"""How often the environment tests find a link, when there is none and when there is one."""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook import environment

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from environment_cases import fishery, pair

# Years, the response's autocorrelation, and the effect in standard deviations of its noise.
CASES = [
    (12, 0.6, 0),
    (21, 0.0, 0),
    (21, 0.6, 0),
    (21, 0.9, 0),
    (40, 0.6, 0),
    (21, 0.6, 0.5),
    (21, 0.6, 1),
    (40, 0.6, 1),
]


def trial(seed: int, years: int, rho: float, effect: float) -> dict[str, bool]:
    response, monthly = pair(np.random.default_rng([years, seed]), years, rho, effect)
    may = environment.seasonal_mean(monthly, [5], lag=1)[response.index]
    scan = environment.scan(response, monthly, replicates=199, seed=seed)
    link = environment.fit_link(response, may, draws=999, seed=seed)
    catch, index = fishery(may, 1.0, 0.2 * response)
    production = environment.fit_production(catch, index, may, replicates=399, seed=seed)
    return {
        "uncorrected scan": scan.cells["p_plain"].min() <= 0.05,
        "scan": scan.p_value <= 0.05,
        "link": link.p_value <= 0.05,
        "production": production.estimates["p_value"] <= 0.05,
    }


def main(trials: int = 500) -> None:
    start = time.process_time()
    rates = {c: pd.DataFrame(trial(seed, *c) for seed in range(trials)).mean() for c in CASES}
    table = pd.DataFrame(rates).T.rename_axis(["years", "rho", "effect"])
    print(table.to_string(float_format="{:.1%}".format))
    print(f"{trials} trials a row, {time.process_time() - start:.0f} CPU-seconds")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
