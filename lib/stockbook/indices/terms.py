"""Model formulas, read as names joined by +, : and *. No part of one is ever evaluated."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import combinations

from stockbook.errors import InputError

Term = tuple[str, ...]  # one factor or `Call`, or those of an interaction
MAX_ORDER = 3
MAX_LENGTH = 5000
MAX_DF = 100
# How each is written, its number of columns, and its least df if it takes one.
FUNCTIONS = {
    "linear": ("linear(x)", 1, None),
    "spline": ("spline(x, df)", 1, 1),
    "smooth": ("smooth(x, y, df)", 2, 3),
    "random": ("random(factor)", 1, None),
}


class Call(str):
    """One of FUNCTIONS, as it is written: spline(depth, 4)."""

    function: str
    columns: tuple[str, ...]
    df: int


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
            term = tuple(dict.fromkeys(_variable(word, known, formula) for word in words))
            if is_shrunken(term) and curves_of([term]):
                raise InputError(f"In {summand.strip()!r}, random() can only meet factors.")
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


def written(terms: Iterable[Term]) -> str:
    """The formula that `parse_terms` reads as these terms."""

    def word(name: str) -> str:
        if not isinstance(name, Call):
            return f"`{name}`"
        df = [str(name.df)] if FUNCTIONS[name.function][2] else []
        return f"{name.function}({', '.join([*map(word, name.columns), *df])})"

    return " + ".join(":".join(map(word, term)) for term in terms) or "1"


def factors_of(terms: Iterable[Term]) -> list[str]:
    """The columns that they take as factors, shrunken or not."""
    names = (name for term in terms for name in term if not curves_of([(name,)]))
    return list(dict.fromkeys(n.columns[0] if isinstance(n, Call) else n for n in names))


def curves_of(terms: Iterable[Term]) -> list[Call]:
    """Their functions of measurements."""
    calls = (name for term in terms for name in term if isinstance(name, Call))
    return list(dict.fromkeys(call for call in calls if call.function != "random"))


def measurements_of(terms: Iterable[Term]) -> list[str]:
    return list(dict.fromkeys(column for call in curves_of(terms) for column in call.columns))


def is_shrunken(term: Term) -> bool:
    return any(isinstance(name, Call) and name.function == "random" for name in term)


def _split(text: str, operators: str) -> list[str]:
    """Split at the operators that are not between backticks."""
    pieces = [""]
    for token in re.findall("`[^`]*`|.", text, re.DOTALL):
        if token in operators:
            pieces.append("")
        else:
            pieces[-1] += token
    return pieces


def _variable(word: str, known: dict[str, str], formula: str) -> str:
    found = re.fullmatch(r"(\w+)\s*\((.*)\)", word.strip(), re.DOTALL)
    if not found or found[1] not in FUNCTIONS or _normal(word) in known:
        return _name(word, known, formula)
    form, count, least = FUNCTIONS[found[1]]
    arguments = _split(found[2], ",")
    df = arguments.pop().strip() if least else "1"
    if len(arguments) != count or not (df.isdecimal() and (least or 1) <= float(df) <= MAX_DF):
        allowed = f", with df from {least} to {MAX_DF}" if least else ""
        raise InputError(f"Write {word.strip()!r} as {form}{allowed}.")
    columns = tuple(_name(argument, known, formula) for argument in arguments)
    call = Call(f"{found[1]}({', '.join([*columns, *[str(int(df))] * bool(least)])})")
    call.function, call.columns, call.df = found[1], columns, int(df)
    return call


def _name(word: str, known: dict[str, str], formula: str) -> str:
    name = _normal(word.strip().removeprefix("`").removesuffix("`"))
    if name not in known:
        raise InputError(
            f"The terms {formula!r} name {name!r}, which is not among: {', '.join(known)}. Join"
            " names with +, : or *, and put a name that holds one of these between backticks."
            f" The functions are {', '.join(form for form, _, _ in FUNCTIONS.values())}; others"
            " are not evaluated."
        )
    return known[name]


def _normal(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())
