"""Moving a finished draft into place: all of it, or none."""

import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from stockbook.errors import BuildError

WRITTEN = ".written.json"  # each file of the products, with its digest
PRODUCTS = ("report.pdf", "report.docx", "sheets", "results", "html")
READY = ".ready"
# OneDrive and virus scanners hold a file for a moment. Word and Excel hold it until it is closed.
PAUSES = (0.1, 0.2, 0.4, 0.8, 1.5)


def publish(target: Path, draft: Path | None = None) -> None:
    """With no draft, finish the move of a build that was killed in the middle of it."""
    ready = target / READY
    if draft:
        move(draft, ready)
    new = [name for name in (*PRODUCTS, WRITTEN) if (ready / name).exists()]
    moves = [(target / name, ready / f"old-{name}") for name in new if (target / name).exists()]
    moves += [(ready / name, target / name) for name in new]
    made = 0
    try:
        for source, place in moves:
            made += 1
            move(source, place)
    except BaseException:
        for source, place in reversed(moves[:made]):
            if not source.exists():
                move(place, source)
        _discard(ready)
        raise
    _discard(ready)


def patiently(action: Callable[..., object], *arguments: object) -> None:
    for pause in PAUSES:
        with suppress(PermissionError):
            action(*arguments)
            return
        time.sleep(pause)
    action(*arguments)


def move(source: Path, place: Path) -> None:
    try:
        patiently(source.replace, place)
    except PermissionError:
        held = f"A file in {source}" if source.is_dir() else place if place.exists() else source
        raise BuildError(
            f"{held} is open in another program, so the last report is left as it was. Close it and"
            " build again: no model will be refitted."
        ) from None


def _discard(folder: Path) -> None:
    """Half of it must not be left under its name, where it would pass for a finished draft."""
    if folder.exists():
        shutil.rmtree(spent := folder.with_name(".spent"), ignore_errors=True)
        move(folder, spent)
        shutil.rmtree(spent, ignore_errors=True)
