"""From a text file's bytes to its text."""

import codecs
import re
from pathlib import Path

from stockbook.errors import InputError
from stockbook.io import limits
from stockbook.io.messages import quote

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What other code pages look like when they are read as Windows-1252.
GARBLED = re.compile(
    "[\ufffd‚ƒ„†‡ˆ‹˜›Ž¤¦¨¬¯¸]"  # DOS and Mac accents
    "|[a-z][À-ÖØ-ÞŠŒŸ]|[A-Za-z][¡-¥§©«±¶»¼-¿™“”•][a-z]"  # a capital or a sign inside a word
    "|[À-ÿ]{4}"  # another alphabet
    "|[ÂÃ][\xa0-¿]"  # some lines in UTF-8
)
OTHER_CODE_PAGES = ["cp850", "mac_roman", "cp1250", "cp1251", "cp1256", "shift_jis", "gb18030"]


def decode(data: bytes, encoding: str | None = None) -> str:
    """Unicode where the bytes show it, else Windows-1252 unless that gives nonsense."""
    encoding = encoding or unicode_encoding(data)
    text = _strictly(data, encoding) if encoding else data.decode("cp1252", "replace")
    if "\0" in text or text.startswith("%PDF"):
        raise InputError(
            "the file holds binary data or NUL characters. Save it as CSV, TSV, xlsx, xls or ods."
        )
    if not encoding and (garbled := GARBLED.search(text)):
        line = text.count("\n", 0, garbled.start())
        shown = quote(text[max(0, garbled.start() - 20) : garbled.end() + 20])
        raise InputError(
            f"line {line + 1}: the text near {shown} looks like neither UTF-8 nor Windows-1252."
            " Save the file as UTF-8, or set `encoding` to the one that reads it right:"
            f" {_readings(data, garbled.start())}."
        )
    return tidy(text)


def tidy(text: str) -> str:
    """Without byte-order marks or the end-of-file mark of DOS, and with one kind of line end."""
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(
            f"{encoding!r} is not an encoding. Set `encoding` to a name such as utf-8 or cp1252."
        ) from None
    except UnicodeError:
        raise InputError(
            f"the file is not {encoding} text. Save it as UTF-8, or correct `encoding`."
        ) from None


def _readings(data: bytes, at: int) -> str:
    """The word at this byte in each code page. On a few words, only a reader can choose."""
    words = re.finditer(rb'[^\s,;|"]+', data[max(at - 40, 0) : at + 40])
    word = next((w[0] for w in words if w.end() > min(at, 40) and not w[0].isascii()), b"")
    readings = ((name, word.decode(name, "replace")) for name in OTHER_CODE_PAGES)
    return ", ".join(f"{name} ({quote(text)})" for name, text in readings if "\ufffd" not in text)


def read_text(path: Path) -> str:
    """A page, or another file that people write."""
    return decode(limits.read_bytes(path, limits.PAGE_BYTES))
