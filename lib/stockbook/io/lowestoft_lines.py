"""The lines of a Lowestoft file, as working groups and old programs write them."""

import re
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.io import decoding, limits
from stockbook.io.messages import quote

NUMBER = re.compile(r"[-+]?(\d{1,30}(\.\d*)?|\.\d+)([eEdD][-+]?0?\d{1,2})?")  # D is Fortran's

Line = tuple[int, list[str]]


def read_lines(path: Path) -> list[tuple[int, str]]:
    """The lines after the title that hold something, with their numbers."""
    data = limits.read_bytes(path).rstrip(b"\x1a")  # DOS's end of file
    # Only the title is prose, so a doubtful code page does no harm.
    text = decoding.decode(data, decoding.unicode_encoding(data) or "latin-1")
    limits.check_shape(text.count("\n"), 1)
    lines = [(n, line.strip(" \t\xa0,;\x1a")) for n, line in enumerate(text.split("\n"), 1)]
    lines = [(n, line) for n, line in lines if line and (n == 1 or not line.startswith("#"))]
    titled = text.split("\n", 1)[0].strip() or (lines and not lines[0][1][0].isdigit())
    return lines[1:] if titled else lines


def uncommented(line: str) -> str:
    return re.split(r"\s#", line)[0].strip()


def split(line: tuple[int, str]) -> Line:
    return line[0], re.split(r"\s*[,;]\s*|\s+", line[1].split("#")[0].strip(" \t,;"))


def to_number(word: str) -> float:
    return np.nan if word == "NA" else float(word.lower().replace("d", "e"))


def leading_numbers(line: Line) -> list[float]:
    """Those that start the line, since a comment may follow. R writes a missing one as NA."""
    return list(
        map(to_number, takewhile(lambda word: word == "NA" or NUMBER.fullmatch(word), line[1]))
    )


def integers(line: Line, count: int, what: str) -> list[int]:
    number, words = line
    found = leading_numbers(line)
    if len(found) != count or not all(0 <= value < 1e9 and value % 1 == 0 for value in found):
        raise InputError(
            f"line {number}: a Lowestoft file has {what} here, not {quote(' '.join(words))}."
            " Correct the line."
        )
    return [int(value) for value in found]


def span(line: Line, name: str, lowest: int, highest: int) -> pd.Index:
    first, last = integers(line, 2, f"the first and last {name}")
    if not lowest <= first <= last <= highest:
        raise InputError(
            f"line {line[0]}: the {name}s run from {first} to {last}. Write the first, then the"
            f" last, between {lowest} and {highest}."
        )
    return pd.Index(np.arange(first, last + 1), name=name)
