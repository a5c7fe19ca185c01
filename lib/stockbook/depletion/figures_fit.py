"""What a fit shows of itself in a notebook."""

from stockbook.depletion.classic import Regression
from stockbook.depletion.state_space import DepletionFit
from stockbook.plots.sketch import Density, Lines, Sketch, estimates, line, quantiles
from stockbook.text import tr


def sketch(fit: Regression | DepletionFit) -> Sketch:
    """Of a state-space fit, the panels are those of its last season."""
    if isinstance(fit, Regression):
        points = fit.points.set_index("x")
        drawn = line(points["fitted"], observed=points["y"], x=tr("Fishing so far"))
        return Sketch(estimates(fit.estimates, fit.intervals), {tr("Catch rate"): drawn})
    season = list(fit.abundance)[-1]
    panels: dict[str, Lines | Density] = {
        tr("Stock in numbers"): Lines(quantiles(fit.abundance[season]), x=tr("Step")),
        "N1": Density(fit.of("n1", season), fit.priors.get("n1")),
    }
    return Sketch(quantiles(fit.draws.filter(regex=r"^(n1|q|sd|escapement)(\[|$)")), panels)
