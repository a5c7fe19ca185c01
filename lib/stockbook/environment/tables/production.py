"""The production models with a covariate, beside the one without."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.tables import Column, Table, probability_error, quantile_error
from stockbook.environment.covariate import CovariateFit
from stockbook.environment.study import Production, Study
from stockbook.environment.tables import wording
from stockbook.environment.tables.wording import LEVEL, interval
from stockbook.text import about, tr

CLEAR = 4  # a difference in AICc


def form_name(form: str) -> str:
    names = {"none": tr("No covariate"), "linear": tr("Linear"), "power": tr("Power")}
    return (names | {"catchability": tr("On catchability")})[form]


def fitted(study: Study) -> list[Production]:
    return [each for each in study.productions if each.fits["linear"].tested]


def cautions(study: Study) -> list[str]:
    return [
        note
        for each in study.productions
        for form, fit in each.fits.items()
        if form != "none"
        for note in about(each.name, fit.notes)
    ]


def _bound_errors(frame: pd.DataFrame, key: str, replicates: int) -> dict[str, Any]:
    """The estimate itself is by least squares, and has none."""
    error = quantile_error(frame, (f"{key}_lower", key, f"{key}_upper"), replicates)
    return {name: value for name, value in error.items() if name != key}


def models(each: Production) -> Table:
    frame = pd.DataFrame([_model(fit) for fit in each.fits.values() if fit.tested])
    frame["aicc"] -= frame["aicc"].min()
    replicates = len(each.fits["linear"].replicates)
    error = _bound_errors(frame, "d", replicates)
    for key in ("p", "p_detrended"):
        error[key] = 2 * probability_error(frame[key] / 2, replicates)
    columns: dict[str, Column | str] = {
        "form": tr("Model"),
        "d": interval("d", tr("d")),
        "p": Column(tr("p"), ".4f"),
        "p_detrended": Column(tr("p with trend"), ".4f"),
        "r2": Column(tr("R²"), ".2f"),
        "aicc": Column(tr("ΔAICc"), ".1f"),
        "mf_msy": Column(tr("mf at MSY"), ".2f"),
    }
    return Table(frame, columns, error)


def _model(fit: CovariateFit) -> dict[str, Any]:
    row = {"form": form_name(fit.form), **fit.estimates.drop("p_effort").rename({"p_value": "p"})}
    # These quantiles leave out zero exactly when the p-value is 0.05 or less.
    lower, upper = np.quantile(fit.replicates["d"], [0.025, 0.975], method="weibull")
    row |= {"d_lower": lower, "d_upper": upper, "mf_msy": 1 / row["b"] if fit.has_msy else np.nan}
    return row | dict.fromkeys(["d", "d_lower", "d_upper"] * (fit.form == "none"), np.nan)


def has_msy(each: Production) -> bool:
    return any(fit.has_msy for form, fit in each.fits.items() if form != "none")


def yields(study: Study, each: Production) -> Table:
    """MSY at the lowest, mean and highest covariate."""
    levels = each.covariate.agg(["min", "mean", "max"]).to_numpy()
    frame = pd.DataFrame({"level": [tr("Lowest"), tr("Mean"), tr("Highest")], "covariate": levels})
    columns: dict[str, Column | str] = {
        "level": tr("Level"),
        "covariate": Column(wording.with_unit(tr("V"), study.settings), "3s"),
    }
    error: dict[str, Any] = {}
    for form, fit in each.fits.items():
        if fit.has_msy:
            frame[[form, f"{form}_lower", f"{form}_upper"]] = fit.msy(levels).to_numpy()
            columns[form] = interval(form, form_name(form), "3s")
            error |= _bound_errors(frame, form, len(fit.replicates))
    if each.truth is not None:
        frame["truth"] = np.interp(levels, each.truth.index, each.truth)
        columns["truth"] = Column(tr("Truth"), "3s")
    return Table(frame, columns, error)


def findings(each: Production) -> list[str]:
    """From the linear form, which every covariate allows: choosing the better would be a search."""
    fit, plain = each.fits["linear"], each.fits["none"]
    explained = tr(
        "Over {years} years the model explains {r2:.0%} of the variance of the log index with the"
        " covariate, and {plain:.0%} without.",
        years=len(fit.series),
        r2=fit.estimates["r2"],
        plain=plain.estimates["r2"],
    )
    if fit.estimates["p_value"] > LEVEL:
        verdict = tr(
            "{stock}: at the 5% level there is no evidence that the covariate changes production,"
            " so the model without it stands.",
            stock=each.name,
        )
        return [verdict, explained]
    if not fit.estimates["p_detrended"] <= LEVEL:
        verdict = tr(
            "{stock}: the covariate improves the fit, but not once a trend is allowed. The two"
            " series may only be drifting together, so the model without it stands.",
            stock=each.name,
        )
        return [verdict, explained]
    verdict = tr(
        "{stock}: there is evidence that the covariate changes production.", stock=each.name
    )
    return [verdict, explained, _msy_range(each) if fit.has_msy else ""]


def on_catchability(each: Production) -> str:
    """Whether that form is a rival to the others."""
    fit, linear = (each.fits[form].estimates for form in ("catchability", "linear"))
    if not (fit[["p_value", "p_detrended"]] <= LEVEL).all() or fit["aicc"] > linear["aicc"] + CLEAR:
        return tr("The data do not point to an effect on catchability.")
    if fit["aicc"] > linear["aicc"] - CLEAR:
        return tr("An effect on catchability, which would leave MSY unchanged, fits about as well.")
    return tr(
        "An effect on catchability fits clearly better. It would leave MSY unchanged, and move the"
        " effort that takes it."
    )


def _msy_range(each: Production) -> str:
    low, high = each.fits["linear"].msy(each.covariate.agg(["min", "max"]))["msy"]
    return tr(
        "In the linear model, MSY goes from {low} {unit} at the lowest value observed to {high}"
        " {unit} at the highest.",
        low=low,
        high=high,
        unit=each.subject.stock.unit,
    )
