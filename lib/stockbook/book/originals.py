"""The pages that Stockbook ships, now and in its first release."""

import re
from functools import cache
from pathlib import Path
from zipfile import ZipFile

from stockbook.fingerprint import PACKAGE

FIRST_RELEASE = Path(__file__).with_name("first-release.zip")  # its pages, as `new` copied them


def sample_folder() -> Path:
    """In an installed wheel, the copy inside the package; in a checkout, its root."""
    return PACKAGE / "sample" if (PACKAGE / "sample").is_dir() else PACKAGE.parents[1]


def is_shipped(text: str) -> bool:
    """Whether this piece of a page is Stockbook's, which its tests have run and typeset."""
    return _any_depth(text.strip()) in _everything()


@cache
def _everything() -> str:
    patterns = ("_config.yml", "references.bib", "index.md", "chapters/*.md", "sheets/*.md")
    texts = [p.read_text("utf-8") for pattern in patterns for p in sample_folder().glob(pattern)]
    with ZipFile(FIRST_RELEASE) as release:
        texts += [release.read(name).decode() for name in release.namelist()]
    return _any_depth("\0".join(texts))


def _any_depth(text: str) -> str:
    """A sheet moves the headings of the group's paragraphs down."""
    return re.sub("#+ ", "# ", text)
