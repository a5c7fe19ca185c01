"""What the commands print, in the group's working language.

The library raises its errors in English, for programs to match. They are put together from pieces,
so each piece is translated where it stands in the finished line.
"""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from typing import Any

from stockbook import translations
from stockbook.errors import InputError
from stockbook.text import LANGUAGES, console_file
from stockbook.text import language as edition_language

FIELD = re.compile(r"\{(\d+)\}")
ENDS = re.compile(r"^(?:\{\d+\})+|(?:\{\d+\})+$")


def working_language(folder: Path) -> str:
    """From the bare text, since the file's faults are to be told in that language too."""
    from stockbook.core.settings.yaml_files import read_yaml

    written = None
    with suppress(InputError):
        written = re.search(r"(?m)^language *: *[\"']?(\w+)", read_yaml(folder / "assessment.yml"))
    return written[1] if written and written[1] in LANGUAGES else LANGUAGES[0]


@cache
def _rules(language: str) -> list[tuple[str, str, str]]:
    """Words to look for, a pattern and its replacement. The longest come first."""
    found = []
    for source, target in translations.in_use(console_file(language), own=True).items():
        if source == target:  # extracted, but no message
            continue
        parts = FIELD.split(ENDS.sub("", source))
        pattern = "".join(f"(?P<f{p}>.*?)" if n % 2 else re.escape(p) for n, p in enumerate(parts))
        pattern = r"\b" * parts[0][0].isalpha() + pattern + r"\b" * parts[-1][-1].isalpha()
        # A field at either end is not matched, and so stays where it is.
        inner = re.sub("|".join(map(re.escape, ENDS.findall(source))), "", target)
        replacement = FIELD.sub(r"\\g<f\1>", inner.replace("\\", r"\\"))
        found.append((len("".join(parts[::2])), max(parts[::2], key=len), pattern, replacement))
    return [rule[1:] for rule in sorted(found, reverse=True)]


def translated(text: str, language: str | None = None) -> str:
    """By default, into the edition's language."""
    language = language or edition_language()
    for words, pattern, replacement in _rules(language) if language != LANGUAGES[0] else ():
        text = re.sub(pattern, replacement, text) if words in text else text
    return text


class _Translating:
    def __init__(self, stream: Any, language: str) -> None:
        self._stream, self._language = stream, language

    def write(self, text: Any) -> int:
        return self._stream.write(
            translated(text, self._language) if isinstance(text, str) else text
        )

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # or click would write to it directly
            raise AttributeError(name)
        return getattr(self._stream, name)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    streams: Any = [_Translating(stream, language) for stream in (sys.stdout, sys.stderr)]
    with redirect_stdout(streams[0]), redirect_stderr(streams[1]):
        yield
