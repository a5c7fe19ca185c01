"""The cells of a sheet in an xlsx, xls or ods workbook."""

import zipfile
import zlib
from io import BytesIO
from xml.parsers.expat import ExpatError

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from stockbook.errors import InputError
from stockbook.io import archives, formulas, limits, names, numbers
from stockbook.io.cells import Cell, Grid
from stockbook.io.messages import listing, quote

ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    SyntaxError,
    ValueError,
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, XLS))


def read_grid(data: bytes, sheet: str | None) -> Grid:
    try:
        return _read_grid(data, sheet)
    except InputError:
        raise
    except BaseException as error:
        # The loader is written in Rust, whose panics have no class that can be imported.
        if not isinstance(error, DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "the workbook is damaged or has a password. Open it and save a plain copy."
        ) from None


def _read_grid(data: bytes, name: str | None) -> Grid:
    if data.startswith(ZIP):
        archives.check(data)
    with CalamineWorkbook.from_filelike(BytesIO(data)) as workbook:
        sheet = _choose(workbook, name)
        position = workbook.sheet_names.index(sheet.name)
    height, width = (last + 1 for last in sheet.end or (-1, -1))
    limits.check_shape(height, width)
    valueless = list(formulas.without_value(data, sheet.name, position))
    for row, column, _ in valueless:
        height, width = max(height, row + 1), max(width, column + 1)
    limits.check_shape(height, width)
    cells = np.full((height, width), "", dtype=object)
    for row, values in enumerate(sheet.to_python(skip_empty_area=False)):
        cells[row, : len(values)] = [_cell(value) for value in values]
    for row, column, text in valueless:
        cells[row, column] = text
    _repeat_merged_labels(cells, sheet)
    return Grid(cells, np.arange(1, height + 1))


def _choose(workbook: CalamineWorkbook, wanted: str | None) -> CalamineSheet:
    sheets = [entry for entry in workbook.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        titles = [entry.name for entry in sheets]
        if title := names.find_header(titles, str(wanted)):
            return workbook.get_sheet_by_name(title)
        raise InputError(
            f"`sheet` {quote(wanted)} does not exist. {names.suggest(titles, str(wanted))}"
        )
    filled = [
        sheet
        for entry in sheets
        if entry.visible == SheetVisibleEnum.Visible
        and (sheet := workbook.get_sheet_by_name(entry.name)).end is not None
    ]
    if not filled:
        raise InputError("the workbook's visible sheets are empty. Fill one in, or set `sheet`.")
    if len(filled) > 1:
        raise InputError(
            "several sheets have content. Set `sheet` to one of:"
            f" {listing(sheet.name for sheet in filled)}."
        )
    return filled[0]


def _cell(value: object) -> Cell:
    if isinstance(value, float) and np.isfinite(value):
        return str(int(value)) if value.is_integer() else value
    return str(value).strip().removesuffix(" 00:00:00")


def _repeat_merged_labels(cells: np.ndarray, sheet: CalamineSheet) -> None:
    """A name or year merged down several rows holds for each. A quantity must not count twice."""
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < cells.shape[0] and left < cells.shape[1]:
            label = cells[top, left]
            if not numbers.is_number(label) or "year" in (
                names.meaning(str(cell)) for cell in cells[: min(top, 20), left]
            ):
                cells[top : bottom + 1, left] = label
