"""Set up .venv from the pins if need be, then run a command. Needs only Python 3.11 or later.

python run.py build     the site, the PDF and the results folder, under _build/
python run.py test      the quick tests, or with --slow all; further arguments go to pytest
python run.py lab       JupyterLab, on the practicals and the chapters
python run.py ...       any other stockbook command: new, add, update, check, compare
"""

import hashlib
import json
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PINS = ROOT / "requirements.txt"
TEST_PINS = ROOT / "requirements-test.txt"  # with Dask
LAB = ("jupyterlab==4.7.0", "jupyterlab-myst==2.7.0")
# A double click opens a chapter as a notebook. This goes in .venv, and not in the user's settings.
VIEWERS = {"defaultViewers": dict.fromkeys(("markdown", "myst"), "Jupytext Notebook")}


def install(*arguments: str | Path) -> None:
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", *arguments]):
        sys.exit("The install failed, for the reason above. It needs a network connection.")


def is_installed(pins: Path) -> bool:
    return PYTHON.exists() and stamp(pins).exists()


def stamp(pins: Path) -> Path:
    # A virtual environment does not survive a move, so its place is part of the stamp.
    state = pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    return VENV / f"installed-{hashlib.sha256(state).hexdigest()[:16]}"


def set_up(testing: bool) -> None:
    if not is_installed(PINS):
        print(
            "Installing the pinned packages into .venv. This takes a few minutes, once.", flush=True
        )
        venv.create(VENV, clear=True, with_pip=True, symlinks=os.name != "nt")
        install("--requirement", PINS)
        install("--no-deps", "--no-build-isolation", "--editable", ROOT)
        stamp(PINS).touch()
    if testing and not is_installed(TEST_PINS):
        print("Installing the test tools and Dask into .venv, once.", flush=True)
        install("--requirement", TEST_PINS)
        stamp(TEST_PINS).touch()


def set_up_lab() -> None:
    overrides = VENV / "share/jupyter/lab/settings/overrides.json"
    if not overrides.exists():
        install("--constraint", PINS, *LAB)
        overrides.parent.mkdir(parents=True, exist_ok=True)
        overrides.write_text(json.dumps({"@jupyterlab/docmanager-extension:plugin": VIEWERS}))


def run(*arguments: str, **options: Any) -> int:
    """Ctrl-C reaches the command too, which needs a moment to stop its kernels."""
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([PYTHON, "-m", *arguments], **options)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Stockbook needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    command, *rest = arguments
    set_up(command == "test" or any(word.startswith("--scheduler") for word in rest))
    if command == "test":
        return run("pytest", "-n", "auto", *rest, cwd=ROOT)
    if command == "lab" and "--write-only" not in rest:
        set_up_lab()
    env = os.environ | {"STOCKBOOK_COMMAND": f"python {sys.argv[0]}"}
    return run("stockbook", *arguments, env=env)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
