"""The editable Word copy, with native tables and equations."""

from pathlib import Path

from stockbook.book.articles import TEMPLATES, pandoc
from stockbook.settings.root import Settings
from stockbook.text import language


def write_word(articles: dict[str, str], settings: Settings, site: Path, target: Path) -> None:
    metadata = {"title": settings.title, "author": settings.author, "lang": language()}
    options = ["-f", "html", "-t", "docx", "-o", str(target), "-L", str(TEMPLATES / "word.lua")]
    options += [f"--metadata={key}:{value}" for key, value in metadata.items() if value]
    pandoc("\n".join(articles.values()).encode(), site, "The Word copy", *options)
