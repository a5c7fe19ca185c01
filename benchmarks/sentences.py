"""Whether any sentence on the sheets of the panel's stocks disagrees with a figure.

Run: python benchmarks/sentences.py     It needs STOCKBOOK_PUBLIC_DATA.
"""

import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import sentences

if __name__ == "__main__":
    paths = sorted(Path(os.environ["STOCKBOOK_PUBLIC_DATA"]).glob("assessed/panel/stocks/*"))
    tried: Counter[str] = Counter()
    wrong = 0
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            (sheet,) = sentences.sheets(Path(folder), [path], quick=True)
        claims = sentences.claims(sheet)
        tried.update(name for name, _ in claims)
        if failed := [name for name, holds in claims if not holds]:
            wrong += len(failed)
            print(f"{path.stem}: {', '.join(failed)}\n{sheet.text}\n", flush=True)
    print(f"{len(paths)} stocks, {tried.total()} claims, {wrong} wrong: {dict(tried)}")
    sys.exit(bool(wrong))
