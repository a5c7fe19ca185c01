"""The whole sample from cold, then after a prose edit: time, and the largest process.

python benchmarks/book.py
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

COMMAND = [sys.executable, "-m", "stockbook"]


def build(folder):
    start, largest = time.monotonic(), 0
    with psutil.Popen([*COMMAND, "build", folder], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                largest = max(largest, *(member.memory_info().rss for member in family))
            time.sleep(0.2)
    if process.returncode:
        sys.exit("The build failed.")
    return time.monotonic() - start, largest / 1e9


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*COMMAND, "new", folder], check=True)
        cold, memory = build(folder)
        with Path(folder, "chapters", "dynamic.md").open("a", encoding="utf-8") as chapter:
            chapter.write("\n+++\n\nOne more sentence.\n")
        edited, _ = build(folder)
    print(f"{os.cpu_count()} cores. Cold: {cold:.0f} s, largest process {memory:.2f} GB.")
    print(f"After a prose edit: {edited:.1f} s, {edited / cold:.1%} of cold (target under 10%).")
