"""Content hashes: staleness is never judged by file times."""

import hashlib
import json
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PACKAGE = Path(__file__).parent
TYPESETTING = ("book", "commands")
PRESENTATION = ("findings", "plots", "tables", "report.py")


def digest(content: bytes | str) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def digest_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_files(paths: Iterable[Path], root: Path) -> str:
    """Changes if one is edited, renamed or exchanged with another, but not if `root` moves."""
    named = ((p.relative_to(root) if p.is_relative_to(root) else p, p) for p in paths)
    return digest(repr(sorted((name.as_posix(), digest_file(path)) for name, path in named)))


def _needs(name: str, extras: Iterable[str] = ()) -> list[Requirement]:
    """What an installed package asks for on this system."""
    needs = map(Requirement, metadata.requires(name) or [])
    return [
        need
        for need in needs
        if not need.marker or any(need.marker.evaluate({"extra": e}) for e in ("", *extras))
    ]


@cache
def versions() -> dict[str, str]:
    """Python, Stockbook and its dependencies, as installed."""
    names = ["stockbook", *(need.name for need in _needs("stockbook"))]
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}


@cache
def pins() -> list[str]:
    """Every package that Stockbook needs, however indirectly, as lines of a requirements file."""
    found: dict[str, set[str]] = {}
    waiting, seen = [(need, "") for need in _needs("stockbook")], set()
    while waiting:
        need, condition = waiting.pop()
        # A package that only this system needs must not stop a reviewer on another.
        if re.search("platform|os_name", own := str(need.marker)) and "extra" not in own:
            condition = own
        if (key := (canonicalize_name(need.name), *sorted(need.extras), condition)) not in seen:
            seen.add(key)
            with suppress(metadata.PackageNotFoundError):
                waiting += [(further, condition) for further in _needs(need.name, need.extras)]
                found.setdefault(key[0], set()).add(condition)
    return [
        f"{name}=={metadata.version(name)}" + ("" if "" in ways else f" ; {min(ways)}")
        for name, ways in sorted(found.items())
    ]


def commit() -> str | None:
    """The one that Stockbook was installed from, if by a git URL."""
    origin = json.loads(metadata.distribution("stockbook").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id")


def _sources(without: tuple[str, ...]) -> str:
    paths = PACKAGE.rglob("*.py")
    kept = (path for path in paths if path.relative_to(PACKAGE).parts[0] not in without)
    return digest_files(kept, PACKAGE)


@cache
def source() -> str:
    return _sources(())[:16]


@cache
def library() -> str:
    """Changes with any code that a chapter can run, or the version of anything it calls."""
    return digest(_sources(TYPESETTING) + repr((versions(), pins())))[:16]


@cache
def models() -> str:
    """The same for a fit, which outlives a change to a table or a figure."""
    return digest(_sources(TYPESETTING + PRESENTATION) + repr(versions()))[:16]
