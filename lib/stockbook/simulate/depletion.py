"""Twenty-one seasons sized like the Moroccan octopus fishery, and the temperature behind them."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from stockbook.depletion import simulation

SEASONS = range(1982, 2003)
START, STEPS = 11, 10  # November to August
Q, CV = 3e-5, 0.2  # q is per day at sea
MEAN_WEIGHT = np.array([0.8, 0.9, 1.05, 1.2, 1.3, 1.3, 1.2, 1.1, 1.05, 1.0, 0.9, 0.8])  # kg
LIGHTLY_FISHED = (1984, 1985, 1990)  # too lightly for a season to be estimated on its own
PULSES = pd.DataFrame(
    {
        "response": ["n1", "n2"],
        "first_month": [4, 9],  # of the year in which the season starts
        "last_month": [6, 11],
        "slope": [-0.45, -0.6],  # of log numbers on the mean anomaly, per degree
        "median": [7e7, 7e7 / 3],
        "residual_sd": [0.15, 0.2],
    }
)


def sample_files(seed: int = 1982) -> dict[str, pd.DataFrame]:
    sea, recruitment, fishing = np.random.default_rng(seed).spawn(3)
    sst = _temperature(sea)
    pulses = _pulses(sst, recruitment)
    seasons = [_season(year, n1, n2, fishing) for year, n1, n2 in pulses.itertuples()]
    months, truth = zip(*seasons, strict=True)
    return {
        "depletion_monthly.csv": pd.concat(months, ignore_index=True),
        "depletion_truth.csv": pd.DataFrame(truth),
        "sst_monthly.csv": sst.drop(columns="anomaly"),
        "sst_truth.csv": PULSES[["response", "first_month", "last_month", "slope"]],
    }


def sample_records(seed: int = 1982) -> pd.DataFrame:
    """The same seasons, as `fit_state_space` takes them."""
    rows = sample_files(seed)["depletion_monthly.csv"]
    season, step = np.divmod(12 * rows["year"] + rows["month"] - START, 12)
    catch = 1000 * rows["catch_t"] / rows["mean_weight_kg"]
    records = {"season": season, "step": step + 1, "catch_n": catch}
    records["index"] = catch / rows["effort_days"]
    return pd.DataFrame(records).merge(simulation.biology(STEPS, second_pulse=True), on="step")


def _temperature(random: np.random.Generator) -> pd.DataFrame:
    months = pd.period_range(f"{SEASONS[0] - 4}-01", f"{SEASONS[-1] + 1}-12", freq="M")
    shocks = random.normal(0, 0.6 * np.sqrt(1 - 0.7**2), 60 + len(months))
    anomaly = lfilter([1], [1, -0.7], shocks)[60:]
    cycle = 19.5 + 2 * np.cos(2 * np.pi * (months.month - 9) / 12)
    sst = np.round(cycle + anomaly, 2)
    return pd.DataFrame(
        {"year": months.year, "month": months.month, "sst": sst, "anomaly": anomaly}
    ).astype({"year": int, "month": int})


def _pulses(sst: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    numbers = {}
    for pulse in PULSES.itertuples():
        window = sst[sst["month"].between(pulse.first_month, pulse.last_month)]
        anomaly = window.groupby("year")["anomaly"].mean().loc[list(SEASONS)]
        noise = random.normal(0, pulse.residual_sd, len(anomaly))
        numbers[pulse.response] = (pulse.median * np.exp(pulse.slope * anomaly + noise)).round()
    return pd.DataFrame(numbers)


def _season(
    year: int, n1: float, n2: float, random: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, float]]:
    months = pd.period_range(f"{year}-{START}", periods=12, freq="M")
    level = 0.08 if year in LIGHTLY_FISHED else random.uniform(0.18, 0.3)
    harvest = level * random.lognormal(0, 0.2, STEPS)
    # The early seasons stop in June; the later ones run on, but close in May.
    harvest[np.isin(months.month[:STEPS], (7, 8) if year < 1992 else (5,))] = 0
    known = simulation.biology(STEPS, second_pulse=True)
    steps, alive = simulation.season(known, harvest, n1, n2, {"index": Q}, CV, random)
    fished = steps.assign(effort=steps["catch_n"] / steps["index"]).reindex(range(12)).fillna(0)
    rows = {
        "year": months.year,
        "month": months.month,
        "catch_t": (fished["catch_n"] * MEAN_WEIGHT / 1000).round(1),
        "effort_days": fished["effort"].round().astype(int),
        "mean_weight_kg": MEAN_WEIGHT,
    }
    truth = {"season": year, "n1": int(n1), "n2": int(n2), "escapement": round(alive[-1])}
    truth["exploitation"] = round(steps["catch_n"].sum() / (n1 + n2), 4)
    return pd.DataFrame(rows).astype({"year": int, "month": int}), truth | {"q": Q, "cv": CV}
