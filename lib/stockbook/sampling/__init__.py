"""The one emcee driver, for any model with a state-space likelihood."""
