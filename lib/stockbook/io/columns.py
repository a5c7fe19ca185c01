"""Typed columns from a table file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from stockbook.errors import InputError

Kind = Literal["number", "integer", "year", "month", "date", "text", "any"]


def read_table(path: str | Path, **options: Any) -> pd.DataFrame:
    """The table in a file."""
    return pd.read_csv(path, keep_default_na=False, na_values=[""])


def read_columns(
    path: str | Path,
    columns: Mapping[str, tuple[str, Kind]],
    *,
    optional: tuple[str, ...] = (),
    **options: Any,
) -> pd.DataFrame:
    """The columns `{key: (header, kind)}` under their keys, indexed by the file's row numbers."""
    table = read_table(path, **options)
    table.index += 2
    found = {}
    for key, (header, kind) in columns.items():
        if header in table:
            found[key] = table[header].astype(float) if kind == "number" else table[header]
            if kind == "date":
                found[key] = pd.to_datetime(found[key])
        elif key not in optional:
            raise InputError(f"{path}: no column {header!r}.")
    return pd.DataFrame(found)
