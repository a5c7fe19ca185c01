"""Which stocks are real, which pages a report has, and what its methods doubt in their files."""

from dataclasses import replace
from importlib.util import find_spec

from stockbook.core.inputs import Inputs
from stockbook.core.settings.topics import Analysis, Pages, Topic, registered
from stockbook.core.stocks import StockData


def real_stocks(inputs: Inputs) -> list[str]:
    """The keys of those that rest on no simulated file."""
    stocks = inputs.stocks.items()
    return [key for key, stock in stocks if not inputs.simulated(inputs.origins(stock))]


def topics_of(inputs: Inputs, chapter: str) -> dict[str, type[Topic]]:
    """The fields of the settings that can turn this chapter on."""
    every = registered(inputs.stock_schema, Topic) | inputs.schema.topics(Topic)
    return {field: topic for field, topic in every.items() if chapter in topic.chapters()}


def pages(inputs: Inputs, chapter: str) -> Pages:
    """A chapter that belongs to no topic has one page."""
    if chapter == "sheet":
        return [*real_stocks(inputs)]
    if chapter == "runs":
        return [key for key in real_stocks(inputs) if inputs.stocks[key].runs]
    if chapter == "status":
        return [None] * bool(real_stocks(inputs))
    if chapter == "glossary":
        return [None] * inputs.settings.teaching
    found = [topic.pages(inputs, field) for field, topic in topics_of(inputs, chapter).items()]
    return list(dict.fromkeys(page for each in found for page in each)) if found else [None]


def with_slips(inputs: Inputs, stock: StockData) -> StockData:
    """With the caveats of every analysis that has a `slips.py`, whichever method leads."""
    found = list(stock.read)
    for analysis in stock.settings.sections(Analysis).values():
        if find_spec(f"{type(analysis).__module__.rpartition('.')[0]}.slips"):
            found += analysis.module("slips").find(inputs.about(stock.key), stock)
    known = stock.doubts
    return replace(stock, read=tuple(note for note in dict.fromkeys(found) if note not in known))
