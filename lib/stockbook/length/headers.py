"""What the headers and the labels of a file of lengths say."""

import re
from collections.abc import Iterable

from stockbook.io import names

LENGTH = set("length lengths taille tailles size lngt lngtclass len tl fl lt lf lm ml".split())
UNITS = ("cm", "mm")
# The length of something else, or a summary of the lengths.
OTHER = set(
    """mean moyenne moyen average median min max vessel boat pirogue loa mesh maille maillage net
    filet line ligne tow haul trait trip sample echantillon crew rain rainfall pluie m km
    code id type""".split()
)
COUNT = set(
    """count counts n nb no num number numbers nombre nombres effectif effectifs frequency
    frequence frequences freq individuals individus measured mesures hlnoatlngt""".split()
)
BESIDE_COUNT = set(
    "of de d at ind length raised total fish poissons catch thousands milliers".split()
)
SERIAL = re.compile(r"n ?[°º]|no\.?|num\.?", re.IGNORECASE)  # may number the fish, or count them
WEIGHED = {"kg", "g", "t", "tonnes", "weight"}
MARKS = {
    "midpoints": {"mid", "midpoint", "midpoints", "centre", "center", "milieu", "central"},
    "lower": {"lower", "inf", "inferieure", "below", "from"},
}
NUMBER = r"\d+(?:[.,]\d+)?"
CLASS = re.compile(
    rf"[\[(]?(?:[a-z]+[ _]?)?({NUMBER})(?: ?(?:[-–;]|, |to|à) ?({NUMBER}))? ?(?:[cm]m)?[\[\])]?",
    re.IGNORECASE,
)


def of_length(headers: Iterable[str]) -> list[str]:
    """Those that say length; or else those that are in cm or mm."""
    said = {h: names.said(h) for h in headers if as_class(h) is None}
    said = {h: words for h, words in said.items() if not words & (OTHER | COUNT)}
    named = [h for h, words in said.items() if words & LENGTH]
    return named or [h for h, words in said.items() if words & set(UNITS)]


def of_count(headers: Iterable[str], loosely: bool = False) -> list[str]:
    """Loosely, a catch or a value that is no weight is one too."""
    wanted = COUNT | ({"catch", "value", "fish", "poissons"} if loosely else set())
    rest = wanted | BESIDE_COUNT
    said = {header: names.said(names.UNIT.sub("", header)) for header in headers}
    return [h for h, w in said.items() if w & wanted and w <= rest and not names.said(h) & WEIGHED]


def of_classes(headers: Iterable[str]) -> list[str]:
    """Those that are themselves lengths. An open class, such as "60+", is among them."""
    return [h for h in headers if as_class(h.strip("+<>≥≤ ")) and not h.startswith("column")]


def as_class(label: object) -> tuple[float, bool] | None:
    """Its length, and whether it is written as a range, such as "20-24", that starts there."""
    found = CLASS.fullmatch(str(label).strip())
    return (float(found[1].replace(",", ".")), bool(found[2])) if found else None


def unit(headers: Iterable[str]) -> str | None:
    found = {word for header in headers for word in names.said(header)} & set(UNITS)
    return found.pop() if len(found) == 1 else None


def marks(header: str) -> str | None:
    return next((key for key, words in MARKS.items() if names.said(header) & words), None)
