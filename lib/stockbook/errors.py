"""The errors that reach a user as a message, with no traceback."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

MOST_ALIKE, EXAMPLES, MOST_LINES = 10, 3, 40


class InputError(ValueError):
    """Bad data or settings.

    Attributes:
        problems: Each with its place, cause and remedy.

    Examples:
        >>> production.fit_equilibrium(pd.Series([1.0], [2020]), pd.Series([1.0], [2020]))
        Traceback (most recent call last):
        stockbook.errors.InputError: ...
    """

    @property
    def problems(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        """Many problems that differ only in their numbers are shown by a few examples."""
        kinds: dict[str, list[str]] = {}
        for problem in self.problems:
            kinds.setdefault(re.sub(r"\d+(, \d+)*", "", problem), []).append(problem)
        lines = []
        for alike in kinds.values():
            more = f"... and {len(alike) - EXAMPLES} more like these."
            lines += alike if len(alike) <= MOST_ALIKE else [*alike[:EXAMPLES], more]
        if len(lines) > MOST_LINES:
            lines[MOST_LINES:] = [f"... and {len(lines) - MOST_LINES} more. Mend these first."]
        return "\n".join(lines)

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows: the message alone, in the notebook's language."""
        said = import_module("stockbook.commands.console").translated(f"Error: {self}")
        return str(said).splitlines()


class BuildError(Exception):
    """The report could not be made. The message names the chapter."""


class Problems(list[str]):
    """Gathers problems, so that a user hears of them all at once."""

    @contextmanager
    def gather(self, place: str = "") -> Iterator[None]:
        """Keep an `InputError` raised in the block, with `place` before each problem."""
        try:
            yield
        except InputError as error:
            self.extend(f"{place}: {problem}" if place else problem for problem in error.problems)

    def raise_any(self) -> None:
        if self:
            raise InputError(*dict.fromkeys(self))


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before each problem of an `InputError` raised in the block."""
    problems = Problems()
    with problems.gather(place):
        yield
    problems.raise_any()
