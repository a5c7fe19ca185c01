"""Names that tables and figures share."""

from stockbook.text import joined, tr


def model_name(model: str) -> str:
    return {
        "independent": tr("Independent"),
        "exploitation": tr("Exploitation prior"),
        "pooled": tr("Pooled"),
        "hierarchical": tr("Hierarchical"),
        "given": catch_model_name("given"),
        "unlinked": tr("No link to recruitment"),
        "q_within": tr("q drifts within seasons"),
        "q_between": tr("q drifts between seasons"),
        "cv": tr("CV varies"),
        "timing": tr("Timing varies"),
    }[model]


def catch_model_name(model: str) -> str:
    return tr("Catches given") if model == "given" else tr("Catch equation")


def parameter_name(name: str, unit: str, pooled: bool = False) -> str:
    """With `pooled`, the priors on N1 and alpha are those of their medians."""
    names = {
        "n1": quantity_name("n1", unit),
        "alpha": tr("Second pulse over main recruitment, α"),
        "sd": tr("Observation error σ"),
        "q_sd": tr("Spread of ln q between seasons"),
        "catch_sd": tr("Error of the catch equation, τ"),
        "harvest_trend": tr("Factor on the harvest rate over a season"),
        "n1_sd": tr("Spread of ln N1 between seasons, ω"),
        "alpha_sd": tr("Spread of ln α between seasons"),
        "n1_trend": tr("Factor on recruitment each year"),
        "drift_within": tr("Factor on q over a season"),
        "drift_between": tr("Factor on q each year"),
        "cv_sd": tr("Spread of ln σ between seasons"),
        "delay_sd": tr("Spread of the second pulse’s timing (steps)"),
        "effect": tr("Factor on N1 for one sd of the covariate"),
        "breakpoint": tr("Breakpoint over median N1"),
        "survey_q": tr("Catchability of the survey"),
        "survey_sd": tr("Error of the survey"),
    }
    if pooled:
        names |= {"n1": tr("Median N1 ({unit})", unit=unit), "alpha": tr("Median α")}
    return names.get(name) or tr("Catchability {name}", name=name)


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
        "doubted": tr("a faulty fit"),
        "prior": tr("mostly prior"),
        "rising": tr("no fall"),
        "gaining": tr("unexplained gain"),
        "losing": tr("unexplained loss"),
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


def animals(count: float) -> str:
    """Their number, for a sentence."""
    if count < 1e6:
        return joined([float(count)])
    # French makes a plural of two millions.
    return tr("{one} million", one=count / 1e6) if count < 2e6 else tr("{n} million", n=count / 1e6)
