"""The index chapter's fits, and the series that production models take from them."""

from stockbook.studies.indices.combining import combined_series
from stockbook.studies.indices.standardising import standardised_series

__all__ = ["combined_series", "standardised_series"]
