"""Describing a fishery: trends, catch by species, and biological years."""

from stockbook.fishery.allocation import Borrow, allocate
from stockbook.fishery.months import biological_years
from stockbook.fishery.trends import fit_trend

__all__ = ["Borrow", "allocate", "biological_years", "fit_trend"]
