"""Abundance indices: standardising catch rates, and combining series."""

from stockbook.indices.combining import Combined, combine
from stockbook.indices.diagnostics import deviance_table
from stockbook.indices.standardising import Standardised, delta_glm, lognormal

__all__ = ["Combined", "Standardised", "combine", "delta_glm", "deviance_table", "lognormal"]
