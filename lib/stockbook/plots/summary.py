"""The status of every stock in one figure."""

from matplotlib.figure import Figure

from stockbook.plots import style
from stockbook.plots.advice import quadrants
from stockbook.studies.summary import Standing
from stockbook.text import joined, tr


def status(standings: list[Standing]) -> Figure:
    """Filled symbols are state-space fits; open ones are equilibrium fits."""
    known = [standing for standing in standings if standing.quadrant]
    figure, (ax,) = style.panels(height=2.35)
    cuts = known[0].settings.overfished_below, known[0].settings.overfishing_above
    right, top = (
        max(2 * cut, *(1.35 * s.estimates.loc[key, "estimate"] for s in known))
        for key, cut in zip(("b_bmsy", "f_fmsy"), cuts, strict=True)
    )
    quadrants(ax, right, top, *cuts)
    marks = []
    for number, standing in enumerate(known):
        b, f = (standing.estimates.loc[key] for key in ("b_bmsy", "f_fmsy"))
        colour, x, y = style.look(number)["color"], b["estimate"], f["estimate"]
        ax.plot([b["lower"], min(b["upper"], right)], [y, y], color=colour, linewidth=0.9)
        ax.plot([x, x], [f["lower"], min(f["upper"], top)], color=colour, linewidth=0.9)
        fill = colour if standing.assessment else "white"
        marks += ax.plot(x, y, **style.look(number, markersize=7, mfc=fill, linestyle=""))
    names = ["\u200b" + style.wrap(standing.stock.name, 22) for standing in known]
    figure.legend(marks, names, loc="outside right center")
    return figure


def caption(standings: list[Standing]) -> str:
    sentences = [tr("Stocks of known status, with 95% intervals. Lower right is the safe side.")]
    if any(standing.quadrant and not standing.assessment for standing in standings):
        sentences.append(tr("An open symbol marks an equilibrium fit."))
    return joined(sentences)
