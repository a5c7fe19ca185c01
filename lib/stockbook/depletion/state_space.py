"""The Bayesian depletion model, with a second recruitment pulse and errors in both equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from stockbook.arrays import Array, Distribution
from stockbook.core.sketched import Sketched
from stockbook.depletion import evidence
from stockbook.depletion.model import Model
from stockbook.depletion.records import checked, index_columns, lay_out, places, q_name
from stockbook.depletion.simulation import recruits
from stockbook.depletion.structure import Structure
from stockbook.errors import InputError
from stockbook.sampling import convergence, driver
from stockbook.text import tr


@dataclass(frozen=True)
class DepletionFit(Sketched):
    draws: pd.DataFrame
    convergence: pd.DataFrame  # by column of `draws`: ess, r_hat
    abundance: dict[Any, pd.DataFrame]  # by season: draws by step, at its start; one past the last
    evidence: pd.DataFrame  # by season: steps, trend, deviation, prior_weight, verdict
    records: pd.DataFrame
    sharing: str
    priors: dict[str, Distribution]
    sd_ratio: float
    structure: Structure = field(default_factory=Structure)

    @property
    def converged(self) -> bool:
        return convergence.converged(self.convergence)

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons not to take the draws as a measure of the stock."""
        return (*doubts(self), *evidence.cautions(self.evidence))

    def of(self, name: str, season: Any) -> pd.Series:
        """A season's draws of a quantity, whether or not the seasons share it."""
        own = f"{name}[{season}]"
        return self.draws[own if own in self.draws else name]

    def season(self, season: Any) -> dict[str, Array]:
        """Draws of all that applies to a season, by name."""
        names = (column.removesuffix(f"[{season}]") for column in self.draws)
        return {name: self.of(name, season).to_numpy() for name in names if not name.endswith("]")}

    @property
    def measured(self) -> list[Any]:
        """The seasons that show a depletion and agree with the model."""
        return self.evidence.index[~self.evidence["verdict"].isin(evidence.UNMEASURED)].tolist()


def fit_state_space(
    records: pd.DataFrame,
    sharing: str = "pooled",
    seed: int = 1,
    priors: Mapping[str, Any] | None = None,
    *,
    sd_ratio: float = 1.0,
    draws: int = 6400,
    catch_model: str = "given",
    vary: Sequence[str] = (),
    steady: Sequence[str] = (),
    spawners: bool = False,
    covariate: pd.Series | None = None,
    survey: pd.Series | None = None,
) -> DepletionFit:
    """Sample the posterior of the depletion model with emcee.

    Args:
        records: A row for each step: season, step, catch_n in numbers, m per step, and `index` or
            several `index_NAME`, missing where closed. A second pulse needs arrival and m_recruits.
            A true `irregular` keeps a step's catch out of the catch equation.
        sharing: Seasons are "independent", "pooled" (one q and sd) or "hierarchical" (one sd, and
            log q normal about its mean with spread q_sd).
        seed: The same one gives the same result.
        priors: SciPy's or the settings', for n1, q, q_NAME, sd, alpha and q_sd; or, in place of
            n1, exploitation: the season's catch over both pulses. The others are wide and scaled to
            the data.
        sd_ratio: The process error over the observation error, sd.
        draws: About how many to return.
        catch_model: Catches are "given", as in Robert (2008), which overestimates a stock whose
            catches follow it; or a "harvest" that does. With the second, seasons fitted together
            draw N1 from one lognormal, and the prior n1 is that of its median, `recruits`.
        vary: Any of "q_within" a season, "q_between" seasons, "cv", and the second pulse's
            "timing".
        steady: The index columns whose catchability does not drift.
        spawners: Whether N1 depends on the last escapement.
        covariate: By season; N1 may depend on it.
        survey: By season, a pre-season index of N1.

    Returns:
        Draws in numbers, by season. Read `notes` first: a posterior exists even where the records
        show no depletion.

    Examples:
        >>> alive = 1000 * 0.8 ** np.arange(9)
        >>> steps = {"season": 2020, "step": range(1, 9), "catch_n": -np.diff(alive), "m": 0}
        >>> index = (alive[:-1] + alive[1:]) / 2 * np.resize([1.03, 0.97], 8)
        >>> fit = depletion.fit_state_space(pd.DataFrame(steps | {"index": index}), draws=1600)
        >>> print(round(fit.of("n1", 2020).median(), -2))
        1000.0
    """
    from stockbook.core.settings.priors import distributions  # a model imports no settings

    if not 0 < sd_ratio < np.inf:
        raise InputError(f"sd_ratio is {sd_ratio}. Give a positive number.")
    records = checked(records)
    varying, fixed = ((v,) if isinstance(v, str) else tuple(v) for v in (vary, steady))
    structure = Structure(sharing, catch_model, varying, fixed, spawners, covariate, survey)
    structure.check(records)
    priors = structure.priors(distributions(priors), records)
    parts = (
        [part for _, part in records.groupby("season")] if sharing == "independent" else [records]
    )
    # One season has nothing to pool with, and the sampler is quicker when told so.
    alone = sharing == "pooled" and records["season"].nunique() == 1
    sampled = replace(structure, sharing="independent") if alone else structure
    second_pulse = "arrival" in records and bool(records["arrival"].any())
    posteriors, weights = [], []
    abundance: dict[Any, pd.DataFrame] = {}
    for part, stream in zip(parts, np.random.SeedSequence(seed).spawn(len(parts)), strict=True):
        model = Model(lay_out(part, second_pulse), sampled, priors, sd_ratio)
        posteriors.append(driver.sample(model, model.quantities, draws, stream))
        weights.append(_prior_weights(model, posteriors[-1].draws, priors))
        abundance |= _abundance(part, posteriors[-1])
    table = pd.concat([posterior.draws for posterior in posteriors], axis=1)
    checks = pd.concat([posterior.convergence for posterior in posteriors])
    if alone:
        names = {f"{name}[{records['season'].iloc[0]}]": name for name in [*model.common, "cv"]}
        table, checks = table.rename(columns=names), checks.rename(index=names)
    fit = DepletionFit(
        table, checks, abundance, table, records, sharing, priors, sd_ratio, structure
    )
    signs = {season: _signs(fit, season, steps) for season, steps in records.groupby("season")}
    return replace(fit, evidence=evidence.judge(signs, pd.concat(weights)))


def second_pulse(draws: Mapping[str, Array], steps: pd.DataFrame) -> Array:
    """The recruits that join in each of a season's steps, by (step, draw)."""
    return recruits(steps, draws.get("delay")) * draws.get("alpha", 0) * draws["n1"]


def implied(fit: DepletionFit, season: Any) -> pd.DataFrame:
    """Each index over its median catchability: the stock that it alone would suggest."""
    return _implied(fit, fit.records[fit.records["season"] == season], fit.season(season))


def _implied(fit: DepletionFit, steps: pd.DataFrame, draws: Mapping[str, Array]) -> pd.DataFrame:
    longest = (
        len(steps) if fit.sharing == "independent" else fit.records["season"].value_counts().max()
    )
    drift = np.median(draws.get("drift_within", 1)) ** places(longest)[: len(steps)]
    columns = {
        name: steps[name].to_numpy()
        / np.median(draws[q_name(name)])
        / drift ** (name not in fit.structure.steady)
        for name in index_columns(steps)
        if steps[name].notna().any()
    }
    return pd.DataFrame(columns, steps.index)


def _signs(fit: DepletionFit, season: Any, steps: pd.DataFrame) -> evidence.Signs:
    draws, alive = fit.season(season), fit.abundance[season].to_numpy().T
    whole = steps
    if "delay" in draws:  # an early pulse draws on arrivals due after a short season's end
        later = fit.records[fit.records["step"] > steps["step"].max()].groupby("step").head(1)
        whole = pd.concat([steps, later])
    new = second_pulse(draws, whole)[: len(steps)]
    return evidence.signs(
        steps, _implied(fit, steps, draws), alive, new, fit.sd_ratio * draws["sd"]
    )


def _abundance(records: pd.DataFrame, posterior: driver.Posterior) -> dict[Any, pd.DataFrame]:
    tables = {}
    for number, (season, steps) in enumerate(records.groupby("season")["step"]):
        columns = np.append(steps, steps.iloc[-1] + 1).astype(int)
        left = np.exp(posterior.paths[:, number, : len(columns)])
        n1 = posterior.draws[f"n1[{season}]"].to_numpy()[:, None]
        tables[season] = pd.DataFrame(n1 * left, columns=columns)
    return tables


def _prior_weights(
    model: Model, draws: pd.DataFrame, priors: Mapping[str, Distribution]
) -> pd.Series:
    # A larger stock has a larger N1, but a smaller q and a smaller exploitation rate.
    powers = {"n1": 1, "recruits": 1} | dict.fromkeys(["exploitation", "survey_q", *model.q], -1)
    labels = model.seasons.labels
    carriers = {name: name for name in model.shared.scales if name in powers}
    carriers |= {f"{n}[{label}]": n for n in model.local.scales if n in powers for label in labels}
    log_n1 = np.log(draws[[f"n1[{label}]" for label in labels]]).set_axis(labels, axis=1)
    priors = {**priors, "recruits": priors.get("n1")}
    if "recruits" in carriers and priors["n1"].dist.name == "pareto":
        # Moving a power law changes nothing. Moving this lognormal changes its power by as much.
        priors["recruits"] = stats.lognorm(1, scale=draws["recruits"].median())
    bearing = [(draws[column], priors[name], powers[name]) for column, name in carriers.items()]
    return evidence.prior_weights(log_n1, bearing)


def doubts(fit: DepletionFit) -> list[str]:
    """The reasons that hold for every season of the fit."""
    if not fit.converged:
        return [tr("The sampler did not converge, so this fit's numbers cannot be relied on.")]
    return [] if fit.sharing == "independent" else evidence.shared_cautions(fit.evidence)
