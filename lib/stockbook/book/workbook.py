"""Every table as it is shown, in one workbook. The CSV files keep the full precision."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from stockbook.book.edition import Edition
from stockbook.book.markup import anchor
from stockbook.text import display, tr

FILE = "tables.xlsx"
BOLD, LINK = Font(bold=True), Font(color="14507A", underline="single")
WIDEST = 45  # letters in a column


def write(edition: Edition, numbers: dict[str, str], path: Path) -> None:
    """`numbers` has what the report calls each label. A tab's name is its place in the list."""
    book = Workbook(write_only=True)
    listed = _tab(book, str(tr("Contents")), [6, 28, 14, 120])
    listed.append([_text(listed, edition.inputs.settings.title, BOLD)])
    tables = ((p, i) for p in edition.pages.values() for i in p.items if i["kind"] == "table")
    for place, (page, item) in enumerate(tables, 1):
        number = numbers.get(anchor(page, item), "")
        _table(book, str(place), f"{number} {item['caption']}".strip(), page.title, item)
        link = _text(listed, str(place), LINK)
        link.hyperlink = Hyperlink("", location=f"'{place}'!A1")
        listed.append([link, *(_text(listed, t) for t in (page.title, number, item["caption"]))])
    book.save(path)


def _tab(book: Workbook, name: str, widths: Iterable[int]) -> Any:
    tab = book.create_sheet(name)
    for column, width in enumerate(widths, 1):
        tab.column_dimensions[get_column_letter(column)].width = width
    return tab


def _table(book: Workbook, name: str, caption: str, page: str, item: dict[str, Any]) -> None:
    columns = zip(item["header"], *item["rows"], strict=True)
    tab = _tab(book, name, (min(max(map(len, cells)) + 3, WIDEST) for cells in columns))
    tab.append([_text(tab, caption, BOLD)])
    tab.append([_text(tab, page)])
    tab.append([_text(tab, label, BOLD) for label in item["header"]])
    for row in item["rows"]:
        pairs = zip(row, item["numeric"], strict=True)
        tab.append([(_number if numeric else _text)(tab, cell) for cell, numeric in pairs])


def _text(tab: Any, text: str, font: Font | None = None) -> Any:
    cell = WriteOnlyCell(tab, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(text)))
    cell.data_type = "s"  # never a formula
    if font:
        cell.font = font
    return cell


def _number(tab: Any, text: str) -> Any:
    """One that can be computed with, formatted as it was printed. An interval stays text."""
    group, point = re.findall(r"\D", display(1000.5, ",.1f"))
    plain = text.translate(str.maketrans({group: "", point: ".", "−": "-"}))
    if not (found := re.fullmatch(r"(\+?)(-?\d+(\.\d+)?)(%?)", plain)):
        return _text(tab, text)
    sign, value, decimals, percent = found.groups("")
    cell = WriteOnlyCell(tab, float(value + "e-2" * bool(percent)))
    whole = "#,##0" if re.search(rf"\d{re.escape(group)}\d", text) else "0"
    cell.number_format = sign + whole + re.sub(r"\d", "0", decimals) + percent
    return cell
