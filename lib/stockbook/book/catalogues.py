"""Finding the text to translate, and keeping the gettext files in step with it.

Run as a module from the checkout, it updates the library's own files.
"""

from collections.abc import Iterable
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from tokenize import TokenError
from typing import Any

from babel.messages import Catalog
from babel.messages.extract import extract
from babel.messages.pofile import write_po

from stockbook import text, translations
from stockbook.book import contents, prose
from stockbook.book.chapters import SHEETS, Chapter, read_chapter
from stockbook.book.messages import console_messages
from stockbook.book.originals import RELEASES, released
from stockbook.core.fingerprint import PACKAGE
from stockbook.core.inputs import matching

# One file for each folder and its chapters. Text that is shared, or in none of them, is "common".
SUBJECTS = "advice cohort depletion environment fishery indices length production".split()
SUBJECTS += ["practicals"]
FOLDERS = {
    "dynamic": "production",
    "equilibrium": "production",
    "runs": "advice",
    "sheet": "advice",
    "status": "advice",
    "summary": "advice",
}


def code_messages(code: str) -> list[str]:
    found = extract("python", BytesIO(code.encode()), keywords={"tr": None, "words": None})
    try:
        return [str(message) for _, message, _, _ in found]
    except (SyntaxError, TokenError):  # running the cell will say what is wrong with it
        return []


def page_messages(root: Path) -> dict[str, list[str]]:
    """By page, with the captions of _toc.yml."""
    toc = contents.read(root)
    sheets = [path.relative_to(root).as_posix() for path in matching(root / SHEETS, "*.md")]
    found = {"_toc": contents.captions(toc)}
    for file in sorted({*contents.files(toc), *sheets}, key=lambda file: ("/" in file, file)):
        if (root / file).is_file() and not file.endswith(".rst"):
            chapter = read_chapter(root, file)
            found[chapter.source] = _in_chapter(chapter)
    return found


def _in_chapter(chapter: Chapter) -> list[str]:
    finders = {"code": code_messages, "markdown": prose.messages}
    cells = (cell for cell in chapter.notebook.cells if cell.cell_type in finders)
    return [message for cell in cells for message in finders[cell.cell_type](cell.source)]


def library_messages(checkout: Path) -> dict[str, list[str]]:
    """The text of the sample's pages and of the library, by subject."""
    places = page_messages(checkout) | {
        path.relative_to(PACKAGE).as_posix(): code_messages(path.read_text("utf-8"))
        for path in sorted(PACKAGE.rglob("*.py"))
    }
    for path in sorted(PACKAGE.glob("practicals/*.md")):
        places[f"practicals/{path.name}"] = _in_chapter(read_chapter(path.parent, path.name))
    owner: dict[str, str] = {}
    for place, messages in places.items():
        top = place.removeprefix("chapters/").partition("/")[0]
        subject = top if top in SUBJECTS else FOLDERS.get(top, "common")
        for message in messages:
            owner[message] = subject if owner.get(message, subject) == subject else "common"
    # Users' copies of earlier chapters keep their French.
    for commit in RELEASES:
        owner |= {message: "released" for message in _of_release(commit) if message not in owner}
    return {s: [m for m in owner if owner[m] == s] for s in (*SUBJECTS, "common", "released")}


def _of_release(commit: str) -> list[str]:
    with TemporaryDirectory() as folder:
        for name, page in released(commit, own=False).items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(page, "utf-8")
        return [message for page in page_messages(Path(folder)).values() for message in page]


def update(path: Path, messages: Iterable[str], language: str, known: dict[str, str]) -> int:
    """Write these messages, with the translations that are known; return how many have none.

    A translation whose source has changed a little is kept as fuzzy: a draft, never shown.
    """
    template = Catalog()
    for message in messages:
        template.add(message)
    comment = (
        "# Stockbook's translations, model-made." if known else "# This report's translations."
    )
    unnamed: Any = dict.fromkeys(("msgid_bugs_address", "last_translator", "language_team"), "none")
    catalog = Catalog(language, None, comment, "Stockbook", "1", fuzzy=False, **unnamed)
    if path.exists():
        catalog = translations.read(path)
        catalog.charset = "utf-8"
    # A passage that comes back takes its translation back, as with gettext's msgmerge.
    for key, entry in list(catalog.obsolete.items()):
        if entry.id in template and entry.id not in catalog:
            catalog[entry.id] = catalog.obsolete.pop(key)
    catalog.update(template, update_creation_date=False)
    for entry in catalog:
        entry.flags -= {"python-format", "python-brace-format"}
        if entry.id in known and (entry.fuzzy or not entry.string):
            entry.string, entry.flags = known[str(entry.id)], set()
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        write_po(file, catalog, width=100, no_location=True, ignore_obsolete=bool(known))
    return sum(entry.fuzzy or not entry.string for entry in catalog if entry.id)


def update_report(root: Path, language: str) -> tuple[Path, int]:
    """A user's file holds only what the library does not translate."""
    built_in = text.catalogue(text.LANGUAGES[1])  # whose sources are the English
    own = [m for messages in page_messages(root).values() for m in messages if m not in built_in]
    path = root / "locales" / language / "report.po"
    return path, update(path, own, language, {})


if __name__ == "__main__":
    text.use_locales(text.LOCALES, "MSY")  # as the files write it, for an entry that changes file
    for language in text.LANGUAGES[1:]:
        known = text.catalogue(language)
        for subject, messages in library_messages(Path.cwd()).items():
            path = text.LOCALES / language / f"{subject}.po"
            print(f"{path}: {update(path, messages, language, known)} to translate")
        path = text.console_file(language)
        print(f"{path}: {update(path, console_messages(), language, known)} to translate")
