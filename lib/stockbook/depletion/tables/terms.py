"""Priors beside posteriors, each season's own parameters, and the link to recruitment."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.tables import Column, Table, interval_errors, with_interval
from stockbook.depletion import terms
from stockbook.depletion.forecast import next_recruitment
from stockbook.depletion.records import index_columns, q_name
from stockbook.depletion.state_space import DepletionFit, doubts
from stockbook.depletion.structure import VARYING
from stockbook.depletion.study import DepletionStudy
from stockbook.depletion.tables.words import animals, model_name, parameter_name
from stockbook.text import tr

LEVELS = [0.025, 0.5, 0.975]
BOUNDS = ("_lower", "", "_upper")


def estimated(study: DepletionStudy) -> dict[str, tuple[DepletionFit, pd.Series]]:
    """The main model's parameters, then those that each model compared with it adds."""
    found: dict[str, tuple[DepletionFit, pd.Series]] = {}
    for fit in study.models.values():
        for name, draws in terms.parameters(fit, _last(study, fit)).items():
            found.setdefault(name, (fit, draws))
    return found


def _last(study: DepletionStudy, fit: DepletionFit) -> int:
    return int((study.measured or fit.evidence.index)[-1])


def label(study: DepletionStudy, name: str) -> str:
    if name == "exploitation":
        return tr("Exploitation rate, where it replaces N1")
    return parameter_name(name, study.unit[1], "recruits" in study.fit.draws)


def _cells(key: str, values: Any) -> dict[str, float]:
    return {key + bound: value for bound, value in zip(BOUNDS, values, strict=True)}


def parameters(study: DepletionStudy) -> Table:
    rows, ess = [], []
    for name, (fit, draws) in estimated(study).items():
        size, learnt = study.unit[0] if name == "n1" else 1, terms.contraction(fit, name, draws)
        row = {"key": name, "name": label(study, name), "contraction": learnt}
        row |= _cells("prior", fit.priors[name].ppf(LEVELS) / size)
        row |= _cells("posterior", draws.quantile(LEVELS) / size)
        rows.append(row | {"identified": _found(study, fit, name) and learnt >= terms.IDENTIFIED})
        ess.append(fit.convergence["ess"].min())
    frame = pd.DataFrame(rows)
    columns: dict[str, Any] = {
        "name": tr("Parameter"),
        "prior": with_interval(tr("Prior median"), "prior", "2s"),
        "posterior": with_interval(tr("Posterior median"), "posterior"),
        "identified": tr("Identified"),
    }
    errors = interval_errors(frame, ["posterior"], np.array(ess))
    return Table(frame, columns, errors | {"contraction": 2 / np.sqrt(ess), "identified": np.inf})


def _found(study: DepletionStudy, fit: DepletionFit, name: str) -> bool:
    """A bound narrows a prior, but does not find the value: the catch is a floor under N1."""
    if name == "breakpoint":
        return terms.estimated_target(fit) is not None
    if name not in ("n1", "exploitation", *map(q_name, index_columns(fit.records))):
        return True
    if doubts(fit):
        return False
    seasons = fit.evidence["verdict"]
    shared = name in fit.draws or (name == "n1" and "recruits" in fit.draws)
    return bool(((seasons if shared else seasons[[_last(study, fit)]]) == "data").any())


def unidentified(study: DepletionStudy) -> str:
    """The terms that were asked for, and that the records cannot estimate."""
    asked = {*VARYING.values(), "q_sd", "effect", "survey_sd"}
    names = [
        tr("“{name}”", name=label(study, name))
        for name, (fit, draws) in estimated(study).items()
        if name in asked and terms.contraction(fit, name, draws) < terms.IDENTIFIED
    ]
    sentence = tr(
        "Not identified by these records, so that the posterior mostly repeats the prior: {terms}.",
        terms=names,
    )
    return sentence if names else ""


def by_season(study: DepletionStudy) -> Table:
    """N1, alpha, q, CV and any delay in each season that is measured, under each model."""
    (size, unit), rows, ess = study.unit, [], []
    sources = {"n1": "n1", "alpha": "alpha", "q": q_name(study.index), "cv": "cv", "delay": "delay"}
    for model, fit in study.models.items():
        for season in study.measured:
            row, draws = {"model": model_name(model), "season": season}, fit.season(season)
            for key in (key for key, name in sources.items() if name in draws):
                row |= _cells(
                    key, np.quantile(draws[sources[key]], LEVELS) / (size if key == "n1" else 1)
                )
            rows.append(row)
            ess.append(fit.convergence["ess"].min())
    frame = pd.DataFrame(rows)
    labels = {"n1": tr("N1 ({unit})", unit=unit), "alpha": "α", "q": tr("q"), "cv": tr("CV")}
    labels["delay"] = tr("Delay of the second pulse (steps)")
    shown = {key: with_interval(text, key, "2s") for key, text in labels.items() if key in frame}
    columns: dict[str, Column | str] = {"model": tr("Model"), "season": tr("Season")}
    return Table(frame, columns | shown, interval_errors(frame, shown, np.array(ess)))


def recruitment(study: DepletionStudy) -> list[str]:
    """What the link finds, and the forecast."""
    fit = study.fit
    if "recruits" not in fit.draws:
        return []
    if doubts(fit):
        return [tr("No forecast is made, since the fit cannot be relied on.")]
    low, median, high = map(animals, next_recruitment(fit, study.seed).quantile(LEVELS))
    forecast = tr(
        "The main recruitment of {season} is forecast at {median}, with a 95% interval of"
        " {low} to {high}.",
        season=fit.evidence.index[-1] + 1,
        median=median,
        low=low,
        high=high,
    )
    return [*_covariate(study), *([target(study)] if fit.structure.spawners else []), forecast]


def _covariate(study: DepletionStudy) -> list[str]:
    fit, source = study.fit, study.settings.recruitment.covariate
    if source is None or fit.structure.covariate is None:
        return []
    low, median, high = fit.draws["effect"].quantile(LEVELS)
    sentences: list[str] = [
        tr(
            "A rise of one standard deviation in “{name}” multiplies recruitment by {median:.2f}"
            " ({low:.2f} to {high:.2f}).",
            name=source.name,
            median=median,
            low=low,
            high=high,
        )
    ]
    if low < 1 < high:
        sentences.append(tr("The records do not show that it has any effect."))
    if pd.isna(fit.structure.covariate.get(fit.evidence.index[-1] + 1)):
        sentences.append(tr("Its next value is not known, which widens the forecast."))
    return sentences


def target(study: DepletionStudy) -> str:
    if (draws := terms.estimated_target(study.fit)) is None:
        return tr(
            "The seasons do not show an escapement below which recruitment falls, so no target can"
            " be estimated from them."
        )
    low, median, high = map(animals, draws.quantile(LEVELS))
    return tr(
        "Recruitment falls when the escapement is below {median}, with a 95% interval of"
        " {low} to {high}.",
        median=median,
        low=low,
        high=high,
    )
