"""Codes such as 010 or 27.10, which look like numbers and are compared as they are written."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import pandas as pd

from stockbook.errors import InputError
from stockbook.io.messages import listing
from stockbook.io.names import fold, suggest


def choose(column: pd.Series, wanted: Iterable[str]) -> tuple[pd.Series, list[str]]:
    """Which cells hold one of these codes; and a note on each other spelling of one.

    A spreadsheet drops a code's zeros, so a number's other spelling serves if it is the only one.
    """
    present, chosen, notes = list(map(str, column.dropna().unique())), [], []
    codes = [unicodedata.normalize("NFC", code) for code in wanted]
    for code in codes:
        alike = [cell for cell in present if _value(cell) == _value(code)]
        same = [cell for cell in alike if _plain(cell) == _plain(code)]
        others = [cell for cell in alike if _plain(cell) not in map(_plain, codes)]
        if not same and len(others) != 1:
            raise InputError(f"no row {column.name} is {code!r}. {suggest(present, code)}")
        if others:
            verdict = "left out" if same else "taken for it"
            notes.append(
                f"{column.name} is {code!r}: the rows with {listing(others)} are {verdict}"
            )
        chosen += same or others
    for code in codes:
        if spelt := [cell for cell in present if cell not in chosen and spelt_alike(cell, code)]:
            notes.append(f"{column.name} is {code!r}: the rows with {listing(spelt)} are left out")
    return column.isin(chosen), notes


def spelt_alike(first: str, second: str) -> bool:
    """Words that differ only in their case, accents, spaces or punctuation."""
    return bool(re.search(r"[^\W\d]{2}", first)) and fold(first) == fold(second)


def are_codes(cells: list[Any]) -> bool:
    """Such as 010, or ICES's rectangle 29E8, which is no power of ten."""
    rectangles = all(re.fullmatch(r"\d\d[A-M]\d", str(cell)) for cell in cells)
    return bool(cells) and (rectangles or any(map(has_leading_zero, cells)))


def has_leading_zero(cell: object) -> bool:
    return bool(re.fullmatch(r"0[0-9]+", str(cell)))


def _plain(code: str) -> str:
    """Programs write 2005 as 2005.0, and a decimal mark as they please."""
    return re.sub(r"^(-?[0-9]+)\.0$", r"\1", re.sub(r"^(-?[0-9]+),(?=[0-9]+$)", r"\1.", code))


def _value(code: str) -> float | str:
    if re.fullmatch(r"[-+]?[0-9]{1,15}(\.[0-9]*)?", _plain(code)):
        return float(_plain(code))
    return {"true": 1, "false": 0}.get(code.lower(), code)
