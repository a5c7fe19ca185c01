"""Tables of the diagnostics, and the checklist in words."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.diagnostics import retrospective
from stockbook.diagnostics.checklist import CHECKS, ESSENTIAL, Review
from stockbook.diagnostics.outcomes import HEADLINE, Outcome
from stockbook.studies.advice import Assessment
from stockbook.tables import common
from stockbook.tables.dynamic import headline_columns
from stockbook.tables.table import Column, Table, probability_error
from stockbook.text import tr


class Check(NamedTuple):
    name: str
    remedy: str
    meaning: str = tr("The model could not be fitted to these data.")  # of a failure, to a manager


def describe(check: str) -> Check:
    return {
        "converged": Check(
            tr("convergence"),
            tr("Fix the initial depletion or the curve, or give r and K firmer priors."),
        ),
        "finite": Check(
            tr("finite intervals"),
            tr("Add years with contrast in abundance, or rely on the state-space model."),
        ),
        "starts": Check(
            tr("independence of starting values"),
            tr("Look for a second mode in the posteriors, and for indices that conflict."),
        ),
        "shape": Check(tr("Bmsy/K from 0.1 to 0.9"), tr("Fix the shape of the curve.")),
        "precision": Check(
            tr("intervals within tenfold"),
            tr("Seek an informative prior on r, or a longer or more precise index."),
            tr("The data leave the state of the stock uncertain by more than a factor of ten."),
        ),
        "residuals": Check(
            tr("runs test"),
            tr("Correct the index for effort creep, split it where it changes, or leave it out."),
            tr("The model stays above or below an index for years on end."),
        ),
        "predictive": Check(
            tr("posterior predictive check"),
            tr("Look for a shift in catch reporting or in productivity, or a drifting index."),
            tr("The indices vary in a way that the model does not explain."),
        ),
        "retrospective": Check(
            tr("retrospective pattern"),
            tr("Review the recent catches and indices, and the priors on r and K."),
            tr("Each new year of data has revised the estimates in the same direction."),
        ),
        "hindcast": Check(
            tr("forecast skill"),
            tr("Trust short projections only, and compare fits to each index alone."),
            tr("In past years the model foresaw the next index no better than assuming no change."),
        ),
    }[check]


def _word(verdict: bool | None) -> str:
    return tr("not applicable") if verdict is None else tr("pass") if verdict else tr("FAIL")


def _reviews(stock: Assessment) -> dict[str, Review]:
    return {tr("State-space"): stock.posterior, tr("Observation error"): stock.maximum}


def checklist(stock: Assessment) -> Table:
    failed = {*stock.posterior.failed, *stock.maximum.failed}
    frame = pd.DataFrame(
        {
            "check": describe(check).name,
            "essential": check in ESSENTIAL,
            "state_space": _word(stock.posterior.verdicts[check]),
            "observation_error": _word(stock.maximum.verdicts[check]),
            "remedy": describe(check).remedy if check in failed else "",
        }
        for check in CHECKS
    )
    columns = {
        "check": tr("Check"),
        "essential": tr("Essential"),
        "state_space": tr("State-space"),
        "observation_error": tr("Observation error"),
        "remedy": tr("What to try"),
    }
    return Table(frame, columns)


def by_index(stock: Assessment) -> Table:
    """The runs test and MASE of each index, and the MASE of all together."""
    fitted, rows = stock.fitted, []
    several = fitted.case.index.shape[1] > 1
    for name in [*fitted.case.index, *[None] * several]:
        row: dict[str, Any] = {
            "index": tr("All") if name is None else fitted.stock.index_name(name)
        }
        for key, review in (("state_space", stock.posterior), ("maximum", stock.maximum)):
            forecasts = review.forecasts
            forecasts = forecasts if name is None else forecasts[forecasts["index"] == name]
            known = not review.base.failure
            row[f"runs_{key}"] = review.runs.get(name, np.nan) if known else np.nan
            row[f"mase_{key}"] = retrospective.mase(forecasts) if known else np.nan
            row.setdefault("forecasts", len(forecasts))
            row.setdefault(
                "naive", retrospective.log_error(forecasts, "naive") if len(forecasts) else np.nan
            )
        rows.append(row)
    frame = pd.DataFrame(rows)
    columns: dict[str, Any] = {
        "index": tr("Index"),
        "runs_state_space": Column(tr("Runs p, state-space"), "p"),
        "runs_maximum": Column(tr("Runs p, observation error"), "p"),
        "forecasts": tr("Forecasts"),
        "mase_state_space": Column(tr("MASE, state-space"), ".3f"),
        "mase_maximum": Column(tr("MASE, observation error"), ".3f"),
    }
    # A residual near zero changes sign between runs, and the p-value then jumps.
    errors = {"runs_state_space": np.inf, "mase_state_space": _peel_error(stock) / frame["naive"]}
    return Table(frame, columns, errors | {"mase_maximum": 1e-3})


def _peel_error(stock: Assessment) -> float:
    return max(fit.log_error for fit in [stock.posterior.base, *stock.posterior.peels.values()])


def predictive(stocks: list[Assessment]) -> Table:
    labels = {
        "index_size": tr("Size of index errors"),
        "index_persistence": tr("Persistence of index errors"),
        "process_persistence": tr("Persistence of process errors"),
    }
    frame = pd.DataFrame([s.posterior.predictive.reindex(list(labels)) for s in stocks])
    ess = np.array([s.posterior.base.ess for s in stocks])
    errors = {key: probability_error(frame[key], ess) for key in labels}
    frame.insert(0, "stock", [s.fitted.stock.name for s in stocks])
    columns = {key: Column(label, ".3f") for key, label in labels.items()}
    return Table(frame, {"stock": tr("Stock")} | columns, errors)


def rho(stocks: list[Assessment]) -> Table:
    frame = pd.DataFrame(
        {"stock": s.fitted.stock.name, "model": model, **review.rho}
        | {"fitted": sum(not peel.failure for peel in review.peels.values())}
        | dict(zip(("low", "high"), s.fitted.settings.rho_band, strict=True))
        for s in stocks
        for model, review in _reviews(s).items()
    )
    labels = dict(zip(retrospective.QUANTITIES, ("B", "F", "B/Bmsy", "F/Fmsy"), strict=True))
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "model": tr("Model"),
        "fitted": tr("Peels fitted"),
    }
    columns |= {key: Column(label, "+.2f") for key, label in labels.items()}
    columns |= {
        "low": Column(tr("Lowest accepted"), "+.2f"),
        "high": Column(tr("Highest accepted"), "+.2f"),
    }
    error = np.ravel([(_peel_error(s), 1e-3) for s in stocks])
    return Table(frame, columns, {key: error * (1 + frame[key].abs()) for key in labels})


def sensitivity(stock: Assessment, runs: list[tuple[str, Outcome, Outcome | None]]) -> Table:
    frame = pd.DataFrame(
        {"case": label, "failure": posterior.failure}
        | common.spread(posterior.estimates)
        | (maximum or Outcome(None)).estimates["estimate"].add_prefix("maximum_").to_dict()
        for label, posterior, maximum in runs
    )
    columns = {"case": tr("Case")} | headline_columns(stock.fitted)
    columns["maximum_msy"] = Column(tr("MSY, observation error"))
    columns["maximum_b_bmsy"] = Column(tr("B/Bmsy, observation error"), ".2f")
    errors = common.interval_errors(frame, HEADLINE, np.array([run[1].ess for run in runs]))
    errors |= {f"maximum_{key}": 2e-5 * frame[f"maximum_{key}"] for key in HEADLINE}
    return Table(frame, columns, errors)


def sensitivity_findings(
    stock: Assessment, runs: list[tuple[str, Outcome, Outcome | None]]
) -> list[str]:
    done = {label: fit.estimates["estimate"] for label, fit, _ in runs if not fit.failure}
    found: list[str] = [
        tr("No state-space result for “{case}”: {reason}.", case=label, reason=fit.failure)
        for label, fit, _ in runs
        if fit.failure
    ]
    if done:
        medians = pd.DataFrame(done.values())
        span = tr(
            "{stock}: across {cases} cases, the median of B/Bmsy runs from {b_low:.2f} to"
            " {b_high:.2f}, and that of F/Fmsy from {f_low:.2f} to {f_high:.2f}.",
            stock=stock.fitted.stock.name,
            cases=len(done),
            b_low=medians["b_bmsy"].min(),
            b_high=medians["b_bmsy"].max(),
            f_low=medians["f_fmsy"].min(),
            f_high=medians["f_fmsy"].max(),
        )
        found.insert(0, span)
    return found
