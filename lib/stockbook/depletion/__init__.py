"""Depletion models: the size of a stock from the fall of its index within a season."""

from stockbook.depletion.state_space import fit_state_space

__all__ = ["fit_state_space"]
