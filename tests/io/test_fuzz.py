"""Damaged input gives a result or an InputError: never another exception, and never a hang."""

import faulthandler
import os
import random
import re
import zipfile
from contextlib import suppress
from io import BytesIO

import pandas as pd
import pytest

from damage import damaged
from stockbook import InputError, io, translations
from stockbook.book import prose
from stockbook.core.settings.loading import load
from stockbook.indices.terms import parse_terms
from stockbook.schema import Settings

ROUNDS = int(os.environ.get("STOCKBOOK_FUZZ", 400))
LONG = b"Title\nyear;month;date;zone;catch\n;;;;t\n2001;1;03/01/2001;a;1,5\n2002;mai;23/05/2002;b;2\nTotal;;;;3,5\n"
ACROSS = b"series,2001,2002,2003\ncatch,120,135,1.5\ncpue,1.4,1.2,NA\n"
LOWESTOFT = b"Catch\n1 2\n2001 2003\n1 3\n1\n1 2 3\n4 5 6\n7 8 9\n"
FLEETS = b"Tuning\n102\nA\n2001 2002\n1 1 0.5 0.75\n1 2\n1 5 6\n1 7 8\nB\n2002 2002\n1 1 0 1\n2 2\n10 3\n"
INDEX = b"Index\n1\n****\ncn.txt\n****\n****\n****\n****\n****\n****\n****\n****\nfleets.txt\n"
SETTINGS = b"title: T\nauthor: [A, {name: B, affiliation: C}]\ndate: 2026-05-04\nstocks:\n  010: {name: A, catch: {file: a, value: b, where: {z: 1.50}}}\n"
ENTRIES = b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n#, fuzzy\nmsgid "a"\nmsgstr "b"\n\nmsgid "{x} t"\nmsgstr ""\n"{x:.1f} t"\n'
PAGE = b"# A\n\n$4 and $x$[^a]\n\n[^a]: b\n\n| a | b |\n|---|---|\n| 1 | c |\n\n:::{note} T\n:name: n\n> - d\n:::\n% e\n"
COLUMNS = {kind: (kind, kind) for kind in ("year", "month", "date")} | {"c": ("catch", "number")}


def tables(path):
    with suppress(InputError):
        io.read_columns(path, COLUMNS, optional=("month", "date"))
    return io.read_table(path)


def page(path):
    text = path.read_bytes().decode("latin-1").replace("\r", "").replace("\0", "")
    return prose.rewrite(text, str.upper), list(prose.losses(text)), prose.as_sections([text])


READERS = {
    "table": (LONG, tables),
    "years across": (ACROSS, tables),
    "lowestoft": (LOWESTOFT, io.read_lowestoft),
    "tuning": (FLEETS, io.read_lowestoft_fleets),
    "index file": (INDEX, io.read_lowestoft_set),
    "terms": (
        b"1 + a*b + `c d`:a",
        lambda p: parse_terms(p.read_text("latin-1"), ["a", "b", "c d"]),
    ),
    "settings": (SETTINGS, lambda path: load(path, Settings)),
    "translations": (ENTRIES, lambda path: translations.in_use(path, own=False)),
    "page": (PAGE, page),
}


def survives(read, path, make):
    chance, refused = random.Random(1), 0
    faulthandler.dump_traceback_later(60 + ROUNDS, exit=True)
    try:
        for _ in range(ROUNDS):
            path.write_bytes(data := make(chance))
            try:
                read(path)
            except InputError:
                refused += 1
            except Exception as error:
                pytest.fail(f"{error!r:.300} from {data[:600]!r}")
    finally:
        faulthandler.cancel_dump_traceback_later()
    return refused


@pytest.mark.slow
@pytest.mark.parametrize("name", READERS)
def test_text(tmp_path, name):
    (data, read), path = READERS[name], tmp_path / "file.txt"
    for file, content in {"cn.txt": LOWESTOFT, "fleets.txt": FLEETS, "file.txt": data}.items():
        (tmp_path / file).write_bytes(content)
    read(path)
    refused = survives(read, path, lambda chance: damaged(data, chance))
    assert 0 < refused < ROUNDS or name == "page"


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_the_inside_of_a_workbook(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    pd.DataFrame({"year": [2001, 2002], "catch": [1.5, 2], "x": ["=B2", "a"]}).to_excel(path)
    with zipfile.ZipFile(path) as book:
        members = {name: book.read(name) for name in book.namelist()}

    def make(chance):
        hit = chance.choice([name for name in members if re.search("sheet|content|workbook", name)])
        with zipfile.ZipFile(copy := BytesIO(), "w") as book:
            for name, content in members.items():
                book.writestr(name, damaged(content, chance) if name == hit else content)
        return copy.getvalue()

    assert 0 < survives(tables, path, make) < ROUNDS
