"""The Bayesian depletion model, with a second recruitment pulse and errors in both equations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from stockbook.arrays import Array, Distribution
from stockbook.depletion.evidence import cautions, judge, prior_weights
from stockbook.depletion.model import Model, q_name
from stockbook.depletion.records import checked, index_columns, lay_out
from stockbook.errors import InputError
from stockbook.sampling import convergence, driver
from stockbook.text import tr

SHARING = ("independent", "pooled", "hierarchical")


@dataclass(frozen=True)
class DepletionFit:
    draws: pd.DataFrame
    convergence: pd.DataFrame  # by column of `draws`: ess, r_hat
    abundance: dict[Any, pd.DataFrame]  # by season: draws by step, at its start; one past the last
    evidence: pd.DataFrame  # by season: steps, trend, prior_weight, verdict
    records: pd.DataFrame
    sharing: str
    priors: dict[str, Distribution]
    sd_ratio: float

    @property
    def converged(self) -> bool:
        return convergence.converged(self.convergence)

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons not to take the draws as a measure of the stock."""
        return (*unconverged(self), *cautions(self.evidence))

    def of(self, name: str, season: Any) -> pd.Series:
        """A season's draws of a quantity, whether or not the seasons share it."""
        own = f"{name}[{season}]"
        return self.draws[own if own in self.draws else name]


def fit_state_space(
    records: pd.DataFrame,
    sharing: str = "pooled",
    seed: int = 1,
    priors: Mapping[str, Distribution] | None = None,
    *,
    sd_ratio: float = 1.0,
    draws: int = 6400,
) -> DepletionFit:
    """Sample the posterior with emcee.

    `records` has a row for each step: season, step, catch_n, m, and `index` or several
    `index_NAME`, missing where closed; for a second pulse, also arrival and m_recruits.

    Seasons are "independent", "pooled" (one q and sd), or "hierarchical" (one sd, and log q normal
    about its mean with spread q_sd). `priors` may hold n1, q, q_NAME, sd, alpha and q_sd; or, in
    place of n1, exploitation: the season's catch over both pulses. Those left out are wide and
    scaled to the data. The process error is `sd_ratio` times the observation error, sd.

    Read `notes` before `draws`: a posterior exists even where the records show no depletion.
    """
    if sharing not in SHARING:
        raise InputError(f"No sharing {sharing!r}. Choose among: {', '.join(SHARING)}.")
    if not 0 < sd_ratio < np.inf:
        raise InputError(f"sd_ratio is {sd_ratio}. Give a positive number.")
    records = checked(records)
    priors = _complete(priors or {}, records)
    parts = (
        [part for _, part in records.groupby("season")] if sharing == "independent" else [records]
    )
    # One season has nothing to pool with, and the sampler is quicker when told so.
    alone = sharing == "pooled" and records["season"].nunique() == 1
    second_pulse = "arrival" in records and bool(records["arrival"].any())
    posteriors, weights = [], []
    abundance: dict[Any, pd.DataFrame] = {}
    for part, stream in zip(parts, np.random.SeedSequence(seed).spawn(len(parts)), strict=True):
        seasons = lay_out(part, second_pulse)
        model = Model(seasons, "independent" if alone else sharing, priors, sd_ratio)
        posteriors.append(driver.sample(model, model.quantities, draws, stream))
        weights.append(_prior_weights(model, posteriors[-1].draws, priors))
        abundance |= _abundance(part, posteriors[-1].paths)
    table = pd.concat([posterior.draws for posterior in posteriors], axis=1)
    checks = pd.concat([posterior.convergence for posterior in posteriors])
    if alone:
        names = {f"{name}[{seasons.labels[0]}]": name for name in [*model.q, "sd", "cv"]}
        table, checks = table.rename(columns=names), checks.rename(index=names)
    evidence = judge(records, pd.concat(weights))
    return DepletionFit(table, checks, abundance, evidence, records, sharing, priors, sd_ratio)


def _abundance(records: pd.DataFrame, paths: Array) -> dict[Any, pd.DataFrame]:
    tables = {}
    for number, (season, steps) in enumerate(records.groupby("season")["step"]):
        columns = np.append(steps, steps.iloc[-1] + 1).astype(int)
        tables[season] = pd.DataFrame(np.exp(paths[:, number, : len(columns)]), columns=columns)
    return tables


def _prior_weights(
    model: Model, draws: pd.DataFrame, priors: Mapping[str, Distribution]
) -> pd.Series:
    labels, scale = model.seasons.labels, {"n1", "exploitation", *model.q}
    carriers = {name: name for name in model.shared.scales if name in scale}
    carriers |= {f"{n}[{label}]": n for n in model.local.scales if n in scale for label in labels}
    log_n1 = np.log(draws[[f"n1[{label}]" for label in labels]]).set_axis(labels, axis=1)
    # A larger stock has a larger N1, but a smaller q and a smaller exploitation rate.
    bearing = [(draws[c], priors[n], 1 if n == "n1" else -1) for c, n in carriers.items()]
    return prior_weights(log_n1, bearing)


def unconverged(fit: DepletionFit) -> list[str]:
    note = tr("The sampler did not converge, so this fit's numbers cannot be relied on.")
    return [] if fit.converged else [note]


def _complete(given: Mapping[str, Distribution], records: pd.DataFrame) -> dict[str, Distribution]:
    size = 3 * records.groupby("season")["catch_n"].sum().median()
    priors = {
        "n1": stats.lognorm(2.0, scale=size),
        "sd": stats.loguniform(1e-3, 3.0),
        "alpha": stats.uniform(0, 1),
        "q_sd": stats.halfnorm(scale=0.5),
    }
    for index in index_columns(records):
        wide = stats.lognorm(3.7, scale=np.nan_to_num(records[index].max(), nan=1) / size)
        priors[q_name(index)] = given.get("q", wide)
    if unknown := sorted(set(given) - {*priors, "q", "exploitation"}):
        raise InputError(
            f"A prior is given for {unknown[0]!r}, which this model does not estimate."
            f" Its parameters are: {', '.join(priors)}, exploitation."
        )
    if "exploitation" in given:
        if "n1" in given:
            raise InputError("Give a prior for n1 or for exploitation, not both.")
        del priors["n1"]
    return priors | dict(given)
