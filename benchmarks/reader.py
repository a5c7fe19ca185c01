"""The reader against pandas.read_csv on the industrial hauls, in CPU seconds.

STOCKBOOK_PUBLIC_DATA=... python benchmarks/reader.py
"""

import os
import time
from pathlib import Path

import pandas as pd

from stockbook import io


def main() -> None:
    folder = Path(os.environ["STOCKBOOK_PUBLIC_DATA"]) / "cpue" / "guinea_industrial"
    seconds = []
    for read in (pd.read_csv, io.read_table):
        start = time.process_time()
        rows = sum(len(read(path)) for path in folder.glob("hauls_*.csv"))
        seconds.append(time.process_time() - start)
        print(f"{read.__name__}: {rows:,} rows in {seconds[-1]:.2f} s")
    print(f"ratio: {seconds[1] / seconds[0]:.1f}")


if __name__ == "__main__":
    main()
