"""A build replaces its last products, but keeps whatever a user has saved among them."""

import filecmp
import json
import shutil
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from stockbook.book.publishing import PRODUCTS, WRITTEN
from stockbook.core.fingerprint import digest_file

# What a build of 1.0, which kept no list, may have written.
GENERATED = set(
    """.html .js .css .map .svg .png .jpg .gif .ico .woff .woff2 .ttf .eot .txt .json .csv .inv .zip
    .pdf .md .po .mo .buildinfo .scss""".split()
)
PAGES = ".html"  # which get their links to the other language after the build
COPY = "html/fr/"  # of the French site, in the English one


def _files(folder: Path) -> Iterator[str]:
    for product in (folder / name for name in PRODUCTS):
        found = (path for path in [product, *product.rglob("*")] if path.is_file())
        yield from (path.relative_to(folder).as_posix() for path in found)


def _written(folder: Path) -> dict[str, str] | None:
    try:
        return dict(json.loads((folder / WRITTEN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def carry_over(target: Path, draft: Path) -> list[str]:
    """List what the draft holds, then copy the user's files into it. Returns notices."""
    own = {name: digest_file(draft / name) for name in _files(draft)}
    (draft / WRITTEN).write_text(json.dumps(own, indent=0), "utf-8")
    written, copied = _written(target), (target / COPY / "results").is_dir()
    return [
        notice
        for name in _files(target)
        if not (copied and name.startswith(COPY)) and _is_theirs(target / name, name, written, own)
        for notice in _keep(target / name, draft, name, target)
    ]


def from_copy(build: Path) -> list[str]:
    """The copy of the French site is made afresh, so what was saved in it goes to the original."""
    french, copy = build / "fr", build / COPY
    if not (copy / "results").is_dir():
        return []
    written = _written(french)
    notices: list[str] = []
    there = dict.fromkeys(_files(french), "")
    for path in [path for path in copy.rglob("*") if path.is_file()]:
        name = f"html/{path.relative_to(copy).as_posix()}"
        same = name in there and digest_file(french / name) == digest_file(path)
        if not same and _is_theirs(path, name, written, there):
            notices += _keep(path, french, name, french)
    return notices


def _is_theirs(path: Path, name: str, written: dict[str, str] | None, now: dict[str, str]) -> bool:
    if written is None:
        return name not in now and (path.suffix or path.name) not in GENERATED
    return name not in written or (path.suffix != PAGES and written[name] != digest_file(path))


def _keep(path: Path, folder: Path, name: str, final: Path) -> Iterator[str]:
    """Under its own name if that is free. `final` is where `folder` will be."""
    place = folder / name
    if place.exists():
        # Only the folders are published, so a copy of the PDF or Word file is made in place.
        place = place if place.parent != folder else final / name
        numbered = (place.with_stem(f"{place.stem}-edited-{number}") for number in count(1))
        place = next(p for p in numbered if not p.exists() or filecmp.cmp(p, path, shallow=False))
        yield f"{name} had been edited, and is kept beside the new one as {place.name}."
    place.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(path, place)
