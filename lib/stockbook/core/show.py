"""Tables, figures and paragraphs as outputs of a cell, for the book and for JupyterLab."""

import html
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display as show_in_notebook
from matplotlib.figure import Figure

from stockbook.core import results
from stockbook.core.inputs import Inputs
from stockbook.core.tables import Table
from stockbook.plots.saving import saved
from stockbook.plots.style import localise, pages
from stockbook.text import PLAIN_YEARS, Calendar, display, tr


class Show:
    """Shows results that rest on one set of data. `Report.on` makes it.

    Attributes:
        simulated: Whether the data are, which each caption then says.

    Examples:
        >>> show = report.on(simulated=True)
        >>> show.printed_if(False).simulated
        True
    """

    def __init__(
        self, simulated: bool, calendar: Calendar = PLAIN_YEARS, printed: bool = True
    ) -> None:
        self.simulated, self.calendar = simulated, calendar
        self._place: dict[str, Any] = {"printed": printed}

    def printed_if(self, printed: bool) -> "Show":
        """If not `printed`, its results have no number, and stay out of the PDF and Word copy."""
        return Show(self.simulated, self.calendar, printed)

    def table(self, name: str, table: Table | pd.DataFrame, caption: str) -> None:
        """A numbered table, also saved in the results folder. Refer to it as tab-CHAPTER-NAME."""
        if isinstance(table, pd.DataFrame):
            table = _plain_table(table)
        item = table.shown(self.calendar)
        if not table.across and (count := len(item["rows"])) < len(table.frame):
            part = tr("Rows shown: {count} of {all}.", count=count, all=len(table.frame))
            caption = f"{caption} {part}"
        item |= {"name": results.slug(name), "caption": self._caption(caption)}
        files = {
            "csv": results.to_csv(table.frame),
            "error": results.to_csv(table.frame[[]].assign(**table.error)) if table.error else None,
            "simulated": self.simulated,
        } | ({"record": table.record} if table.record else {})
        emit("table", item | files | self._place, {"text/html": _html_table(item)})

    def figure(self, name: str, figure: Figure, caption: str, alt: str) -> None:
        """A numbered figure. Refer to it as fig-CHAPTER-NAME."""
        for number, page in enumerate(pages(figure), 1):
            own = caption if number == 1 else tr("{caption} Continued.", caption=caption)
            self._page(name + f"-part-{number}" * (number > 1), page, self._caption(own), alt)

    def _page(self, name: str, figure: Figure, caption: str, alt: str) -> None:
        localise(figure, self.calendar)
        if self.simulated:  # the image may be copied without its caption
            figure.suptitle(tr("Simulated data"), x=0.995, ha="right", size=7.5, style="italic")
        images = saved(figure)
        page = (
            f'<figure><img src="data:image/svg+xml;base64,{images["svg"]}" alt="{html.escape(alt)}"'
            f' width="720"><figcaption>{html.escape(caption)}</figcaption></figure>'
        )
        item = {"name": results.slug(name), "caption": caption, "alt": str(alt)}
        emit("figure", item | images | self._place, {"text/html": page})

    def say(self, *sentences: str, lead: str = "") -> None:
        """A paragraph of plain text. If it starts with `lead`, that is in bold."""
        if text := " ".join(filter(None, sentences)):
            lead = str(lead) if text.startswith(lead) else ""
            page = f"<p><b>{html.escape(lead)}</b>{html.escape(text.removeprefix(lead))}</p>"
            emit("paragraph", {"text": text, "lead": lead} | self._place, {"text/html": page})

    def notes(self, notes: Iterable[str], title: str | None = None) -> None:
        """A box of cautions, or nothing if there are none."""
        if lines := list(dict.fromkeys(map(str, notes))):
            title = str(title or tr("Notes"))
            items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
            page = f"<b>{html.escape(title)}</b><ul>{items}</ul>"
            emit("notes", {"title": title, "lines": lines} | self._place, {"text/html": page})

    def _caption(self, caption: str) -> str:
        return caption + " " + tr("Simulated data.") if self.simulated else str(caption)


def on(inputs: Inputs, *settings: Any, simulated: bool = False) -> Show:
    return Show(simulated or inputs.simulated(*settings), inputs.calendar(*settings))


def quote(values: Mapping[str, Any]) -> None:
    plain = {name: _plain(value) for name, value in values.items()}
    lines = "\n".join(f"{name} = {display(value)}" for name, value in values.items())
    emit("values", {"values": plain}, {"text/plain": lines})


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return None  # quoting it fails the build
    return value if value is None or isinstance(value, int | float) else display(value)


def emit(kind: str, item: dict[str, Any], views: dict[str, str]) -> None:
    show_in_notebook(views | {results.MIME: item | {"kind": kind}}, raw=True)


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
