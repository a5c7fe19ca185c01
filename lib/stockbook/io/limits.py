"""Limits on what is read, all well above real use."""

from pathlib import Path

from stockbook.errors import InputError

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
PAGE_BYTES = 50 * MEGABYTE  # a chapter, a picture or a bibliography
UNPACKED_BYTES = 500 * MEGABYTE
ROWS = 2_000_000
COLUMNS = 1000
CELLS = 25_000_000
FIRST_YEAR, LAST_YEAR = 1500, 2200


def check_size(path: Path, limit: int | None = None) -> None:
    limit = limit or FILE_BYTES
    if (size := path.stat().st_size) > limit:
        raise InputError(
            f"the file holds {size / MEGABYTE:.0f} MB and the limit is {limit / MEGABYTE:.0f} MB."
            " Drop what is not used, or split it."
        )


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    if path.is_dir():
        raise InputError("this is a folder. Name a file in it.")
    if not path.is_file():
        raise InputError("no such file. Check its name and folder.")
    check_size(path, limit)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"the file cannot be opened ({error.strerror}). Close it in other programs and check"
            " its permissions."
        ) from None


def check_shape(rows: int, columns: int) -> None:
    _check(rows, ROWS, "rows")
    _check(columns, COLUMNS, "columns")
    check_cells(rows * columns)


def check_cells(cells: int) -> None:
    _check(cells, CELLS, "cells")


def _check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"the table spans at least {count:,} {what} and the limit is {limit:,}. Delete stray"
            " cells far from the data, or split the file."
        )
