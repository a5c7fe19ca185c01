"""Which file of a Lowestoft set holds what: by its code, or else by its place in the index."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from stockbook.errors import InputError, Problems
from stockbook.io.lowestoft_lines import leading_numbers, read_lines, split, uncommented
from stockbook.io.messages import in_file, quote

# In the order of an index file, which is also that of the quantity codes 1 to 8.
QUANTITIES = (
    "landings",
    "catch_numbers",
    "catch_weights",
    "stock_weights",
    "m",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)
CODES = dict(enumerate(QUANTITIES, 1))
# FLR's, beside which codes 1 to 3 are of the landings alone.
CODES |= {21: "discards", 22: "discard_numbers", 23: "discard_weights"}
CODES |= {24: "whole_catch", 25: "whole_numbers", 26: "whole_weights"}
RESULTS = range(9, 21)  # F and N of an earlier run, and other starting values
TUNING_PLACE = 11


class Listing(NamedTuple):
    paths: dict[str, Path]  # by quantity
    tuning: Path | None
    unknown: list[Path]
    moved: list[Path]  # whose code put them elsewhere than their place would


def listing(index: Path) -> Listing:
    entries = _entries(index)
    heads = {place: _head(path) for place, path in entries.items()}
    fleets = [p for p, head in heads.items() if len(head) == 1 and 100 < head[0] < 200]
    if not fleets and len(heads.get(TUNING_PLACE, [0, 0])) != 2:  # so that its fault is named
        fleets = [TUNING_PLACE]
    codes = {p: head[1] if len(head) == 2 else 0 for p, head in heads.items() if p not in fleets}
    first = {place: code for place, code in codes.items() if place <= len(QUANTITIES)}
    # Some programs write one code in every file, and then only the places can tell.
    coded = len(set(first.values())) == len(first) and set(first.values()) <= {*CODES, *RESULTS}
    roles: dict[str, int] = {}
    for place, code in codes.items():
        if name := CODES.get(int(code if coded or place not in first else place)):
            roles.setdefault(name, place)
    left = [p for p, code in codes.items() if p not in roles.values() and code not in RESULTS]
    return Listing(
        {name: entries[place] for name, place in roles.items()},
        entries[TUNING_PLACE if TUNING_PLACE in fleets else fleets[0]] if fleets else None,
        [entries[place] for place in left if place not in (9, 10)],
        [entries[p] for name, p in roles.items() if p in first and name != CODES[p]],
    )


def _head(path: Path) -> list[float]:
    """The codes on its second line."""
    with suppress(InputError, IndexError):
        return leading_numbers(split(read_lines(path)[0]))
    return []


def _entries(index: Path) -> dict[int, Path]:
    """By their place. One beyond the eighth may be absent, or be a closing note."""
    with in_file(index):
        lines = read_lines(index)
        if len(lines) < 2 or not re.fullmatch(r"\d\d?(\s+[^\d\s].*)?", lines[0][1]):
            raise InputError(
                "this is not a Lowestoft index, which has a title, a sex code, then one file name"
                " a line. Name the index of the set."
            )
        problems, paths = Problems(), {}
        for place, (number, name) in enumerate(lines[1:], 1):
            if (name := uncommented(name)).strip("*"):
                needed = place <= len(QUANTITIES) and re.search(r"^\S+$|\.\w+\W?$", name)
                with problems.gather(f"line {number}") if needed else suppress(InputError):
                    paths[place] = _beside(index, name)
        problems.raise_any()
    return paths


def _beside(index: Path, name: str) -> Path:
    path = index.parent / name.strip("\"'").replace("\\", "/")
    # Sets are written on Windows, where case does not matter, often with the author's folders.
    alike = (p for p in sorted(index.parent.iterdir()) if p.name.lower() == path.name.lower())
    if found := path if os.path.isfile(path) else next(alike, None):  # noqa: PTH113  # any name
        return found
    raise InputError(f"no file {quote(name)} beside the index. Add it, or write **** in its place.")
