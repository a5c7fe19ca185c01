"""What a chapter can show of a topic's results, by label."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.core.results import slug
from stockbook.core.show import Show, on
from stockbook.errors import InputError
from stockbook.text import tr

SHORT_REPORT = 8  # stocks


class View(NamedTuple):
    """The results that some items are made from: those of one stock, say, or of all."""

    results: tuple[Any, ...]
    show: Show
    facts: Mapping[str, Any] = {}  # for the captions
    key: str = ""  # ends the items' names, where there are several views
    stocks: tuple[
        str, ...
    ] = ()  # the keys of those among whose evidence the site gathers its items


class Item(NamedTuple):
    """A table, a figure, a paragraph or a box of notes. Its functions take a view's results."""

    make: Callable[..., Any]  # None shows nothing, and a list of tables or figures is numbered
    caption: str | Callable[..., str] = ""  # a template for the view's facts, or what makes it
    alt: str | Callable[..., str] = ""
    when: Callable[..., Any] | None = None
    printed: bool | Callable[..., Any] = True  # a function takes the page before the results


class Paragraph(NamedTuple):
    text: str
    lead: str = ""  # its first words, in bold


Views = Iterator[View]
# By what gives their views, then by label: tab-NAME, fig-NAME, say-NAME or notes-NAME.
Items = dict[Callable[["Page"], Iterable[View]], dict[str, Item]]


class Page:
    """The tables, figures and paragraphs of one chapter. `Report.page` makes it.

    Attributes:
        labels: All that `show` takes.
        tables: The numbers of each table shown so far, at full precision, by its label. Where
            there is one for each stock, the stock's key ends the label.

    Examples:
        >>> page = report.page("provenance")
        {...seed...}
        >>> page.show("tab-versions")
        {...Software versions...}
        >>> list(page.tables["tab-versions"])
        ['package', 'version']
    """

    def __init__(self, inputs: Inputs, items: Items, results: dict[str, Any]) -> None:
        self.inputs, self._results = inputs, results
        self._items = {key: (views, own[key]) for views, own in items.items() for key in own}
        self.labels = list(self._items)
        self.tables: dict[str, pd.DataFrame] = {}

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_results", ()):
            raise AttributeError(f"The page has no `{name}`. Give it to `page` or to `show`.")
        return self._results[name]

    def show(self, *labels: str, **results: Any) -> None:
        """Show these items, stock by stock. One that the data do not call for shows nothing.

        Args:
            labels: Among `labels`. Prose refers to "tab-ages" as tab-CHAPTER-ages.
            results: Further results that they are made from. The page keeps them.
        """
        self._results |= results
        by_key: dict[str, list[tuple[str, View]]] = {}
        for label in labels:
            if label not in self._items:
                near = get_close_matches(label, self.labels, 1) or self.labels
                raise InputError(f"This page has no {label!r}. Try {', '.join(near)}.")
            for view in self._items[label][0](self):
                by_key.setdefault(view.key, []).append((label, view))
        for label, view in (pair for pairs in by_key.values() for pair in pairs):
            item = self._items[label][1]
            if item.when is None or item.when(*view.results):
                self._show(label, item, view)

    def on(self, *settings: Any, simulated: bool = False) -> Show:
        return on(self.inputs, *settings, simulated=simulated)

    def _show(self, label: str, item: Item, view: View) -> None:
        if (made := item.make(*view.results)) is None:
            return
        printed = item.printed(self, *view.results) if callable(item.printed) else item.printed
        out, (kind, _, name) = view.show.printed_if(bool(printed)), label.partition("-")
        out._place |= {"stocks": list(view.stocks), "label": name}
        caption, alt = (
            text(*view.results) if callable(text) else tr(text, **view.facts)
            for text in (item.caption, item.alt)
        )
        if kind == "say":
            return _say(out, made)
        if kind == "notes":
            return out.notes(made, caption)
        for number, each in enumerate(made, 1) if isinstance(made, list) else [("", made)]:
            whole = "-".join(filter(None, [name, str(number), view.key]))
            if kind == "fig":
                out.figure(whole, each, caption, alt)
            else:
                table, own = each if isinstance(each, tuple) else (each, caption)
                out.table(whole, table, own)
                self.tables[f"tab-{slug(whole)}"] = table.frame


def _say(out: Show, made: Any) -> None:
    """A sentence, or several that make one paragraph; or else paragraphs."""
    parts: list[Any] = [made] if isinstance(made, str) else list(made)
    if not any(isinstance(part, Paragraph) for part in parts):
        return out.say(*parts)
    for text, lead in parts:
        out.say(text, lead=lead)


def in_short_report(page: Page, *_: Any) -> bool:
    """For a figure on which no decision rests: a report on many stocks keeps it to the site."""
    return len(page.inputs.stocks) <= SHORT_REPORT
