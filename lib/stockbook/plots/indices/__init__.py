"""Figures of the indices chapter."""

from stockbook.plots.indices.combining import combined, creep
from stockbook.plots.indices.diagnostics import interactions, residuals, sampling, steps
from stockbook.plots.indices.results import components, effects, index

__all__ = [
    "combined",
    "components",
    "creep",
    "effects",
    "index",
    "interactions",
    "residuals",
    "sampling",
    "steps",
]
