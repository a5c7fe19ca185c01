"""Surplus-production models: at equilibrium, with observation error, and state-space."""

from stockbook.production.dynamic import fit_dynamic
from stockbook.production.equilibrium import fit_equilibrium
from stockbook.production.options import IndexErrors
from stockbook.production.state_space import fit_state_space

__all__ = ["IndexErrors", "fit_dynamic", "fit_equilibrium", "fit_state_space"]
