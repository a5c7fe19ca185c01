"""Indicators from the mean lengths in the catch."""

import pandas as pd

from stockbook.length import classes

POOLED = 5  # years that set Lc
LARGEST = 0.05  # share of the fish


def indicators(
    frequencies: pd.DataFrame,
    linf: float,
    l50: float,
    m_over_k: float = 1.5,
    lc: float | None = None,
) -> pd.DataFrame:
    """Set each year's lengths against those of a stock that is fished at F = M.

    Args:
        frequencies: Numbers caught, by the midpoint of the class (rows) and by year.
        linf, l50: L∞ and the length at which half are mature, in the unit of the midpoints.
        m_over_k: Natural mortality over von Bertalanffy's K.
        lc: The length at first capture. By default, the first class that has half the numbers of
            the fullest, in the last five years together.

    Returns:
        By year: `lc`; the `mean` length from there up; the `reference` that it would have at
        F = M, and their `ratio`; the share that is `mature`; and the mean length of the `largest`
        5%, over L∞.

    Examples:
        >>> fish = pd.DataFrame({2024: [10, 60, 30]}, [20, 30, 40])
        >>> length.indicators(fish, linf=50, l50=35).loc[2024, ["lc", "ratio"]].round(2).tolist()
        [30.0, 0.95]
    """
    table = classes.checked(frequencies, linf)
    classes.positive(l50=l50, m_over_k=m_over_k, lc=1 if lc is None else lc)
    return of_checked(table, linf, l50, m_over_k, lc or first_capture(table.iloc[:, -POOLED:]))


def of_checked(
    table: pd.DataFrame, linf: float, l50: float, m_over_k: float, lc: float
) -> pd.DataFrame:
    shares, caught = table / table.sum(), table.loc[lc:]
    largest = shares[::-1].cumsum().clip(upper=LARGEST)
    largest -= largest.shift(fill_value=0)
    reference = (linf + 2 * m_over_k * lc) / (1 + 2 * m_over_k)
    mean = caught.mul(caught.index, axis=0).sum() / caught.sum()
    above = ((classes.limits(table)[1] - l50) / classes.width(table)).clip(0, 1)
    found = {"lc": lc, "mean": mean, "reference": reference, "ratio": mean / reference}
    found["mature"] = shares.mul(above, axis=0).sum()
    found["largest"] = largest.mul(largest.index, axis=0).sum() / LARGEST / linf
    return pd.DataFrame(found).rename_axis("year")


def first_capture(table: pd.DataFrame) -> float:
    pooled = table.sum(axis=1)
    return float((pooled >= pooled.max() / 2).idxmax())
