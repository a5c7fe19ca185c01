"""Tables and sentences of the environment chapter."""
