"""Model formulas, read as names joined by +, : and *. No part of one is ever evaluated."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import combinations

from stockbook.errors import InputError

Term = tuple[str, ...]  # one factor, or those of an interaction
MAX_ORDER = 3
MAX_LENGTH = 5000


def parse_terms(formula: str, names: Iterable[object]) -> tuple[Term, ...]:
    """The terms, main effects first. An interaction brings the terms it is made of."""
    if not isinstance(formula, str) or len(formula) > MAX_LENGTH:
        raise InputError(f"Write the terms as one text of at most {MAX_LENGTH:,} characters.")
    if formula.count("`") % 2:
        raise InputError(f"The terms {formula!r} have a backtick that is not closed.")
    known = {_normal(name): name for name in names if isinstance(name, str)}
    terms: list[Term] = []
    for summand in _split(formula, "+"):
        if summand.strip() != "1":
            words = _split(summand, ":*")
            term = tuple(dict.fromkeys(_name(word, known, formula) for word in words))
            if len(term) > MAX_ORDER:
                raise InputError(
                    f"The term {summand.strip()!r} joins {len(term)} factors. The limit is"
                    f" {MAX_ORDER}."
                )
            terms += [part for n in range(len(term)) for part in combinations(term, n + 1)]
    return in_order(terms)


def in_order(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Each term once, with lower orders first and otherwise as written."""
    unique: dict[frozenset[str], Term] = {}
    for term in terms:
        unique.setdefault(frozenset(term), term)
    return tuple(sorted(unique.values(), key=len))


def factors_of(terms: Iterable[Term]) -> list[str]:
    return list(dict.fromkeys(factor for term in terms for factor in term))


def _split(text: str, operators: str) -> list[str]:
    """Split at the operators that are not between backticks."""
    pieces = [""]
    for token in re.findall("`[^`]*`|.", text, re.DOTALL):
        if token in operators:
            pieces.append("")
        else:
            pieces[-1] += token
    return pieces


def _name(word: str, known: dict[str, str], formula: str) -> str:
    name = _normal(word.strip().removeprefix("`").removesuffix("`"))
    if name not in known:
        raise InputError(
            f"The terms {formula!r} name {name!r}, which is not among: {', '.join(known)}. Join"
            " names with +, : or *, and put a name that holds one of these between backticks."
            " Functions are not evaluated."
        )
    return known[name]


def _normal(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())
