"""Matching a header as it is asked for with a header as it was typed."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from difflib import get_close_matches

from stockbook.errors import InputError
from stockbook.io.messages import listing, quote

SYNONYMS = {
    "year": "years yr annee annees an",
    "month": "months mois",
    "week": "weeks semaine semaines",
    "day": "days jour jours",
    "date": "dates",
    "season": "saison",
    "step": "pas",
    "age": "ages",
    "catch": "catches capture captures prise prises",
    "landings": "landing debarquement debarquements",
    "effort": "efforts",
    "cpue": "pue",
    "index": "indice indices",
    "biomass": "biomasse",
    "weight": "weights poids",
    "length": "longueur",
    "maturity": "maturite",
    "depth": "profondeur",
    "duration": "duree",
    "species": "espece especes",
    "fleet": "flotte flottille flottile",
    "gear": "engin",
    "vessel": "navire bateau",
    "area": "zone",
    "country": "pays",
    "series": "serie",
    "value": "valeur",
}
ENGLISH = {word: name for name, words in SYNONYMS.items() for word in [name, *words.split()]}
# Only units: "CPUE (se)" is not the CPUE.
MEASURE = r"t|mt|kg|g|lbs?|tonnes?|tons?|m|cm|mm|km[2²]?|h|min|hours?|heures?|days?|jours?"
COUNT = r"n|no\.?|nb|ind\.?|numbers?|nombre|individus|fish|thousands?|milliers|millions?"
PER = r"( ?/ ?| per | par )[\w .’'°-]{1,25}"
UNITS = (
    rf"(en |in )?((['’]?[x×]? ?1?[ ,]?000s? ?)?({MEASURE})({PER}){{0,2}}|({COUNT})({PER}){{1,2}})"
)
UNIT = re.compile(rf"[(\[] ?{UNITS} ?[)\]]$", re.IGNORECASE)


def words(text: str) -> list[str]:
    """In lower case, without accents or punctuation; "10+" and "1.5" stay whole."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"(?:[^\W_]|(?<=\d)[-.,](?=\d))+|[+<>%]|^-(?=\d)", plain)


def said(header: str) -> set[str]:
    """Its words in English, with "ScientificSurvey2" taken apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[cm]m\b)", " ", header)
    return {ENGLISH.get(word, word) for word in words(spaced)}


def fold(text: str) -> str:
    return "".join(words(text))


def _in_english(text: str) -> str:
    return "".join(ENGLISH.get(word, word) for word in words(text))


def meaning(header: str) -> str:
    """A common header's English name, such as "catch" for "Captures (t)"."""
    return _in_english(UNIT.sub("", header))


def matches(headers: Iterable[str], wanted: str) -> list[str]:
    """The headers that match at the strictest level at which any does."""
    headers = list(headers)
    levels: list[Callable[[str], str]] = [str, str.casefold, fold, _in_english]
    for level in levels:
        if (key := level(wanted)) and (found := [h for h in headers if level(h) == key]):
            return found
    return [h for h in headers if key and meaning(h) == key]


def find_header(headers: Iterable[str], wanted: str) -> str | None:
    """The header that stands for `wanted`, whatever its case, accents, spacing or language."""
    found = matches(headers, wanted)
    if len(found) > 1:
        raise InputError(
            f"{quote(wanted)} could be any of {listing(found)}. Give each its own name, and write"
            " one of them exactly."
        )
    return found[0] if found else None


def suggest(headers: Iterable[str], wanted: str) -> str:
    """A remedy for a name that matches none of `headers`."""
    headers = list(headers)
    spellings = {level(header): header for header in headers for level in (meaning, fold)}
    nearest = get_close_matches(fold(wanted), spellings, n=1)
    guess = f"Did you mean {quote(spellings[nearest[0]])}? " if nearest else ""
    return f"{guess}Choose among: {listing(headers)}."
