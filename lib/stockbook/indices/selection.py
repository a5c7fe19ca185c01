"""Stepwise choice of terms by AIC, then pruning by share of deviance, respecting marginality."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, Literal

import pandas as pd

from stockbook.errors import InputError
from stockbook.indices.cells import Cells
from stockbook.indices.model import Model
from stockbook.indices.parts import Part, fit_part
from stockbook.indices.terms import Call, Term, in_order, is_shrunken

Stepwise = Literal["none", "terms", "interactions"]
COLUMNS = ["part", "step", "action", "term", "df", "aic", "change", "outcome", "share"]
MAX_ADDED = 500  # coefficients that one candidate may bring; beyond it a search takes hours


def select(model: Model, stepwise: Stepwise, prune: float = 0) -> tuple[Model, pd.DataFrame]:
    """The chosen model, and a row for every move that was considered.

    A move's outcome is "taken", "not taken", "undetermined" (it lowers AIC, but the records would
    not determine the index) or "not fitted".
    """
    rows: list[dict[str, Any]] = []
    for name in ("presence", "positive"):
        scope = getattr(model, name).terms
        if stepwise == "interactions":
            plain = [term[0] for term in scope if len(term) == 1 and not isinstance(term[0], Call)]
            scope = in_order([*scope, *combinations(plain, 2)])
        search = _Search(name, scope)
        while stepwise != "none" and (better := search.step(model)) is not None:
            model = better
        searched = getattr(model, name)
        explained = searched.null_deviance - searched.deviance
        while prune and explained > 0 and (smaller := search.prune(model, explained, prune)):
            model = smaller
        rows += search.rows
    return model, pd.DataFrame(rows, columns=COLUMNS)


def moves(terms: tuple[Term, ...], scope: tuple[Term, ...], year: str) -> Iterator[Term]:
    """Terms that may be dropped, as no other contains them, or added, as their parts are in."""
    present = set(map(frozenset, terms))
    for term in scope:
        factors = frozenset(term)
        if factors in present:
            if term != (year,) and not any(factors < other for other in present):
                yield term
        elif len(term) == 1 or all(factors - {factor} in present for factor in term):
            yield term


class _Search:
    def __init__(self, name: str, scope: tuple[Term, ...]) -> None:
        self.name, self.scope, self.steps = name, scope, 0
        self.rows: list[dict[str, Any]] = []
        self.fits: dict[tuple[Term, ...], Part[Any] | None] = {}
        self.refused: set[Term] = set()

    def step(self, model: Model) -> Model | None:
        """The model after the best move that lowers AIC and still determines the index."""
        part, cells = getattr(model, self.name), model.grid.cells
        if not part.null_deviance:  # as when every record is positive
            return None
        self.fits[part.terms] = part
        self.steps += 1
        terms = [t for t in moves(part.terms, self.scope, cells.year) if t not in self.refused]
        tried = [(term, self._fit(model, part, term)) for term in terms]
        chosen = None
        for term, other in sorted(tried, key=lambda move: move[1].aic if move[1] else part.aic):
            outcome = "not taken" if other else "not fitted"
            if other and chosen is None and other.aic < part.aic - 1e-7:
                chosen = _if_determined(model, self.name, other)
                outcome = "taken" if chosen else "undetermined"
            if outcome in ("undetermined", "not fitted"):
                self.refused.add(term)
            self._record(part, term, other, outcome)
        return chosen

    def prune(self, model: Model, explained: float, least: float) -> Model | None:
        """The model without its weakest term, if that holds under `least` of what is explained."""
        part, cells = getattr(model, self.name), model.grid.cells
        self.steps += 1
        held = (term for term in moves(part.terms, self.scope, cells.year) if term in part.terms)
        tried = [(term, other) for term in held if (other := self._fit(model, part, term))]
        losses = {term: self._loss(cells, part, other, term) for term, other in tried}
        for term, other in sorted(tried, key=lambda move: losses[move[0]]):
            share = max(losses[term], 0) / explained
            chosen = _if_determined(model, self.name, other) if share < least else None
            if chosen or share >= least:
                self._record(part, term, other, "taken" if chosen else "not taken")
                self.rows[-1] |= {"action": "prune", "share": share}
                return chosen
        return None

    def _loss(self, cells: Cells, part: Part[Any], other: Part[Any], term: Term) -> float:
        """Shrunken vessels would make up for the loss of their class, so they are set aside."""
        if part.spreads and not is_shrunken(term):
            fixed = ([t for t in each.terms if not is_shrunken(t)] for each in (part, other))
            part, other = (fit_part(cells, part.family, terms) for terms in fixed)
        return other.deviance - part.deviance

    def _fit(self, model: Model, part: Part[Any], move: Term) -> Part[Any] | None:
        cells = model.grid.cells
        if move not in part.terms and len(move) > 1 and cells.widths([move])[1] > MAX_ADDED:
            return None
        terms = tuple(term for term in self.scope if (term in part.terms) != (term == move))
        if terms not in self.fits:
            try:
                self.fits[terms] = fit_part(cells, part.family, terms)
            except InputError:
                self.fits[terms] = None
        return self.fits[terms]

    def _record(self, part: Part[Any], term: Term, other: Part[Any] | None, outcome: str) -> None:
        action = "drop" if term in part.terms else "add"
        row = {"part": self.name, "step": self.steps, "action": action, "term": term}
        if other:
            row |= {"df": other.rank - part.rank, "aic": other.aic, "change": other.aic - part.aic}
        self.rows.append(row | {"outcome": outcome})


def _if_determined(model: Model, name: str, part: Any) -> Model | None:
    model = replace(model, **{name: part})
    try:
        model.check()
    except InputError:
        return None
    return model
