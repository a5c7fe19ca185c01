"""A stock's settings as they are worked out, with an account of each guess."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from stockbook.commands.starting.files import File, Request
from stockbook.core.inputs import Inputs
from stockbook.core.settings.loading import TO_FILL
from stockbook.errors import InputError
from stockbook.schema import Folder, Settings
from stockbook.text import PLAIN_YEARS, Calendar


class Noted(NamedTuple):
    """A value, and the comment to write beside it."""

    value: Any
    comment: str


@dataclass
class Plan:
    request: Request
    folder: Path  # holds copies of the files, as the report will
    stock: dict[str, Any]
    errors: File | None = None  # standard errors of the indices
    advice: dict[str, Any] = field(default_factory=dict)  # its year, if the stock has a catch
    standardise: dict[str, Any] = field(default_factory=dict)
    account: list[str] = field(default_factory=list)  # a wrong guess would give a plausible report
    missing: list[str] = field(default_factory=list)  # what only the user knows
    language: str = "en"  # of its account
    last_year: int = 0  # of an analysis's catches

    def tell(self, *lines: str) -> None:
        self.account += [f"  {line}" for line in lines if line]

    def not_used(self, file: File, *used: str | None) -> None:
        if left := [header for header in file.table if header not in used]:
            self.tell(f"Not used: {', '.join(left)}")

    def natural_mortality(self, step: str) -> Noted:
        what = f"natural mortality M, per {step}"
        if self.request.m is None:
            self.missing.append(what)
        return Noted(TO_FILL if self.request.m is None else self.request.m, what)

    def advise_after(self, last: int, calendar: Calendar = PLAIN_YEARS) -> None:
        """The year after the last catch is usually being fished already."""
        self.advice = {
            "year": Noted(last + 2, "that the catch is advised for: move it on every year"),
            "interim": Noted("same_f", "until then; or give the catch, as {catch: 1200}"),
        }
        years = calendar(last + 2), calendar(last + 1)
        self.tell(
            "Advice for {}, after the same fishing mortality in {}: see `advice`.".format(*years)
        )

    def trial(self, **sections: Any) -> Inputs:
        """To see whether the data can bear these settings."""
        return Folder(self.folder, Settings.model_validate({"title": ""} | plain(sections)))


def plain(value: Any) -> Any:
    """Without its comments."""
    if isinstance(value, Noted):
        return plain(value.value)
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items() if not isinstance(item, Comment)}
    return value


class Comment(str):
    """Lines of comment that stand in place of an entry."""


def only_one(files: list[File], what: str, remedy: str = "") -> File:
    if len(files) > 1:
        names = " and ".join(file.path.name for file in files)
        said = f"{names} both look like {what}. Give one, or join them in one file."
        raise InputError(f"{said} {remedy}".rstrip())
    return files[0]
