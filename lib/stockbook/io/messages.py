"""The parts that the reader's messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from stockbook.errors import InputError

LONGEST_QUOTE = 60
MOST_LISTED = 20
MOST_PROBLEMS = 10  # of one column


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


def quote(cell: object) -> str:
    text = str(cell)
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")


def listing(cells: Iterable[object]) -> str:
    cells = list(cells)
    more = f" and {len(cells) - MOST_LISTED} more" if len(cells) > MOST_LISTED else ""
    return ", ".join(map(quote, cells[:MOST_LISTED])) + more
