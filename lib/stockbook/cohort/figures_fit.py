"""What a fit shows of itself in a notebook."""

import pandas as pd

from stockbook.cohort.pope import Vpa
from stockbook.plots.sketch import Sketch, estimates, line
from stockbook.text import tr


def sketch(fit: Vpa) -> Sketch:
    """The mean F is that of all ages."""
    series = {"n": fit.n.sum(axis=1), "recruits": fit.recruits, "f": fit.f.mean(axis=1)}
    table = pd.DataFrame(series).iloc[: len(fit.steps)]
    if isinstance(steps := fit.steps, pd.PeriodIndex):
        steps = steps.year + (steps.month - 1) / 12
    table = table.set_axis(steps)
    titles = {"n": tr("Stock in numbers"), "recruits": tr("Recruits"), "f": tr("Mean F")}
    return Sketch(estimates(table.iloc[-1]), {titles[key]: line(table[key]) for key in table})
