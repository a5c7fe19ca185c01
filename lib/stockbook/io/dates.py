"""Months and dates, in English or French."""

import re
from contextlib import suppress
from datetime import datetime

from stockbook.io import limits, numbers
from stockbook.io.cells import Cell, CellError, Column
from stockbook.io.names import fold, words

MONTHS = (
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
)
WEEKDAY = re.compile(
    r"^((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    r"|(lun|mar|mercre|jeu|vendre|same)di|dimanche)\b",
    re.IGNORECASE,
)
TIME = re.compile(
    r"(?:T|,? )(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s?([AP]M)?\s?(?:Z|UTC|[-+]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(\d\d?)[-/. ](\d\d?)[-/. ](\d{4})")


def named_month(text: str) -> int | None:
    """The month of a name or of an abbreviation that fits only one."""
    start = fold(text)
    fitting = {
        month
        for names in MONTHS
        for month, name in enumerate(names.split(), 1)
        if len(start) >= 3 and name.startswith(start)
    }
    return fitting.pop() if len(fitting) == 1 else None


def month(cell: Cell, mark: str) -> int:
    with suppress(CellError):
        if 1 <= (value := named_month(str(cell)) or numbers.integer(cell, mark)) <= 12:
            return value
    raise CellError("is not a month. Write 1 to 12, or its name in English or French.")


def date(cell: Cell, dayfirst: bool) -> datetime:
    """The date, and the time of day as written, whatever its zone."""
    text, clock = _split_time(str(cell))
    if parts := _parts(text, dayfirst):
        with suppress(ValueError):
            if limits.FIRST_YEAR <= parts[0] <= limits.LAST_YEAR:
                return datetime(*parts, *clock)
    order = f" with the {'day' if dayfirst else 'month'} first" * bool(YEAR_LAST.fullmatch(text))
    raise CellError(f"is not a date{order}. Write it like 2005-04-23, with a four-digit year.")


def is_date(cell: Cell) -> bool:
    """Whether the cell has the form of a date with separators, even of one that does not exist."""
    text = _split_time(str(cell))[0]
    return not numbers.is_number(text) and _parts(text, True) is not None


def day_comes_first(column: Column) -> bool:
    """The order of day and month that the column's own dates prove."""
    pairs = {
        cell: (int(found[1]), int(found[2]))
        for cell in column.distinct
        if (found := YEAR_LAST.fullmatch(_split_time(str(cell))[0]))
    }
    day_first = sum(second <= 12 < first <= 31 for first, second in pairs.values())
    month_first = sum(first <= 12 < second <= 31 for first, second in pairs.values())
    if day_first or month_first:
        return day_first >= month_first
    for cell, (first, second) in pairs.items():
        if first != second and max(first, second) <= 12:
            raise column.refuse(
                cell,
                "is ambiguous: the day or the month may come first. Set `dayfirst: true` or"
                " `dayfirst: false`.",
            )
    return True


def _split_time(text: str) -> tuple[str, tuple[int, int, int]]:
    if not (found := TIME.search(text)):
        return text, (0, 0, 0)
    hour = int(found[1])
    if found[4]:
        hour = hour % 12 + 12 * (found[4].upper() == "PM")
    return text[: found.start()].strip(), (hour, int(found[2]), int(found[3] or 0))


def _parts(text: str, dayfirst: bool) -> tuple[int, int, int] | None:
    """Year, month and day."""
    if found := YEAR_FIRST.fullmatch(text):
        year, first, second = (int(part) for part in found.groups() if part)
        return year, first, second
    if found := YEAR_LAST.fullmatch(text):
        first, second, year = map(int, found.groups())
        return (year, second, first) if dayfirst else (year, first, second)
    spelt = " ".join(words(WEEKDAY.sub("", text).replace(",", " ")))
    spelt = re.sub(r"(?<=\d)(er|st|nd|rd|th)\b", "", spelt)
    found = re.fullmatch(r"(?P<day>\d\d?) ?(?P<month>[a-z]+) ?(?P<year>\d{4})", spelt) or (
        re.fullmatch(r"(?P<month>[a-z]+) (?P<day>\d\d?) (?P<year>\d{4})", spelt)
    )
    if found and (number := named_month(found["month"])):
        return int(found["year"]), number, int(found["day"])
    return None
