"""The cells of a CSV or TSV file."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from io import StringIO

import numpy as np

from stockbook.errors import InputError
from stockbook.io import limits
from stockbook.io.cells import Grid
from stockbook.io.numbers import is_number

SEPARATORS = "\t;,|"  # in order of preference
DECLARED = re.compile(r'\A"?sep=(.)"?[;,\t ]*$', re.IGNORECASE | re.MULTILINE)
SAMPLE_CHARACTERS, SAMPLE_LINES = 50_000, 100


def read_grid(text: str) -> Grid:
    lines = text.count("\n")
    limits.check_shape(lines, 1)
    if declared := DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    limits.check_cells(lines + text.count(separator))
    # One flat list: a list for each row would keep the garbage collector busy.
    flat: list[str] = []
    rows, lengths = [], []
    trim = cache(str.strip)  # equal cells then share one string, which saves memory and time
    for row, record in _records(text, separator):
        flat += map(trim, record)
        rows.append(row)
        lengths.append(len(record))
    width = max(lengths, default=0)
    limits.check_shape(len(rows), width)
    cells = np.full((len(rows), width), "", dtype=object)
    cells[np.arange(width) < np.array(lengths, dtype=int)[:, None]] = np.fromiter(
        flat, dtype=object, count=len(flat)
    )
    return Grid(cells, np.array(rows), separator, np.array(lengths))


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line on which it starts."""
    row, widest = 1, 2
    try:
        reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
        for record in reader:
            if len(record) > widest:
                widest = len(record)
            if reader.line_num > row and _swallows_rows(record, separator, widest):
                raise csv.Error
            yield row, record
            row = reader.line_num + 1
    except (csv.Error, ValueError):
        raise InputError(
            f"row {row}: a cell runs on and on, most likely from a quotation mark that is not"
            " closed. Close or remove the mark."
        ) from None


def _swallows_rows(record: list[str], separator: str, width: int) -> bool:
    """Whether a quoted cell of several lines holds what looks like a row of data."""
    lines = (line.split(separator) for cell in record for line in cell.split("\n")[1:])
    return any(
        len(parts) > 1
        and (is_number(parts[0]) or (len(parts) >= width and any(map(is_number, parts))))
        for parts in lines
    )


def _separator(text: str) -> str:
    """The separator that frees the most numbers or, failing that, gives the most even rows."""
    sample = text[:SAMPLE_CHARACTERS].split("\n")[:SAMPLE_LINES]

    def merit(separator: str) -> tuple[int, int]:
        records = [record for record in csv.reader(sample, delimiter=separator) if len(record) > 1]
        numbers = sum(is_number(cell.strip()) for record in records for cell in record)
        return numbers, max(Counter(map(len, records)).values(), default=0)

    merits = {separator: merit(separator) for separator in SEPARATORS}
    return max(merits, key=merits.__getitem__) if max(merits.values()) > (0, 0) else ","
