"""Cohort analysis: from commercial categories to catch at age, VPA, yield curves and measures."""

from stockbook.cohort.categories import catch_by_weight
from stockbook.cohort.mortality import caddy
from stockbook.cohort.pope import Vpa, vpa
from stockbook.cohort.projection import Measure, gains, thompson_bell
from stockbook.cohort.slicing import CatchAtAge, slice_ages
from stockbook.cohort.uncertainty import risk

__all__ = [
    "CatchAtAge",
    "Measure",
    "Vpa",
    "caddy",
    "catch_by_weight",
    "gains",
    "risk",
    "slice_ages",
    "thompson_bell",
    "vpa",
]
