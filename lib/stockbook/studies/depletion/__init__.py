"""The depletion chapter's settings and files, turned into fits."""

from stockbook.studies.depletion.chapter import DepletionStudy, check, load
from stockbook.studies.depletion.fits import main_fit, regressions, season_starts
from stockbook.studies.depletion.trials import run_trials

__all__ = [
    "DepletionStudy",
    "check",
    "load",
    "main_fit",
    "regressions",
    "run_trials",
    "season_starts",
]
