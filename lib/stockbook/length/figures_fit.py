"""What a fit shows of itself in a notebook."""

import pandas as pd

from stockbook.length.curve import CatchCurve
from stockbook.length.spr import Lbspr
from stockbook.plots.sketch import Sketch, estimates, line
from stockbook.text import tr


def sketch(fit: Lbspr | CatchCurve) -> Sketch:
    """Of LBSPR, the table and the lengths are those of the last year."""
    if isinstance(fit, CatchCurve):
        points = fit.points.set_index("age")
        table = pd.DataFrame([[fit.z, *fit.interval]], ["z"], ["estimate", "lower", "upper"])
        drawn = line(points["fitted"].where(points["used"]), observed=points["y"], x=tr("Age"))
        return Sketch(table, {tr("Catch curve"): drawn})
    last = line(fit.fitted.iloc[:, -1], observed=fit.observed.iloc[:, -1], x=tr("Length"))
    yearly = {"SPR": fit.estimates["spr"], "F/M": fit.estimates["f_over_m"]}
    panels = {name: line(values, observed=values) for name, values in yearly.items()}
    table = estimates(fit.estimates.iloc[-1]).rename_axis(columns=str(fit.estimates.index[-1]))
    return Sketch(table, {tr("Share of the catch"): last, **panels})
