"""The risk of each catch, before the season and during it."""

import numpy as np
import pandas as pd

from stockbook.core.tables import Column, Table, interval_errors, probability_error, with_interval
from stockbook.depletion.outlook import Outlook
from stockbook.depletion.study import DepletionStudy
from stockbook.depletion.tables.words import animals, quantity_name
from stockbook.text import tr


def risk(study: DepletionStudy, outlook: Outlook | None = None, every: int = 1) -> Table:
    """By default, from part-way through the season."""
    (size, unit), outlook = study.unit, outlook or study.outlook
    assert outlook
    chances, left = outlook.risk.probability.iloc[::every], outlook.risk.escapement.iloc[:, ::every]
    frame = pd.DataFrame({"catch": chances.index / size, "probability": chances.array})
    frame = frame.assign(unit=size, catch_t=chances.index * outlook.tonnes_each)
    keys = ["escapement_lower", "escapement", "escapement_upper"]
    frame[keys] = left.quantile([0.025, 0.5, 0.975]).T.to_numpy() / size
    remaining, whole = tr("Remaining catch ({unit})", unit=unit), tr("Catch ({unit})", unit=unit)
    columns: dict[str, Column | str] = {"catch": remaining if outlook.known else whole}
    if frame["catch_t"].notna().all():
        columns["catch_t"] = tr("Approximate weight (t)")
    columns["escapement"] = with_interval(quantity_name("escapement", unit), "escapement")
    columns["probability"] = Column(tr("Probability of ending below the target"), ".1%")
    # A quantile that is zero in one run need not be in the next: the spread with no catch serves.
    spread = interval_errors(frame, ["escapement"], outlook.ess)
    error = {key: np.maximum(errors, errors.iloc[0]) for key, errors in spread.items()}
    error["probability"] = probability_error(frame["probability"], outlook.ess)
    return Table(frame, columns, error)


def caption(study: DepletionStudy, outlook: Outlook) -> str:
    values = {"stock": study.settings.name, "season": outlook.season}
    if not outlook.known:
        return tr(
            "{stock}: median escapement, its 95% interval and the risk of missing the target, for"
            " each catch in {season}, as forecast before it opens.",
            **values,
        )
    return tr(
        "{stock}: median escapement, its 95% interval and the risk of missing the target, for each"
        " catch taken after step {step} of {season}.",
        **values,
        step=outlook.known,
    )


def outlook_summary(study: DepletionStudy, outlook: Outlook | None = None) -> list[str]:
    outlook = outlook or study.outlook
    assert outlook
    values = {"season": outlook.season, "target": animals(outlook.target)}
    sentences: list[str] = [
        tr(
            "The {season} season is taken as known up to step {known}. The target is an"
            " escapement of {target}.",
            **values,
            known=outlook.known,
        )
        if outlook.known
        else tr(
            "The {season} season is forecast from those before it. The target is an escapement of"
            " {target}.",
            **values,
        )
    ]
    if np.isfinite(outlook.caught_later):
        sentences.append(
            tr(
                "This is a replay: the model was fitted again without the later steps, in which"
                " the fishery in fact took {caught}.",
                caught=animals(outlook.caught_later),
            )
        )
    if outlook.risk.notes:
        return [*sentences, tr("No probabilities are given, for the reasons below.")]
    return [*sentences, _spared(study, outlook)]


def _spared(study: DepletionStudy, outlook: Outlook) -> str:
    level = study.settings.risk
    if not (catch := outlook.risk.catch_at(level)):
        return tr("Even with no more catch, the risk of missing it exceeds {risk:.0%}.", risk=level)
    return tr(
        "The risk of missing it stays under {risk:.0%} for a catch still to come of up to {catch}.",
        risk=level,
        catch=animals(catch),
    )
