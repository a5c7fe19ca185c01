"""Running the stale chapters in Jupyter kernels, in parallel."""

import os
import re
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

import psutil
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from stockbook.book.chapters import Chapter
from stockbook.book.staleness import Run, Runs, item_of
from stockbook.core import workers
from stockbook.core.progress import MARK
from stockbook.core.results import MIME
from stockbook.errors import BuildError

KERNEL = "__import__('stockbook.book.kernel').book.kernel"
# Chapters already share the cores; threads inside each would only contend.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# glibc would hand each large array's memory back to the system, and then ask for it again.
KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
PERSONAL = ("PYTHONSTARTUP", "MPLBACKEND")
# The slowest start first. Those that would wait on other chapters' fits start last.
TURN = {
    "depletion": -3,
    "advice": -2,
    "dynamic": -1,
    "environment": 1,
    "summary": 2,
    "status": 2,
    "runs": 1,
    "sheet": 3,
}
PATIENCE = 0.2  # seconds. On Windows, Ctrl-C cannot break a wait that has no end.


def execute(chapters: list[Chapter], runs: Runs, first: Callable[[], Any] = bool) -> None:
    """Run these chapters and keep their outputs. The first failure stops the others.

    `first` is called while the kernels start on Stockbook's own chapters. Unless it returns, no
    other code is run and no output is kept.
    """
    # On Windows pyzmq says so as it starts a thread to make up for it, which is all that is needed.
    warnings.filterwarnings("ignore", "Proactor event loop does not implement", RuntimeWarning)
    with workers.budget() as places, ThreadPoolExecutor(workers.jobs()) as pool:
        work, pending = _Work(chapters, runs, places), set()
        try:
            for place in filter(None, [workers.free_place(places) for _ in work.waiting]):
                pending.add(pool.submit(work.take_turns, place))
            first()
            work.go.set()
            while pending:
                done, pending = wait(pending, PATIENCE, FIRST_EXCEPTION)
                for future in done:
                    future.result()
        finally:
            work.stop.set()
            work.go.set()
            while pending:  # a kernel may be only about to start
                with suppress(KeyboardInterrupt):
                    _kill_kernels()
                    pending = wait(pending, PATIENCE).not_done


class _Work:
    def __init__(self, chapters: list[Chapter], runs: Runs, places: str) -> None:
        self.waiting = deque(sorted(chapters, key=lambda chapter: TURN.get(chapter.role, 0)))
        self.runs, self.places, self.go, self.stop = runs, places, Event(), Event()
        self.done, self.total = count(1), len(chapters)
        self.console = sys.stderr  # a proofreading that runs meanwhile takes that name for its log

    def say(self, line: str) -> None:
        self.console.write(f"{line}\n")  # in one piece, since several threads speak

    def take_turns(self, place: Any) -> None:
        """A kernel takes seconds to start, so Stockbook's chapters share one.

        Other code could leave something behind in it, and gets a new kernel each time.
        """
        with ExitStack() as last, ExitStack() as stack:
            last.callback(place.release)  # for a worker of a chapter that is still running
            shared = None
            for chapter in self._turns():
                if not ((shipped := chapter.as_shipped("code")) and shared):
                    stack.close()
                    shared = stack.enter_context(_kernel(self.places, self.say))
                    if shipped:
                        shared.nb.cells = [new_code_cell(f"{KERNEL}.warm_up()")]
                        shared.execute_cell(shared.nb.cells[0], 0)
                if not shipped:
                    self.go.wait()
                start = time.monotonic()
                self._run(chapter, shared)
                shared = shared if shipped else None
                done = f"[{next(self.done)}/{self.total}] ran {chapter.name}"
                self.say(f"{done} in {time.monotonic() - start:.0f} s")

    def _turns(self) -> Iterator[Chapter]:
        with suppress(IndexError):
            while not self.stop.is_set():
                yield self.waiting.popleft()

    def _run(self, chapter: Chapter, client: NotebookClient) -> None:
        client.nb.cells = cells = cells_to_run(chapter, self.runs.inputs.root)
        try:
            for number, cell in enumerate(cells):
                if self.stop.is_set():
                    raise BuildError("The build was stopped.")
                try:
                    client.execute_cell(cell, number)
                finally:
                    if said := _take_warnings(cell):
                        self.say(f"Chapter {chapter.name} says: {said}")
        except CellExecutionError as error:
            raise BuildError(f"Chapter {chapter.name} failed.\n{_cause(error)}") from None
        except DeadKernelError:
            raise BuildError(f"Chapter {chapter.name} failed: its kernel died.") from None
        self.go.wait()
        if self.stop.is_set():
            raise BuildError("The build was stopped.")
        keep(chapter, cells, self.runs)


def cells_to_run(chapter: Chapter, root: Path) -> list[NotebookNode]:
    place = str(root), str((root / chapter.file).parent), not chapter.as_shipped("code")
    own = (new_code_cell(cell.source, metadata=cell.metadata) for cell in chapter.code_cells)
    first, last = f"{KERNEL}.begin(*{place!r})", f"{KERNEL}.end()"
    return [new_code_cell(first), *own, new_code_cell(last)]


def keep(chapter: Chapter, cells: list[NotebookNode], runs: Runs) -> None:
    _, *outputs, last = (cell.outputs for cell in cells)
    read = next(filter(None, map(item_of, last)))
    runs.keep(
        chapter, Run(runs.key(chapter, read["sections"]), read["sections"], outputs, read["files"])
    )


def _take_warnings(cell: NotebookNode) -> str:
    """They belong on the console, and never in the report."""
    said = "".join(output.text for output in cell.outputs if output.get("name") == "stderr")
    cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return said.strip()


class _Client(NotebookClient):
    say: Callable[[str], None]

    def output(self, outs: Any, msg: Any, *others: Any) -> Any:
        """A long fit's progress is passed on as it comes."""
        content = msg["content"]
        if content.get("name") == "stderr" and content["text"].startswith(MARK):
            self.say(content["text"].strip())
            return None
        if item := item_of(content):  # its other forms are for JupyterLab, and are as large
            content["data"] = {MIME: item}
        return super().output(outs, msg, *others)


@contextmanager
def _kernel(places: str, say: Callable[[str], None]) -> Iterator[NotebookClient]:
    """This Python, with none of the user's kernels, IPython profile or matplotlibrc."""
    specs = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs)
    options: Any = {"timeout": None, "startup_timeout": 300, "record_timing": False}
    client = _Client(new_notebook(), manager, shutdown_kernel="immediate", **options)
    client.say = say
    client.reset_execution_trackers()
    with TemporaryDirectory(ignore_cleanup_errors=True) as empty:
        (settings := Path(empty, "matplotlibrc")).touch()
        env = {key: value for key, value in os.environ.items() if key not in PERSONAL} | ONE_THREAD
        env |= {"PYTHONPATH": _library_path(), "IPYTHONDIR": empty, "MATPLOTLIBRC": str(settings)}
        env |= KEEP_MEMORY | {workers.PLACES_VARIABLE: places}
        with (log := Path(empty, "log")).open("wb") as stderr, ExitStack() as stack:
            try:
                stack.enter_context(
                    client.setup_kernel(env=env, cwd=empty, stderr=stderr, cleanup_kc=True)
                )
            except RuntimeError as error:
                said = log.read_text("utf-8", "replace")
                raise BuildError(f"A kernel did not start: {error}\n{said}") from None
            yield client


def _library_path() -> str:
    """Kernels work in the chapters' folder, where a relative PYTHONPATH would mean another."""
    folders = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return os.pathsep.join(str(Path(folder).resolve()) for folder in folders)


def _cause(error: CellExecutionError) -> str:
    if error.ename == "InputError":
        return error.evalue
    return re.sub(r"\x1b\[[\d;]*m", "", str(error))


def _kill_kernels() -> None:
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if "ipykernel_launcher" in child.cmdline():
                for process in [*child.children(recursive=True), child]:
                    process.kill()
