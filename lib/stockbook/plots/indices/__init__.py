"""Figures of the indices chapter."""

from stockbook.plots.indices.combining import combined, creep
from stockbook.plots.indices.diagnostics import interactions, residuals, sampling, steps
from stockbook.plots.indices.results import by_month, components, index
from stockbook.plots.indices.terms import effects, effects_by_part

__all__ = [
    "by_month",
    "combined",
    "components",
    "creep",
    "effects",
    "effects_by_part",
    "index",
    "interactions",
    "residuals",
    "sampling",
    "steps",
]
