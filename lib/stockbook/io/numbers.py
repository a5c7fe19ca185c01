"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

from stockbook.io import limits
from stockbook.io.cells import Cell, CellError, Column, Table
from stockbook.text import PLAIN_YEARS, Calendar

DASHES = {"-", "--", "–", "—", "−", ".", "..", "...", "…"}
MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "nd", "n/d", "n.d.", "n.d", *DASHES}
OTHER = {".": ",", ",": "."}
NAMES = {".": "point", ",": "comma"}
SPACES = " \xa0\u202f\u2009\u2007'’"
PATTERNS = {
    mark: re.compile(
        rf"[-+−]?(?=[{mark}]?[0-9])"
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other}{SPACES}])[0-9]{{3}}((?P=gap)[0-9]{{3}})*)"
        rf"([{mark}][0-9]*)?([eE][-+]?[0-9]+)?"
    )
    for mark, other in OTHER.items()
}
TO_PYTHON = {
    mark: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(other + SPACES, ""))
    for mark, other in OTHER.items()
}
TWO_READINGS = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
FISHING_YEAR = re.compile(r"([0-9]{4})( ?[-–/] ?)([0-9]{2}|[0-9]{4})")
LARGEST_INTEGER = 2**53


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(p.fullmatch(cell) for p in PATTERNS.values())


def first_year(text: str) -> str:
    """The first year of a label of two in a row, such as 2003/04; any other text as it is."""
    found = FISHING_YEAR.fullmatch(text)
    return found[1] if found and str(int(found[1]) + 1).endswith(found[3]) else text


def calendar(column: Column) -> Calendar:
    """How a column of years that has been read writes them."""
    found = next(filter(None, (FISHING_YEAR.fullmatch(str(c)) for c in column.distinct)), None)
    return Calendar(found[2], len(found[3])) if found else PLAIN_YEARS


def is_year(text: str) -> bool:
    text = first_year(text)
    return bool(re.fullmatch("[0-9]{4}", text)) and (
        limits.FIRST_YEAR <= int(text) <= limits.LAST_YEAR
    )


def number(cell: Cell, mark: str) -> float:
    """NaN if the cell is missing."""
    if not isinstance(cell, str):
        return cell
    if PATTERNS[mark].fullmatch(cell):
        if math.isfinite(value := float(cell.translate(TO_PYTHON[mark]))):
            return value
    elif is_missing(cell):
        return math.nan
    elif is_number(cell):
        raise CellError(
            f"does not fit the decimal {NAMES[mark]} that this column is read with. Write all its"
            " numbers one way, and check `decimal`."
        )
    elif cell.startswith("="):
        raise CellError(
            "is a formula with no saved result. Open the file in a spreadsheet, recalculate it and"
            " save it."
        )
    raise CellError("is not a number. Write the number alone, or nothing if it is unknown.")


def integer(cell: Cell, mark: str, what: str = "a whole number") -> int:
    if is_missing(cell):
        raise CellError(f"should be {what}. Fill it in, or delete the row.")
    with suppress(CellError):
        if (value := number(cell, mark)).is_integer() and abs(value) < LARGEST_INTEGER:
            return int(value)
    raise CellError(
        f"is not {what}. Write its digits alone or, if the row is a closing note, start it with"
        " 'Note:'."
    )


def year(cell: Cell, mark: str) -> int:
    if isinstance(cell, str) and FISHING_YEAR.fullmatch(cell := first_year(cell)):
        raise CellError("is not a year, nor a fishing year such as 2003/04. Correct it.")
    if limits.FIRST_YEAR <= (value := integer(cell, mark, "a year")) <= limits.LAST_YEAR:
        return value
    raise CellError(
        f"is not a year from {limits.FIRST_YEAR} to {limits.LAST_YEAR}. Write all four digits."
    )


def decimal_mark(column: Column, table: Table) -> str:
    """The column's decimal mark. "1,234" is read only if other cells show what its comma does."""
    texts = [cell for cell in column.distinct if isinstance(cell, str)]
    doubtful = {found[1]: text for text in texts[::-1] if (found := TWO_READINGS.fullmatch(text))}
    shown, grouped = _evidence(texts)
    if not doubtful:
        return max(".,", key=shown.count)
    if not shown:
        shown, grouped = _evidence(_numeric_texts(table))
        if not shown and table.separator == ",":
            shown = ["."]
    for sign, text in doubtful.items():
        # A decimal point elsewhere does not prove that a comma marks thousands.
        if set(shown) != {sign} and not (set(shown) == {OTHER[sign]} and grouped):
            raise column.refuse(
                text,
                f"is ambiguous: the {NAMES[sign]} may mark decimals or thousands. Set"
                f' `decimal: "{sign}"` for decimals or `decimal: "{OTHER[sign]}"` for thousands.',
            )
    return shown[0]


def _evidence(texts: Iterable[str]) -> tuple[list[str], bool]:
    """The mark of each text that fits only one, and whether any has the other for thousands."""
    shown, grouped = [], False
    for text in texts:
        if "." in text or "," in text:
            fitting = [mark for mark, pattern in PATTERNS.items() if pattern.fullmatch(text)]
            if len(fitting) == 1:
                shown.append(fitting[0])
                grouped = grouped or OTHER[fitting[0]] in text
    return shown, grouped


def _numeric_texts(table: Table) -> Iterable[str]:
    for column in table.columns:
        if all(is_number(cell) or is_missing(cell) for cell in column.distinct):
            yield from (cell for cell in column.distinct if isinstance(cell, str))
