"""Content hashes: staleness is never judged by file times."""

import hashlib
import platform
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

PACKAGE = Path(__file__).parent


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


@cache
def source() -> str:
    return digest_files(PACKAGE.rglob("*.py"))[:16]


@cache
def library() -> str:
    """Changes with any line of the library, or the version of anything it calls."""
    return digest(source() + repr(versions()))[:16]
