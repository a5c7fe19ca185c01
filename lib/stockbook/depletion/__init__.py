"""Depletion models: the size of a stock from the fall of its index within a season."""

from stockbook.depletion.classic import delury, leslie
from stockbook.depletion.forecast import escapement_risk, next_recruitment
from stockbook.depletion.state_space import fit_state_space

__all__ = ["delury", "escapement_risk", "fit_state_space", "leslie", "next_recruitment"]
