"""Abundance indices: standardising catch rates, and combining series."""

from stockbook.indices.combining import Combined, combine

__all__ = ["Combined", "combine"]
