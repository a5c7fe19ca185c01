"""Finding the catch and the indices in a user's files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from stockbook import io
from stockbook.errors import InputError
from stockbook.io import names

# A column with one of these words in its name is never taken for an index unless it is asked for.
NOT_AN_INDEX = {"effort", "f", "e", "se", "sd", "cv", "n", "records", "month", "catch", "landings"}
NOT_AN_INDEX |= {"lower", "upper", "total", "discards", "rejets", "day", "price", "prix"}


class Found(NamedTuple):
    path: Path
    year: str
    header: str


@dataclass(frozen=True)
class Layout:
    name: str
    unit: str
    options: dict[str, Any]  # for the reader
    catch: Found
    indices: list[Found]
    effort: Found | None  # the index is the catch over this
    errors: dict[str, Found]  # by the index's header
    unused: list[str]
    greatest_catch: float

    @property
    def paths(self) -> list[Path]:
        return list(
            dict.fromkeys(c.path for c in [self.catch, *self.indices, *self.errors.values()])
        )

    def account(self) -> str:
        """What was taken for what, since a wrong guess would give a report that looks right."""
        indices = [column.header for column in self.indices]
        indices += [f"{self.catch.header} / {self.effort.header}"] if self.effort else []
        lines = [f"Catch, in {self.unit}: {self.catch.header}", f"Indices: {', '.join(indices)}"]
        if len(indices) > 1:
            lines.append("  Each counts as independent evidence: remove any made from the others.")
        return "\n".join(lines + [f"Not used: {', '.join(self.unused)}"] * bool(self.unused))


class Files:
    def __init__(self, paths: Sequence[Path], year: str, options: dict[str, Any]) -> None:
        self.tables = {path: io.read_table(path, **options) for path in paths}
        self.columns: list[Found] = []
        for path, table in self.tables.items():
            if not (years := names.find_header(table, year)):
                raise InputError(
                    f"{path.name}: no year among {', '.join(table)}. Name its column with --year."
                )
            self.columns += [Found(path, years, header) for header in table if header != years]

    def values(self, column: Found) -> pd.Series:
        return self.tables[column.path][column.header]

    def named(self, wanted: str) -> list[Found]:
        found = names.matches([column.header for column in self.columns], wanted)
        return [column for column in self.columns if column.header in found]

    def one(self, wanted: str, option: str) -> Found:
        found = self.named(wanted)
        if len(found) != 1:
            headers = ", ".join(column.header for column in found or self.columns)
            cause = "several columns match" if found else "no column is called"
            raise InputError(f"{option}: {cause} {wanted!r}. Give {option} one of: {headers}.")
        return found[0]


def lay_out(
    paths: Sequence[Path],
    name: str,
    *,
    year: str,
    catch: str | None,
    indices: Sequence[str],
    effort: str | None,
    se: Path | None,
    unit: str,
    options: dict[str, Any],
) -> Layout:
    every = [*paths, *filter(None, [se])]
    if len({path.name.casefold() for path in every} - {"sources.yml"}) < len(every):
        raise InputError("Two of the files have the same name. Rename one.")
    files = Files(paths, year, options)
    catches = files.one(catch, "--catch") if catch else _catch(files)
    others = [column for column in files.columns if column != catches]
    chosen = [files.one(header, "--index") for header in indices] or (
        [] if effort else _indices(files, others)
    )
    efforts = (
        files.one(effort or "effort", "--effort")
        if effort or (not chosen and files.named("effort"))
        else None
    )
    if efforts and efforts.path != catches.path:
        raise InputError("--effort: put the effort in the same file as the catch.")
    if not chosen and not efforts:
        raise InputError(
            "No column looks like an abundance index. Name each with --index, or name the effort"
            f" with --effort. The columns are: {', '.join(column.header for column in others)}."
        )
    if len({column.header for column in chosen}) < len(chosen):
        raise InputError(
            "Two indices have the same name. Give a file of standard errors with --se."
        )
    errors = Files([se], year, options) if se else None
    return Layout(
        name,
        unit,
        options,
        catches,
        chosen,
        efforts,
        {c.header: errors.one(c.header, "--se") for c in chosen} if errors else {},
        [column.header for column in others if column not in (*chosen, efforts)],
        pd.to_numeric(files.values(catches), errors="coerce").max(),
    )


def _words(column: Found) -> set[str]:
    return {names.ENGLISH.get(word, word) for word in names.words(column.header)}


def _catch(files: Files) -> Found:
    likely = [
        c
        for c in files.columns
        if _words(c) & {"catch", "landings"} and not _words(c) & {"per", "par"}
    ]
    if len(likely) != 1:
        headers = ", ".join(column.header for column in likely or files.columns)
        raise InputError(f"Which column is the catch? Give --catch one of: {headers}.")
    return likely[0]


def _indices(files: Files, columns: list[Found]) -> list[Found]:
    """Every column that holds mostly numbers, unless its name says that it is something else."""

    def numeric(column: Found) -> bool:
        cells = files.values(column).dropna()
        return len(cells) > 0 and pd.to_numeric(cells, errors="coerce").notna().mean() > 0.5

    return [column for column in columns if numeric(column) and not _words(column) & NOT_AN_INDEX]
