"""The results folder: each table as CSV at full precision, and a manifest."""

import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from stockbook.core.fingerprint import digest
from stockbook.errors import InputError
from stockbook.io import limits
from stockbook.text import Text

FORMAT = 1
MIME = "application/vnd.stockbook+json"  # how a result travels in a notebook's outputs
MANIFEST = "manifest.json"
RECORD = "record.json"  # what next year needs, to tell why the advice changed
PINS = "requirements.txt"
ERRORS = "monte-carlo-errors"
RESAVED = "If a spreadsheet has saved it, copy the published results again, unchanged."
DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)  # to Windows
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def slug(name: str) -> str:
    """Safe as a file name and as a link, whatever a user calls a stock."""
    words = "-".join(re.findall("[a-z0-9]+", name.lower()))
    plain = re.fullmatch("[a-z0-9_-]{1,60}", name) and not DEVICE.fullmatch(words)
    return words if plain else f"{words[:50]}-{digest(name)[:6]}"


def to_csv(frame: pd.DataFrame) -> str:
    """In English whatever the edition, so that any two results folders can be compared."""
    rows = [map(_export, row) for row in frame.astype(object).to_numpy()]
    saved = pd.DataFrame(map(list, rows), columns=[_export(key) for key in frame], dtype=object)
    return saved.to_csv(index=False, lineterminator="\n")


def _export(value: Any) -> Any:
    if isinstance(value, Text):
        value = value.in_language("en")
    # A spreadsheet would run text that starts like a formula; the apostrophe keeps it text.
    return "'" + value if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def read_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads(limits.read_bytes(folder / MANIFEST))
        version = manifest["format"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder}: no readable {MANIFEST}. Name a results folder, such as _build/results."
        ) from None
    if version != FORMAT:
        raise InputError(
            f"{folder}: results in format {version}; this Stockbook reads format {FORMAT}."
            " Update Stockbook."
        )
    if missing := {"inputs", "versions", "library", "seeds", "chapters_not_run", "tables"} - set(
        manifest
    ):
        raise InputError(f"{folder}: {MANIFEST} is damaged; it has no {min(missing)!r}.")
    return manifest


def read_table(path: Path) -> pd.DataFrame:
    """A saved table, as text."""
    try:
        limits.check_size(path)
        table = pd.read_csv(path, dtype=str, keep_default_na=False, skip_blank_lines=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: this results file cannot be read: {error} {RESAVED}") from None
    if table.shape[1] == 1 and re.search("[;\t]", table.columns[0]):
        raise InputError(f"{path}: its columns are not separated by commas. {RESAVED}")
    return table.fillna("").map(lambda cell: cell.removeprefix("'"))
