"""Stock-assessment methods behind a reproducible report."""

from pathlib import Path

from stockbook.errors import InputError

__all__ = ["InputError"]
__path__.append(str(Path(__file__).with_name("_moved")))  # so that stockbook.cli still imports
