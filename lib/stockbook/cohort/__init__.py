"""Cohort analysis: from commercial categories to catch at age, VPA, XSA, yield and measures."""

from stockbook.cohort.catch_at_age import CatchAtAge
from stockbook.cohort.categories import catch_by_weight
from stockbook.cohort.equilibrium import per_recruit
from stockbook.cohort.fleets import Fleet
from stockbook.cohort.mortality import caddy
from stockbook.cohort.pope import Vpa, vpa
from stockbook.cohort.projection import Measure, gains, thompson_bell
from stockbook.cohort.slicing import slice_ages
from stockbook.cohort.tuning import xsa
from stockbook.cohort.uncertainty import risk

__all__ = [
    "CatchAtAge",
    "Fleet",
    "Measure",
    "Vpa",
    "caddy",
    "catch_by_weight",
    "gains",
    "per_recruit",
    "risk",
    "slice_ages",
    "thompson_bell",
    "vpa",
    "xsa",
]
