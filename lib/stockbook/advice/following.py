"""A stock's data, as the rules that need no model take them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.advice import evidence_rule, index_rules
from stockbook.advice.evidence_rule import Scaled
from stockbook.advice.index_rules import IndexAdvice
from stockbook.advice.weighing.terms import current, linked
from stockbook.core.settings.topics import YearlyModel
from stockbook.core.stocks import StockData
from stockbook.core.terms import Terms, Years
from stockbook.errors import InputError
from stockbook.text import tr

SET_OTHERWISE = ("ices", "fmsy", "f0.1", "escapement", "group")


class Needs(Exception):
    """What a rule lacks, in a sentence for a manager."""


def candidates(stock: StockData, terms: Terms) -> list[str]:
    """The index that the settings name; else those of the stock's model, or all."""
    if terms.settings.index_rule.index in stock.index:
        return [str(terms.settings.index_rule.index)]
    models = stock.settings.sections(YearlyModel).values()
    return list(next((model.indices for model in models if model.advises), ()) or stock.index)


def by_each_index(stock: StockData, terms: Terms, rule: str) -> dict[str, IndexAdvice]:
    """By those that have what the rule needs, from the lowest catch up."""
    found, lacks = {}, []
    for key in sorted(candidates(stock, terms), key=lambda key: -stock.trusted[key].count()):
        try:
            found[key] = by_rule(stock, terms, rule, key)
        except (Needs, InputError) as lack:
            lacks.append(lack)
    if not found:
        raise lacks[0] if lacks else Needs(tr("It needs an index of abundance as well."))
    return dict(sorted(found.items(), key=lambda pair: (pair[1].catch, -pair[1].year)))


def followed(stock: StockData, terms: Terms, contradicted: bool = False) -> str:
    """The latest index, and then the longest. A rule takes the lowest, whatever they contradict."""
    known = {key: v for key in candidates(stock, terms) if len(v := since_step(stock, key))}
    if not known:
        raise Needs(tr("It needs an index of abundance as well."))
    return max(known, key=lambda key: (known[key].index[-1], len(known[key])))


def since_step(stock: StockData, key: str) -> pd.Series:
    """A rule compares values, so they must have one catchability."""
    return stock.trusted[key].loc[max(stock.settings.indices[key].q_steps, default=None) :].dropna()


def by_rule(stock: StockData, terms: Terms, rule: str, key: str) -> IndexAdvice:
    settings, name = terms.settings.index_rule, stock.index_name(key)
    index = _in_a_row(stock, terms, rule, key)
    trigger = settings.trigger or _trigger(rule, index, terms, name)
    rate = _harvest_rate(stock, terms, index) if rule == "chr" else None
    factors = _by_length(stock, terms) if rule == "rfb" else {"multiplier": settings.multiplier}
    with suppress(InputError):
        return index_rules.index_rule(rule, index, terms.anchor, trigger, rate, **factors)
    raise Needs(tr("It needs an index with no year at zero, or an agreed trigger for it."))


def _by_length(stock: StockData, terms: Terms) -> dict[str, Any]:
    """The two factors of rfb that an index cannot give."""
    lengths, own, newest = (
        terms.lengths,
        terms.settings.index_rule.multiplier,
        terms.interim.start - 2,
    )
    ratios = pd.Series(lengths.ratios if lengths else {}, dtype=float).loc[newest : terms.year]
    if not (lengths and len(ratios)):
        raise Needs(tr("It needs lengths from {year} or later.", year=stock.calendar(newest)))
    if not own and not (lengths.k and index_rules.for_growth(lengths.k) == "rfb"):
        raise Needs(
            tr(
                "It needs a growth rate K under {k:g}, or an agreed multiplier.",
                k=index_rules.RFB_K,
            )
        )
    slow = index_rules.SLOW_MULTIPLIER if (lengths.k or 1) < index_rules.SLOW_K else None
    return {"length_ratio": ratios.iloc[-1], "multiplier": own or slow}


def _in_a_row(stock: StockData, terms: Terms, rule: str, key: str) -> pd.Series:
    """Up to the latest run of years that is long enough, so that a value after a gap costs none."""
    index, newest = since_step(stock, key).loc[: terms.year], terms.interim.start - 2
    name, years = stock.index_name(key), index_rules.YEARS_NEEDED[rule]
    if not len(ends := index.loc[newest:].index):
        raise Needs(
            tr(
                "It needs a value of “{series}” from {year} or later.",
                series=name,
                year=stock.calendar(newest),
            )
        )
    for end in ends[::-1]:
        if len(index.loc[end - years + 1 : end]) == years:
            return index.loc[:end]
    raise Needs(
        tr(
            "It needs “{series}” for {count} years in a row, up to the latest.",
            series=name,
            count=years,
        )
    )


def _trigger(rule: str, index: pd.Series, terms: Terms, name: str) -> float:
    index, stated = index[index > 0], terms.settings.index_rule.reference_years
    reference = index.loc[slice(*(stated or terms.before.trigger_years or (None, None)))]
    if len(reference) < 2 and not stated:  # an index that is newer than those years
        reference = index.head(max(index_rules.YEARS_NEEDED.values()))
    if len(reference) < 2:
        raise Needs(tr("It needs more values of “{series}” in the reference years.", series=name))
    return index_rules.default_trigger(rule, reference)


def _harvest_rate(stock: StockData, terms: Terms, index: pd.Series) -> float:
    settings = terms.settings.index_rule
    rates = stock.catch / index
    if (
        not (years := list(settings.harvest_years) or sound_years(terms, rates))
        and not settings.harvest_rate
    ):
        raise Needs(
            tr(
                "It needs an agreed harvest rate, or years of sound fishing to take it from: those"
                " with a mean length above that at F = M will do."
            )
        )
    rates = rates.reindex(years)
    if len(lacking := rates.index[~np.isfinite(rates)]):
        raise InputError(
            f"stocks.{stock.key}, advice.index_rule.harvest_years: {lacking[0]} lacks a catch or an"
            " index. Choose other years."
        )
    return settings.harvest_rate or float(rates.mean())


def sound_years(terms: Terms, rates: pd.Series) -> list[int]:
    """Those with a harvest rate in which the mean length was above that at F = M."""
    if not (lengths := terms.lengths):
        return []
    known = rates.index[np.isfinite(rates) & (rates > 0)]
    return [year for year in known if year <= lengths.fixed_in and lengths.ratios.get(year, 0) > 1]


def despite_gaps(stock: StockData, terms: Terms, rule: str) -> StockData:
    """With each index's last values moved up to years in a row, to see what the rule would say."""
    last, count = terms.interim.start - 1, index_rules.YEARS_NEEDED[rule]
    moved = {key: since_step(stock, key) for key in stock.index}
    moved = {
        k: v.set_axis(range(last + 1 - len(v), last + 1))
        for k, v in moved.items()
        if len(v) >= count
    }
    plain = {
        key: entry.model_copy(update={"suspect": (), "q_steps": ()})
        for key, entry in stock.settings.indices.items()
    }
    index = pd.DataFrame(moved, columns=stock.index.columns, dtype=float).sort_index()
    return replace(
        stock, index=index, settings=stock.settings.model_copy(update={"indices": plain})
    )


class ByEvidence(NamedTuple):
    scaled: Scaled
    years: Years  # that it starts from
    indices: pd.DataFrame  # those that it follows
    from_advice: bool = False  # and not from the catch of those years


def by_evidence(terms: Terms, index: pd.DataFrame, p_overfished: float) -> ByEvidence:
    """`index` has a column for each index and catchability."""
    logs = linked(used := current(index, terms.interim.start - 1))
    years, start, from_advice = _start(terms, logs.empty, p_overfished)
    # An index that began later counts from its own first values.
    then = logs.head(max(len(logs.loc[: years[1]]), evidence_rule.SMOOTHED)).to_numpy()
    ratio = evidence_rule.ratio(logs.to_numpy(), evidence_rule.level(then)) if len(logs) else None
    start *= start > terms.negligible and bool(
        terms.recent or from_advice or terms.settings.evidence_years
    )
    return ByEvidence(evidence_rule.scale(start, ratio, p_overfished), years, used, from_advice)


def _start(terms: Terms, unwatched: bool, p_overfished: float) -> tuple[Years, float, bool]:
    """After a catch that a model or the group set, it starts where it would have given that."""
    before, (first, last) = terms.before, (years := evidence_years(terms))
    if not terms.settings.evidence_years:
        overruled = before.basis in SET_OTHERWISE or (
            before.basis == "evidence" and not np.isclose(terms.anchor, before.advice, rtol=0.01)
        )
        if overruled and before.seen:
            chance = p_overfished if np.isnan(before.p_overfished) else before.p_overfished
            share = evidence_rule.scale(1, None if unwatched else 1, chance).catch
            return (before.seen, before.seen), terms.anchor / share, True
        if not np.isnan(before.evidence_catch) and before.evidence_years:
            return before.evidence_years, before.evidence_catch, True
    catches = [catch for year, catch in terms.past.items() if first <= year <= last]
    return years, float(np.mean(catches)), False


def evidence_years(terms: Terms) -> Years:
    """Those of the settings; else those of the rule's first use; else the recent ones."""
    for years in filter(None, [terms.settings.evidence_years, terms.before.evidence_years]):
        if any(years[0] <= year <= years[1] for year in terms.past):
            return years
    recent = list(terms.past)[-terms.settings.reference_years :]
    return recent[0], recent[-1]
