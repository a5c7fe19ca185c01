"""Stock-assessment methods behind a reproducible report."""

from stockbook.errors import InputError

__all__ = ["InputError"]
