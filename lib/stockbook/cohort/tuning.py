"""A VPA tuned to indices at age, by Extended Survivors Analysis (XSA)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stockbook.cohort import backward, grid, pope
from stockbook.cohort.fleets import Fleet, line_up, taper_weights
from stockbook.cohort.pope import Vpa
from stockbook.cohort.survivors import Controls, Pass, Survivors
from stockbook.errors import InputError, Problems
from stockbook.text import spans, tr

TOLERANCE, MAX_PASSES = 1e-8, 2000
LATE = ["fleet", "age", "log_n", "weight"]
PLAIN_PASSES = 5  # before the power model starts


@dataclass(frozen=True)
class Xsa(Vpa):
    fleets: Mapping[str, Fleet]
    controls: Controls
    converged: bool
    # A row for each index value used: fleet, year, age, taper, log_index (on 1 January), residual,
    # sd, and the intercept and slope that turn it into ln N. At slope 1, q = exp(-intercept).
    residuals: pd.DataFrame
    # A row for each estimate of a cohort's survivors: year_class, fleet (missing for a shrinkage),
    # log_survivors, weight, later_f.
    estimates: pd.DataFrame
    # A row for each value used of the year after the last: fleet, age, and at the first age its
    # estimate of that year's recruits, as log_n and weight.
    late: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=LATE))

    def with_m(self, factor: float) -> "Xsa":
        return _fit(self.catch, self.m * factor, self.fleets, self.rules.plus_group, self.controls)

    def until(self, year: int) -> "Xsa":
        """The analysis as it would have been made with data up to that year."""
        kept, early = self.steps <= year, set(self.late["fleet"])
        # Only a survey that is known ahead of the catch now would have been so then.
        fleets = {
            name: replace(
                fleet, index=fleet.index[pd.to_numeric(fleet.index.index) <= year + (name in early)]
            )
            for name, fleet in self.fleets.items()
        }
        return _fit(self.catch[kept], self.m[kept], fleets, self.rules.plus_group, self.controls)

    @cached_property
    def _living(self) -> pd.DataFrame:
        """The estimates for the cohorts of the last year, with their age in it."""
        ages, rows = grid.ages(self.n.columns), self.estimates
        rows = rows.assign(age=self.steps[-1] - rows["year_class"])
        return rows[rows["age"] <= ages[-1 - self.rules.plus_group]]

    @property
    def survivors(self) -> pd.DataFrame:
        """By age in the last year: survivors at its end, and two standard errors of their log."""

        def summary(rows: pd.DataFrame) -> pd.Series:
            weight, total = rows["weight"], rows["weight"].sum()
            mean = weight @ rows["log_survivors"] / total
            scatter = weight @ (rows["log_survivors"] - mean) ** 2
            external = np.sqrt(scatter / total / (len(rows) - 1)) if len(rows) > 1 else np.nan
            internal = np.sqrt(weight @ np.exp(-rows["later_f"])) / total
            return pd.Series(
                {"survivors": np.exp(mean), "internal": internal, "external": external}
            )

        return self._living.groupby("age").apply(summary)

    @property
    def by_fleet(self) -> pd.DataFrame:
        """By age in the last year, each fleet's own estimate of the survivors."""
        rows = self._living.assign(product=lambda r: r["weight"] * r["log_survivors"])
        sums = rows.groupby(["age", "fleet"])[["product", "weight"]].sum()
        return np.exp(sums["product"] / sums["weight"]).unstack()

    @property
    def shares(self) -> pd.DataFrame:
        """By age in the last year, each fleet's share of the weight. The rest is shrinkage."""
        weights = self._living.pivot_table("weight", "age", "fleet", "sum")
        total = self._living.groupby("age")["weight"].sum()
        fleets = self.residuals["fleet"].unique()
        return weights.reindex(index=total.index, columns=fleets).fillna(0).div(total, axis=0)


def xsa(
    catch_at_age: pd.DataFrame,
    m: Any,
    fleets: Mapping[str, Fleet],
    plus_group: bool = True,
    q_plateau: int | None = None,
    power_ages: Any = None,
    shrink_se: float | None = 1.5,
    shrink_years: int = 5,
    shrink_ages: int | None = None,
    taper: tuple[float, float] | None = None,
    passes: int | None = None,
    *,
    min_se: float = 0.3,
    shrink_abundance: bool = True,
    late_survey: bool = False,
) -> Xsa:
    """A VPA whose survivors are set by indices at age: Extended Survivors Analysis.

    Args:
        catch_at_age, m, plus_group: As for `vpa`, by year.
        fleets: Each `Fleet`, by name.
        q_plateau: Older ages share its catchability. By default, the age before the oldest true
            one.
        power_ages: Up to this age, catchability depends on abundance.
        shrink_se: The log standard error with which F is drawn to its mean, or None.
        shrink_years, shrink_ages: That mean is over so many earlier years, or younger ages (5, or
            half the ages).
        taper: The range in years, and the power, of the weights on earlier data.
        passes: How many to make; by default, until it converges.
        min_se: The least log standard error of any estimate.
        shrink_abundance: Whether survivors at `power_ages` are drawn towards their mean.
        late_survey: Whether index values of the year after the last catch count too.

    Returns:
        As `vpa`, with each fleet's residuals and share of the survivors.

    Examples:
        >>> def read(name):
        ...     table = io.read_table(f"data/simulated/tuned_{name}.csv").set_index("year")
        ...     return table.rename(columns=lambda age: int(age.rstrip("+")))
        >>> fleets = {"Q1": cohort.Fleet(read("spring"), 0.25, 0.25)}
        >>> print(cohort.xsa(read("catch"), 0.2, fleets, q_plateau=5).converged)
        True
    """
    if grid.per_year(pope.axes(catch_at_age)) != 1:
        raise InputError("Tuning needs a catch at age by year, and this one is by month.")
    catch, natural = pope.checked(catch_at_age, m)
    ages = grid.ages(catch.columns)[: -1 if plus_group else None]
    if len(ages) < 3 or len(catch) < 3:
        raise InputError("Tuning needs at least three years, and three ages besides a plus group.")
    controls = Controls(
        int(ages[-2]) if q_plateau is None else q_plateau,
        None if power_ages is None or not np.size(power_ages) else int(np.max(power_ages)),
        shrink_se,
        shrink_years,
        min(5, len(ages) // 2) if shrink_ages is None else shrink_ages,
        taper,
        passes,
        min_se,
        shrink_abundance,
        late_survey,
    )
    _check(controls, ages)
    return _fit(catch, natural, fleets, plus_group, controls)


def _check(c: Controls, ages: np.ndarray) -> None:
    counts = [c.shrink_years, c.shrink_ages, 1 if c.passes is None else c.passes]
    rules = {
        f"q_plateau is {c.q_plateau}. Choose from {ages[0]} to {ages[-1]}": c.q_plateau in ages,
        "power_ages must be below q_plateau": c.power_ages is None or c.power_ages < c.q_plateau,
        "Nothing holds the oldest age's catchability. Lower q_plateau, or give shrink_se": bool(
            c.shrink_se or c.q_plateau < ages[-1]
        ),
        "shrink_se and min_se must be positive": c.min_se > 0
        and (c.shrink_se is None or c.shrink_se > 0),
        "shrink_years, shrink_ages and passes must be 1 or more": min(counts) >= 1,
        "taper needs a range of over 2 years, and a power of 0 or more": c.taper is None
        or (c.taper[0] > 2 and c.taper[1] >= 0),
    }
    Problems(f"{rule}." for rule, holds in rules.items() if not holds).raise_any()


def set_up(
    catch: pd.DataFrame, m: pd.DataFrame, fleets: Mapping[str, Fleet], plus_group: bool, c: Controls
) -> tuple[Survivors, pd.DataFrame, list[str]]:
    """With the index values that it uses, and notes on the others."""
    true, years = slice(-1 if plus_group else None), grid.calendar(catch.index)
    ages, taper = (
        grid.ages(catch.columns)[true],
        taper_weights(np.arange(len(years))[::-1], c.taper),
    )
    rows, notes = line_up(fleets, years, ages, c.q_plateau, taper, c.late_survey)
    rows = rows.assign(t=rows["year"] - years[0], a=rows["age"] - ages[0])
    model = Survivors(catch.to_numpy()[:, true], m.to_numpy()[:, true], rows, taper, ages[0], c)
    return model, rows, notes


def _fit(
    catch: pd.DataFrame, m: pd.DataFrame, fleets: Mapping[str, Fleet], plus_group: bool, c: Controls
) -> Xsa:
    (model, rows, notes), years = (
        set_up(catch, m, fleets, plus_group, c),
        grid.calendar(catch.index),
    )
    last, passes, moved = iterate(model, c.passes)
    if np.isnan(last.log_p).any() or not np.isfinite(last.n).all():
        raise InputError(
            "the tuning runs away, to numbers without bound. Check the last years' catches and"
            " surveys."
        )
    n, f = with_plus_group(last, catch.to_numpy(), m.to_numpy()) if plus_group else last[:2]
    first_class = years[0] - grid.ages(catch.columns)[-1 - plus_group]
    rows, late = rows[rows["year"] <= years[-1]], rows[rows["year"] > years[-1]]
    fit = Xsa(
        catch,
        m,
        grid.frame(n, catch),
        grid.frame(f, catch),
        years,
        backward.Rules(f, last.f[:, -1], c.shrink_ages, plus_group, 1, None),
        passes,
        (),
        fleets,
        c,
        moved <= TOLERANCE,
        _residuals(rows, last),
        _estimates(rows, late, last, first_class),
        _late(late, last),
    )
    notes += _notes(
        fit,
        first_class + np.flatnonzero(model.restarted),
        first_class + np.flatnonzero(np.isinf(last.log_p)),
    )
    return replace(fit, notes=(*notes, *pope.accuracy_notes(fit)))


@np.errstate(over="ignore", invalid="ignore")  # whoever calls it looks for a runaway
def iterate(model: Survivors, passes: int | None) -> tuple[Pass, int, float]:
    """The last pass, its number, and the most that it moved any ln P."""
    log_p = model.first_guess()
    for number in range(1, (passes or MAX_PASSES) + 1):
        last = model.run(log_p, number > PLAIN_PASSES)
        moved, log_p = _moved(log_p, last.log_p), last.log_p
        if not passes and number > PLAIN_PASSES + 1 and moved <= TOLERANCE:
            break
    return last, number, moved


def settle(model: Survivors, log_p: np.ndarray, tolerance: float, most: int) -> Pass:
    """From survivors that are near the answer."""
    for _ in range(most):
        last = model.run(log_p, True)
        if _moved(log_p, log_p := last.log_p) <= tolerance:
            break
    return last


def _moved(before: np.ndarray, after: np.ndarray) -> float:
    known = np.isfinite(after)
    return float(np.abs(after[known] - before[known]).max(initial=0))


def with_plus_group(last: Pass, catch: np.ndarray, m: np.ndarray) -> tuple[Any, Any]:
    f = np.where(last.f[:, -1] > 0, last.f[:, -1], last.f[:, -2])
    n = grid.ratio(catch[:, -1], backward.exploitation(f, m[:, -1]))
    n, f = np.column_stack([last.n, n]), np.column_stack([last.f, f])
    measured = grid.fished(catch) & (n[:, -1] > 0)
    for t in 1 + np.flatnonzero(~measured[1:]):  # it then holds the survivors of the year before
        n[t, -1] = backward.grow_older(n[t - 1], f[t - 1] + m[t - 1], True)[-1]
        f[t, -1] = grid.ratio(catch[t, -1], n[t, -1] * backward.mean_share(m[t, -1]))
    return n, f


def _late(rows: pd.DataFrame, last: Pass) -> pd.DataFrame:
    assert last.recruits
    young = {"log_n": last.recruits.value, "weight": last.recruits.weight}
    return rows[["fleet", "age"]].join(pd.DataFrame(young, rows.index[rows["a"] == 0]))


def _residuals(rows: pd.DataFrame, last: Pass) -> pd.DataFrame:
    found = last.calibration._asdict()
    columns = {key: found[key] for key in ("residual", "sd", "intercept", "slope")}
    return rows[["fleet", "year", "age", "taper"]].assign(log_index=found["u"], **columns)


def _estimates(
    rows: pd.DataFrame, late: pd.DataFrame, last: Pass, first_class: int
) -> pd.DataFrame:
    cohort, value, weight = map(np.concatenate, zip(*last.estimates, strict=True))
    table = pd.DataFrame(
        {"year_class": first_class + cohort, "log_survivors": value, "weight": weight}
    )
    sources = (
        rows[["fleet"]].assign(later_f=last.calibration.later_f),
        late.query("a > 0")[["fleet"]],
    )
    table = table.join(pd.concat(sources, ignore_index=True))
    return table[table["weight"] > 0].fillna({"later_f": 0})


def _notes(fit: Xsa, restarted: np.ndarray, unknown: np.ndarray) -> list[str]:
    notes: list[str] = []
    if not fit.converged:
        notes.append(
            tr(
                "The XSA has not converged after {passes} passes, so its results depend on where it"
                " started.",
                passes=fit.iterations,
            )
        )
    rows, oldest = fit.residuals, fit.controls.power_ages
    plain = rows[(rows["age"] <= oldest) & (rows["slope"] == 1)] if oldest is not None else rows[:0]
    notes += [
        tr(
            "“{fleet}”: the power model has too few years or no positive slope, so catchability is"
            " constant at ages {ages}.",
            fleet=name,
            ages=spans(ages),
        )
        for name, ages in plain.groupby("fleet")["age"]
    ]
    if len(restarted):
        notes.append(
            tr(
                "Year classes with no index and no catch in their last cell, rebuilt from their"
                " last catch: {years}.",
                years=spans(restarted),
            )
        )
    if len(unknown):
        notes.append(
            tr(
                "Year classes whose survivors cannot be estimated, and count as zero: {years}.",
                years=spans(unknown),
            )
        )
    return notes
