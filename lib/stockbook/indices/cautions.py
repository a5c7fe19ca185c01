"""What a reader must know before trusting a standardised index."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from stockbook.indices.model import Model
from stockbook.indices.parts import UNSETTLED
from stockbook.indices.terms import factors_of, is_shrunken
from stockbook.text import tr

FEW_POSITIVES = 5
FEW_CLUSTERS = 5
MANY_NUMBERS = 12  # more levels than there are months
LARGE_VARIANCE = 4
SHOWN = 10


def flags(years: pd.DataFrame, index: pd.DataFrame, delta: bool) -> np.ndarray:
    """For each year, the gravest reason for caution, or an empty text."""
    reasons = {
        "no catch": years["positives"] == 0,
        "only positives": (years["positives"] == years["records"]) & delta,
        "few positives": years["positives"] < FEW_POSITIVES,
        "imprecise": index["cv"] > 1,
        "few clusters": index["clusters"] < FEW_CLUSTERS,
    }
    return np.select(list(reasons.values()), list(reasons), "")


def notes(
    model: Model, years: pd.DataFrame, selection: pd.DataFrame, constant: float | None
) -> list[str]:
    found = [*of_years(years), *_factors(model), *_beyond(model), *_selection(selection)]
    if constant is None:
        found += _settled(model)
    if constant:
        found.append(
            tr(
                "A constant of {constant} is added to every catch rate before the fit, and taken"
                " off the index. The trend depends on this choice.",
                constant=constant,
            )
        )
    part = model.positive
    shift, _ = part.family.correction(part.dispersion, part.df)
    if shift > LARGE_VARIANCE / 2:
        found.append(
            tr(
                "The lognormal correction multiplies the index by {factor}, so its level depends"
                " heavily on the residuals being normal. The trend does not.",
                factor=float(np.exp(shift)),
            )
        )
    return found


def of_years(years: pd.DataFrame) -> Iterator[str]:
    def flagged(flag: str) -> list[int]:
        return sorted(years.index[years["flag"] == flag])

    if found := flagged("no catch"):
        yield tr(
            "Nothing was caught in {years}. The index is then 0, with no upper limit; the stock"
            " may have been present all the same.",
            years=found,
        )
    if (years["flag"] == "only positives").all():
        yield tr(
            "Every record is positive. If hauls that caught none were left out of the file, the"
            " trend misses them, and can hide a fall."
        )
    elif found := flagged("only positives"):
        yield tr(
            "Every record is positive in {years}. The interval may be too narrow there, as the"
            " records show no variation in presence.",
            years=found,
        )
    if found := sorted(years.index[years["positives"].between(1, FEW_POSITIVES - 1)]):
        yield tr(
            "The index rests on fewer than {count} positive records in {years}.",
            count=FEW_POSITIVES,
            years=found,
        )
    if found := flagged("imprecise"):
        yield tr("The coefficient of variation is above 100% in {years}.", years=found)
    if found := flagged("few clusters"):
        yield tr(
            "Fewer than {count} vessels or trips carry the index in {years}, so its interval is"
            " itself uncertain.",
            count=FEW_CLUSTERS,
            years=found,
        )


def _factors(model: Model) -> Iterator[str]:
    cells, terms = model.grid.cells, model.presence.terms + model.positive.terms
    codes = [
        cells.year,
        *factors_of(term for term in terms if len(term) == 1 and is_shrunken(term)),
    ]
    codes += [] if cells.cluster is None else [str(cells.cluster.name)]
    for factor, levels in cells.levels.items():
        if factor not in codes and levels.dtype.kind in "iuf" and len(levels) > MANY_NUMBERS:
            yield tr(
                "The column “{factor}” holds numbers, and is fitted as a factor with {count}"
                " levels. If it is a measurement, it should be cut into classes or enter a spline.",
                factor=factor,
                count=len(levels),
            )


def _beyond(model: Model) -> Iterator[str]:
    """Parts of a stated grid in which a curve rests on no record."""
    cells = model.grid.cells
    for axis, column in product(model.grid.axes, cells.measurements):
        if column in axis.codes and column in model.grid.strata:
            values, seen = axis.codes[column], cells.codes[column]
            outside = (values < seen.min()) | (values > seen.max())
            if outside.any():
                yield tr(
                    "In {share:.1%} of the grid’s area, “{column}” is outside the range of the"
                    " records, and the index is extrapolated.",
                    share=np.average(outside, weights=axis.weights),
                    column=column,
                )


def _settled(model: Model) -> Iterator[str]:
    """Levels with a probability of exactly 0 or 1, but for the years that have their own note."""
    cells, part = model.grid.cells, model.presence
    if part.settled[0] == 1:  # the intercept: every record is positive
        return
    records, positives = (cells.total([cells.year], n) for n in (cells.records, cells.positives))
    mixed = (positives > 0) & (positives < records)
    for term in part.terms:
        ranks = part.settled[part.layout.columns[term]]
        own = ranks != UNSETTLED
        if cells.year in term and own.any():
            year = np.unravel_index(np.arange(len(ranks)), cells.shape(term))[
                term.index(cells.year)
            ]
            own &= mixed[year]
        for probability in (0, 1):
            positions = np.flatnonzero(own & (ranks % 2 == probability))
            if len(positions):
                levels: list[str] = [cells.describe(term, place) for place in positions[:SHOWN]]
                if len(positions) > SHOWN:
                    levels.append(tr("{count} more", count=len(positions) - SHOWN))
                yield _separation_note(levels, probability)


def _separation_note(levels: list[str], probability: int) -> str:
    if probability:
        return tr(
            "Separation: the probability of a catch is estimated as exactly 1, with no"
            " uncertainty, for {levels}.",
            levels=levels,
        )
    return tr(
        "Separation: the probability of a catch is estimated as exactly 0 for {levels}. The index"
        " counts a catch rate of 0 there.",
        levels=levels,
    )


def _selection(selection: pd.DataFrame) -> Iterator[str]:
    def terms(outcome: str) -> list[str]:
        chosen = selection.loc[selection["outcome"] == outcome, "term"]
        return list(dict.fromkeys(map(" × ".join, chosen)))

    if found := terms("undetermined"):
        yield tr(
            "The search passed over {terms} in at least one part: AIC was lower, but empty cells"
            " or separation would have left the index undetermined.",
            terms=found,
        )
    if found := terms("not fitted"):
        yield tr(
            "The search could not try {terms} in at least one part: the model was too large or"
            " could not be fitted.",
            terms=found,
        )
