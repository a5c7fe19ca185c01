"""From a state-space fit to stock status, projections and a catch."""
