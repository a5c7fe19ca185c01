"""A look inside an xlsx or ods file before it is loaded.

Both are zip archives. The loader lays a sheet out as a full rectangle, so a tiny file with one
far cell could exhaust memory.
"""

import re
import zipfile
from io import BytesIO
from xml.parsers import expat

from stockbook.errors import InputError
from stockbook.io import limits

# Real sheets compress about tenfold.
HIGHEST_RATIO, SMALL_BYTES = 200, 20 * limits.MEGABYTE
CELL = rb"<(?:\w+:)?c\s[^<>]*?\br=[\"']([A-Za-z]+)(\d+)[\"']"
FILLED = re.compile(CELL + rb"[^<>]*(?<!/)>")


def check(data: bytes) -> None:
    with zipfile.ZipFile(BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > min(limits.UNPACKED_BYTES, max(SMALL_BYTES, HIGHEST_RATIO * len(data))):
            raise InputError(
                f"the workbook unpacks to {size / limits.MEGABYTE:.0f} MB, and the limit is"
                f" {limits.UNPACKED_BYTES / limits.MEGABYTE:.0f} MB or {HIGHEST_RATIO} times its"
                " size. Save the table alone as CSV."
            )
        if not {"content.xml", "xl/workbook.xml"} & set(archive.namelist()):
            raise InputError(
                "this archive is not an xlsx or ods workbook. Unpack it, or save the table in one"
                " of those formats."
            )
        for name in archive.namelist():
            # Reading a member also proves that its declared size is true.
            content = archive.read(name)
            if name == "content.xml":
                _OdsExtent().check(content)
            elif b"sheetData" in content:
                _check_xlsx_extent(content)


def column_number(letters: bytes) -> int:
    return sum(26**place * (letter - 64) for place, letter in enumerate(letters.upper()[:-9:-1]))


def _check_xlsx_extent(content: bytes) -> None:
    letters, rows = set(), set()
    for cell in FILLED.finditer(content):
        letters.add(cell[1])
        rows.add(cell[2])
    limits.check_cells(max(map(int, rows), default=0) * max(map(column_number, letters), default=0))


class _OdsExtent:
    """Follows the last filled row and column, as both can be repeated any number of times."""

    def __init__(self) -> None:
        self.row = self.column = self.width = 0

    def check(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.Parse(content, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row = self.width = 0
        elif tag == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag.endswith("table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.width = max(self.width, self.column)
                limits.check_cells(self.row * self.width)
