"""Tables and sentences: fitted models in, what a reader is told out."""
