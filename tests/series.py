"""Real catch and index series, and the reference priors."""

import numpy as np
import pandas as pd
from scipy import stats

from books import ROOT

PUBLISHED = ROOT / "data" / "published"
ALBACORE_PRIORS = {
    "K": stats.lognorm(0.5, scale=250),
    "r": stats.lognorm(0.5, scale=0.3),
    "process_sd": stats.lognorm(0.5, scale=0.07),
    "observation_sd": stats.lognorm(0.5, scale=0.15),
}
OCTOPUS_MODEL = {
    "curve": "fox-lnk",
    "initial_depletion": 0.9,
    "priors": {
        "r": stats.lognorm(1.5**-0.5, scale=np.exp(1.1)),
        "K": stats.norm(460_000, 2e-9**-0.5),
        "q": stats.truncpareto(1, 100, scale=1e-6),
        "process_sd": stats.loguniform(np.exp(-5), np.exp(5)),
        "observation_sd": stats.loguniform(np.exp(-5), np.exp(5)),
    },
}
PUBLIC_STOCKS = (
    "polacheck_albacore",
    "polacheck_hake",
    "polacheck_lobster",
    "mqmf_abdat",
    "mqmf_dataspm",
    "java_trawl",
    "thiof",
    "swos",
    "whm",
)


def published(name, query=None):
    table = pd.read_csv(PUBLISHED / f"mauritania_{name}.csv", index_col="year")
    return table.query(query) if query else table


def octopus(first=1971):
    index = published("octopus_indices", "area == 'eez' and series == 'combined'")["index"]
    return published("octopus_catch")["catch_t"].loc[first:], index.loc[first:2004]


def public_stock(folder, name):
    """Catch, indices and standard errors."""

    def read(file):
        return pd.read_csv(folder / "production" / f"{file}.csv", index_col=0)

    if name in ("swos", "whm"):
        catch, index, se = (read(f"iccat_{name}_{part}") for part in ("catch", "cpue", "se"))
        return catch["Catch"], index, se
    if name == "thiof":
        table = read("thiof_catch_indices")
        return table["Catch"], table.drop(columns=["Catch", "AI_cor"]), None
    table = read(name)
    if name == "java_trawl":
        return table["Y"], table["Y"] / table["f"], None
    return table["catch"], table["cpue"], None
