"""`new` on each kind of file, however it was saved, and however it was damaged."""

import os
import random
import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from books import CASES
from damage import damaged
from every_kind import OPTIONS, TABLES, as_read, exchange
from stockbook import InputError
from stockbook.commands.checking import check
from stockbook.commands.starting.files import Request
from stockbook.commands.starting.folder import start
from stockbook.commands.starting.lengths import BIOLOGY

ROUNDS = int(os.environ.get("STOCKBOOK_FUZZ", 25))
SPOILT = ["12", "1,234.5", "n/d", "3 t", "2020-31-31", "", "1.234,5"]
WAYS = {
    "columns reversed": lambda t: t.iloc[:, ::-1],
    "rows shuffled": lambda t: t.sample(frac=1, random_state=1),
    "a column of remarks": lambda t: t.assign(remarks=np.resize(["", "seen, 2 times"], len(t))),
    "a spoilt column that is not used": lambda t: t.assign(price=np.resize(SPOILT, len(t))),
    "a total with no label": lambda t: (
        pd.concat([t.astype(object), t.iloc[:, 1:].sum().to_frame().T])
        if t["year"].is_unique
        else t
    ),
    "an empty column": lambda t: t.assign(source=np.nan),
    "two unused columns of one name": lambda t: t.assign(x="a", y="b").rename(
        columns={"x": "flag", "y": "flag"}
    ),
}


def request(kind):
    given = dict(zip(OPTIONS.get(kind, [])[::2], OPTIONS.get(kind, [])[1::2], strict=True))
    given = {key[2:].replace("-", "_"): value for key, value in given.items()}
    biology = {key: given.pop(key) for key in BIOLOGY if key in given}
    where = {"species": "126436"} if kind == "datras" else {}
    return Request("Fish", where=where, biology=biology, **given)


def read(folder, kind, table):
    folder.mkdir()
    table.to_csv(folder / "catch.csv", index=False)
    start(folder / "r", request(kind), [folder / "catch.csv"])
    return as_read(folder / "r")


@pytest.fixture(scope="module")
def plainly(tmp_path_factory):
    return cache(lambda kind: read(tmp_path_factory.mktemp(kind) / "a", kind, TABLES[kind](1)))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", TABLES)
def test_the_same_numbers_are_read(tmp_path, plainly, kind, way):
    found = read(tmp_path / "a", kind, WAYS[way](TABLES[kind](1)))
    assert_allclose(found, plainly(kind), rtol=1e-6)


OTHERS = {
    "fishstat": "fishstatj-export/export.csv",
    "logbook": "new-blank-cell-crash/logbook.csv",
    "lowestoft": "lowestoft-from-flr/cod-INDEX.txt",
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*TABLES, "datras", *OTHERS])
def test_a_damaged_file_starts_a_report_or_is_refused(tmp_path, kind):
    if kind in TABLES:
        TABLES[kind](1).head(60).to_csv(path := tmp_path / "catch.csv", index=False)
    elif kind == "datras":
        path = exchange(tmp_path / "exchange.csv")
    else:
        source = CASES / "data" / OTHERS[kind]
        path = shutil.copytree(source.parent, tmp_path / "set") / source.name
    files = sorted(path.parent.iterdir()) if kind == "lowestoft" else [path]
    chance, refused = random.Random(1), 0
    for number in range(ROUNDS):
        whole = (file := chance.choice(files)).read_bytes().replace(b"Norland,Sole", b"Ost,Hake")
        file.write_bytes(data := damaged(whole, chance))
        try:
            plan = start(folder := tmp_path / str(number), request(kind), [path])
            (folder / "_toc.yml").unlink()  # the pages are always the same, and slow to proofread
            if not plan.missing:
                check(folder)
        except InputError:
            refused += 1
        except Exception as error:
            raise AssertionError(data[:2000]) from error
        file.write_bytes(whole)
    assert refused < ROUNDS
