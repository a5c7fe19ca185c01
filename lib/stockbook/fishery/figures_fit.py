"""What a fit shows of itself in a notebook."""

import pandas as pd

from stockbook.fishery.trends import Trend
from stockbook.plots.sketch import Sketch, line
from stockbook.text import tr


def sketch(fit: Trend) -> Sketch:
    rows = {"rate": [fit.rate, fit.lower, fit.upper], "autocorrelation": [fit.autocorrelation]}
    table = pd.DataFrame(rows.values(), rows, ["estimate", "lower", "upper"])
    return Sketch(table, {tr("Trend"): line(fit.fitted, observed=fit.observed)})
