"""Names that tables and figures share."""

from stockbook.text import tr


def model_name(model: str) -> str:
    return {
        "independent": tr("Independent"),
        "exploitation": tr("Exploitation prior"),
        "pooled": tr("Pooled"),
        "hierarchical": tr("Hierarchical"),
    }[model]


def quantity_name(name: str, unit: str) -> str:
    return {
        "n1": tr("Main recruitment N1 ({unit})", unit=unit),
        "n2": tr("Second pulse N2 ({unit})", unit=unit),
        "exploitation": tr("Exploitation rate"),
        "escapement": tr("Escapement ({unit})", unit=unit),
    }[name]


def verdict_name(verdict: str) -> str:
    return {
        "data": tr("data"),
        "prior": tr("mostly prior"),
        "rising": tr("no fall"),
        "short": tr("too short"),
    }[verdict]


def step_name(step: str) -> str:
    return {
        "month": tr("Month of the season"),
        "week": tr("Week of the season"),
        "day": tr("Day of the season"),
    }[step]


def index_name(column: str) -> str:
    """The catch rate, or a further index by the name that the settings give it."""
    return tr("Catch rate") if column == "index" else column.removeprefix("index_")
