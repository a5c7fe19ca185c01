"""Set up .venv from the pins if need be, then run a command. Needs only Python 3.11 or later.

python run.py build     the site, the PDF and the results folder, under _build/
python run.py test      the tests; further arguments go to pytest
python run.py lab       JupyterLab, on the chapters
python run.py ...       any other stockbook command: new, add, update, check, compare
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PINS = ROOT / "requirements.txt"
LAB = "jupyterlab==4.7.0"


def install(*arguments: str | Path) -> None:
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", *arguments]):
        sys.exit("The install failed, for the reason above. It needs a network connection.")


def set_up() -> None:
    # A virtual environment does not survive a move, so its place is part of the stamp.
    state = PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    wanted, stamp = hashlib.sha256(state).hexdigest(), VENV / "installed.sha256"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing the pinned packages into .venv. This takes a few minutes, once.", flush=True)
    venv.create(VENV, clear=True, with_pip=True, symlinks=os.name != "nt")
    install("--requirement", PINS)
    install("--no-deps", "--no-build-isolation", "--editable", ROOT)
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Stockbook needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    set_up()
    command, *rest = arguments
    if command == "test":
        return subprocess.call([PYTHON, "-m", "pytest", "-n", "auto", *rest], cwd=ROOT)
    if command == "lab":
        install("--constraint", PINS, LAB)
        return subprocess.call([PYTHON, "-m", "jupyterlab", *rest])
    env = os.environ | {"STOCKBOOK_COMMAND": f"python {sys.argv[0]}"}
    return subprocess.call([PYTHON, "-m", "stockbook", *arguments], env=env)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
