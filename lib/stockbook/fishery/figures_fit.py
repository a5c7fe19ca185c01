"""What a fit shows of itself in a notebook."""

import pandas as pd

from stockbook.fishery.trends import Trend
from stockbook.plots.sketch import Sketch, line
from stockbook.text import tr


def sketch(fit: Trend) -> Sketch:
    table = pd.DataFrame({"estimate": fit.rate, "lower": fit.lower, "upper": fit.upper}, ["rate"])
    table.loc["autocorrelation", "estimate"] = fit.autocorrelation
    return Sketch(table, {tr("Trend"): line(fit.fitted, observed=fit.observed)})
