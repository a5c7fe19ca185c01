"""Combined indices, a panel for each."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockbook.indices.combining import scenario_names
from stockbook.plots import style
from stockbook.studies.indices.combining import CombinedStudy
from stockbook.text import joined, tr


def combined(studies: Sequence[CombinedStudy]) -> Figure:
    figure, axes = _panels(studies, tr("Relative index"))
    # The legend is shared, so a name keeps its look from panel to panel.
    names = [*dict.fromkeys(s.series_name(key) for s in studies for key in s.result.series)]
    for ax, study in zip(axes, studies, strict=True):
        for key, values in study.result.series.items():
            name = study.series_name(key)
            look = style.look(names.index(name)) | {"linewidth": 0.7, "markersize": 2.2}
            style.yearly(ax, values, name, **look)
        index = study.result.index
        style.yearly(ax, index, tr("Combined"), color=style.BLACK, marker=".", linewidth=1.5)
        if study.published is not None:
            rings = {"marker": "o", "markersize": 5, "fillstyle": "none", "linestyle": ""}
            style.yearly(ax, study.published, tr("Published"), color=style.GREY, **rings)
        ax.set_ylim(bottom=0)
    style.legend(figure)
    return figure


def creep(studies: Sequence[CombinedStudy]) -> Figure:
    """As ratios to the index without creep: the indices themselves would overlap."""
    studies = [study for study in studies if study.scenarios]
    figure, axes = _panels(studies, tr("Ratio to the index without creep"), sharey=True)
    for ax, study in zip(axes, studies, strict=True):
        plain, rates = study.scenarios["none"].index, []
        for number, (key, name) in enumerate(list(scenario_names().items())[1:]):
            result, look = study.scenarios[key], style.look(number) | {"markersize": 2}
            style.yearly(ax, result.index / plain, name, **look)
            rates.append(tr("{rate:.1%}", rate=result.creep.max()))
        style.guide(ax, 1)
        ax.set_xlabel(joined(rates, " / "), size="small")
    style.legend(figure)
    return figure


def _panels(
    studies: Sequence[CombinedStudy], label: str, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    count = len(studies)
    columns = 4 if count > 6 else 3 if count > 4 else 2
    figure, axes = style.panels(count, columns, 1.7 if count > 2 else 2.4, sharey=sharey)
    for ax, study in zip(axes, studies, strict=True):
        ax.set_title(style.wrap(study.name, 88 // min(columns, count)))
    style.side_label(figure, label)
    return figure, axes
