"""The one path from a stock's findings to its catch: the first rule that gives one, then limits."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from stockbook.advice import following
from stockbook.advice.following import ByEvidence, Needs
from stockbook.advice.index_rules import INTERVALS, STABILITY, IndexAdvice, for_growth
from stockbook.core.finding import Proposal, Season
from stockbook.core.limits import Limits
from stockbook.core.previous import KEPT
from stockbook.core.settings.topics import Analysis
from stockbook.core.stocks import StockData
from stockbook.core.terms import Terms
from stockbook.errors import InputError
from stockbook.text import tr

MODEL_RULES = ("ices", "fmsy", "f0.1")
GROUP = "group"  # the basis of a catch that the working group has chosen
HELD = ("rfb-held", "rb-held", "held")


@dataclass(frozen=True)
class Grounds:
    """All that a stock's advice rests on, whatever its methods."""

    stock: StockData
    terms: Terms  # of the rules that need no model
    proposals: tuple[Proposal, ...] = ()  # the leading method's first
    p_overfished: float = np.nan
    index: pd.DataFrame = field(default_factory=pd.DataFrame)  # as its history reads them
    lacks: str = ""  # why no such rule can apply


@dataclass(frozen=True)
class Decision:
    terms: Terms
    basis: str = ""  # the rule's key; empty if there is no advice
    unlimited: float = np.nan
    error: float = 0.0  # Monte Carlo
    msy: float | None = None
    index: str | None = None  # the key of the one that an index rule followed
    by_index: IndexAdvice | None = None
    needs: str = ""  # what the last rule to be passed over lacks
    overfished: bool = False  # by the weighed evidence
    sounder: float | None = None  # the catch of a rule for which this one stands in
    stands_for: str = ""  # that rule's key
    proposal: Proposal | None = None  # if a model gives the catch
    by_evidence: ByEvidence | None = None
    others: Mapping[str, IndexAdvice] = field(default_factory=dict)  # by the indices not followed
    season: Season | None = None

    @property
    def limits(self) -> Limits:
        if self.basis in (*HELD, GROUP):
            return Limits(sounder=self.sounder)
        terms, most = self.terms, None
        if self.overfished and terms.past:
            most = self.by_evidence.scaled.most(terms.recent) if self.by_evidence else terms.recent
        return limits_of(terms, self.basis, self.msy)._replace(
            overfished=most, sounder=self.sounder
        )

    @property
    def amount(self) -> float:
        """For the whole year or season."""
        terms = self.terms
        held = float(np.clip(self.unlimited, *self.limits.bounds(terms.recent, terms.anchor)))
        closed = terms.recent == 0 and held <= terms.negligible and self.basis != GROUP
        return 0.0 if closed else held

    @property
    def limit(self) -> str | None:
        """The one that changed the catch: "cut", or a key of `Limits.highest`."""
        return self.limits.binding(self.unlimited, self.terms.recent, self.terms.anchor)

    @property
    def reason(self) -> str | None:
        """`limit`, but with "model" and "rebuilding" told from the limits that they share."""
        if self.limit == "sounder" and self.stands_for not in (*INTERVALS, *HELD):
            return "model"
        rebuilding = self.by_evidence and self.amount > self.terms.recent
        return "rebuilding" if self.limit == "overfished" and rebuilding else self.limit

    @property
    def remaining(self) -> float:
        return max(self.amount - (self.season.taken if self.season else 0), 0)

    def overruled(self, catch: float, year: int) -> "Decision":
        """With the group's catch, which no limit holds."""
        terms = replace(self.terms, year=year)
        return Decision(
            terms, GROUP, catch, 0, self.msy, proposal=self.proposal, season=self.season
        )

    @property
    def until(self) -> int:
        """The last year for which it holds."""
        if self.basis in HELD:
            return self.terms.before.until
        return self.terms.year + INTERVALS.get(self.basis, 1) - 1


def limits_of(terms: Terms, basis: str, msy: float | None) -> Limits:
    """ICES's rules have their own bounds on a rise, so ours is added only if the group writes it.

    Below its trigger, ICES lifts both bounds of rfb, rb and chr. The upper one stays here, or a
    lower index could raise the catch.
    """
    limits = terms.limits(msy)
    if basis in INTERVALS and "rise" not in terms.settings.limits.model_fields_set:
        limits = limits._replace(rise=None)
    return limits._replace(clause=STABILITY[1] - 1) if basis in ("rfb", "rb", "chr") else limits


def order(stock: StockData, terms: Terms) -> tuple[str, ...]:
    """The model; chr or rfb, if it has what they need; 1-over-2 or rb; the evidence."""
    settings, rule = stock.settings, terms.settings.index_rule
    if (given := terms.settings.order) is not None:
        # `order` passes over a production model, but never an analysis that leads the stock.
        return ("model",) * bool({*settings.methods[:1]} & {*settings.sections(Analysis)}) + given
    rated = "chr" if rule.harvest_rate or rule.harvest_years else None
    by_length = for_growth(terms.lengths.k) if terms.lengths and terms.lengths.k else None
    by_index = filter(None, [rated or by_length, "1-over-2" if settings.short_lived else "rb"])
    return "model", *(by_index if settings.indices else []), "evidence"


def advise(grounds: Grounds) -> Decision:
    """A rule that is passed over stays as a ceiling on whichever stands in for it."""
    needs = ""
    faulty: list[Decision] = []
    for basis in order(grounds.stock, grounds.terms):
        try:
            for found in _tried(grounds, basis):
                found = replace(_settled(found, grounds, faulty), needs=needs)
                if not found.proposal or found.proposal.sound:
                    return found
                faulty.append(found)
        except Needs as lack:
            needs = lack.args[0]
            faulty += _at_most(grounds, basis)
    only = tr("It needs a model that passes its checks: the settings allow no other rule.")
    return Decision(grounds.terms, needs=needs or only)


def _at_most(grounds: Grounds, basis: str) -> Iterator[Decision]:
    """A missed survey must not undo the cut that a rule on the trend has made, or would make."""
    terms = grounds.terms
    if basis not in ("rfb", "rb", "1-over-2") or grounds.lacks:
        return
    if basis == "rfb" and not terms.before.basis.startswith("rfb"):  # it may never have had lengths
        return
    yield Decision(terms, "held", terms.anchor)
    if terms.before.basis != "evidence":  # or it would cut again every year
        with suppress(Needs):
            yield from _tried(
                replace(grounds, stock=following.despite_gaps(grounds.stock, terms, basis)), basis
            )


def _settled(found: Decision, grounds: Grounds, faulty: list[Decision]) -> Decision:
    year = found.terms.year
    ceilings = [(each.amount, each.basis) for each in faulty if each.terms.year == year]
    sounder, stands_for = min(ceilings, default=(None, ""))
    seasons = (each.season for each in grounds.proposals if each.terms.year == year)
    season = next((each for each in seasons if each and each.step), None)
    return replace(
        found,
        overfished=grounds.p_overfished > 0.5,
        sounder=sounder,
        stands_for=stands_for,
        season=season or (found.proposal.season if found.proposal else None),
    )


def _tried(grounds: Grounds, basis: str) -> Iterator[Decision]:
    stock, terms = grounds.stock, grounds.terms
    msy = next((each.msy for each in grounds.proposals if each.msy), None)
    if basis == "model":
        over = stock.catch.last_valid_index() or 0
        for each in grounds.proposals:
            if each.terms.year > over and not np.isnan(each.amount):
                yield Decision(
                    each.terms, each.basis, each.amount, each.error, each.msy, proposal=each
                )
    elif grounds.lacks:
        raise Needs(grounds.lacks)
    elif basis == "evidence":
        found = following.by_evidence(terms, grounds.index, grounds.p_overfished)
        yield Decision(terms, basis, found.scaled.catch, 0, msy, by_evidence=found)
    elif terms.holds and (INTERVALS[basis] > 1 or terms.stale):
        own = f"{terms.before.basis.removesuffix('-held')}-held"
        yield Decision(terms, own if own in HELD else "held", terms.anchor)
    else:
        (key, lowest), *others = following.by_each_index(stock, terms, basis).items()
        yield Decision(terms, basis, lowest.catch, 0, msy, key, lowest, others=dict(others))


def carried(grounds: Grounds, decision: Decision) -> dict[str, float]:
    """What next year's rules start from, by the columns that save it."""
    before, index = decision.terms.before, grounds.stock.index.dropna(how="all").index
    trigger, start, catch = before.trigger_years, before.evidence_years, before.evidence_catch
    if decision.by_index:
        last = max(each.year for each in (decision.by_index, *decision.others.values()))
        trigger = decision.terms.settings.index_rule.reference_years or trigger or (index[0], last)
    if (found := decision.by_evidence) and (found.scaled.start or found.from_advice):
        start, catch = found.years, found.scaled.start if found.from_advice else np.nan
    lengths, fixed = grounds.terms.lengths, before.lengths_last
    fixed = lengths.fixed_in if lengths and decision.basis in ("rfb", "chr") else fixed
    years = (*(trigger or [np.nan] * 2), *(start or [np.nan] * 2), fixed or np.nan)
    return dict(zip(KEPT, years, strict=True)) | {"evidence_catch": catch}


def check(stock: StockData, terms: Terms) -> None:
    rule, place = terms.settings.index_rule, f"stocks.{stock.key}, advice"
    if rule.index is not None and stock.settings.indices and rule.index not in stock.index:
        raise InputError(
            f"{place}.index_rule: no index {rule.index!r}. Choose among: {', '.join(stock.index)}."
        )
    if (rule.trigger or rule.harvest_rate) and rule.index is None and stock.index.shape[1] > 1:
        raise InputError(
            f"{place}.index_rule: a trigger or a harvest rate belongs to one index. Name its"
            " `index`."
        )
    if (years := terms.settings.evidence_years) and following.evidence_years(terms) != years:
        raise InputError(f"{place}.evidence_years: those years have no catch. Choose others.")
    advise(Grounds(stock, terms))
