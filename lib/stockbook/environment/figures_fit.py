"""What a fit shows of itself in a notebook."""

import numpy as np

from stockbook.environment.links import Link
from stockbook.plots.sketch import Lines, Sketch
from stockbook.text import tr


def sketch(fit: Link) -> Sketch:
    table = fit.estimates.copy()
    table.loc["p_value", "estimate"] = fit.p_value
    if not fit.tested:
        return Sketch(table, {})
    seen = fit.adjusted.set_index("covariate")["response"]
    curve = fit.predict(np.linspace(seen.index.min(), seen.index.max()))
    return Sketch(table, {tr("Response, less any trend"): Lines(curve, seen, tr("Covariate"))})
