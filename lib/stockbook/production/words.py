"""Each check's name, what its failure means to a manager, and what an analyst can try."""

from collections.abc import Callable
from typing import Any, NamedTuple

from stockbook.core.stocks import StockData
from stockbook.core.tables import comma
from stockbook.production.diagnostics.checks import Verdict
from stockbook.text import joined, tr


def parameter_name(name: str, stock: StockData) -> str:
    """A reader's name for a column of the draws."""
    base, _, index = name.removesuffix("]").partition("[")
    label = {
        "K": tr("K ({unit})", unit=stock.unit),
        "msy": tr("MSY ({unit})", unit=stock.unit),
        "bmsy": tr("Bmsy ({unit})", unit=stock.unit),
        "b01": tr("B0.1 ({unit})", unit=stock.unit),
        "b": tr("B ({unit})", unit=stock.unit),
        "process_sd": tr("Process sd"),
        "observation_sd": tr("Observation sd"),
        "se_factor": tr("Factor on the standard errors"),
        "f_fsy": "F/FSY",
        "initial_depletion": tr("Initial depletion"),
        "fsy": tr("F at sustainable yield"),
        "fmsy": "Fmsy",
        "f01": "F0.1",
        "f": "F",
        "b_k": "B/K",
        "b_bmsy": "B/Bmsy",
        "f_fmsy": "F/Fmsy",
        "b_b01": "B/B0.1",
        "f_f01": "F/F0.1",
    }.get(base, base)
    if base.startswith("q_"):
        label = tr("q from {year}", year=stock.calendar(base.removeprefix("q_")))
    owner = stock.index_name(index) if index in stock.index else index  # or a shared error's label
    return comma(label, owner) if index else label


class Words(NamedTuple):
    meaning: str
    remedy: str


def check_name(check: str) -> str:
    return {
        "converged": tr("convergence"),
        "starts": tr("independence of starting values"),
        "shape": tr("Bmsy/K from 0.1 to 0.9"),
        "plausible": tr("plausible B/K"),
        "drift": tr("mean process deviation"),
        "signal": tr("better than a constant"),
        "agreement": tr("status without each index"),
        "precision": tr("intervals within tenfold"),
        "bias": tr("bias of residuals"),
        "autocorrelation": tr("autocorrelation of residuals"),
        "normality": tr("normality of residuals"),
        "outliers": tr("outliers"),
        "size": tr("stated size of errors"),
        "persistence": tr("persistence of process deviations"),
        "conflict": tr("conflict between indices"),
        "priors": tr("conflict between prior and data"),
        "retrospective": tr("retrospective pattern"),
        "hindcast": tr("forecast skill"),
    }[check]


def failure(check: str, verdict: Verdict | None, stock: StockData, bayesian: bool = True) -> Words:
    """The observation-error model has no priors, so its remedies never name one."""
    cause = verdict.cause if verdict else None
    words = BY_CAUSE[check](cause, stock) if check in BY_CAUSE else _general()[check]
    return words if bayesian else words._replace(remedy=_for_maximum().get(check, words.remedy))


def _general() -> dict[str, Words]:
    unfitted = tr("The model could not be fitted to these data.")
    return {
        "converged": Words(
            unfitted, tr("Fix the initial depletion or the curve, or give r and K firmer priors.")
        ),
        "starts": Words(
            tr("Two runs of the model gave different answers."),
            tr("Look for a second mode in the posteriors, and for indices that conflict."),
        ),
        "shape": Words(
            tr("The model finds an implausible production curve."),
            tr("Fix the shape of the curve."),
        ),
        "plausible": Words(
            tr("The model puts the stock far above its unfished size, which cannot be."),
            tr("Look for a rise in catchability, and widen or raise the prior on K."),
        ),
        "signal": Words(
            tr("The model forecasts the indices no better than their own averages would."),
            tr("Seek a longer or more precise index, or one that covers a change in fishing."),
        ),
        "precision": Words(
            tr("The size of the stock, or the pressure on it, is uncertain by more than tenfold."),
            tr("Seek an informative prior on r or on B/K, or a longer or more precise index."),
        ),
        "normality": Words(
            tr("The indices scatter in a way that the model does not expect."),
            tr("Look for outliers, and give standard errors if some years are less well sampled."),
        ),
        "persistence": Words(
            tr("The stock has had runs of good or bad years that its catch does not explain."),
            tr("Look for a shift in catch reporting or in productivity, or a drifting index."),
        ),
        "hindcast": Words(
            tr("In recent years the model foresaw the indices worse than assuming no change."),
            tr("Look for a recent change in an index or in the reporting of the catch."),
        ),
    }


def _for_maximum() -> dict[str, str]:
    other = tr("Fix the initial depletion or the curve, or rely on the state-space model.")
    recent = tr("Review the recent catches and indices, or rely on the state-space model.")
    return dict.fromkeys(("converged", "starts", "precision"), other) | {"retrospective": recent}


def _drift(rising: bool, stock: StockData) -> Words:
    if rising:
        return Words(
            tr("The indices rise by more than the stock could have grown."),
            tr("Look for effort creep or a change of unit, and check the order of the years."),
        )
    return Words(
        tr("The indices fall by more than the catch can explain."),
        tr("Look for unreported catch, a fall in catchability or a fall in productivity."),
    )


def _pair(pair: Any, stock: StockData) -> list[str]:
    return [tr("“{series}”", series=stock.index_name(key)) for key in pair]


def _agreement(pair: Any, stock: StockData) -> Words:
    return Words(
        tr(
            "The model cannot reconcile {series}: its result depends on which it follows.",
            series=_pair(pair, stock),
        ),
        tr("Decide which index follows the stock, and list only those under dynamic.indices."),
    )


def _conflict(pair: Any, stock: StockData) -> Words:
    return Words(
        tr("The indices {series} drift apart over the years.", series=_pair(pair, stock)),
        tr("Correct one for effort creep, give it a step in catchability, or leave it out."),
    )


def _runs(key: str, stock: StockData) -> Words:
    name = stock.index_name(key)
    return Words(
        tr("The model stays above or below “{series}” for years on end.", series=name),
        tr(
            "Check the time of year of “{series}”, and whether its catchability has changed.",
            series=name,
        ),
    )


def _outlier(cause: Any, stock: StockData) -> Words:
    where = {"year": stock.calendar(cause[0]), "series": stock.index_name(cause[1])}
    return Words(
        tr("The value of “{series}” in {year} is far from what the model expects.", **where),
        tr("Check “{series}” in {year}; if it is doubtful, list it as suspect.", **where),
    )


def _size(cause: Any, stock: StockData) -> Words:
    name, remedy = stock.index_name(cause[0]), tr("Rescale them, with errors.scaled, or drop them.")
    if cause[1] == "small":
        return Words(
            tr(
                "The standard errors given for “{series}” are larger than its scatter, so it"
                " counts for too little.",
                series=name,
            ),
            joined([tr("The errors given are larger than the scatter."), remedy]),
        )
    return Words(
        tr(
            "The errors fixed for “{series}” are smaller than its scatter, so it counts for too"
            " much.",
            series=name,
        ),
        tr("Let the model estimate that error, by removing errors.fixed."),
    )


def _priors(cause: Any, stock: StockData) -> Words:
    meaning = tr("The data disagree with what was assumed of the stock beforehand.")
    if isinstance(cause, str):
        name = tr("the initial depletion") if cause == "initial_depletion" else cause
        return Words(
            meaning, tr("Check the source and the unit of the prior on {name}.", name=name)
        )
    return Words(meaning, tr("Check the prior on B/K in {year}.", year=stock.calendar(cause)))


def _retrospective(cause: Any, stock: StockData) -> Words:
    if cause == "unfitted":
        return Words(
            tr("The model could not be fitted to the data of earlier years alone."),
            tr("Give r and K firmer priors: the last few years carry most of the information."),
        )
    quantity, rho = cause
    if (rho > 0) == (quantity == "b_bmsy"):
        meaning = tr(
            "In past years this model took the stock to be better off than it now appears."
        )
    else:
        meaning = tr("In past years this model took the stock to be worse off than it now appears.")
    return Words(meaning, tr("Review the recent catches and indices, and the priors on r and K."))


BY_CAUSE: dict[str, Callable[[Any, StockData], Words]] = {
    "drift": _drift,
    "agreement": _agreement,
    "conflict": _conflict,
    "bias": _runs,
    "autocorrelation": _runs,
    "outliers": _outlier,
    "size": _size,
    "priors": _priors,
    "retrospective": _retrospective,
}
