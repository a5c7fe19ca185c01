"""One reader for every input file."""

from stockbook.io.columns import read_columns, read_table
from stockbook.io.lowestoft import read_lowestoft, read_lowestoft_set
from stockbook.io.lowestoft_fleets import read_lowestoft_fleets

__all__ = [
    "read_columns",
    "read_lowestoft",
    "read_lowestoft_fleets",
    "read_lowestoft_set",
    "read_table",
]
