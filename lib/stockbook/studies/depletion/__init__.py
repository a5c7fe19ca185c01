"""The depletion chapter's settings and files, turned into fits."""

from stockbook.studies.depletion.fits import main_fit, season_starts

__all__ = ["main_fit", "season_starts"]
