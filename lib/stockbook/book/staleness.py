"""The record of a chapter's last run, and whether it still holds."""

import json
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from stockbook import fingerprint, text
from stockbook.book.chapters import Chapter, read_chapters
from stockbook.errors import InputError
from stockbook.fingerprint import digest, digest_files
from stockbook.inputs import SETTINGS_FILE, Inputs
from stockbook.results import MIME
from stockbook.settings.root import Settings
from stockbook.settings.yaml_files import YamlFile


@dataclass(frozen=True)
class Run:
    key: str
    sections: list[str]  # the parts of assessment.yml that the chapter read
    outputs: list[list[dict[str, Any]]]  # for each code cell

    def items(self, kind: str) -> list[dict[str, Any]]:
        found = (item_of(output) for cell in self.outputs for output in cell)
        return [item for item in found if item and item["kind"] == kind]


def item_of(output: dict[str, Any]) -> dict[str, Any] | None:
    """What `Report` put in a cell's output, if anything."""
    return output.get("data", {}).get(MIME)


class Runs:
    """Hashes are taken before anything runs, so a file edited during a build is seen as changed."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.folder = inputs.root / "_build" / "cache" / "chapters" / text.language()
        written = YamlFile(inputs.root / SETTINGS_FILE).data
        self._sections = {
            name: digest(repr(written.get(name)) + digest_files(self.files(name)))
            for name in Settings.model_fields
        }
        self._shared = fingerprint.library() + digest_files(self._undeclared)

    def files(self, section: str) -> list[Path]:
        value = getattr(self.inputs.settings, section)
        if section == "previous_results" and value:
            return list((self.inputs.root / value).rglob("*.*"))
        return self.inputs.files(value)

    @cached_property
    def _undeclared(self) -> list[Path]:
        """Files that no section names, and that any chapter might therefore depend on."""
        root = self.inputs.root
        patterns = ("data/**/*", "chapters/**/*.py", "requirements.txt", "environment.yml")
        found = {path for pattern in patterns for path in root.glob(pattern) if path.is_file()}
        declared = {path for name in Settings.model_fields for path in self.files(name)}
        for locales in (text.LOCALES, root / "locales"):
            found |= set((locales / text.language()).glob("*.po"))
        # Spreadsheets hold a lock file, which cannot be read, beside an open workbook.
        return [path for path in found - declared if not path.name.startswith(("~$", "."))]

    def key(self, chapter: Chapter, sections: list[str]) -> str:
        read = [self._sections.get(name) for name in sections]
        return digest(repr((chapter.code, self._shared, read)))

    def current(self, chapter: Chapter) -> Run | None:
        if not chapter.code:
            return Run("", [], [])
        try:
            run = Run(**json.loads(self._path(chapter).read_text("utf-8")))
        except (OSError, ValueError, TypeError):
            return None
        return run if run.key == self.key(chapter, run.sections) else None

    def keep(self, chapter: Chapter, run: Run) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        self._path(chapter).write_text(json.dumps(asdict(run)), "utf-8")

    def _path(self, chapter: Chapter) -> Path:
        return self.folder / f"{chapter.name}.json"


def all_current(root: Path) -> bool:
    """Whether no chapter needs to run. Inputs that cannot be read count as changed."""
    try:
        inputs = Inputs(root)
        return all(map(Runs(inputs).current, read_chapters(inputs)))
    except InputError:
        return False
