"""Numbers by length class: what every method here requires of them."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array
from stockbook.errors import InputError

MOST_CLASSES = 2000
BESIDE_GAPS = 0.1  # share of the fish: classes are left out for being empty only in the tails
FAR, FAR_SHARE = 1.3, 0.02  # times L∞; and the share of the fish that may be beyond that


def checked(numbers: pd.DataFrame | pd.Series, linf: float) -> pd.DataFrame:
    """By midpoint, in classes of one width, with any that were left out put back as empty."""
    positive(linf=linf)
    table = pd.DataFrame(numbers)
    try:
        table = table.set_axis(table.index.astype(float)).astype(float).sort_index()
    except (TypeError, ValueError):
        raise InputError("Give numbers of fish, indexed by the midpoints of the classes.") from None
    if not (np.isfinite(table) & (table >= 0)).all(axis=None) or not table.any().all():
        raise InputError("Every class needs a number of 0 or more, and every year some fish.")
    if table.index.has_duplicates or table.columns.has_duplicates or not (table.index > 0).all():
        raise InputError("Give each year once, and each class once, by a midpoint above zero.")
    table = evenly(table)
    _refuse_other_scale(table.div(table.sum()).mean(axis=1), linf)
    return table


def positive(**values: Any) -> None:
    for name, value in values.items():
        if not isinstance(value, Real):
            raise InputError(f"`{name}` is {value!r}. Give a number, such as 1.5.")
        if not 0 < float(value) < np.inf:
            raise InputError(f"`{name}` is {value:g}. Give a number above zero.")


def evenly(table: pd.DataFrame) -> pd.DataFrame:
    if (table.sum(axis=1) > 0).sum() < 3:
        raise InputError("The fish are in fewer than three length classes. Use narrower classes.")
    lengths = table.index.to_numpy()
    steps = np.diff(lengths) / (h := np.diff(lengths).min())
    shares = (table.sum(axis=1) / table.sum(axis=None)).to_numpy()[:-1]
    wide = ~np.isclose(steps, 1, atol=0.01)
    if not np.allclose(steps, steps.round(), atol=0.01) or shares[wide].sum() > BESIDE_GAPS:
        start, end = lengths[wide.argmax() :][:2]
        raise InputError(
            f"The length classes are of unequal width: {h:g} in places, but {end - start:g} from"
            f" {start:g} to {end:g}. Regroup them to one width, and list any that is empty."
        )
    places = np.append(0, steps.round().cumsum()).astype(int)
    if places[-1] > MOST_CLASSES:
        raise InputError(f"The lengths span over {MOST_CLASSES} classes. Check the longest.")
    whole = table.set_axis(places).reindex(range(places[-1] + 1), fill_value=0.0)
    return whole.set_axis(_midpoints(np.linspace(lengths[0], lengths[-1], len(whole))))


def _refuse_other_scale(shares: pd.Series, linf: float) -> None:
    longest = shares[shares > 0].index[-1]
    far = shares[shares.index - width(shares) / 2 > FAR * linf].sum()
    if far > FAR_SHARE or longest > 2 * linf:
        raise InputError(
            f"Fish of up to {longest:g} are far beyond L∞, which is {linf:g}. Correct any slip in"
            " the lengths, and give `linf`, `l50` and `l95` in the same unit as they are."
        )
    if longest < linf / 4:
        raise InputError(
            f"The longest fish is of {longest:g}, under a quarter of L∞, which is {linf:g}. Give"
            " `linf`, `l50` and `l95` in the same unit as the lengths."
        )


def _midpoints(lengths: Array) -> pd.Index:
    return pd.Index(lengths.round(9), name="length")


def width(numbers: pd.DataFrame | pd.Series) -> float:
    return round(float(np.diff(numbers.index).mean()), 9)


def limits(numbers: pd.DataFrame | pd.Series) -> tuple[Array, Array]:
    """The lower and the upper one of each class."""
    middle, half = numbers.index.to_numpy(), width(numbers) / 2
    return middle - half, middle + half


def padded(table: pd.DataFrame, top: float) -> pd.DataFrame:
    """With empty classes down to zero, and up to `top`."""
    (lower, upper), h = limits(table), width(table)
    below, above = max(int(lower[0] / h + 1e-9), 0), max(int(np.ceil((top - upper[-1]) / h)), 0)
    lengths = table.index[0] + h * np.arange(-below, len(table) + above)
    values = np.pad(table.to_numpy(), [(below, above), (0, 0)])
    return pd.DataFrame(values, _midpoints(lengths), table.columns)


def age(length: Any, linf: float, k: float) -> Any:
    """Von Bertalanffy's, less t0. It is infinite from L∞ on."""
    with np.errstate(divide="ignore"):
        return -np.log(np.maximum(1 - length / linf, 0)) / k
