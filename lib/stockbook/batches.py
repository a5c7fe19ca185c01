"""Slow calls: cached by content, and run in parallel through joblib."""

import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import joblib
from filelock import FileLock
from threadpoolctl import threadpool_limits

from stockbook import cache, fingerprint
from stockbook.errors import InputError

JOBS_VARIABLE = "STOCKBOOK_JOBS"
SCHEDULER_VARIABLE = "STOCKBOOK_SCHEDULER"
T = TypeVar("T")


def jobs() -> int:
    return int(os.environ.get(JOBS_VARIABLE) or joblib.cpu_count())


def fits_folder(root: Path) -> Path:
    return root / "_build" / "cache" / "fits" / fingerprint.models()


def cached(root: Path, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> T:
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
    if root is None:
        return list(_parallel(function, calls))
    paths = [_entry(root, function, args, {}) for args in calls]
    if not paths:
        return []
    with FileLock(paths[0].with_suffix(".lock")):
        stored: dict[Path, Any] = {path: cache.load(path) for path in paths}
        todo = {path: args for path, args in zip(paths, calls, strict=True) if not stored[path]}
        for result, path in zip(_parallel(function, list(todo.values())), todo, strict=True):
            stored[path] = pickle.dumps(result)
            cache.store(path, stored[path])
    return [pickle.loads(stored[path]) for path in paths]


def _parallel(function: Callable[..., T], calls: list[tuple[Any, ...]]) -> Iterator[T]:
    """Results come as they end, so that a build that is stopped keeps them."""
    if calls:
        with _backend(len(calls)):
            way = "list" if os.environ.get(SCHEDULER_VARIABLE) else "generator"
            tasks = (joblib.delayed(_call)(function, args, {}) for args in calls)
            yield from joblib.Parallel(return_as=way)(tasks)


@contextmanager
def _backend(calls: int) -> Iterator[None]:
    if address := os.environ.get(SCHEDULER_VARIABLE):
        with connect(address), joblib.parallel_config("dask", n_jobs=-1):
            yield
    else:
        with joblib.parallel_config("loky", n_jobs=jobs() if calls > 1 else 1):
            yield


def connect(address: str) -> Any:
    """A client of an existing Dask cluster whose workers run this very library."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install Stockbook's `dask` extra.") from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None
    if set(client.run(fingerprint.models).values()) - {fingerprint.models()}:
        client.close()
        raise InputError(
            f"--scheduler: the workers at {address} have another version of Stockbook, Python or"
            " a dependency. Install the same pins on them."
        )
    return client


def _call(function: Callable[..., T], args: tuple[Any, ...], kwargs: dict[str, Any]) -> T:
    # Threaded BLAS sums in another order, and results must not depend on the number of jobs.
    with threadpool_limits(1):
        return function(*args, **kwargs)


def _entry(root: Path, function: Callable[..., Any], args: Any, kwargs: Any) -> Path:
    package, layer, *_ = [*function.__module__.split("."), ""]
    if package != "stockbook" or layer in fingerprint.PRESENTATION or "<" in function.__qualname__:
        raise TypeError("only the library's fitting functions are cached: other code may change")
    key = joblib.hash((function.__module__, function.__qualname__, args, kwargs), "sha1")
    fits_folder(root).mkdir(parents=True, exist_ok=True)
    return fits_folder(root) / f"{key}.pickle"
