"""Every stock in one picture: its state, how sure that is, its trend and its advice."""

from textwrap import shorten

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.advice.conclusion import Standing
from stockbook.advice.weighing import words
from stockbook.advice.weighing.scales import GRADES
from stockbook.advice.weighing.terms import current, linked
from stockbook.core.status import side
from stockbook.plots import style
from stockbook.text import display, joined, tr

MOST_STOCKS = 36  # on a page
SHOWN = (0.02, 10)  # B/Bmsy
YEARS = 15  # of a trend
CHANGES = (-1.05, 0.5)  # in the catch
WIDTHS = (2.8, 1.65, 1.2, 1.3, 0.05)


def overview(standings: list[Standing]) -> Figure:
    known = [standing for standing in standings if standing.conclusion]
    parts = [known[first:][:MOST_STOCKS] for first in range(0, len(known), MOST_STOCKS)]
    drawn, height = (_state, _confidence, _trend, _change, _advice), 0.55 + 0.2 * len(parts[0])
    figure, axes = style.panels(len(parts) * len(drawn), len(drawn), height, width_ratios=WIDTHS)
    for number, part in enumerate(parts):
        own = axes[number * len(drawn) :][: len(drawn)]
        for ax, draw in zip(own, drawn, strict=True):
            for row, standing in enumerate(part):
                draw(ax, row, standing)
                ax.axhspan(
                    row - 0.5, row + 0.5, color="#F3F3F3", lw=0, zorder=0, visible=row % 2 == 0
                )
            ax.set(ylim=(len(part) - 0.5, -0.5), yticks=[])
            ax.spines[:].set_visible(False)
            ax.grid(False)
        _label(own, part)
    return figure


def _label(axes: list[Axes], standings: list[Standing]) -> None:
    state, confidence, trend, change, advice = axes
    names = [shorten(each.stock.name, 36, placeholder="…") for each in standings]
    state.set_yticks(range(len(names)), ["\u200b" + name for name in names])
    state.tick_params("y", length=0)
    state.set(xscale="log", xlim=SHOWN, title=tr("State"), xlabel="B/Bmsy")
    confidence.set(xlim=(0, 1), xticks=[], title=tr("Confidence"))
    trend.set(xlim=(-YEARS, 1), xticks=[], title=tr("Trend"), xlabel=tr("{n} years", n=YEARS))
    change.set(xlim=CHANGES, title=tr("Advice"), xlabel=tr("Change"))
    change.set_xticks([-1, 0], [display(share, "+.0%") for share in (-1, 0)])
    change.axvline(0, color=style.GREY, linewidth=0.8)
    advice.set(xlim=(0, 1), xticks=[])


def _colour(standing: Standing) -> str:
    assert standing.conclusion
    return (style.GREEN, style.GREY, style.VERMILION)[side(standing.conclusion.p_overfished)]


def _state(ax: Axes, row: int, standing: Standing) -> None:
    assert standing.conclusion
    lower, estimate, upper = np.clip(standing.conclusion.size, *SHOWN)
    ax.plot([standing.cuts[0]] * 2, [row - 0.5, row + 0.5], color=style.GREY, linewidth=0.8)
    ax.plot([lower, upper], [row, row], color=_colour(standing))
    ax.plot(estimate, row, "o", color=_colour(standing), markersize=6, clip_on=False)


def _confidence(ax: Axes, row: int, standing: Standing) -> None:
    assert standing.conclusion
    grade = standing.conclusion.confidence
    dots = "●" * (len(GRADES) - GRADES.index(grade)) + "○" * GRADES.index(grade)
    ax.text(0.02, row, f"{dots} {words.grade(grade)}", va="center", size=7.5, in_layout=False)


def trend(standing: Standing) -> pd.Series:
    """Its indices, joined as for its status; or else the last series of its method's history."""
    year, index = standing.year or 0, standing.grounds.index if standing.grounds else pd.DataFrame()
    values = np.exp(linked(current(index.loc[: year + 1], year))) if index.size else pd.Series()
    for panel in (panel for panel in standing.finding.history[-1:] if not panel.bars):
        values = values if len(values) else panel.values["estimate"]
    return values[values.index > year - YEARS].dropna() if len(values) else values


def _trend(ax: Axes, row: int, standing: Standing) -> None:
    if len(values := trend(standing)) > 1 and values.max() > 0:
        heights = row + 0.42 - 0.84 * values / values.max()
        years = values.index - values.index[-1]
        ax.fill_between(years, row + 0.42, heights, color=style.BLUE, alpha=0.18, linewidth=0)
        ax.plot(years, heights, color=style.BLUE, linewidth=0.9)


def change(standing: Standing) -> float:
    """From the recent catch. NaN for the rest of a season, which cannot be set against one."""
    catch, decision = standing.finding.catch, standing.decision
    if not (catch and decision and decision.terms.recent) or decision.season:
        return np.nan
    return catch.amount / decision.terms.recent - 1


def _change(ax: Axes, row: int, standing: Standing) -> None:
    ax.barh(row, np.nan_to_num(np.clip(change(standing), *CHANGES)), 0.6, color=style.BLUE)


def _advice(ax: Axes, row: int, standing: Standing) -> None:
    catch, said = standing.finding.catch, tr("No advice")
    if catch:
        unit = shorten(standing.stock.unit, 20, placeholder="…")
        amount = tr("{catch} {unit}", catch=catch.amount, unit=unit)
        said = amount if catch.amount else tr("Closure")
    if catch and catch.amount and np.isfinite(share := change(standing)):
        said += f" ({display(share, '+.0%')})"
    ax.text(0.02, row, said, va="center", size=8)


def caption(standings: list[Standing]) -> str:
    state = tr(
        "Each stock’s B/Bmsy from all the evidence, with its 95% range: left of the upright line it"
        " is overfished. Red is probably overfished, green probably not, and grey unclear."
    )
    rest = tr(
        "The trend is that of its indices, or else of its model. The advice is set against the"
        " recent catch."
    )
    return joined([state, rest])
