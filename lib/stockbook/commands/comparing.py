"""`stockbook compare`: does a rebuild give the published results?"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core import results
from stockbook.errors import InputError

# A report has thousands of sampled cells, and none should stray this far by chance.
STANDARD_ERRORS = 5
ROUNDING = 1e-7  # relative: what processors and their maths libraries may differ by
EXAMPLES, KEY_COLUMNS = 3, 3


@dataclass
class Comparison:
    context: list[str] = field(default_factory=list)  # inputs, versions and seeds that differ
    identical: list[str] = field(default_factory=list)
    within_error: list[str] = field(default_factory=list)
    different: dict[str, list[str]] = field(default_factory=dict)
    not_run: list[str] = field(default_factory=list)  # chapters that a partial build left out

    def lines(self) -> list[str]:
        lines = list(self.context or ["Inputs, versions and seeds are the same."])
        if self.not_run:
            lines.append(f"Not compared, since one build left them out: {', '.join(self.not_run)}")
        for name, causes in self.different.items():
            lines += [f"DIFFERENT {name}", *(f"    {cause}" for cause in causes)]
        total = (
            f"Tables: {len(self.identical)} the same, {len(self.within_error)} within Monte Carlo"
            f" error, {len(self.different)} different."
        )
        return [*lines, total]


def compare(old: Path, new: Path) -> Comparison:
    before, after = results.read_manifest(old), results.read_manifest(new)
    found = Comparison(_context(before, after))
    found.not_run = sorted({*before["chapters_not_run"], *after["chapters_not_run"]})
    for name, table in (before["tables"] | after["tables"]).items():
        # The provenance tables repeat the manifest, whose differences are context and not results.
        if table["chapter"] in (*found.not_run, "provenance"):
            continue
        if name not in before["tables"] or name not in after["tables"]:
            found.different[name] = [f"only in {old if name in before['tables'] else new}"]
        else:
            _compare_table(found, name, old, new)
    if not (found.identical or found.within_error or found.different):
        raise InputError(f"{old} and {new} have no table to compare.")
    return found


def _context(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    lines = []
    for part, label in (("inputs", "Input"), ("versions", "Version of"), ("seeds", "Setting")):
        for name in before[part] | after[part]:
            was, now = (str(manifest[part].get(name, "none"))[:14] for manifest in (before, after))
            if was != now:
                lines.append(f"{label} {name} differs: {was} -> {now}")
    if before["library"] != after["library"]:
        lines.append("The library's code differs.")
    return lines


def _compare_table(found: Comparison, name: str, old: Path, new: Path) -> None:
    before, after = (results.read_table(folder / f"{name}.csv") for folder in (old, new))
    if list(before) == list(after)[: before.shape[1]] != list(after):  # as a later version may add
        found.context.append(
            f"{name} has new columns: {', '.join(after.columns[before.shape[1] :])}"
        )
        after = after[before.columns]
    if list(before) != list(after):
        changed = before.columns.symmetric_difference(after.columns)
        found.different[name] = [f"the columns differ: {', '.join(changed) or 'in their order'}"]
        return
    errors = _errors(old, name, before), _errors(new, name, after)
    if not (key := _key(before, after, errors[0])) and len(before) != len(after):
        found.different[name] = [f"{len(before)} rows -> {len(after)} rows"]
        return
    labels = [_labels(table, key) for table in (before, after)]
    shared = labels[0].intersection(labels[1], sort=False)
    rows = [each.get_indexer(shared) for each in labels]
    before, after = before.iloc[rows[0]], after.iloc[rows[1]]
    a, b, error = (
        _numbers(before),
        _numbers(after),
        np.hypot(errors[0][rows[0]], errors[1][rows[1]]),
    )
    same = (before.to_numpy() == after.to_numpy()) | np.isclose(a, b, rtol=ROUNDING, atol=0)
    with np.errstate(invalid="ignore"):
        close = same | np.isinf(error) | (abs(a - b) <= STANDARD_ERRORS * error + _dust(a))
    names = shared if key else _with_names(shared, before)
    cells = [
        f"{names[row]}, {before.columns[column]}:"
        f" {before.iat[row, column] or 'empty'} -> {after.iat[row, column] or 'empty'}"
        for row, column in np.argwhere(~close)
    ]
    causes = [
        *_few(labels[1].drop(shared) + " added"),
        *_few(labels[0].drop(shared) + " removed"),
        *_few(cells),
    ]
    if causes:
        found.different[name] = causes
    else:
        (found.identical if (same | (error == 0)).all() else found.within_error).append(name)


def _key(before: pd.DataFrame, after: pd.DataFrame, errors: Any) -> list[str]:
    """The fewest leading columns, of names or whole numbers, that tell the rows apart."""
    if len(before) == len(after) == 1:
        return []
    for count, column in enumerate(before.columns[:KEY_COLUMNS], 1):
        cells = pd.concat([before[column], after[column]])
        if errors[:, count - 1].any() or (pd.to_numeric(cells, errors="coerce") % 1 > 0).any():
            break
        key = list(before.columns[:count])
        if not (before.duplicated(key).any() or after.duplicated(key).any()):
            return key
    return []


def _labels(table: pd.DataFrame, key: list[str]) -> pd.Index:
    rows = table[key].to_numpy() if key else [[f"row {n + 2}"] for n in range(len(table))]
    return pd.Index([", ".join(row) for row in rows], dtype=object)


def _with_names(labels: pd.Index, table: pd.DataFrame) -> list[str]:
    """A row that is known by its number alone also shows its first cell, if that is a word."""
    first = table.iloc[:, 0]
    words = first.where(pd.to_numeric(first, errors="coerce").isna(), "")
    return [f"{row} ({word})" if word else row for row, word in zip(labels, words, strict=True)]


def _few(causes: Any) -> list[str]:
    more = len(causes) - EXAMPLES
    return [*causes[:EXAMPLES], *[f"and {more} more"] * (more > 0)]


def _numbers(table: pd.DataFrame) -> Any:
    return table.apply(pd.to_numeric, errors="coerce").to_numpy(float)


def _dust(values: Any) -> Any:
    """A cell that should be zero holds rounding error on the scale of its column."""
    return 1e-12 * np.where(np.isfinite(values), abs(values), 0).max(0, initial=0)


def _errors(folder: Path, name: str, like: pd.DataFrame) -> Any:
    path = folder / results.ERRORS / f"{name}.csv"
    saved = results.read_table(path) if path.exists() else pd.DataFrame()
    errors = _numbers(saved.reindex_like(like))
    return np.where(np.isnan(errors), 0, errors)
