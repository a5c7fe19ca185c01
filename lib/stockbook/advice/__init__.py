"""From a state-space fit, or an index alone, to stock status, projections and a catch."""

from stockbook.advice.index_rules import index_rule

__all__ = ["index_rule"]
