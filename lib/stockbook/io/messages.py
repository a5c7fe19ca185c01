"""The parts that the reader's messages share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stockbook.errors import InputError

LONGEST_QUOTE = 60


def file_name(path: Path) -> str:
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    """Put the file's name before each problem raised in the block."""
    try:
        yield
    except InputError as error:
        places = ("row ", "rows ", "line ", "column ")
        raise InputError(
            *(
                f"{file_name(path)}{',' if problem.startswith(places) else ':'} {problem}"
                for problem in error.problems
            )
        ) from None


def quote(text: str) -> str:
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")
