"""One reader for every input file."""

from stockbook.io.columns import read_columns, read_table

__all__ = ["read_columns", "read_table"]
