"""Laying out a new report's folder, and adding a stock to one."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from stockbook.book.chapters import SHEETS
from stockbook.book.originals import sample_folder
from stockbook.commands import shipped
from stockbook.commands.console import working_language
from stockbook.commands.starting import settings
from stockbook.commands.starting.files import Request
from stockbook.commands.starting.plan import Comment, Noted, Plan, plain
from stockbook.commands.starting.stock import plan_stock
from stockbook.core.inputs import SETTINGS_FILE
from stockbook.core.settings.yaml_files import YamlFile
from stockbook.errors import InputError
from stockbook.schema import Folder, Settings

SOURCES_FILE = "data/sources.yml"


def start(
    folder: Path, request: Request | None = None, paths: Sequence[Path] = (), language: str = "en"
) -> Plan | None:
    """The sample, or a report on one stock. It is drafted aside, so a failure leaves nothing."""
    occupied = InputError(f"{folder} exists and is not empty. Name a new or empty folder.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise occupied
    with tempfile.TemporaryDirectory() as temporary:
        draft, sample = Path(temporary, "report"), sample_folder()
        (draft / "data").mkdir(parents=True)
        files = {".gitignore": "_build/\n"}
        if plan := plan_stock(request, paths, draft, folder, language) if request else None:
            listed = settings.to_yaml(settings.sources(plan), 0, language)
            files[SOURCES_FILE] = (
                settings.to_yaml({"": Comment(settings.ABOUT_SOURCES)}, 0, language) + listed
            )
            files[SETTINGS_FILE] = settings.settings_text(plan, language)
        else:
            for name in ("data", SHEETS):
                _copy(sample / name, draft / name)
            own = f"\nlanguage: {language}\n" * (language != "en")
            files[SETTINGS_FILE] = (sample / SETTINGS_FILE).read_text("utf-8") + own
        pages = shipped.current(own=bool(request))
        shipped.record(draft, pages, files | pages)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / SETTINGS_FILE).touch(exist_ok=False)  # another `new` may have got here first
            _copy(draft, folder)
        except FileExistsError:
            raise occupied from None
        except OSError as error:
            raise InputError(f"{folder} cannot be written: {error}") from None
    return plan


def add(folder: Path, request: Request, paths: Sequence[Path]) -> Plan:
    if not (folder / SETTINGS_FILE).is_file():
        raise InputError(f"{folder} has no {SETTINGS_FILE}. Name a report's folder.")
    with shipped.editing(folder):
        return _add(folder, request, paths)


def _add(folder: Path, request: Request, paths: Sequence[Path]) -> Plan:
    # Its own settings may have a value still to fill in.
    known = Folder(folder, Settings.model_validate({"title": ""}))
    language = working_language(folder)
    with tempfile.TemporaryDirectory() as temporary:
        plan = plan_stock(request, paths, Path(temporary), folder, language)
        general = YamlFile(folder / SETTINGS_FILE).data.get("advice") or {}
        after = plan.last_year + 1
        if any(general.get(key) != value for key, value in plain(plan.advice).items()):
            plan.stock["advice"] = plan.advice | plan.stock.get("advice", {})
        elif plan.last_year and general.get("year") not in (None, after, after + 1):
            own = Noted(None, "the one after its last catch; or give the year advised for")
            plan.stock["advice"] = {"year": own, "interim": "same_f"} | plan.stock.get("advice", {})
        files = {
            SETTINGS_FILE: settings.extended(
                folder / SETTINGS_FILE, settings.sections(plan), language
            )
        }
        sources = settings.sources(plan)
        if new := {
            n: v for n, v in sources.items() if not known.provenance(known.root / "data" / n)
        }:
            before = shipped.read(folder / SOURCES_FILE) or settings.SOURCES
            files[SOURCES_FILE] = before.rstrip("\n") + "\n" + settings.to_yaml(new, 0, language)
        title = str(YamlFile(folder / SETTINGS_FILE).data.get("title"))
        if ": stock assessment" in title:
            plan.tell(
                "The report's `title` names only its first stock. Change it in assessment.yml."
            )
        if sources:
            _copy(plan.folder / "data", folder / "data")
    shipped.write(folder, files)
    return plan


def _copy(source: Path, target: Path) -> None:
    """Without the permissions, since an installed copy may be read-only."""
    for path in (path for path in source.rglob("*") if path.is_file()):
        (target / path.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target / path.relative_to(source))
