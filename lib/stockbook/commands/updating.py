"""`stockbook update`: a report's pages brought up to this version, with the user's edits kept."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from stockbook.book.originals import RELEASES, released, sample_folder
from stockbook.commands import shipped
from stockbook.commands.shipped import Pages
from stockbook.commands.variables import left_without
from stockbook.core.inputs import SETTINGS_FILE
from stockbook.errors import InputError, located

OURS = ".new"  # ends the name of our version of a file, beside one that could not be merged
BEFORE = ".stockbook/before-update"
REFERENCE = re.compile(r"(?ms)^\s*@\w+\s*\{\s*([^,\s]+)\s*,.*?(?=^\s*@|\Z)")
ENTRY = re.compile(r"(?m)^ *- *file: *['\"]?([^\s'\"#]+?)(?:\.md)?['\"]? *(?:#.*)?\n")


@dataclass
class Update:
    pages: Pages  # this version's
    files: Pages = field(default_factory=dict)  # to write
    account: list[str] = field(default_factory=list)


def update(root: Path) -> list[str]:
    """Returns a line for each file that it changed, or could not."""
    if not (root / SETTINGS_FILE).is_file():
        raise InputError(f"{root} has no {SETTINGS_FILE}. Name a report's folder.")
    if _is_source(root):
        return []
    with shipped.editing(root):
        found = _plan(root)
        shipped.record(root, found.pages, found.files)
    return found.account


def notices(root: Path) -> list[str]:
    """What a build has to say about updates."""
    waiting = [
        f"{name}{OURS}" for name in shipped.current(False) if (root / f"{name}{OURS}").exists()
    ]
    found = [
        f"{name} is waiting to be merged with your file, and then deleted." for name in waiting
    ]
    record = shipped.recorded(root)
    if not (_is_source(root) or (record and record[0] == shipped.version())) and _plan(root).files:
        found.append("This report's chapters can be brought up to date, with `stockbook update`.")
    return found


def _is_source(root: Path) -> bool:
    return root.resolve() == sample_folder().resolve()


def _plan(root: Path) -> Update:
    theirs: Pages = {}
    for name in shipped.current(own=False):
        with located(name):
            if (text := shipped.read(root / name)) is not None:
                theirs[name] = text
    owns, samples = _versions(own=True), _versions(own=False)
    versions = owns if _nearest(theirs, owns + samples) < len(owns) else samples
    found, record = Update(versions[-1]), shipped.recorded(root)
    given = record[1] if record else versions[_nearest(theirs, versions)]
    for name, ours in found.pages.items():
        if ours not in (given.get(name), theirs.get(name)):
            _take(found, root, name, given.get(name), theirs.get(name))
    # A file of the user's that has the name of a new chapter must not be listed as that chapter.
    for name in (name for name in theirs if name not in given and name + OURS in found.files):
        if (toc := found.files.get("_toc.yml")) and name[:-3] not in ENTRY.findall(
            theirs["_toc.yml"]
        ):
            found.files["_toc.yml"] = re.sub(rf"(?m)^ *- file: {name[:-3]}\n", "", toc)
    return found


def _versions(own: bool) -> list[Pages]:
    """Ours comes last. The first release kept no record of its pages, and any may be lost."""
    return [*(released(commit, own) for commit in RELEASES), shipped.current(own)]


def _nearest(theirs: Pages, versions: list[Pages]) -> int:
    """The position of the version from which the user's files differ by the fewest lines."""

    def lines(pages: Pages) -> set[tuple[str, str]]:
        return {(name, line) for name in theirs for line in pages.get(name, "").splitlines()}

    distances = [len(lines(theirs) ^ lines(pages)) for pages in versions]
    return distances.index(min(distances))


def _take(found: Update, root: Path, name: str, given: str | None, theirs: str | None) -> None:
    ours = found.pages[name]
    if theirs is None and given is not None:
        found.account.append(f"{name}: you removed it, so it is not brought back.")
    elif theirs in (None, given):
        found.files[name] = ours
        found.account.append(f"{name}: {'replaced' if theirs else 'added'}.")
    elif given is None or (merged := _merged(root, name, given, str(theirs), ours)) is None:
        beside = _free(root, name + OURS, given)
        found.files[beside] = ours
        found.account.append(
            f"{name}: left as it is, since your edits and ours meet. Ours is {beside}: copy your"
            " edits into it and put it in place of yours, or delete it."
        )
    elif merged != theirs:
        found.files |= {f"{BEFORE}/{name}": str(theirs), name: merged}
        found.account.append(f"{name}: merged with your edits. Yours is kept in {BEFORE}.")


def _free(root: Path, name: str, given: str | None) -> str:
    """The user may have begun to edit the last update's file."""
    while shipped.read(root / name) not in (None, given):
        name += OURS
    return name


def _merged(root: Path, name: str, given: str, theirs: str, ours: str) -> str | None:
    if (root / (name + OURS)).exists():  # their file does not yet have the changes in `given`
        return None
    if name.startswith("chapters/") and left_without(given, theirs, ours):
        return None
    merged = _three_ways(given, theirs, ours)
    if name.endswith(".bib"):
        return merged or _with_references(given, theirs, ours)
    if not name.endswith(".yml") or _keeps(given, theirs, merged):
        return merged
    merged = _with_entries(given, theirs, ours) if name == "_toc.yml" else None
    return merged if _keeps(given, theirs, merged) else None


def _with_references(given: str, theirs: str, ours: str) -> str:
    """Both sides add entries at the end, and the new chapters cannot be built without ours."""
    known = {entry[1].casefold() for entry in REFERENCE.finditer(f"{given}\n{theirs}")}
    new = [e[0].strip() for e in REFERENCE.finditer(ours) if e[1].casefold() not in known]
    return "\n\n".join([theirs.rstrip("\n"), *new]) + "\n" if new else theirs


def _keeps(given: str, theirs: str, merged: str | None) -> bool:
    """Lines can merge cleanly, and still move what the user wrote under another key."""
    try:
        before, own, after = (
            set(_leaves(yaml.safe_load(t))) for t in (given, theirs, merged or "")
        )
    except yaml.YAMLError:
        return False
    return merged is not None and own - before <= after


def _leaves(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    if isinstance(value, dict):
        name = str(value.get("file", value.get("caption", "")))
        for key, item in value.items():
            yield from _leaves(item, (*path, name, str(key)))
    elif isinstance(value, list):
        for item in value:
            yield from _leaves(item, path)
    else:
        yield *path, str(value)


def _three_ways(given: str, theirs: str, ours: str) -> str | None:
    """By libgit2, as git would merge them. None if the changes conflict."""
    import pygit2

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        store = pygit2.init_repository(folder, bare=True)
        blobs = (store.create_blob(text.encode()) for text in (given, theirs, ours))
        base, a, b = (pygit2.IndexEntry("page", blob, pygit2.enums.FileMode.BLOB) for blob in blobs)
        result = store.merge_file_from_index(base, a, b)
    return result.contents if result.automergeable else None


def _with_entries(given: str, theirs: str, ours: str) -> str | None:
    """The user's own chapter often stands where a new one goes. Both fit."""
    listed, theirs = ENTRY.findall(ours), theirs.rstrip("\n") + "\n"
    for position, document in enumerate(listed):
        if document in (*ENTRY.findall(given), *ENTRY.findall(theirs)):
            continue
        entries = {entry[1]: entry for entry in ENTRY.finditer(theirs)}
        if not entries:
            return None
        before = next((entries[d] for d in reversed(listed[:position]) if d in entries), None)
        like = before or next(iter(entries.values()))
        margin = like[0].partition("-")[0]
        # The lines that are indented under an entry, such as its sections, belong to it.
        own = re.match(rf"(?:(?: *(?:#.*)?\n)*{margin} +[^\s#].*\n)*", theirs[like.end() :])
        at = like.end() + len(own[0]) if before and own else like.start()
        theirs = f"{theirs[:at]}{margin}- file: {document}\n{theirs[at:]}"
    return theirs
