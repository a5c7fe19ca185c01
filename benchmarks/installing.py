"""From a wheel and from a git URL, outside the checkout, with the lowest and newest versions.

Run: python benchmarks/installing.py [lowest-direct] [highest]   (needs uv, git and a network)
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "tests" / "cases"
BIOLOGY = ["--linf", 60, "--l50", 32, "--l95", 38, "--m-over-k", 1.5]
STOCKS = {
    "Fish": ["--data", CASES / "fishing-year-labels/stock.csv"],
    "Cod": ["--data", CASES / "no-summary/data/catch.csv", "--m", "0.2"],
    "Rockfish": ["--data", CASES / "no-way-in/hauls.csv"],
    "Croaker": ["--data", ROOT / "data/simulated/length_frequencies.csv", *BIOLOGY],
}
EXECUTE = "import sys, nbclient, nbformat; nbclient.execute(nbformat.read(sys.argv[1], 4))"
OWN = """
Prices rose from US$4 to US$9[^a], as {cite:t}`chassot2006` did not say of $B^2$.

[^a]: A footnote.

![Zones](zones.svg)
"""


def update(run: Callable[..., str], python: Path, report: Path) -> None:
    """A report of the first release, with a paragraph of the group's own, and then each command."""
    shutil.copytree(ROOT / "tests/formats/1/report", report)
    page = report / "chapters/provenance.md"
    page.write_text(
        re.sub(r"(?m)^(# .*\n)", r"\1\nOur own words.\n", page.read_text("utf-8"), count=1), "utf-8"
    )
    with (report / "_toc.yml").open("a", encoding="utf-8") as toc:
        toc.write("# Our own comment.\n")
    said = run(python, "-m", "stockbook", "update", report)
    assert "merged with your edits" in said and "Our own words." in page.read_text("utf-8"), said
    run(python, "-m", "stockbook", "check", report)
    run(python, "-m", "stockbook", "translate", report)
    run(python, "-m", "stockbook", "compare", report / "published", report / "published")


def practicals(run: Callable[..., str], python: Path, folder: Path) -> str:
    """Each with its solution, in a kernel of its own, in an empty folder."""
    for language in ("en", "fr"):
        run(python, "-m", "stockbook", "lab", "--write-only", "--solutions", "--language", language)
    seconds = []
    for path in sorted(folder.glob("practicals/*/solutions/*.ipynb")):
        with tempfile.TemporaryDirectory() as empty:
            start = time.monotonic()
            subprocess.run(
                [python, "-c", EXECUTE, path], cwd=empty, check=True, capture_output=True
            )
            seconds.append(time.monotonic() - start)
    assert max(seconds) < 30
    return f"{len(seconds)} practicals ran, in {min(seconds):.0f} to {max(seconds):.0f} s each"


def trial(resolution: str, folder: Path) -> None:
    def run(*command: object) -> str:
        return subprocess.check_output(list(map(str, command)), cwd=folder, text=True)

    run("uv", "build", "--quiet", "--wheel", ROOT, "--out-dir", "dist")
    ways = {"wheel": next(folder.glob("dist/*.whl")), "git": f"git+{ROOT.as_uri()}"}
    run("uv", "venv", "--quiet", "--python", sys.executable, "env")
    python = folder / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    install = ["uv", "pip", "install", "--quiet", "--python", python, "--compile-bytecode"]
    run(*install, "--resolution", resolution, "--requirements", ROOT / "pyproject.toml")
    for way, source in ways.items():
        run(*install, "--no-deps", "--reinstall-package", "stockbook", source)
        run(python, "-m", "stockbook", "new", f"sample-{way}")
        for number, (name, options) in enumerate(STOCKS.items()):
            run(
                python, "-m", "stockbook", "add" if number else "new", way, "--name", name, *options
            )
        with (folder / way / "index.md").open("a", encoding="utf-8") as page:
            page.write(OWN)
        drawing = (CASES / "writing/image-svg/chapters/zones.svg").read_bytes()
        (folder / way / "zones.svg").write_bytes(drawing)
        if way == "git":  # the same library, so the fits carry over
            fits = (folder / name / "_build/cache/fits" for name in ways)
            shutil.copytree(*fits, dirs_exist_ok=True)
        run(python, "-m", "stockbook", "build", way)
        update(run, python, folder / f"old-{way}")
        if way == "wheel":
            print(resolution, practicals(run, python, folder), flush=True)
        pins = (folder / way / "_build/results/requirements.txt").read_text("utf-8").split("\n")
        shown = ("numpy=", "pandas=", "scipy=", "matplotlib=", "pydantic=")
        print(
            resolution,
            way,
            "built and updated:",
            *(pin for pin in pins if pin.startswith(shown)),
            flush=True,
        )


if __name__ == "__main__":
    for resolution in sys.argv[1:] or ("lowest-direct", "highest"):
        with tempfile.TemporaryDirectory() as temporary:
            trial(resolution, Path(temporary))
