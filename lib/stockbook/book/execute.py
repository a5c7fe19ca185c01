"""Running the stale chapters, each in its own kernel, in parallel."""

import os
import re
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from threading import Event

import psutil
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook
from tqdm import tqdm

from stockbook import batches
from stockbook.book.chapters import Chapter
from stockbook.book.staleness import Run, Runs, item_of
from stockbook.errors import BuildError

LAST_CELL = "import stockbook.report; stockbook.report.emit_sections_read()\n%reset -f"
# Chapters already share the cores; threads inside each would only contend.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# The slowest starts first. Those that wait on other chapters' cached fits start last.
TURN = {"depletion": -1, "environment": 2, "summary": 1, "sheet": 3}


def execute(chapters: list[Chapter], runs: Runs) -> None:
    """Run these chapters and keep their outputs. The first failure stops the others."""
    stop, groups = Event(), defaultdict(list)
    for chapter in sorted(chapters, key=lambda chapter: TURN.get(chapter.stem, 0)):
        groups[chapter.source].append(
            chapter
        )  # a kernel takes seconds to start, so stocks share one
    progress = tqdm(total=len(chapters), desc="Chapters", unit="chapter", disable=None, leave=False)
    with progress, ThreadPoolExecutor(batches.jobs()) as pool:
        pending, count = (
            {pool.submit(_run, group, runs, stop): group for group in groups.values()},
            0,
        )
        try:
            for future in as_completed(pending):
                names, seconds = [chapter.name for chapter in pending[future]], future.result()
                count += len(names)
                done = f"[{count}/{len(chapters)}] ran {', '.join(names)} in {seconds:.0f} s"
                tqdm.write(done, sys.stderr)
                progress.update(len(names))
        except BaseException:
            stop.set()
            _kill_kernels()
            raise


def _run(chapters: list[Chapter], runs: Runs, stop: Event) -> float:
    if stop.is_set():
        return 0
    start = time.monotonic()
    parts = [[new_code_cell(source) for source in [*c.code, LAST_CELL]] for c in chapters]
    folder = (runs.inputs.root / chapters[0].source).parent

    def failed() -> str:
        return next(c.name for c, part in zip(chapters, parts, strict=True) if not part[-1].outputs)

    try:
        _client([cell for part in parts for cell in part], folder).execute(
            env=os.environ | ONE_THREAD | {"PYTHONPATH": _library_path()},
            stderr=subprocess.DEVNULL,
            cleanup_kc=True,
        )
    except CellExecutionError as error:
        raise BuildError(f"Chapter {failed()} failed.\n{_cause(error)}") from None
    except DeadKernelError:
        raise BuildError(f"Chapter {failed()} failed: its kernel died.") from None
    for chapter, cells in zip(chapters, parts, strict=True):
        *outputs, (last,) = (cell.outputs for cell in cells)
        sections = (item_of(last) or {})["sections"]
        runs.keep(chapter, Run(runs.key(chapter, sections), sections, outputs))
    return time.monotonic() - start


def _client(cells: list[object], folder: Path) -> NotebookClient:
    # With no folders to search, the kernel is this Python and not one the user has registered.
    specs = KernelSpecManager(kernel_dirs=[])
    kernel = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs)
    notebook = new_notebook()
    notebook.cells = cells
    return NotebookClient(
        notebook,
        kernel,
        timeout=None,
        startup_timeout=300,
        record_timing=False,
        resources={"metadata": {"path": str(folder)}},
    )


def _library_path() -> str:
    """Kernels start in the chapters' folder, where a relative PYTHONPATH would mean another."""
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
