"""Raising factory samples by commercial category to the total catch of each fleet and month."""

import numpy as np
import pandas as pd

from stockbook.cohort import grid
from stockbook.errors import InputError, Problems
from stockbook.text import tr


def raise_samples(
    landings: pd.DataFrame, samples: pd.DataFrame, categories: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Tonnes by month and category, all fleets together, and notes on the rules applied."""
    _check(landings, samples, categories)
    landings, samples = (
        rows.assign(step=grid.months(rows["year"], rows["month"])) for rows in (landings, samples)
    )
    totals = _totals(landings)
    sampled = samples.groupby(["fleet", "step", "category"])["weight"].sum().unstack(fill_value=0)
    cells = pd.MultiIndex.from_product([totals.columns, totals.index])
    sampled = sampled.reindex(cells, columns=categories, fill_value=0)
    by_fleet = sampled.to_numpy(float).reshape(totals.shape[1], len(totals), -1)
    raised, notes = np.zeros(by_fleet.shape[1:]), []
    problems = Problems()
    for fleet, own in zip(totals, by_fleet, strict=True):
        with problems.gather():
            shares, borrowed = _shares(totals[fleet], own, by_fleet.sum(0))
            raised += totals[fleet].to_numpy()[:, None] * shares
            notes += borrowed + _excess(totals[fleet], own)
    problems.raise_any()
    if outside := int((~samples["step"].isin(totals.index)).sum()):
        notes.append(
            tr("Sample rows outside the months of the catch, not used: {count}.", count=outside)
        )
    return pd.DataFrame(raised, totals.index, categories), notes


def _check(landings: pd.DataFrame, samples: pd.DataFrame, categories: list[str]) -> None:
    problems = Problems()
    for name, rows, key in (("landings", landings, "catch"), ("samples", samples, "weight")):
        if rows.empty:
            problems.append(f"{name}: there is no row.")
        valid = np.isfinite(rows[key]) & (rows[key] >= 0)
        problems += bad_rows(
            name, rows, ~valid, "the weight is missing or negative. Write 0 if nil."
        )
        problems += bad_rows(name, rows, rows["fleet"].isna(), "the fleet is missing. Name it.")
        problems += bad_rows(name, rows, ~rows["month"].isin(range(1, 13)), "no such month.")
    repeated = landings.duplicated(["year", "month", "fleet"], keep=False)
    problems += bad_rows("landings", landings, repeated, "a fleet's month is repeated. Keep one.")
    problems += unknown("samples", samples, "fleet", list(landings["fleet"].dropna().unique()))
    problems += unknown("samples", samples, "category", categories)
    problems.raise_any()


def bad_rows(table: str, rows: pd.DataFrame, bad: pd.Series, problem: str) -> list[str]:
    found = rows.index[bad.to_numpy()]
    more = f" and {len(found) - grid.NAMED} more" if len(found) > grid.NAMED else ""
    names = ", ".join(map(str, found[: grid.NAMED]))
    return [f"{table}, row {names}{more}: {problem}"] if len(found) else []


def unknown(table: str, rows: pd.DataFrame, key: str, known: list[str]) -> list[str]:
    problem = f"the {key} is not known. Choose among: {', '.join(map(str, known))}."
    return bad_rows(table, rows, ~rows[key].isin(known), problem)


def _totals(landings: pd.DataFrame) -> pd.DataFrame:
    steps = pd.period_range(landings["step"].min(), landings["step"].max(), name="step")
    totals = landings.pivot(index="step", columns="fleet", values="catch").reindex(steps)
    problems = Problems()
    for fleet in totals.columns[totals.isna().any()]:
        absent = ", ".join(map(str, steps[totals[fleet].isna()][: grid.NAMED]))
        problems.append(
            f"landings: fleet {fleet} has no row for {absent}. Add it, with 0 for no catch."
        )
    problems.raise_any()
    return totals


def _shares(catch: pd.Series, own: np.ndarray, pooled: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """A month without a sample borrows from the months beside it, or else from other fleets."""
    shares = _as_shares(own)
    padded = np.pad(shares, ((1, 1), (0, 0)))
    neighbours, others = _as_shares(padded[:-2] + padded[2:]), _as_shares(pooled)
    lacking = (catch.to_numpy() > 0) & ~shares.any(1)
    near = lacking & neighbours.any(1)
    far = lacking & ~near
    if (lost := far & ~others.any(1)).any():
        raise InputError(
            f"samples: fleet {catch.name} has a catch in"
            f" {', '.join(map(str, catch.index[lost][: grid.NAMED]))} but no sample, and there is"
            " none in the months beside it or from another fleet. Add a sample."
        )
    shares[near], shares[far] = neighbours[near], others[far]
    notes: list[str] = []
    if near.any():
        notes.append(
            tr(
                "Fleet {fleet} has a catch but no sample in {steps}: the mean composition of its"
                " adjacent months is used.",
                **_where(catch, near),
            )
        )
    if far.any():
        notes.append(
            tr(
                "Fleet {fleet} has a catch but no sample in or next to {steps}: the composition of"
                " the rest of the fishery in the same month is used.",
                **_where(catch, far),
            )
        )
    return shares, notes


def _excess(catch: pd.Series, own: np.ndarray) -> list[str]:
    over = own.sum(1) > catch.to_numpy() * 1.001  # allows for rounding
    note = tr(
        "The sample of fleet {fleet} outweighs its catch in {steps}: the catch is kept as given,"
        " and may be too low.",
        **_where(catch, over),
    )
    return [note] if over.any() else []


def _where(catch: pd.Series, marked: np.ndarray) -> dict[str, object]:
    return {"fleet": catch.name, "steps": [grid.step_name(step) for step in catch.index[marked]]}


def _as_shares(weights: np.ndarray) -> np.ndarray:
    return grid.ratio(weights, weights.sum(1, keepdims=True))
