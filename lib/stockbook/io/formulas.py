"""Cells that load as empty or as zero, though they hold an error or a formula with no result."""

import re
import struct
import zipfile
from collections.abc import Iterator
from io import BytesIO
from itertools import product
from typing import Any
from xml.etree import ElementTree

from stockbook.io import limits
from stockbook.io.archives import column_number

Found = Iterator[tuple[int, int, str]]  # row, column, and the text to show in a refusal
FORMULA = "=formula"  # where a cell does not spell out its own
XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
XLS_NO_RESULT = re.compile(rb"(?s)\x06\x00..(....)..\x03\x00{5}\xff\xff[\x00-\x03]\x00{5}")


def without_value(data: bytes, sheet: str, position: int) -> Found:
    """Of the sheet with this name, and this position among the workbook's."""
    if not data.startswith(b"PK"):
        yield from _in_xls(data, position)
        return
    with zipfile.ZipFile(BytesIO(data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            # XlsxWriter saves a zero for each formula, and asks Excel to work them out.
            pending = bool(
                re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
            )
            yield from _in_xlsx(archive.read(_member(archive, sheet)), pending)
        else:
            yield from _in_ods(archive.read("content.xml"), position)


def _member(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    entry = {entry.get("name"): entry for entry in sheets}[sheet]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {link.get("Id"): link.attrib["Target"] for link in links}[_attributes(entry)["id"]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _attributes(element: Any) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def _elements(content: bytes, *names: str) -> Iterator[Any]:
    for _, element in ElementTree.iterparse(BytesIO(content)):
        if element.tag.rpartition("}")[2] in names:
            yield element
            element.clear()


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, column_number(letters.encode()) - 1


def _in_xlsx(content: bytes, pending: bool) -> Found:
    if not re.search(rb"""[<:]f[\s>/]|t=["']e["']""", content):
        return
    row = -1
    for cells in _elements(content, "row"):
        row, column = int(cells.get("r", row + 2)) - 1, -1
        for cell in cells:
            column = _place(cell.get("r"))[1] if cell.get("r") else column + 1
            formula, value = cell.find("{*}f"), cell.findtext("{*}v")
            blank = value == "" and cell.get("t") == "str"  # the result of =IF(..., "")
            saved = (value or blank or cell.find("{*}is") is not None) and not (
                pending and value == "0"
            )
            if cell.get("t") == "e" and value:
                yield row, column, value
            elif formula is not None and not saved:
                spread = formula.get("ref", "") if formula.get("t") == "array" else ""
                bottom, right = _place(spread.rpartition(":")[2]) if spread else (row, column)
                limits.check_shape(bottom + 1, right + 1)
                for place in product(range(row, bottom + 1), range(column, right + 1)):
                    yield *place, f"={formula.text}" if formula.text else FORMULA


def _in_ods(content: bytes, position: int) -> Found:
    row = sheet = 0
    for element in _elements(content, "table", "table-row") if b":formula=" in content else ():
        if element.tag.endswith("}table"):
            row, sheet = 0, sheet + 1
            continue
        column, rows = 0, int(_attributes(element).get("number-rows-repeated", 1))
        for cell in element if sheet == position else ():
            said = _attributes(cell)
            columns, shown = int(said.get("number-columns-repeated", 1)), "".join(cell.itertext())
            failed = said.get("value-type") == "error"
            valued = any(key.endswith("value") for key in said) or cell.find("{*}p") is not None
            if "formula" in said and (failed or not valued):
                for place in product(range(row, row + rows), range(column, column + columns)):
                    yield *place, shown if failed else FORMULA
            column += columns
        row += rows


def _in_xls(data: bytes, position: int) -> Found:
    """A spreadsheet saves every result, and its document's properties. A script saves neither."""
    if "SummaryInformation".encode("utf-16-le") not in data:
        for sheet in data.split(XLS_SHEET)[position + 1 : position + 2]:
            for place in XLS_NO_RESULT.findall(sheet):
                row, column = struct.unpack("<HH", place)
                yield row, column, FORMULA
