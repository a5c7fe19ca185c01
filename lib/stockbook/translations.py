"""Reading gettext files. Babel passes over a slip, and would drop part of a translation."""

import re
import string
from functools import cache
from io import StringIO
from itertools import cycle
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import PoFileError, read_po

from stockbook.errors import InputError, Problems

MAX_BYTES = 20_000_000
LINE = re.compile(r'|#.*|((msgid|msgid_plural|msgctxt|msgstr(\[\d\])?)\s+)?"([^"\\]|\\.)*"')
ORDER = "each entry is a msgid, and then its msgstr."
ROLE = r"\{[\w:-]+\}`[^`]*`"


def files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.po") if not path.name.startswith((".", "~$")))


def read(path: Path) -> Catalog:
    return _parse(*_content(path))


def in_use(path: Path, own: bool) -> dict[str, str]:
    """Source to translation, without drafts. The tests check the library's `own` files."""
    return _in_use(*_content(path), own)


def omissions(path: Path) -> list[str]:
    """A note on each translation that lacks a value or a reference of its source's."""
    name, content = _content(path)
    return [
        f"{name}, line {entry.lineno}: the translation leaves out {min(lost)}."
        for entry in _parse(name, content)
        if entry.id and entry.string and not entry.fuzzy
        if (lost := _marks(str(entry.id)) - _marks(str(entry.string)))
    ]


def _content(path: Path) -> tuple[str, bytes]:
    name = "/".join(path.parts[-3:])
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_BYTES:,} bytes.")
    return name, path.read_bytes()


@cache
def _in_use(name: str, content: bytes, own: bool) -> dict[str, str]:
    entries = [m for m in _parse(name, content) if m.id and m.string and not m.fuzzy]
    Problems(
        f"{name}, line {entry.lineno}: {slip}"
        for entry in ([] if own else entries)
        if (slip := _slip(str(entry.id), str(entry.string)))
    ).raise_any()
    return {str(entry.id): str(entry.string) for entry in entries}


def _parse(name: str, content: bytes) -> Catalog:
    try:
        text = content.decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    Problems(
        f"{name}, line {number}: put the text between two straight quotation marks, and write one"
        ' inside it as \\".'
        for number, line in enumerate(text.split("\n"), 1)
        if not LINE.fullmatch(line.strip())
    ).raise_any()
    keys = list(re.finditer(r"(?m)^\s*(msgid|msgstr)\s", text))
    for key, due in zip([*keys, None], cycle(("msgid", "msgstr")), strict=False):
        if (key[1] if key else "msgid") != due and "msgid_plural" not in text:
            line = text.count("\n", 0, (key or keys[-1]).start(1)) + 1
            raise InputError(f"{name}, line {line}: {ORDER}")
    try:
        return read_po(StringIO(text), abort_invalid=True)
    except PoFileError as error:
        raise InputError(f"{name}, line {error.lineno + 1}: {ORDER}") from None
    except (ValueError, LookupError) as error:
        raise InputError(f"{name}: its first entry, the header, is damaged: {error}") from None


def _marks(message: str) -> set[str]:
    """Its roles, and the names of its fields."""
    rest = re.sub(rf"{ROLE}|`[^`]*`|\$[^$]*\$", "", message)
    roles = {re.sub(r"`.*<|:[^}`]*`$", "`", role) for role in re.findall(ROLE, message)}
    return roles | {f"{{{name}}}" for name in re.findall(r"\{([^{}:!]*)[^{}]*\}", rest)}


def _slip(source: str, translation: str) -> str:
    if new := [mark for mark in _marks(translation) - _marks(source) if "`" not in mark]:
        return f"the source has no {min(new)}. Keep what is in braces as it is."
    if _is_template(source) and not _is_template(translation):
        return "a brace is not closed, or not opened."
    return ""


def _is_template(message: str) -> bool:
    try:
        return list(string.Formatter().parse(message)) is not None
    except ValueError:
        return False
