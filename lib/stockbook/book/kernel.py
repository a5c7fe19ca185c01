"""What the build runs inside a kernel, before and after each chapter."""

import gc
import os
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib as mpl
from IPython.core.getipython import get_ipython
from IPython.display import display

from stockbook.core.fingerprint import PACKAGE, digest_file
from stockbook.core.inputs import SETTINGS_FILE, Inputs
from stockbook.core.results import MIME

DATA = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".parquet", ".nc")
INSTALLED = Path(sys.prefix, "lib"), Path(sys.prefix, "Lib"), Path(sys.base_prefix, "lib")
COLLECT_EVERY = 100_000  # new objects. A figure makes about as many.
_watched: list[Path] = []  # the report's folder, while a chapter of the group's own runs
_opened: dict[Path, str | None] = {}  # each file's hash as it was read; None once written


def warm_up() -> None:
    """For Stockbook's own chapters, which edit no settings and so can share their results."""
    gc.set_threshold(COLLECT_EVERY)
    import_module("stockbook.advice.summary.sheet")
    import_module("stockbook.report").Report.kept = {}
    gc.freeze()  # the collector is spared the library's objects


def begin(root: str, folder: str, watch: bool) -> None:
    gc.set_threshold(COLLECT_EVERY)
    os.chdir(folder)
    mpl.rcdefaults()  # whatever a matplotlibrc or the last chapter set
    Inputs.sections_read.clear()
    _opened.clear()
    if watch:
        _listen()
        _watched[:] = [Path(root)]


def end() -> None:
    """Tell the build which settings and which other files the chapter read; and forget it."""
    files = {
        (path.relative_to(root) if path.is_relative_to(root) else path).as_posix(): content
        for root in _watched
        for path, content in _opened.items()
        if content
    }
    _watched.clear()
    read = {"kind": "read", "sections": sorted(Inputs.sections_read), "files": files}
    display({MIME: read}, raw=True)
    if shell := get_ipython():  # as %reset does, but that sweeps all memory twice
        for name in shell.user_ns.keys() - shell.user_ns_hidden.keys():
            del shell.user_ns[name]


@cache
def _listen() -> None:
    sys.addaudithook(_on_open)


def _on_open(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _watched or isinstance(arguments[0], int):
        return
    path = Path(os.path.abspath(os.fsdecode(arguments[0])))  # noqa: PTH100  # links stay links
    if arguments[2] & (os.O_WRONLY | os.O_RDWR):
        _opened[path] = None
    elif path not in _opened and _is_input(path, _watched[0]):
        _opened[path] = None  # hashing opens it again
        _opened[path] = digest_file(path)


def _is_input(path: Path, root: Path) -> bool:
    """The settings and data/ are followed in another way, and so is what is installed."""
    own = (root / SETTINGS_FILE, root / "data", root / "locales", root / "_build")
    if any(path.is_relative_to(each) for each in (*own, PACKAGE, *INSTALLED)):
        return False
    inside = path.is_relative_to(root) and path.suffix != ".pyc"
    return (inside or path.suffix.lower() in DATA) and path.is_file()
