"""Workbooks, limits, and seeded properties over every format."""

import csv
import zipfile
from contextlib import suppress
from datetime import datetime
from itertools import product, zip_longest

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from stockbook import InputError, io
from stockbook.io import limits

FORMATS = ["xlsx", "xls", "ods"]
SEEDED = settings(derandomize=True, deadline=None, max_examples=150, database=None)


def save(path, **sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    style = "yyyy-mm-dd" if isinstance(cell, datetime) else "General"
                    sheet.write(i, j, cell, xlwt.easyxf(num_format_str=style))
        book.save(path)
    else:
        with pd.ExcelWriter(str(path)) as writer:
            for name, rows in sheets.items():
                frame = pd.DataFrame(zip_longest(*rows), dtype=object).T
                frame.to_excel(writer, sheet_name=name, header=False, index=False)
    return path


def rewrite(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    members[member] = members[member].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("suffix", FORMATS)
def test_stored_numbers_and_dates_are_not_ambiguous(tmp_path, suffix):
    rows = [[], [None, "date", "cpue"], [None, datetime(2005, 4, 3), 1.234]]
    path = save(tmp_path / f"a.{suffix}", Data=rows)
    table = io.read_columns(path, {"d": ("date", "date"), "i": ("cpue", "number")}, decimal=",")
    assert table.to_dict("index") == {3: {"d": pd.Timestamp("2005-04-03"), "i": 1.234}}
    assert io.read_table(path).to_numpy().tolist() == [["2005-04-03", 1.234]]


@pytest.mark.parametrize("suffix", FORMATS)
def test_several_sheets_need_the_setting(tmp_path, suffix):
    one, two = [["year", "catch"], [2001, 5]], [["year", "catch"], [2001, 6]]
    path = save(tmp_path / f"a.{suffix}", Thiof=one, Mérou=two)
    with pytest.raises(InputError, match="`sheet` to one of: 'Thiof', 'Mérou'"):
        io.read_table(path)
    with pytest.raises(InputError, match="Did you mean 'Thiof'"):
        io.read_table(path, sheet="Tiof")
    assert io.read_table(path, sheet="merou")["catch"].tolist() == [6]


def test_errors_and_uncalculated_formulas_are_not_missing_values(tmp_path):
    rows = [["year", "catch"], [2001, "#REF!"], [2002, "#N/A"], [2003, "=B2*2"]]
    with pytest.raises(InputError) as error:
        io.read_columns(save(tmp_path / "a.xlsx", Data=rows), {"c": ("catch", "number")})
    first, second = error.value.problems
    assert "row 2, column 'catch': '#REF!'" in first
    assert "row 4, column 'catch': '=B2*2'" in second


def test_merged_labels_repeat_and_merged_quantities_do_not(tmp_path):
    book = openpyxl.Workbook()
    for row in (["year", "fleet", "catch"], [2001, "A", 5], [None, None, None], [2002, "B", 6]):
        book.active.append(row)
    for letter in "ABC":
        book.active.merge_cells(f"{letter}2:{letter}3")
    book.save(tmp_path / "a.xlsx")
    table = io.read_table(tmp_path / "a.xlsx")
    assert table[["year", "fleet"]].to_numpy().tolist() == [[2001, "A"], [2001, "A"], [2002, "B"]]
    assert table["catch"].sum() == 11


def test_a_far_cell_is_refused_before_the_sheet_is_loaded(tmp_path):
    rows = [["year", "catch"], [2001, 5]]
    xlsx, ods = save(tmp_path / "a.xlsx", Data=rows), save(tmp_path / "a.ods", Data=rows)
    rewrite(xlsx, "xl/worksheets/sheet1.xml", b'r="B2"', b'r="XFD1048576"')
    repeated = b'<table:table-row table:number-rows-repeated="999999999">'
    rewrite(ods, "content.xml", b"<table:table-row>", repeated)
    for path in (xlsx, ods):
        with pytest.raises(InputError, match="cells and the limit is"):
            io.read_table(path)


def test_empty_formatted_rows_are_not_counted(tmp_path):
    path = save(tmp_path / "a.ods", Data=[["year", "catch"], [2001, 5]])
    padding = (
        b'<table:table-row table:number-rows-repeated="1048574"><table:table-cell'
        b' table:number-columns-repeated="16384"/></table:table-row></table:table>'
    )
    rewrite(path, "content.xml", b"</table:table>", padding)
    assert io.read_table(path).shape == (1, 2)


def test_a_zip_bomb_is_refused(tmp_path):
    path = save(tmp_path / "a.xlsx", Data=[["year", "catch"], [2001, 5]])
    rewrite(path, "xl/worksheets/sheet1.xml", b"<sheetData>", b"<sheetData>" + b" " * 25_000_000)
    with pytest.raises(InputError, match="unpacks to 25 MB"):
        io.read_table(path)


def test_limits_of_text_files(tmp_path):
    path = tmp_path / "a.csv"
    for text, what in (("1\n" * (limits.ROWS + 1), "rows"), ("a," * limits.COLUMNS, "columns")):
        path.write_text(text)
        with pytest.raises(InputError, match=f"{what} and the limit is"):
            io.read_table(path)
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit is 200 MB"):
        io.read_table(path)
    path.unlink()
    with pytest.raises(InputError, match="no such file"):
        io.read_table(path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_truncated_workbook_gets_a_message(tmp_path, suffix):
    path = save(tmp_path / f"a.{suffix}", Data=[["year", "catch"], [2001, 5]])
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(InputError, match="damaged"):
        io.read_table(path)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@st.composite
def untidy_series(draw):
    """A yearly table, and its rows with titles, totals and notes."""
    years = draw(st.lists(st.integers(1950, 2030), min_size=2, max_size=8, unique=True))
    value = st.none() | st.integers(0, 3000) | st.integers(0, 10**9).map(lambda n: n / 1000)
    truth = [[year, draw(value), draw(value)] for year in years]
    missing = draw(st.sampled_from([None, "NA", "-", "nd"]))
    rows = [draw(st.sampled_from([["year", "catch", "cpue"], ["ANNÉE", " Prises ", "PUE"]]))]
    rows += [[missing if cell is None else cell for cell in row] for row in truth]
    if draw(st.booleans()):
        rows = [list(row) for row in zip(*rows, strict=True)]
    elif draw(st.booleans()):
        rows.append(["Total", sum(row[1] or 0 for row in truth), None])
    above = draw(
        st.lists(st.sampled_from([[], ["Mérou, 1950-2030"], ["Unité :", "t"]]), max_size=3)
    )
    below = draw(
        st.lists(st.sampled_from([[], ["Source : CRODT, 2020"], ["* estimé"]]), max_size=3)
    )
    margin = [None] * draw(st.integers(0, 2))
    return truth, [margin + row for row in above + rows + below]


def check(path, truth, **options):
    wanted = {"year": ("year", "year"), "catch": ("catch", "number"), "cpue": ("cpue", "number")}
    for table in (io.read_columns(path, wanted, **options), io.read_table(path, **options)):
        np.testing.assert_array_equal(table.to_numpy(float), np.array(truth, float))


STYLES = [(mark, gap) for mark, gap in product(".,", ["", " ", "\xa0", ".", ","]) if mark != gap]


@SEEDED
@given(
    untidy_series(),
    st.sampled_from(",;\t"),
    st.sampled_from(STYLES),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_a_text_file_gives_the_truth_or_asks_for_the_decimal(
    folder, series, separator, style, encoding
):
    (truth, rows), (mark, gap) = series, style
    years = [row[0] for row in truth]

    def written(cell):
        if isinstance(cell, float) or (isinstance(cell, int) and cell not in years):
            return f"{cell:,}".translate(str.maketrans({".": mark, ",": gap}))
        return cell

    path = folder / "a.csv"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows([map(written, row) for row in rows])
    check(path, truth, decimal=mark)
    if (separator, gap) != (",", "."):  # there 1.234 is taken for what it is in a clean file
        try:
            check(path, truth)
        except InputError as error:
            assert all("is ambiguous" in problem for problem in error.problems)


@settings(SEEDED, max_examples=45)
@given(untidy_series(), st.sampled_from(FORMATS))
def test_a_workbook_gives_the_truth(folder, series, suffix):
    truth, rows = series
    check(save(folder / f"a.{suffix}", Data=rows), truth)


PIECES = [
    *',,,;\t\n\n\n"',
    "year",
    "catch",
    "2001",
    "2002",
    "1.5",
    "Total",
    "NA",
    "é",
    "3/4/2005",
    " ",
]


@settings(SEEDED, max_examples=500)
@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from(PIECES), max_size=40).map(lambda p: "".join(p).encode())
)
def test_any_bytes_give_a_table_or_a_message(folder, data):
    path = folder / "a.csv"
    path.write_bytes(data)
    wanted = {"year": ("year", "year"), "catch": ("catch", "number")}
    for read in (io.read_table, io.read_lowestoft, lambda path: io.read_columns(path, wanted)):
        with suppress(InputError):
            assert len(read(path)) > 0
