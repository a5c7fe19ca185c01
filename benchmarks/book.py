"""The sample from cold, against the last release's under its own library; then a prose edit,
and one stock's papers for a meeting after a changed prior.

python benchmarks/book.py     (the last release also needs tqdm)
"""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import released

COMMAND = [sys.executable, "-m", "stockbook"]
THIOF_PRIOR = "r: {normal: [0.6, 0.5]}"


def build(folder, root=released.ROOT, flags=()):
    start, largest = time.monotonic(), 0
    options = {"stdout": subprocess.DEVNULL, "env": os.environ | {"PYTHONPATH": str(root / "lib")}}
    with psutil.Popen([*COMMAND, "build", folder, *flags], **options) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                largest = max(largest, *(member.memory_info().rss for member in family))
            time.sleep(0.2)
    if process.returncode:
        sys.exit("The build failed.")
    return time.monotonic() - start, largest / 1e9


def cold_build(folder, root):
    shutil.rmtree(Path(folder, "_build"), ignore_errors=True)
    return build(folder, root)


if __name__ == "__main__":
    with released.checkout() as old, tempfile.TemporaryDirectory() as folder:
        for root in (old, released.ROOT):
            compileall.compile_dir(root / "lib", quiet=1)
        subprocess.run([*COMMAND, "new", folder], check=True)
        # Old, new, new, old: a machine whose speed drifts then favours neither.
        first = cold_build(old, old)
        ours = [cold_build(folder, released.ROOT) for _ in range(2)]
        last = cold_build(old, old)
        times = [round(seconds) for seconds, _ in (first, *ours, last)]
        before, cold = (first[0] + last[0]) / 2, (ours[0][0] + ours[1][0]) / 2
        memory = max(largest for _, largest in ours)
        with Path(folder, "chapters", "dynamic.md").open("a", encoding="utf-8") as chapter:
            chapter.write("\n+++\n\nOne more sentence.\n")
        edited, _ = build(folder)
        settings = Path(folder, "assessment.yml")
        before_edit, prior, after_edit = settings.read_text("utf-8").rpartition(THIOF_PRIOR)
        assert prior
        settings.write_text(f"{before_edit}r: {{normal: [0.5, 0.3]}}{after_edit}", "utf-8")
        meeting, _ = build(folder, flags=("--stock", "thiof"))
    print(f"{os.cpu_count()} cores. Cold: {cold:.0f} s, largest process {memory:.2f} GB.")
    print(f"{released.RELEASE}: {before:.0f} s. Ratio {cold / before:.2f} (at most 1).")
    print(f"Old, new, new, old: {times} s.")
    print(f"After a prose edit: {edited:.1f} s.")
    print(f"Thiof's three runs: {meeting:.1f} s. Ratio {meeting / cold:.2f} (at most 0.2).")
    sys.exit(cold > before or meeting > 0.2 * cold)
