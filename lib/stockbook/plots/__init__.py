"""Figures: fitted models in, matplotlib figures out."""
