"""What a chapter uses to show tables, figures and numbers, in the book and in JupyterLab."""

import html
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display as show_in_notebook
from matplotlib.figure import Figure

from stockbook import results
from stockbook.errors import InputError
from stockbook.inputs import SETTINGS_FILE, Inputs
from stockbook.plots.saving import saved
from stockbook.plots.style import localise, pages
from stockbook.tables.table import Table
from stockbook.text import PLAIN_YEARS, Calendar, display, tr, use_locales

__all__ = ["Report", "Show", "tr"]


class Show:
    """Shows results that rest on one set of data, and says so if those are simulated."""

    def __init__(
        self, simulated: bool, calendar: Calendar = PLAIN_YEARS, printed: bool = True
    ) -> None:
        self.simulated, self.calendar, self._place = simulated, calendar, {"printed": printed}

    def printed_if(self, printed: bool) -> "Show":
        """If not `printed`, its results have no number, and stay out of the PDF and Word copy."""
        return Show(self.simulated, self.calendar, printed)

    def table(self, name: str, table: Table | pd.DataFrame, caption: str) -> None:
        """A numbered table, also saved in the results folder. Refer to it as tab-CHAPTER-NAME."""
        if isinstance(table, pd.DataFrame):
            table = _plain_table(table)
        item = table.shown(self.calendar) | {
            "name": results.slug(name),
            "caption": self._caption(caption),
        }
        files = {
            "csv": results.to_csv(table.frame),
            "error": results.to_csv(table.frame[[]].assign(**table.error)) if table.error else None,
            "simulated": self.simulated,
        }
        _emit("table", item | files | self._place, {"text/html": _html_table(item)})

    def figure(self, name: str, figure: Figure, caption: str, alt: str) -> None:
        """A numbered figure. Refer to it as fig-CHAPTER-NAME."""
        for number, page in enumerate(pages(figure), 1):
            own = caption if number == 1 else tr("{caption} Continued.", caption=caption)
            self._page(name + f"-part-{number}" * (number > 1), page, self._caption(own), alt)

    def _page(self, name: str, figure: Figure, caption: str, alt: str) -> None:
        localise(figure, self.calendar)
        if self.simulated:  # the image may be copied without its caption
            figure.suptitle(tr("Simulated data"), x=0.995, ha="right", size=7.5, style="italic")
        images = saved(figure, self._place["printed"])
        page = (
            f'<figure><img src="data:image/svg+xml;base64,{images["svg"]}" alt="{html.escape(alt)}"'
            f' width="720"><figcaption>{html.escape(caption)}</figcaption></figure>'
        )
        item = {"name": results.slug(name), "caption": caption, "alt": str(alt)}
        _emit("figure", item | images | self._place, {"text/html": page})

    def say(self, *sentences: str, lead: str = "") -> None:
        """A paragraph of plain text. If it starts with `lead`, that is in bold."""
        if text := " ".join(filter(None, sentences)):
            lead = str(lead) if text.startswith(lead) else ""
            page = f"<p><b>{html.escape(lead)}</b>{html.escape(text.removeprefix(lead))}</p>"
            _emit("paragraph", {"text": text, "lead": lead} | self._place, {"text/html": page})

    def notes(self, notes: Iterable[str], title: str | None = None) -> None:
        """A box of cautions, or nothing if there are none."""
        if lines := list(dict.fromkeys(map(str, notes))):
            title = str(title or tr("Notes"))
            items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
            page = f"<b>{html.escape(title)}</b><ul>{items}</ul>"
            _emit("notes", {"title": title, "lines": lines} | self._place, {"text/html": page})

    def _caption(self, caption: str) -> str:
        return caption + " " + tr("Simulated data.") if self.simulated else str(caption)


class Report(Inputs):
    """The report that the working folder is in; for a chapter on one stock, with its key."""

    def __init__(self, root: Path | str | None = None, *, stock: str | None = None) -> None:
        super().__init__(root or _find_root())
        self.stock = self.about(stock).stock
        use_locales(self.root / "locales")
        # Arrow storage would reduce translatable text in tables to plain strings.
        pd.options.mode.string_storage = "python"

    def on(self, *settings: Any, simulated: bool = False) -> Show:
        """The means to show results drawn from the files in these pieces of settings."""
        return Show(simulated or self.simulated(*settings), self.calendar(*settings))

    def quote(self, **values: Any) -> None:
        """Offer numbers and words to the chapter's prose: {val}`name` or {val}`name:.0%`."""
        plain = {name: _plain(value) for name, value in values.items()}
        lines = "\n".join(f"{name} = {display(value)}" for name, value in values.items())
        _emit("values", {"values": plain}, {"text/plain": lines})


def _find_root() -> Path:
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / SETTINGS_FILE).is_file():
            return folder
    raise InputError(f"No {SETTINGS_FILE} in {Path.cwd()} or above it. Work in a report's folder.")


def _emit(kind: str, item: dict[str, Any], views: dict[str, str]) -> None:
    show_in_notebook(views | {results.MIME: item | {"kind": kind}}, raw=True)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return None  # quoting it fails the build
    return value if value is None or isinstance(value, int | float) else display(value)


def _plain_table(frame: pd.DataFrame) -> Table:
    if any(frame.index.names) or not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index()
    frame = frame.rename(columns=str)
    return Table(frame, {key: key for key in frame})


def _html_table(item: dict[str, Any]) -> str:
    def row(cells: list[str], tag: str) -> str:
        sides = ("right" if numeric else "left" for numeric in item["numeric"])
        return "<tr>" + "".join(
            f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )

    body = "".join(row(cells, "td") for cells in item["rows"])
    caption = f"<caption>{html.escape(item['caption'])}</caption>"
    return f'<table class="tex2jax_ignore">{caption}{row(item["header"], "th")}{body}</table>'
