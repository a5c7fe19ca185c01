"""The seasons, and what each model makes of them."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.tables import Column, Table, interval_errors, with_interval
from stockbook.depletion.evidence import MOSTLY
from stockbook.depletion.fits import regressions
from stockbook.depletion.records import index_columns, q_name
from stockbook.depletion.state_space import DepletionFit, doubts
from stockbook.depletion.study import DepletionStudy
from stockbook.depletion.tables.words import (
    animals,
    model_name,
    parameter_name,
    quantity_name,
    verdict_name,
)
from stockbook.sampling.convergence import MAX_R_HAT, MIN_ESS
from stockbook.text import tr

LEVELS = [0.025, 0.5, 0.975]


def facts(study: DepletionStudy) -> dict[str, Any]:
    settings, seasons = study.settings, study.fit.evidence.index
    return {
        "stock": settings.name,
        "first": seasons[0],
        "last": seasons[-1],
        "seasons": len(seasons),
        "steps": settings.season.steps,
        "step": {"month": tr("a month"), "week": tr("a week"), "day": tr("a day")}[
            settings.season.step
        ],
        "start": study.data.records["date"].iloc[0].date().isoformat(),
        "dead": -np.expm1(-np.broadcast_to(settings.m, settings.season.steps).sum()),
        "sd_ratio": settings.sd_ratio,
        "model": model_name(settings.model),
        "weighed": settings.records.weighed,
        "pulse": study.has_pulse,
        "measured": bool(study.measured),
        "several": len(study.measured) > 1,
        "mostly": MOSTLY,
        "r_hat": MAX_R_HAT,
        "ess": MIN_ESS,
        "in_season": bool(study.outlook),
        "next_season": bool(study.next),
        "outlook": bool(study.outlook or study.next),
        "harvest": settings.catch_model == "harvest",
        "pools": "recruits" in study.fit.draws,
        "own_dates": bool(settings.season.dates),
        "fleets": bool(settings.records.fleets),
        "survey": bool(settings.survey),
        "linked": settings.linked,
        "varies": any(fit.structure.vary for fit in study.models.values()),
        "trials": bool(settings.study),
    }


def _keys(name: str) -> tuple[str, str, str]:
    return f"{name}_lower", name, f"{name}_upper"


def _column(name: str, label: str, spec: str = "") -> dict[str, Column]:
    return {name: with_interval(label, name, spec)}


def classic(study: DepletionStudy) -> Table:
    (size, unit), rows = study.unit, []
    for season, steps in study.data.records.groupby("season"):
        row = {"season": season, "unit": size, "catch": steps["catch_n"].sum() / size}
        row |= {"catch_t": steps["catch_t"].sum()} if "catch_t" in steps else {}
        for method, fit in regressions(steps, study.index).items():
            lower, upper = fit.intervals.loc["n1"]
            values = np.array([lower, fit.estimates["n1"], upper]) / size
            shown = values if season in study.measured else values * np.nan
            row |= dict(zip(_keys(method), shown, strict=True))
        rows.append(row)
    frame = pd.DataFrame(rows).join(study.fit.evidence["steps"], on="season")
    columns: dict[str, Any] = {"season": tr("Season"), "steps": tr("Steps with an index")}
    columns |= {"catch_t": Column(tr("Catch (t)"), ",.0f")} if "catch_t" in frame else {}
    columns |= {"catch": tr("Catch ({unit})", unit=unit)}
    columns |= _column("leslie", tr("Leslie N1 ({unit})", unit=unit))
    columns |= _column("delury", tr("DeLury N1 ({unit})", unit=unit))
    if study.truth is not None:
        frame = frame.join(study.truth["n1"].rename("truth") / size, on="season")
        columns["truth"] = tr("True N1")
    return Table(frame, columns)


def priors(study: DepletionStudy) -> Table:
    """For the first release's chapter; `terms.parameters` has the posteriors too."""
    (size, unit), used = study.unit, study.fit.priors
    pooled = "recruits" in study.fit.draws
    rows = [(parameter_name("n1", unit, pooled), used["n1"].ppf(LEVELS) / size)]
    for name in map(q_name, index_columns(study.data.records)):
        rows.append((tr("Catchability {name}", name=name), used[name].ppf(LEVELS)))
    rows.append((tr("Observation error σ"), used["sd"].ppf(LEVELS)))
    if study.has_pulse:
        rows.append((parameter_name("alpha", unit, pooled), used["alpha"].ppf(LEVELS)))
    if "hierarchical" in study.models:
        rows.append((tr("Spread of ln q between seasons, τ"), used["q_sd"].ppf(LEVELS)))
    if other := study.models.get("exploitation"):
        label = tr("Exploitation rate, where it replaces N1")
        rows.append((label, other.priors["exploitation"].ppf(LEVELS)))
    frame = pd.DataFrame([(n, *values) for n, values in rows], columns=["name", *_keys("prior")])
    return Table(frame, {"name": tr("Parameter")} | _column("prior", tr("Prior median")))


def results(study: DepletionStudy) -> Table:
    (size, unit), fit = study.unit, study.fit
    frame = fit.evidence[["prior_weight"]].assign(unit=size)
    verdicts = fit.evidence["verdict"].replace({"data": "doubted"} if doubts(fit) else {})
    frame["verdict"] = pd.Series(map(verdict_name, verdicts), frame.index, object)
    columns: dict[str, Any] = {"season": tr("Season")}
    for name in study.quantities:
        rate = name == "exploitation"
        frame[list(_keys(name))] = study.by_season(name) / (1 if rate else size)
        columns |= _column(name, quantity_name(name, unit), ".2f" if rate else "")
    frame, ess = frame.reset_index(), fit.convergence["ess"].min()
    columns |= {"prior_weight": Column(tr("Prior weight"), ".2f"), "verdict": tr("Rests on")}
    error = {"prior_weight": 3 / np.sqrt(ess), "verdict": np.inf}
    return Table(frame, columns, error | interval_errors(frame, study.quantities, ess))


def summary(study: DepletionStudy) -> list[str]:
    """The main fit in a few sentences, which rest only on seasons that the records measure."""
    fit = study.fit
    firm = fit.evidence.index[fit.evidence["verdict"] == "data"]
    if firm.empty or doubts(fit):
        return [tr("This fit gives no stock size that can be relied on, for the reasons below.")]
    n1, rate = (study.by_season(name).loc[firm, "median"] for name in ("n1", "exploitation"))
    sentences: list[str] = [
        tr(
            "Seasons whose estimate rests on the data: {count} of {seasons}. Their median main"
            " recruitment is {n1}, and their median exploitation rate {rate:.0%}.",
            count=len(firm),
            seasons=len(fit.evidence),
            n1=animals(n1.median()),
            rate=rate.median(),
        )
    ]
    if len(firm) > 1:
        sentences.append(
            tr(
                "Recruitment peaks in {high}, at {factor:.1f} times its low point of {low}.",
                low=n1.idxmin(),
                high=n1.idxmax(),
                factor=n1.max() / n1.min(),
            )
        )
    if fit.structure.catch_model == "harvest":
        sentences.append(tr("The model allows for catches that follow the stock."))
    return sentences


def against_truth(study: DepletionStudy) -> str:
    if study.truth is None or not study.measured:
        return ""
    scores = _scores(study, study.settings.model)
    lower, upper = _typical(study.fit, q_name(study.index), study.measured).quantile(LEVELS[::2])
    return tr(
        "The median estimate of N1 is {ratio:.2f} times the truth, and {covered:.0%} of the"
        " intervals hold it. The true q is {q}, against an interval of {lower} to {upper}. Seasons"
        " that share q share its error, so their intervals tend to miss together.",
        **scores,
        q=study.truth["q"].median(),
        lower=lower,
        upper=upper,
    )


def _scores(study: DepletionStudy, model: str) -> dict[str, float]:
    if study.truth is None:
        return {}
    n1 = study.by_season("n1", model).join(study.truth["n1"]).dropna()
    covered = n1["n1"].between(n1["lower"], n1["upper"]).mean()
    return {"ratio": (n1["median"] / n1["n1"]).median(), "covered": covered}


def _typical(fit: DepletionFit, name: str, seasons: list[int]) -> pd.Series:
    """Draws of the median over seasons."""
    # A season that has only further indices has no q for the catch rate.
    own = fit.draws.filter([f"{name}[{season}]" for season in seasons])
    return (fit.draws.filter([name]) if own.empty else own).median(axis=1)


def models(study: DepletionStudy) -> Table:
    (size, unit), rows = study.unit, []
    for model, fit in study.models.items():
        n1 = study.by_season("n1", model)
        row = {"model": model_name(model), "unit": size, **_scores(study, model)}
        for name, scale in {"n1": size, "q": 1, "cv": 1}.items():
            values = (
                _typical(
                    fit, q_name(study.index) if name == "q" else name, study.measured
                ).quantile(LEVELS)
                / scale
            )
            row |= dict(zip(_keys(name), values, strict=True))
        row["width"] = (n1["upper"] / n1["lower"]).median()
        rows.append(row | {"flagged": int((fit.evidence["verdict"] == "prior").sum())})
    frame = pd.DataFrame(rows)
    columns: dict[str, Any] = {"model": tr("Model")}
    columns |= _column("n1", tr("N1 ({unit})", unit=unit)) | {"q": Column(tr("q"), "2s")}
    columns |= {"cv": Column(tr("CV"), ".2f"), "width": Column(tr("Width"), ".1f")}
    columns["flagged"] = tr("Seasons mostly prior")
    ess = np.array([fit.convergence["ess"].min() for fit in study.models.values()])
    error = {"flagged": np.inf, "width": frame["width"] * np.log(frame["width"]) * 2 / ess**0.5}
    error |= interval_errors(frame, ("n1", "q", "cv"), ess)
    if study.truth is not None:
        columns["ratio"] = Column(tr("N1 over truth"), ".2f")
        columns["covered"] = Column(tr("Truth covered"), ".0%")
        error["ratio"] = frame["ratio"] * np.log(frame["width"]) / ess**0.5
        error["covered"] = 1 / len(study.measured)
    return Table(frame, columns, error)


def convergence(study: DepletionStudy) -> Table:
    frame = pd.DataFrame(
        {
            "model": model_name(model),
            "draws": len(fit.draws),
            "r_hat": fit.convergence["r_hat"].max(),
            "ess": fit.convergence["ess"].min(),
            "converged": fit.converged,
        }
        for model, fit in study.models.items()
    )
    columns: dict[str, Any] = {
        "model": tr("Model"),
        "draws": Column(tr("Draws"), ",.0f"),
        "r_hat": Column(tr("Largest R-hat"), ".3f"),
        "ess": Column(tr("Smallest effective sample size"), ",.0f"),
        "converged": tr("Converged"),
    }
    return Table(frame, columns, {"r_hat": np.inf, "ess": np.inf})
