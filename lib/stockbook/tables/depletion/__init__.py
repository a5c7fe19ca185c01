"""Tables and sentences of the depletion chapter."""
