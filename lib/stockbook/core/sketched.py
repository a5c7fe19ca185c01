"""What lets a fit show itself in a notebook. Its topic's `figures_fit.py` says what is shown."""

from importlib import import_module
from typing import Any

import pandas as pd

from stockbook.errors import InputError


class Sketched:
    """A fit with a summary and a plot, alone or beside others of its kind.

    Examples:
        >>> index = pd.Series([100, 90, 81, 72.9, 50], range(2020, 2025))
        >>> before, after = fishery.fit_trend(index), fishery.fit_trend(index[:-1])
        >>> print(f"{before.summary(after).loc[('rate', 'After'), 'estimate']:.2f}")
        -0.10
        >>> len(before.plot(after).axes)
        1
    """

    def summary(self, *others: "Sketched", labels: list[str] | None = None) -> pd.DataFrame:
        """Its main estimates, with any 95% intervals.

        Args:
            others: Further fits, to compare it with.
            labels: A name for each fit. Two are "Before" and "After" by default.
        """
        return _drawing().summary(_sketches(self, *others), labels)

    def plot(self, *others: "Sketched", labels: list[str] | None = None, title: str = "") -> Any:
        """Its main results, as a matplotlib figure.

        Args:
            others: Further fits, to draw in the same panels.
            labels: As for `summary`.
            title: Over the whole figure.
        """
        return _drawing().plot(_sketches(self, *others), labels, title)

    def _repr_html_(self) -> str:
        return str(_drawing().html(_sketches(self)[0], getattr(self, "notes", ())))


def _drawing() -> Any:
    return import_module("stockbook.plots.sketch")  # only now, since a fit needs no matplotlib


def _sketches(*fits: Sketched) -> list[Any]:
    if others := [fit for fit in fits if not isinstance(fit, Sketched)]:
        raise InputError(f"{others[0]!r:.40} is not a fit. Give what a model has returned.")
    topics = (type(fit).__module__.split(".")[1] for fit in fits)
    return [
        import_module(f"stockbook.{topic}.figures_fit").sketch(fit)
        for topic, fit in zip(topics, fits, strict=True)
    ]
