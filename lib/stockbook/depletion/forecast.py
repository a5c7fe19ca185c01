"""The rest of a season: the risk that each further catch leaves too few animals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.depletion.evidence import cautions
from stockbook.depletion.simulation import recruits
from stockbook.depletion.state_space import DepletionFit, unconverged
from stockbook.errors import InputError
from stockbook.sampling.space import positive_draws


@dataclass(frozen=True)
class EscapementRisk:
    probability: pd.Series  # of ending below the target, by remaining catch
    escapement: pd.DataFrame  # draws by remaining catch; zero where it could not be taken
    notes: tuple[str, ...]  # reasons not to act on it


def escapement_risk(
    fit: DepletionFit,
    season: Any,
    remaining: pd.DataFrame,
    catches: Sequence[float],
    target: float,
    seed: int = 1,
) -> EscapementRisk:
    """Carry a season of `fit` on from its last step, with process error, for each total catch.

    `remaining` has a row for each step to come: m; arrival and m_recruits for a second pulse; and
    `share`, the step's part of the catch, which is even if left out. Amounts are in numbers.
    """
    if season not in fit.abundance:
        raise InputError(f"The fit has no season {season}. Choose among: {list(fit.abundance)}.")
    totals = np.array(catches, float)
    if not (target > 0 and totals.size and (np.isfinite(totals) & (totals >= 0)).all()):
        raise InputError("Give a positive escapement target, and catches of 0 or more.")
    steps, random = _checked(remaining), np.random.default_rng(seed)
    alive = np.tile(fit.abundance[season].iloc[:, -1], (len(totals), 1))
    pulse = _alpha(fit, season, random) * fit.of("n1", season).to_numpy()
    sd, taken = fit.sd_ratio * fit.of("sd", season).to_numpy(), np.ones(alive.shape, bool)
    for m, share, arriving in zip(steps["m"], steps["share"], recruits(steps), strict=True):
        left = alive * np.exp(-m) - share * totals[:, None] * np.exp(-m / 2) + arriving * pulse
        taken &= left > 0
        # Every catch meets the same errors, so the risk can only rise with the catch.
        alive = np.where(taken, left, 0) * random.lognormal(0, sd)
    escapement = pd.DataFrame(alive.T, columns=pd.Index(totals, name="catch_n"))
    notes = unconverged(fit) + cautions(fit.evidence.loc[[season]])
    return EscapementRisk((escapement < target).mean(), escapement, tuple(notes))


def _checked(remaining: pd.DataFrame) -> pd.DataFrame:
    steps = remaining if "share" in remaining else remaining.assign(share=1.0)
    needed = ["m", "share", *(["arrival", "m_recruits"] if "arrival" in steps else [])]
    steps = steps.reindex(columns=needed).apply(pd.to_numeric, errors="coerce")
    if steps.empty or not (np.isfinite(steps) & (steps >= 0)).all(axis=None):
        raise InputError(f"Give each remaining step a number, 0 or more, for: {', '.join(needed)}.")
    if not steps["share"].any():
        raise InputError("Every remaining step has a share of 0. Open at least one to fishing.")
    return steps.assign(share=steps["share"] / steps["share"].sum())


def _alpha(fit: DepletionFit, season: Any, random: np.random.Generator) -> Array:
    if f"alpha[{season}]" in fit.draws:
        return fit.of("alpha", season).to_numpy()
    # No recruit has arrived yet, so only the prior speaks of them.
    return positive_draws(fit.priors["alpha"], (len(fit.draws),), random)
