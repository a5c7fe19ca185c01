"""Content hashes: staleness is never judged by file times."""

import hashlib
import platform
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

PACKAGE = Path(__file__).parent
TYPESETTING = ("book", "commands")
PRESENTATION = ("findings", "plots", "tables", "report.py")


def digest(content: bytes | str) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def digest_files(paths: Iterable[Path]) -> str:
    return digest("".join(sorted(path.name + digest(path.read_bytes()) for path in paths)))


@cache
def versions() -> dict[str, str]:
    """Python, Stockbook and its dependencies, as installed."""
    needs = [Requirement(line) for line in metadata.requires("stockbook") or []]
    names = ["stockbook", *(need.name for need in needs if need.marker is None)]
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}


def _sources(without: tuple[str, ...]) -> str:
    paths = PACKAGE.rglob("*.py")
    return digest_files(p for p in paths if p.relative_to(PACKAGE).parts[0] not in without)


@cache
def source() -> str:
    return _sources(())[:16]


@cache
def library() -> str:
    """Changes with any code that a chapter can run, or the version of anything it calls."""
    return digest(_sources(TYPESETTING) + repr(versions()))[:16]


@cache
def models() -> str:
    """The same for a fit, which outlives a change to a table or a figure."""
    return digest(_sources(TYPESETTING + PRESENTATION) + repr(versions()))[:16]
