"""Finding where words were typed, since the lines of an assembled page are not its files'."""

import re
from collections.abc import Iterable
from pathlib import Path

from stockbook.errors import BuildError
from stockbook.io.decoding import read_text


def refusal(problems: Iterable[str]) -> BuildError:
    return BuildError("\n".join(["The report cannot be typeset:", *dict.fromkeys(problems)]))


def find(root: Path, files: list[str], words: str, near: str = "") -> str | None:
    """The file and line of the first of `words`; or of `near`, if that comes soon after them."""
    texts = {file: read_text(root / file) for file in files if (root / file).is_file()}
    wanted = _bare(words)
    for start in filter(None, (wanted, wanted[:40], wanted[:15], _bare(near))):
        for file, text in texts.items():
            lines = [_bare(re.sub(r'\\n",?$', "", line)) for line in text.split("\n")]
            whole = "".join(lines)
            if (at := whole.find(start)) >= 0:
                at = max(at, whole.find(_bare(near), at, at + 1000))
                return f"{file}, line {_line_at(lines, at)}"
    return None


def _bare(text: str) -> str:
    """Without what a notebook's file, a comment sign, an escape or emphasis would add."""
    return re.sub(r'[\s\\"#>*`]', "", text)


def _line_at(lines: list[str], position: int) -> int:
    for number, line in enumerate(lines, 1):
        if (position := position - len(line)) < 0:
            return number
    return len(lines)
