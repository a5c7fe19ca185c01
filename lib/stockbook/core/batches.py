"""Slow calls: cached by content, and run in parallel."""

import pickle
import sys
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from filelock import FileLock
from joblib.hashing import NumpyHasher
from threadpoolctl import ThreadpoolController

from stockbook.core import cache, fingerprint, workers
from stockbook.core.progress import Progress

T = TypeVar("T")


def fits_folder(root: Path) -> Path:
    return root / "_build" / "cache" / "fits" / fingerprint.models()


def cached(root: Path | None, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> T:
    """With `root`, through that report's cache."""
    if root is None:
        return function(*args, **kwargs)
    path = _entry(root, function, args, kwargs)
    # The lock makes a second chapter wait for a fit instead of repeating it.
    with FileLock(path.with_suffix(".lock")):
        if (stored := cache.load(path)) is None:
            cache.store(path, stored := pickle.dumps(_call(function, args, kwargs)))
    return pickle.loads(stored)


def run(
    function: Callable[..., T], arguments: Iterable[tuple[Any, ...]], root: Path | None = None
) -> list[T]:
    """Call `function` on each tuple of arguments; with `root`, through that report's cache."""
    calls = list(arguments)
    if root is None or not calls:
        found: dict[int, T] = {}
        _parallel(function, calls, found.__setitem__)
        return [found[position] for position in range(len(calls))]
    paths = [_entry(root, function, args, {}) for args in calls]
    with FileLock(paths[0].with_suffix(".lock")):
        stored: dict[Path, Any] = {path: cache.load(path) for path in paths}
        todo = {path: args for path, args in zip(paths, calls, strict=True) if not stored[path]}
        places = list(todo)

        def store(position: int, result: T) -> None:  # at once, in case the build is stopped
            stored[places[position]] = content = pickle.dumps(result)
            cache.store(places[position], content)

        _parallel(function, list(todo.values()), store)
    return [pickle.loads(stored[path]) for path in paths]


def _parallel(function: Callable[..., T], calls: list[Any], keep: workers.Keep) -> None:
    progress = Progress("fits", len(calls))

    def counted(position: int, result: T) -> None:
        keep(position, result)
        progress.step()

    workers.run([partial(_call, function, args, {}) for args in calls], counted)


def _call(function: Callable[..., T], args: tuple[Any, ...], kwargs: dict[str, Any]) -> T:
    # Threaded BLAS sums in another order, and results must not depend on the number of jobs.
    with _libraries(len(sys.modules)).limit(limits=1):
        return function(*args, **kwargs)


@lru_cache(1)
def _libraries(modules: int) -> ThreadpoolController:
    """Finding them is slow, and only an import can load another."""
    return ThreadpoolController()


class _Content(NumpyHasher):
    """The pickle of a table or a fit also holds whatever has been worked out about it so far."""

    def save(self, obj: Any) -> None:
        if isinstance(obj, pd.DataFrame):
            obj = "frame", obj.index, obj.columns, obj.attrs, [_cells(x) for _, x in obj.items()]
        elif isinstance(obj, pd.Series):
            obj = "series", obj.index, obj.name, obj.attrs, _cells(obj)
        elif isinstance(obj, pd.Index):
            obj = "index", list(obj.names), _cells(obj)
        elif is_dataclass(obj) and not isinstance(obj, type):
            obj = type(obj), [getattr(obj, field.name) for field in fields(obj)]
        super().save(obj)


def _cells(values: Any) -> tuple[Any, Any]:
    return values.dtype, values.to_numpy().copy()


def _entry(root: Path, function: Callable[..., Any], args: Any, kwargs: Any) -> Path:
    package, _, module = function.__module__.partition(".")
    if package != "stockbook" or fingerprint.presents(module) or "<" in function.__qualname__:
        raise TypeError("only the library's fitting functions are cached: other code may change")
    key = _Content("sha1").hash((function.__module__, function.__qualname__, args, kwargs))
    fits_folder(root).mkdir(parents=True, exist_ok=True)
    return fits_folder(root) / f"{key}.pickle"
