"""What a chapter uses to show tables, figures and numbers, in the book and in JupyterLab."""

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from stockbook.core import show
from stockbook.core.inputs import SETTINGS_FILE
from stockbook.core.methods import topics_of
from stockbook.core.page import Page
from stockbook.core.show import Show
from stockbook.core.tables import Column, Table
from stockbook.errors import InputError
from stockbook.schema import Folder
from stockbook.text import tr, use_locales

__all__ = ["Column", "Page", "Report", "Show", "Table", "tr"]

SHARED_PAGES = {
    "advice": "advice.outlook.page",
    "provenance": "core.provenance",
    "runs": "advice.meeting.page",
    "sheet": "advice.summary.sheet",
    "status": "advice.weighing.page",
    "summary": "advice.summary.page",
}


class Report(Folder):
    """A report's settings and data, for a chapter to fit and to show.

    Args:
        root: Its folder. By default, the one that the working folder is in.
        stock: The key of the stock in hand, in a chapter that is run for each.

    Attributes:
        root: Its folder, as a `Path`.
        settings: assessment.yml, checked, with its keys as attributes.

    Examples:
        >>> list(Report().settings.stocks)[:2]
        ['octopus', 'thiof']
    """

    def __init__(self, root: Path | str | None = None, *, stock: str | None = None) -> None:
        super().__init__(root or _find_root())
        self.stock = self.about(stock).stock
        use_locales(self.root / "locales", self.settings.french_msy)
        # Arrow storage would reduce translatable text in tables to plain strings.
        pd.options.mode.string_storage = "python"

    def page(self, chapter: str, **results: Any) -> Page:
        """The means to show one of Stockbook's chapters. It also gives the prose its numbers.

        Args:
            chapter: Its name, such as "cohort".
            results: What has been loaded or fitted, under the names that the chapter uses.
        """
        module = self._page_module(chapter)
        page = Page(self, module.ITEMS, results)
        show.quote(module.facts(page))
        return page

    def _page_module(self, chapter: str) -> ModuleType:
        if chapter in SHARED_PAGES:
            return import_module(f"stockbook.{SHARED_PAGES[chapter]}")
        for topic in topics_of(self, chapter).values():
            return topic.module("page")
        raise InputError(f"Stockbook has no chapter called {chapter!r}. Check its name.")

    def on(self, *settings: Any, simulated: bool = False) -> Show:
        """The means to show results of your own, with `table`, `figure`, `say` and `notes`.

        Args:
            settings: The pieces of the settings whose files the results are drawn from. If any is
                simulated, the captions say so.
            simulated: To say so in any case.
        """
        return show.on(self, *settings, simulated=simulated)

    def quote(self, **values: Any) -> None:
        """Offer numbers and words to the chapter's prose: {val}`name` or {val}`name:.0%`."""
        show.quote(values)


def _find_root() -> Path:
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / SETTINGS_FILE).is_file():
            return folder
    raise InputError(f"No {SETTINGS_FILE} in {Path.cwd()} or above it. Work in a report's folder.")
