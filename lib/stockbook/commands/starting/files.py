"""What a user's file is taken for, and what the command line says of it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from stockbook import io
from stockbook.cohort.grid import age_of
from stockbook.core.results import DEVICE
from stockbook.errors import InputError, located
from stockbook.io import codes, columns, names, numbers
from stockbook.io.lowestoft import files_in_set
from stockbook.length import headers as lengths

KINDS = {
    "yearly": "a yearly table",
    "hauls": "hauls or logbook records",
    "ages": "a table by year and age",
    "lowestoft": "the index of a Lowestoft set",
    "season": "catch and effort within the season",
    "lengths": "length frequencies",
}
CATCH = {"catch", "landings", "landed", "yield"}
EFFORT = {"effort", "duration", "minutes", "hours", "heures", "hooks", "trips", "sorties", "swept"}
EFFORT |= {"fishing", "peche"}
RATE = {"cpue", "density", "densite", "rendement", "lpue"}
FLEET = {"fleet", "gear", "country", "sector", "metier", "area", "quarter", "trimestre"}
OF_A_HAUL = set("depth latitude lat vessel haul trait tow station".split())
FIRST_AGE = 3  # at most, in a table by age
words = names.said


@dataclass(frozen=True)
class Request:
    """The command's options."""

    name: str
    kind: str | None = None
    year: str = "year"
    catch: tuple[str, ...] = ()
    indices: tuple[str, ...] = ()
    effort: str | None = None
    weight: str | None = None
    m: float | None = None
    se: Path | None = None
    unit: str | None = None
    where: dict[str, str] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)  # for the reader
    biology: dict[str, float] = field(default_factory=dict)  # for lengths, by the settings' keys

    @property
    def key(self) -> str:
        key = "-".join(filter(str.isalnum, names.words(self.name)))[:40] or "stock"
        return f"{key}-stock" if DEVICE.fullmatch(key) else key  # it names files and folders


class File:
    def __init__(self, path: Path, request: Request) -> None:
        self.path, self.request = path, request
        self.place = f"data/{path.name}"  # where the report holds it
        self.pattern = self.place  # and with it, any files of records that have the same columns

    @cached_property
    def _read(self) -> tuple[pd.DataFrame, dict[str, InputError]]:
        return columns.read_all(self.path, **self.request.options)

    @property
    def _whole(self) -> pd.DataFrame:
        return self._read[0]

    @property
    def format(self) -> str:
        return str(self._whole.attrs["format"])

    def faults(self, headers: Iterable[str]) -> list[str]:
        """What cannot be read in these columns. The others are not judged."""
        found = self._read[1]
        return [problem for h in headers if h in found for problem in found[h].problems]

    @cached_property
    def where(self) -> dict[str, str]:
        found = {names.find_header(self._whole, key): v for key, v in self.request.where.items()}
        return {header: value for header, value in found.items() if header}

    @cached_property
    def table(self) -> pd.DataFrame:
        table = self._whole
        for header, value in self.where.items():
            cells = table[header].astype(str)
            if pd.api.types.is_float_dtype(table[header]):  # 27.10 has lost its zero
                wanted: Any = {header: (header, "text")}
                written = io.read_columns(self.path, wanted, **self.request.options)[header]
                if len(written) == len(self._whole):
                    cells = written.set_axis(self._whole.index)[table.index]
            with located("--where"):
                table = table[codes.choose(cells, [value])[0]].drop(columns=header)
        return table

    @cached_property
    def kind(self) -> str:
        if self.request.kind:
            return self.request.kind
        with suppress(InputError):
            if files_in_set(self.path):
                return "lowestoft"
        if self._lists_files():
            files_in_set(self.path)  # raises, with the file that is missing
        if self.format:
            return "hauls" if self.format == "DATRAS" else "yearly"
        if self._holds_lengths():
            return "lengths"
        if len(self.ages) >= 3:
            return "ages"
        self._refuse_rows_by_age()
        within = self.timing
        if self.year and not within.get("date") and self.has_a_row_each(self.year, *self.parts):
            return "yearly"
        dated = len(within) > 1 or "date" in within
        if dated and self.has_a_row_each(*within.values()) and not self._is_logbook():
            return "season" if len(self.table) > self.years.nunique() else "yearly"
        return "hauls"

    def _refuse_rows_by_age(self) -> None:
        age = [header for header in self.table if names.meaning(header) == "age"]
        if (
            self.year
            and age
            and not self.has_a_row_each(self.year)
            and self.has_a_row_each(self.year, *age)
        ):
            raise InputError(
                f"{self.path.name} has a row for each year and age. Lay it out with a row for each"
                " year and a column for each age, one file for each quantity."
            )

    def _is_logbook(self) -> bool:
        """Its dates may all differ, but a total for a day has no depth, position or vessel."""
        of_seasons = self.request.weight or self.request.m is not None
        return "date" in self.timing and not of_seasons and bool(self.meaning(OF_A_HAUL))

    def _holds_lengths(self) -> bool:
        """A vessel's length in a logbook, or a year's mean length, does not count."""
        written = columns.written_headers(self.path, **self.request.options)
        named, classes = lengths.of_length(written), lengths.of_classes(self.table)
        if len(classes) >= 3:
            said = words(self.path.stem) | {word for header in classes for word in words(header)}
            sizes = [size for each in map(lengths.as_class, classes) if each for size in each[:1]]
            unlike_ages = self.request.biology and sizes and min(sizes) > FIRST_AGE
            return bool(named or unlike_ages or said & {"l", *lengths.LENGTH, *lengths.UNITS})
        if not named or (self.year and self.has_a_row_each(self.year)):
            return False
        others = [header for header in self.numeric if header not in named]
        weighed = [h for h in self.meaning(CATCH, others) if not lengths.of_count([h], True)]
        return bool(lengths.of_count(others)) or not (
            weighed or self.meaning(EFFORT | RATE, others)
        )

    def _lists_files(self) -> bool:
        with self.path.open("rb") as file:
            return bool(
                re.match(rb".*\r?\n\s*\d\s*\n\s*[\w.:\\/ -]+\.[A-Za-z]{3}\s*\n", file.read(999))
            )

    def has_a_row_each(self, *headers: str) -> bool:
        return not self.table.duplicated(list(headers)).any()

    @cached_property
    def year(self) -> str | None:
        """The header of the years."""
        if found := names.find_header(self.table, self.request.year):
            return found
        if self.request.year != "year":
            return None
        named = (h for h in self.table if words(h) & {"year", "season", "campagne"})
        return next((h for h in named if self._first_years(h).notna().mean() > 0.5), None)

    def _first_years(self, header: str) -> pd.Series:
        labels = self.table[header].map(lambda cell: str(cell).removesuffix(".0"))
        return (
            labels[labels.map(numbers.is_year).astype(bool)]
            .map(numbers.first_year)
            .reindex(labels.index)
        )

    @cached_property
    def years(self) -> pd.Series:
        if self.year:
            return self._first_years(self.year)
        if date := self.timing.get("date"):
            return pd.to_datetime(self.table[date], format="ISO8601", errors="coerce").dt.year
        return self.table[self.needed_year()]

    def needed_year(self) -> str:
        if not self.year:
            raise InputError(
                f"{self.path.name}: no year among {', '.join(self.table)}. Name its column with"
                " --year, or add a column of years."
            )
        return self.year

    @cached_property
    def timing(self) -> dict[str, str]:
        """The headers that date a record, under their keys in the settings."""
        found = {key: self.meaning({key}) for key in ("date", "week", "month")}
        if found["date"]:
            return {"date": found["date"][0]}
        within = next(({key: found[key][0]} for key in ("week", "month") if found[key]), {})
        return {"year": self.year} | within if self.year else {}

    @cached_property
    def parts(self) -> list[str]:
        """The columns, such as the fleet, among which a yearly table splits each year's catch."""
        if self.format == "FishStatJ":
            return [h for h in self.table.columns[:-2] if self.table[h].nunique() > 1]
        if (
            not self.year
            or self.has_a_row_each(self.year)
            or self.meaning(EFFORT | RATE, self.numeric)
        ):
            return []
        return self.meaning(FLEET | {"species"})

    @property
    def ages(self) -> list[str]:
        found = {header: age for header in self.table if (age := age_of(header)) is not None}
        return sorted(found, key=found.__getitem__)

    def refuse_several(self, wanted: set[str], among: Iterable[str] | None = None) -> None:
        """Species, or units, which must not be added up."""
        headers = [h for h in (self.table if among is None else among) if words(h) & wanted]
        for header in sorted(headers, key=lambda header: header in self.numeric):
            if len(levels := self.table[header].dropna().astype(str).value_counts()) > 1:
                listed = ", ".join(level.removesuffix(".0") for level in levels.index[:20])
                raise InputError(
                    f"{self.path.name} has several values of {header}. Choose one with --where"
                    f' "{header}=NAME": {listed}.'
                )

    @cached_property
    def numeric(self) -> list[str]:
        """The columns that hold mostly numbers, other than the years."""
        known = {
            header: cells.dropna() for header, cells in self.table.items() if header != self.year
        }
        return [
            h for h, c in known.items() if pd.to_numeric(c, errors="coerce").notna().mean() > 0.5
        ]

    def values(self, header: str) -> pd.Series:
        return pd.to_numeric(self.table[header], errors="coerce")

    def meaning(self, wanted: set[str], among: Iterable[str] | None = None) -> list[str]:
        """The headers that have one of these words; those that are nothing else, if any."""
        found = [h for h in (self.table if among is None else among) if words(h) & wanted]
        return [h for h in found if names.meaning(h) in wanted] or found

    def column(self, given: str | None, wanted: set[str], what: str, option: str) -> str | None:
        """The column that an option names, or else the only one whose header says `what` it is."""
        found = names.matches(self.table, given) if given else self.meaning(wanted, self.numeric)
        if len(found) > 1 or (given and not found):
            raise InputError(self.question(what, option, found))
        return found[0] if found else None

    def question(self, what: str, option: str, likely: Iterable[str] = ()) -> str:
        headers = ", ".join(list(likely) or self.numeric)
        return f"{self.path.name}: which column is {what}? Give {option} one of: {headers}."

    def source(self, **keys: Any) -> dict[str, Any]:
        """Its entry in the settings."""
        options = {key: value for key, value in self.request.options.items() if value is not None}
        return {"file": self.place} | keys | options | ({"where": self.where} if self.where else {})
