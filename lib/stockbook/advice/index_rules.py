"""ICES's rules for a stock that has an index and no model: rfb, rb, chr and 1-over-2."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.core.series import by_year
from stockbook.errors import InputError
from stockbook.text import spans

YEARS_NEEDED = {"rfb": 5, "rb": 5, "chr": 1, "1-over-2": 3}
MULTIPLIERS = {"rfb": 0.9, "rb": 0.5, "chr": 0.5, "1-over-2": 1.0}
INTERVALS = {"rfb": 2, "rb": 2, "chr": 1, "1-over-2": 1}  # years for which the advice holds
STABILITY = (0.7, 1.2)
CAP = (0.2, 1.8)
SLOW_K, RFB_K, CHR_K = 0.2, 0.32, 0.45  # growth below which each holds
SLOW_MULTIPLIER = 0.95


@dataclass(frozen=True)
class IndexAdvice:
    catch: float
    # last, index, trigger, safeguard, multiplier, before_clause, and those of its own rule
    factors: pd.Series
    rule: str
    year: int  # of the last index value

    @property
    def clause(self) -> bool:
        """Whether the stability clause, or the cap on 1-over-2, changed the catch."""
        return not np.isclose(self.catch, self.factors["before_clause"])


def index_rule(
    rule: str,
    index: pd.Series,
    last: float,
    trigger: float | None = None,
    harvest_rate: float | None = None,
    *,
    multiplier: float | None = None,
    length_ratio: float | None = None,
) -> IndexAdvice:
    """The catch that one of ICES's index rules advises.

    Args:
        rule: "rfb", "rb", "chr" or "1-over-2".
        index: Of biomass, by year. A gap in the years that the rule reads is refused.
        last: The last advice, or the recent catch.
        trigger: In the index's unit; below it the advice is cut in proportion. By default, that of
            `default_trigger`.
        harvest_rate: For chr, a catch for each unit of the index.
        multiplier: In place of the rule's own precautionary factor. That of rfb is 0.9; ICES takes
            0.95 if von Bertalanffy's K is under 0.2.
        length_ratio: For rfb, the mean length over that at F = M: see `length.indicators`.

    Returns:
        The catch, in the unit of `last`, and the factors that made it.

    Examples:
        >>> index = pd.Series([10.0, 10, 9], range(2020, 2023))
        >>> round(advice.index_rule("1-over-2", index, last=1000, trigger=5, multiplier=1).catch)
        900
    """
    if rule not in YEARS_NEEDED:
        raise InputError(f"No rule {rule!r}. Choose among: {', '.join(YEARS_NEEDED)}.")
    known = by_year(index.to_frame(), "Index").iloc[:, 0].dropna()
    if known.empty or (known < 0).any() or not 0 <= last < np.inf:
        raise InputError("Give an index, and a last advice, with no negative value.")
    recent = known.reindex(known.index[-1] + np.arange(1 - YEARS_NEEDED[rule], 1))
    if recent.isna().any():
        raise InputError(
            f"The {rule} rule needs the index of {spans(recent.index[recent.isna()])}."
        )
    if rule == "chr" and not (harvest_rate or 0) > 0:
        raise InputError("The chr rule needs a `harvest_rate` above zero.")
    if rule == "rfb" and not 0 < (length_ratio or 0) < np.inf:
        raise InputError("The rfb rule needs a `length_ratio` above zero.")
    trigger = default_trigger(rule, known) if trigger is None else trigger
    if not trigger > 0 or (rule != "chr" and not recent.iloc[: len(recent) // 2 + 1].any()):
        raise InputError(
            "The index has values of zero. Give a `trigger` above zero, or other years."
        )
    factors = apply(rule, recent.to_numpy(), last, trigger, harvest_rate, multiplier, length_ratio)
    catch = float(factors.pop("catch"))
    return IndexAdvice(catch, pd.Series(factors, dtype=float), rule, int(known.index[-1]))


def for_growth(k: float) -> str | None:
    """The rule that ICES gives to a stock with lengths and this K."""
    return "rfb" if k < RFB_K else "chr" if k < CHR_K else None


def default_trigger(rule: str, index: pd.Series) -> float:
    """1.4 times the lowest value; for 1-over-2, the 5% point of a lognormal fitted to them."""
    if rule != "1-over-2" or not index.min() > 0:
        return float(1.4 * index.min())
    logs = np.log(index)
    return float(np.exp(logs.mean() - 1.645 * logs.std()))


def apply(
    rule: str,
    index: Array,
    last: Any,
    trigger: float,
    harvest_rate: Any,
    multiplier: float | None,
    length_ratio: float | None = None,
) -> dict[str, Any]:
    """The factors and the catch. Years run along the first axis of `index`, and end at the last."""
    b, m = np.minimum(1, index[-1] / trigger), multiplier or MULTIPLIERS[rule]
    found = {"last": last, "index": index[-1], "trigger": trigger, "safeguard": b, "multiplier": m}
    if rule == "1-over-2":
        r = index[-1] / index[-3:-1].mean(0)
        return found | {
            "ratio": r,
            "before_clause": last * r * b * m,
            "catch": last * np.clip(r, *CAP) * b * m,
        }
    if rule in ("rb", "rfb"):
        found["ratio"] = index[-2:].mean(0) / index[-5:-2].mean(0)
        found |= {"length_ratio": length_ratio} if rule == "rfb" else {}
        before = last * found["ratio"] * found.get("length_ratio", 1) * b * m
    else:
        found["harvest_rate"], before = harvest_rate, index[-1] * harvest_rate * b * m
    stable = np.clip(before, STABILITY[0] * last, STABILITY[1] * last)
    return found | {"before_clause": before, "catch": np.where(b < 1, before, stable)}
