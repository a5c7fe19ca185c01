"""Why the records do not determine an index, said in terms of the levels at fault."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from stockbook.errors import InputError
from stockbook.indices.cells import Cells, Codes
from stockbook.indices.families import Binomial
from stockbook.indices.parts import Part
from stockbook.indices.terms import Term, curves_of, factors_of, is_shrunken

SHOWN = 8


def refuse_undetermined(
    cells: Cells, part: Part[Any], codes: Codes, design: sparse.csr_array, needed: np.ndarray
) -> None:
    failed = needed & part.undetermined(design)
    if failed.any():
        name = "presence" if isinstance(part.family, Binomial) else "positive"
        cause = next(_causes(cells, part, {f: code[failed] for f, code in codes.items()}))
        raise InputError(f"In the {name} part, {cause}")


def separation(cells: Cells, part: Part[Any]) -> str:
    if curves := curves_of(part.terms):
        return (
            f"In the presence part, {', '.join(curves)} and the factors separate empty from"
            " positive records, so their effects have no finite estimate. Use fewer degrees of"
            " freedom, or keep only the range in which the species is found."
        )
    factors = factors_of(_fixed(part))
    where = np.unique(cells.position(factors, cells.codes)[part.separated])
    return (
        "In the presence part, several levels together separate empty from positive records, so"
        f" their effects have no finite estimate: {_listed(cells, factors, where)}. Merge levels"
        " or leave out a term."
    )


def _fixed(part: Part[Any]) -> list[Term]:
    return [term for term in part.terms if not is_shrunken(term)]


def _causes(cells: Cells, part: Part[Any], failed: Codes) -> Iterator[str]:
    """Explanations, the most specific first."""
    counts, factors = part.family.counts(cells), factors_of(_fixed(part))
    kind = "records" if isinstance(part.family, Binomial) else "positive records"
    for term in (term for term in _fixed(part) if not curves_of([term])):
        wanted = np.unique(cells.position(term, failed))
        if len(empty := wanted[cells.total(term, counts)[wanted] == 0]):
            remedy = "add it to the presence part" if len(term) == 1 else "use its main effects"
            yield (
                f"the term {':'.join(term)} has no {kind} for {_listed(cells, term, empty)}."
                f" Merge levels, leave out those records, or {remedy}."
            )
    # Pairs with the year come first: they are the ones that bias a trend.
    for pair in sorted(combinations(factors, 2), key=lambda pair: cells.year not in pair):
        if island := _island(cells, pair, counts > 0):
            yield (
                f"{pair[0]} is confounded with {pair[1]}: among the {kind}, {island[0]} and"
                f" {island[1]} occur only with each other, so their effects cannot be told apart."
                " Leave out one of the factors, merge levels, or calibrate the catch rates."
            )
    if curves := curves_of(part.terms):
        yield (
            f"the {kind} do not tell {', '.join(curves)} from the other terms. A measurement may"
            " be constant within the levels of a factor, as a vessel's power is. Leave out one,"
            " use fewer degrees of freedom, or write that factor as random(...)."
        )
    where = _listed(cells, factors, np.unique(cells.position(factors, failed)))
    yield (
        f"the {kind} do not determine a prediction for {where}. Those levels are confounded, or"
        " are linked only by levels that always or never have a catch. Merge levels or leave out"
        " a term."
    )


def _island(cells: Cells, pair: tuple[str, str], rows: np.ndarray) -> tuple[str, str] | None:
    """The smallest set of two factors' levels that shares no record with the other levels."""
    offset, other = cells.shape(pair)
    first, second = cells.codes[pair[0]][rows], cells.codes[pair[1]][rows] + offset
    links = sparse.coo_array((np.ones(len(first)), (first, second)), (offset + other,) * 2)
    _, group = connected_components(links, directed=False)
    linked = np.unique(group[first])
    if len(linked) < 2:
        return None
    inside = group == linked[np.bincount(group)[linked].argmin()]
    return (
        _listed(cells, pair[:1], np.flatnonzero(inside[:offset])),
        _listed(cells, pair[1:], np.flatnonzero(inside[offset:])),
    )


def _listed(cells: Cells, term: Any, positions: np.ndarray) -> str:
    shown = ", ".join(cells.describe(term, position) for position in positions[:SHOWN])
    return shown + (" and others" if len(positions) > SHOWN else "")
