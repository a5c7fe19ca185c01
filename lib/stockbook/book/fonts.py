"""The PDF's fonts. None comes from the system, so that every machine sets the same pages."""

import unicodedata
from functools import lru_cache
from pathlib import Path

import matplotlib as mpl
import typst
from fontTools.ttLib import TTFont, TTLibError

from stockbook.core.fingerprint import digest_files
from stockbook.errors import InputError

FOLDER = "fonts"  # in a report, for scripts that the others lack
FALLBACK = Path(mpl.get_data_path(), "fonts", "ttf")


def font_folders(root: Path) -> list[str]:
    """Beside Typst's own fonts."""
    return [str(folder) for folder in (FALLBACK, root / FOLDER) if folder.is_dir()]


def typefaces(root: Path) -> typst.Fonts:
    """Read once for the report and all its sheets, unless the report's own have changed."""
    own = (path for path in (root / FOLDER).rglob("*") if path.is_file())
    return _read(tuple(font_folders(root)), digest_files(own, root))


@lru_cache(1)
def _read(folders: tuple[str, ...], content: str) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=list(folders))


def unprintable(root: Path, text: str) -> list[str]:
    """The characters that would be printed as empty boxes."""
    left = {c for c in text if c > "\u024f" and unicodedata.category(c)[0] not in "CZ"}
    left -= set(map(chr, range(0xFE00, 0xFE10)))  # these only choose among a sign's forms
    own = [path for end in ("ttf", "otf", "ttc") for path in (root / FOLDER).glob(f"*.{end}")]
    for path in [FALLBACK / "DejaVuSans.ttf", FALLBACK / "STIXGeneral.ttf", *own]:
        try:
            with TTFont(path, fontNumber=0, lazy=True) as font:
                left -= set(map(chr, font.getBestCmap() or ())) if left else set()
        except TTLibError:
            raise InputError(f"{FOLDER}/{path.name} is not a font. Remove it.") from None
    return sorted(left)
