"""Run a JAGS model through its command line, as a reference for the samplers."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.sampling.convergence import diagnose


class Run(NamedTuple):
    draws: pd.DataFrame  # a column for each node, such as "n1[2]"; by iteration, then by chain
    chains: int
    seconds: float  # of CPU, with compiling, adapting and burning in

    @property
    def convergence(self) -> pd.DataFrame:
        """By the same estimators as the library's own fits."""
        return diagnose(self.draws, self.chains)


def run(
    model: str,
    data: Mapping[str, Any],
    inits: Sequence[Mapping[str, Any]],
    monitor: Sequence[str],
    iterations: int,
    burn: int = 2000,
    thin: int = 1,
    seed: int = 1,
) -> Run:
    """One chain for each item of `inits`. NaN is NA. The samplers adapt for `burn` / 2."""
    if (program := shutil.which("jags")) is None:
        raise SystemExit("This benchmark needs JAGS. Put `jags` on the PATH.")
    chains = range(1, len(inits) + 1)
    script = [
        'model in "model.bug"',
        'data in "data.R"',
        f"compile, nchains({len(inits)})",
        *(f'parameters in "inits{chain}.R", chain({chain})' for chain in chains),
        "initialize",
        f"adapt {burn // 2}",
        f"update {burn // 2}",
        *(f"monitor {node}, thin({thin})" for node in monitor),
        f"update {iterations}",
        "coda *",
    ]
    files = {"model.bug": model, "data.R": _dump(data), "script": "\n".join([*script, "exit\n"])}
    for chain, values in zip(chains, inits, strict=True):
        stream = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {100 * seed + chain}\n'
        files[f"inits{chain}.R"] = _dump(values) + stream
    with tempfile.TemporaryDirectory() as name:
        folder, before = Path(name), _children_seconds()
        for file, text in files.items():
            (folder / file).write_text(text)
        done = subprocess.run([program, "script"], cwd=folder, capture_output=True, text=True)
        seconds = _children_seconds() - before
        if done.returncode or not (folder / "CODAindex.txt").exists():
            raise RuntimeError(f"JAGS failed:\n{done.stdout}\n{done.stderr}")
        return Run(_read_coda(folder, chains), len(inits), seconds)


def _children_seconds() -> float:
    times = os.times()
    if os.name == "nt":  # Windows does not count children's CPU; JAGS keeps one core busy
        return time.perf_counter()
    return times.children_user + times.children_system


def _dump(values: Mapping[str, Any]) -> str:
    """R's dump format, in which arrays run down their columns."""
    lines = []
    for name, value in values.items():
        array = np.asarray(value, float)
        cells = ", ".join("NA" if np.isnan(x) else f"{x:.17g}" for x in array.ravel("F"))
        shape = ", ".join(map(str, array.shape))
        text = f"structure(c({cells}), .Dim = c({shape}))" if array.ndim > 1 else f"c({cells})"
        lines.append(f'"{name}" <- {text}\n')
    return "".join(lines)


def _read_coda(folder: Path, chains: range) -> pd.DataFrame:
    index = pd.read_csv(folder / "CODAindex.txt", sep=r"\s+", names=["node", "first", "last"])
    values = np.column_stack([np.loadtxt(folder / f"CODAchain{n}.txt", usecols=1) for n in chains])
    return pd.DataFrame(
        {node: values[first - 1 : last].ravel() for node, first, last in index.to_numpy()}
    )
