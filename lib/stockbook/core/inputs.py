"""A report's folder: its settings, its data files and where they come from."""

import glob
import os
from collections.abc import Callable, Iterable
from copy import copy
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar, cast

import pandas as pd

from stockbook import io
from stockbook.core import batches
from stockbook.core.fingerprint import digest_file
from stockbook.core.replay import Replay, Taken, labelled
from stockbook.core.settings.base import File, SeriesSource, Source, files_in, models_in, parts_of
from stockbook.core.settings.loading import load
from stockbook.core.settings.root import Provenance, Settings, Sources
from stockbook.core.settings.stocks import Stock
from stockbook.core.settings.topics import Made, Topic
from stockbook.errors import InputError, Problems, located
from stockbook.io import codes, limits
from stockbook.io.kinds import Kind
from stockbook.io.layout import SHORT_ROWS
from stockbook.io.lowestoft import files_in_set
from stockbook.text import PLAIN_YEARS, Calendar

SETTINGS_FILE = "assessment.yml"
T = TypeVar("T")


class _Watched:
    """Notes which sections are read, so that a build knows what a chapter depends on."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def __getattr__(self, section: str) -> Any:
        Inputs.sections_read.add(section)
        return getattr(self._settings, section)


class Inputs:
    sections_read: ClassVar[set[str]] = set()
    kept: dict[Any, Any] | None = None  # by `once`, in a kernel that a build's chapters share

    def __init__(self, root: Path | str, settings: Settings) -> None:
        self.root, self.schema = Path(root).resolve(), type(settings)
        self.settings = cast(Settings, _Watched(settings))
        self.remarks: dict[str, None] = {}  # titles, totals and notes that the reader passed over
        self.stock: str | None = None  # the one in hand, where a chapter is run for each
        self._read: dict[Path, dict[str, Any]] = {}  # what the reader found of each file
        self.taken: dict[str, Taken] = {}  # by `as_read`
        self.replay: Replay | None = None

    @property
    def stock_schema(self) -> type[Stock]:
        return cast(type[Stock], next(models_in(self.schema.model_fields["stocks"].annotation)))

    @cached_property
    def stocks(self) -> dict[str, Stock]:
        """Those under `stocks`, then each that a section at the top level stands for."""
        stocks = dict(self.settings.stocks)
        for field, topic in self.schema.topics(Topic).items():
            for key, stock in topic.own_stocks(self.settings, field):
                while key in stocks:
                    key += "-2"
                stocks[key] = self.stock_schema.model_validate(stock)
        return stocks

    def about(self, stock: str | None) -> Self:
        """The same inputs, with this stock in hand."""
        if stock is not None and stock not in self.stocks:
            raise InputError(f"no stock {stock!r}. Choose among: {', '.join(self.stocks)}.")
        other = copy(self)
        other.stock = stock
        return other

    def under(self, settings: Settings, replay: Replay | None = None) -> Self:
        """The same folder and stock, with other settings."""
        other = copy(self)
        vars(other).pop("stocks", None)
        other.settings, other.replay = cast(Settings, _Watched(settings)), replay
        other.kept = None
        return other

    def in_run(self, run: str) -> Self:
        """With the stock in hand as this run has it."""
        whole, key = cast(_Watched, self.settings)._settings, str(self.stock)
        stocks = whole.stocks | {key: whole.stocks[key].runs[run]}
        return self.under(whole.model_copy(update={"stocks": stocks}), self.replay)

    def as_read(self, key: str, table: pd.DataFrame, label: str = "") -> pd.DataFrame:
        """Every table of a stock's data passes here on its way to a model. See `Replay`."""
        table = self.replay.of(key, table) if self.replay else table
        self.taken[key] = Taken(label, labelled(table))
        return table

    def analysis(self, method: str) -> Any:
        """This section of the stock in hand; with none, the top level's, or else the first."""
        if self.stock is None and (found := getattr(self.settings, method, None)):
            return found
        for key, stock in self.stocks.items():
            if self.stock in (None, key) and (found := getattr(stock, method)):
                return found
        raise InputError(f"{SETTINGS_FILE} has no `{method}` section for this stock. Add one.")

    def entry(self, section: str, key: str) -> Any:
        entries = getattr(self.settings, section)
        if key not in entries:
            known = ", ".join(entries) or "none yet"
            raise InputError(
                f"{SETTINGS_FILE}: no entry {key!r} under `{section}`. It has: {known}."
            )
        return entries[key]

    def origins(self, part: Any) -> Any:
        """The settings that name every file behind a stock, an analysis or an index."""
        return [part, *(made.origins(self) for made in parts_of(part, Made))]

    def paths(self, source: File) -> list[Path]:
        """The file, or the files in name order if `file` is a pattern."""
        path = self.root / source.file
        found = [path] if path.is_file() else matching(self.root, source.file)
        if not found:
            raise InputError(
                f"{source.file}: no such file. Paths start at {SETTINGS_FILE}'s folder."
            )
        for path in found:
            with located(self.name(path)):
                limits.check_size(path)
        return found

    def name(self, path: Path) -> str:
        """A path as it is shown and recorded; a published report gives away no one's folders."""
        path = Path(os.path.normpath(path))
        inside = path.is_relative_to(self.root)
        return (
            path.relative_to(self.root).as_posix() if inside else f"{path.parent.name}/{path.name}"
        )

    def read(
        self, source: Source, optional: tuple[str, ...] = (), /, **columns: tuple[str, Kind]
    ) -> pd.DataFrame:
        """The columns `key=(header, kind)` of the selected rows, indexed by their row numbers."""
        filters = {f"where {header}": (header, "text") for header in source.where}
        wanted: dict[str, Any] = columns | filters
        parts = self._parts(source, wanted, optional)
        # Codes that are all digits in one file and not in another must not become two levels.
        mixed = [key for key in parts[0] if len({_numeric(part.get(key)) for part in parts}) > 1]
        if as_text := {key: (wanted[key][0], "text") for key in mixed if wanted[key][1] == "any"}:
            parts = self._parts(source, wanted | as_text, optional)
        table = pd.concat(parts)
        for header, values in source.where.items():
            with located(source.file):
                chosen, notes = codes.choose(table[f"where {header}"], values)
            self.remarks |= dict.fromkeys(f"{source.file}, {note}" for note in notes)
            table = table[chosen]
        return table.drop(columns=list(filters))

    def _parts(self, source: File, wanted: Any, optional: tuple[str, ...]) -> list[pd.DataFrame]:
        problems, parts = Problems(), []
        for path in self.paths(source):
            with problems.gather():
                parts.append(io.read_columns(path, wanted, optional=optional, **source.options))
                found, parts[-1].attrs = parts[-1].attrs, {}
                self._read[path] = self._read.get(path, {}) | found
                self.remarks |= dict.fromkeys(found["skipped"])
        problems.raise_any()
        return parts

    def calendar(self, *settings: Any) -> Calendar:
        """How the first file in these pieces of settings writes its years, once it is read."""
        paths = (path for file in files_in(settings) for path in self.paths(file))
        written = (self._read.get(path, {}).get("calendar") for path in paths)
        return next(filter(None, written), PLAIN_YEARS)

    def ragged(self, *settings: Any) -> list[str]:
        """Those of their files in which the reader took the ends of short rows for empty."""
        skipped = {path: self._read.get(path, {}).get("skipped") for path in self.files(settings)}
        return [self.name(path) for path, notes in skipped.items() if SHORT_ROWS in str(notes)]

    def series(self, source: SeriesSource) -> pd.Series:
        """A value for each year in the file, in order; NaN where its cell is empty."""
        table = self.read(source, year=(source.year, "year"), value=(source.value, "number"))
        refuse_repeats(table, ["year"], source)
        return table.set_index("year")["value"].sort_index().rename(source.value)

    @cached_property
    def _sources(self) -> dict[str, Provenance]:
        path = self.root / "data" / "sources.yml"
        return load(path, Sources).root if path.exists() else {}

    def provenance(self, path: Path) -> Provenance | None:
        names = (self.name(path).removeprefix("data/"), path.as_posix())
        for pattern, provenance in self._sources.items():
            if any(name == pattern or fnmatch(name, pattern) for name in names):
                return provenance
        return None

    def simulated(self, *settings: Any) -> bool:
        """Whether data/sources.yml calls any file in these pieces of settings simulated."""
        known = map(self.provenance, self.files(settings))
        return any(entry and entry.kind == "simulated" for entry in known)

    @property
    def all_settings(self) -> tuple[Any, ...]:
        return tuple(getattr(self.settings, key) for key in self.schema.model_fields)

    def files(self, *settings: Any) -> list[Path]:
        """The data files behind these pieces of settings; by default, behind all of them."""
        settings = settings or self.all_settings
        found = {(path, file.is_set) for file in files_in(settings) for path in self.paths(file)}
        members = {member for path, is_set in found if is_set for member in files_in_set(path)}
        return sorted({path for path, _ in found} | members)

    def hashes(self) -> dict[str, str]:
        """SHA-256 of the settings and of each data file."""
        paths = [self.root / SETTINGS_FILE, *self.files()]
        Inputs.sections_read.add(SETTINGS_FILE)  # down to its comments
        return {self.name(path): digest_file(path) for path in paths}

    def cached(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> T:
        """Call a library function, or reuse its result for the same arguments and library."""
        return batches.cached(self.root, function, *args, **kwargs)

    def once(self, function: Callable[[Self], T]) -> T:
        """Call it on the stock in hand, unless an earlier chapter has. What it read is noted."""
        if self.kept is None:
            return function(self)
        if (key := (function, self.root, self.stock)) not in self.kept:
            own, before = copy(self), set(Inputs.sections_read)
            own._read = {}
            Inputs.sections_read.clear()
            try:
                self.kept[key] = function(own), set(Inputs.sections_read), dict(own._read)
            finally:
                Inputs.sections_read |= before
        found, sections, read = self.kept[key]
        Inputs.sections_read |= sections
        self._read |= {path: self._read.get(path, {}) | new for path, new in read.items()}
        return found

    def batch(self, function: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> list[T]:
        """`cached` for each tuple of arguments, in parallel."""
        return batches.run(function, arguments, self.root)


def matching(root: Path, pattern: str) -> list[Path]:
    """Without hidden files, and the locks that Excel keeps beside an open workbook."""
    names = glob.glob(pattern, root_dir=root)  # noqa: PTH207  # may be absolute
    paths = (root / name for name in names)
    return sorted(path for path in paths if path.is_file() and not path.name.startswith("~$"))


def refuse_repeats(table: pd.DataFrame, keys: list[str], source: File) -> None:
    """Refuse rows, as `Inputs.read` returns them, that have the same keys."""
    problems, repeats = Problems(), table[table.duplicated(keys, keep=False)].groupby(keys)
    if keys == ["year"] and len(repeats) > 3 and 2 * len(repeats) > table["year"].nunique():
        raise InputError(
            f"{source.file}: most years have several rows, where one is needed. Choose rows with"
            " `where`, or add up a catch with `add_over`. If they are hauls or trips, make an index"
            " of them under `standardise`."
        )
    for values, rows in repeats:
        what = ", ".join(f"{key} {value}" for key, value in zip(keys, values, strict=True))
        problems.append(
            f"{source.file}, rows {', '.join(map(str, rows.index[:6]))}: {what} appears more than"
            " once. Keep one row, or choose rows with `where`."
        )
    problems.raise_any()


def _numeric(column: pd.Series | None) -> bool:
    return pd.api.types.is_numeric_dtype(column)
