"""How far a tuned VPA would move with other errors in its surveys and its catches."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.arrays import Array, Fleet
from stockbook.cohort import tuning
from stockbook.cohort.survivors import Controls

REPLICATES = 100  # enough for a standard deviation, from which the intervals are made
TOLERANCE, MOST_PASSES = 1e-3, 60


class Replicates(NamedTuple):
    """By replicate, year and age."""

    n: Array
    f: Array


def resample(
    catch: pd.DataFrame,
    m: pd.DataFrame,
    fleets: Mapping[str, Fleet],
    plus_group: bool,
    controls: Controls,
    catch_sd: float,
    seed: int,
) -> Replicates:
    """Fit again to indices with redrawn residuals, and to catches with lognormal errors."""
    random = np.random.default_rng(seed)
    model, rows, _ = tuning.set_up(catch, m, fleets, plus_group, controls)
    base, found = tuning.iterate(model, controls.passes)[0], []
    # Each index is brought to what the fit expects of it.
    residual = base.calibration.residual / base.calibration.slope
    expected = np.concatenate([model.log_index - residual, model.late_log_index])
    numbers, natural = catch.to_numpy(), m.to_numpy()
    for errors in _redrawn(rows.assign(residual=pd.Series(residual)), random):
        caught = numbers * random.lognormal(0, catch_sd, numbers.shape)
        other = model.given(caught[:, : model.catch.shape[1]], expected + errors)
        with np.errstate(over="ignore", invalid="ignore"):
            if controls.passes:  # which need not have converged, so it must start as the fit did
                last = tuning.iterate(other, controls.passes)[0]
            else:
                last = tuning.settle(other, base.log_p, TOLERANCE, MOST_PASSES)
            found.append(tuning.with_plus_group(last, caught, natural) if plus_group else last[:2])
    # One that runs away counts as the largest of the others, and so still widens the intervals.
    largest = max(found, key=lambda each: np.nan_to_num(each[0][-1].sum(), nan=0, posinf=0))
    found = [each if np.isfinite(each[0]).all() else largest for each in found]
    return Replicates(*map(np.array, zip(*found, strict=True)))


def _redrawn(rows: pd.DataFrame, random: np.random.Generator) -> Iterator[Array]:
    """A year's residuals move together, since a survey that catches well does so at all ages."""
    errors = np.zeros((REPLICATES, len(rows)))
    for _, own in rows.groupby("fleet"):
        known = own.dropna(subset="residual").query("taper > 0")
        table = known.pivot(index="year", columns="age", values="residual")
        # Residuals are smaller than errors, by the catchability that was fitted to them.
        table *= np.sqrt(table.count() / (table.count() - 1).clip(lower=1))
        odds = known.groupby("year")["taper"].first()
        years, ages = pd.factorize(own["year"])[0], table.columns.get_indexer(own["age"])
        donors = random.choice(len(table), (REPLICATES, years.max() + 1), p=odds / odds.sum())
        drawn = table.to_numpy()[donors[:, years], ages]
        # A year that lacks an age lends another's.
        spare = [random.choice(table.iloc[:, age].dropna(), REPLICATES) for age in ages]
        errors[:, own.index] = np.where(np.isnan(drawn), np.transpose(spare), drawn)
    return iter(errors)
