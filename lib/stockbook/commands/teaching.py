"""`stockbook lab`: notebooks for a student to work in, which nothing ever writes over."""

import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from stockbook.book import practicals
from stockbook.book.notebooks import SOLUTIONS
from stockbook.errors import InputError
from stockbook.text import language


def hand_out(root: Path, solutions: bool) -> tuple[Path, int, int]:
    """Their folder, how many notebooks were written, and how many were there already."""
    folder = root / practicals.FOLDER / language()
    notebooks, written = [*practicals.files(solutions), *_chapters(root, solutions)], 0
    for name, text in notebooks:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError), (folder / name).open("x", encoding="utf-8") as file:
            file.write(text)
            written += 1
    return folder, written, len(notebooks) - written


def _chapters(root: Path, solutions: bool) -> Iterator[tuple[Path, str]]:
    """Those of the last build, in which citations and quoted numbers are filled in."""
    built = root / "_build" / ("" if language() == "en" else language()) / "html" / "notebooks"
    for path in sorted(built.rglob("*.ipynb")):
        if solutions or path.parent.name != SOLUTIONS:
            yield "chapters" / path.relative_to(built), path.read_text("utf-8")


def open_lab(arguments: tuple[str, ...]) -> int:
    if not find_spec("jupyterlab"):
        raise InputError(
            "JupyterLab is not installed. Open the notebooks in any Jupyter, or install it with"
            " `pip install jupyterlab`."
        )
    signal.signal(signal.SIGINT, lambda *_: None)  # JupyterLab asks before it stops
    command = [sys.executable, "-m", "jupyterlab", *arguments]
    return subprocess.call(command)
