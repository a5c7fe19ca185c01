"""What a fit shows of itself in a notebook."""

from stockbook.indices.standardising import Standardised
from stockbook.plots.sketch import Lines, Sketch
from stockbook.text import tr


def sketch(fit: Standardised) -> Sketch:
    table = fit.index.rename(columns={"index": "estimate"})[["estimate", "lower", "upper"]]
    title = tr("Index; points are nominal")
    return Sketch(table, {title: Lines(table, fit.years["nominal"])})
