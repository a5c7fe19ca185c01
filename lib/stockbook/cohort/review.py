"""The fleets that the settings name, and whether the tuned VPA can be relied on."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockbook import io
from stockbook.arrays import Fleet
from stockbook.cohort.data import age_table
from stockbook.cohort.settings import Cohort, LowestoftSet
from stockbook.cohort.tuning import Xsa
from stockbook.core import batches
from stockbook.core.inputs import Inputs
from stockbook.core.series import not_used
from stockbook.errors import InputError, Problems
from stockbook.io.lowestoft import tuning_file
from stockbook.production.diagnostics.retrospective import MIN_YEARS, PEELS, revisions
from stockbook.text import tr

if TYPE_CHECKING:
    from stockbook.cohort.study import Study

RHO_BAND = (-0.15, 0.2)  # for long-lived stocks, as in the production models' check
MOST = 0.5
NEAR = 0.03  # to that band
TRACKS = 0.25  # of a fleet's variance; a survey in reverse order can reach about 0.2
MIN_SETTLED = 15  # index values of cohorts that have left the true ages


def fleets(inputs: Inputs, settings: Cohort) -> dict[str, Fleet]:
    tuning, problems = settings.tuning, Problems()
    assert tuning
    path = inputs.paths(tuning.lowestoft)[0] if tuning.lowestoft else None
    if not (path or tuning.fleets) and isinstance(settings.lowestoft, LowestoftSet):
        path = tuning_file(inputs.paths(settings.lowestoft)[0])
    if not (path or tuning.fleets):
        raise InputError("cohort.tuning: name a tuning file as `lowestoft`, or tables as `fleets`.")
    found = io.read_lowestoft_fleets(path) if path else {}
    for name, source in tuning.fleets.items():
        with problems.gather():
            if name in found:
                raise InputError(
                    f"cohort.tuning: the tuning file has a fleet {name!r} too. Rename one."
                )
            found[name] = Fleet(age_table(inputs, source), source.start, source.end)
    problems += [
        f"cohort.tuning.use: no fleet {name!r}. Choose among: {', '.join(found)}."
        for name in tuning.use
        if name not in found and name not in tuning.fleets
    ]
    problems.raise_any()
    return {name: fleet for name, fleet in found.items() if name in (tuning.use or found)}


@dataclass(frozen=True)
class Review:
    study: "Study"
    fit: Xsa

    @cached_property
    def peels(self) -> dict[int, pd.DataFrame]:
        """The series of each refit that can be made, by its last year."""
        found = {}
        for year in self.fit.steps[MIN_YEARS - 1 : -1][::-1][:PEELS]:
            try:
                peel = batches.cached(self.study.root, Xsa.until, self.fit, year)
                found[year] = self.study.with_fit(peel).series
            except InputError:  # every fleet has become too short
                break
        return found

    @cached_property
    def revisions(self) -> pd.DataFrame:
        keys = [key for key in ("ssb", "f", "recruits") if key in self.study.series]
        return revisions(self.study.series, self.peels).reindex(columns=keys)

    @property
    def patterned(self) -> list[str]:
        """Of SSB and F, those whose Mohn's rho is outside the band."""
        rho = self.revisions.mean().drop("recruits").dropna()
        return rho.index[~rho.between(*RHO_BAND)].tolist()

    @property
    def strong(self) -> list[str]:
        """Of those, the ones for which most peels are outside it too, on the same side."""
        (low, high), each, rho = RHO_BAND, self.revisions, self.revisions.mean()
        beyond = (each > high) & (rho > 0) | (each < low) & (rho < 0)
        return [key for key in self.patterned if beyond[key].mean() > MOST]

    @cached_property
    def tracking(self) -> pd.Series:
        """By fleet, the share of the variance of its yearly changes at age that the stock explains.

        The VPA can bend to a survey's trend, but not to its good and bad year classes. The living
        cohorts are fitted to the index, so they are left out if enough others remain.
        """
        rows, found = self.fit.residuals.query("taper > 0"), {}
        living = self.fit.steps[-1] - rows["year"] + rows["age"] <= self.fit.shares.index.max()
        for name, own in rows.groupby("fleet", sort=False):
            settled = own[~living[own.index]]
            own = settled if len(settled) >= MIN_SETTLED else own
            parts = pd.DataFrame({"all": own["log_index"], "left": own["residual"] / own["slope"]})
            squares = (parts.groupby(own["age"]).diff() ** 2).sum()
            found[name] = 1 - squares["left"] / squares["all"] if squares["all"] else np.nan
        return pd.Series(found)

    @property
    def _shares(self) -> pd.DataFrame:
        return self.fit.shares.loc[slice(*self.study.mean_ages)]

    @property
    def informed(self) -> float:
        """At the ages of mean F, the share of the weight held by fleets that track the stock."""
        return float(self._shares.loc[:, self.tracking > TRACKS].sum(axis=1).mean())

    @property
    def faults(self) -> list[str]:
        """Why it gives no catch."""
        found: list[str] = []
        if not (self.fit.converged or self.fit.controls.passes):
            found.append(tr("The tuning does not settle on an answer."))
        if not self.informed > MOST:
            found.append(
                tr(
                    "The latest numbers rest mostly on the assumption that fishing has not changed,"
                    " or on surveys that do not follow the year classes."
                )
            )
        return found + [self._revised(key) for key in self.strong]

    @property
    def credible(self) -> bool:
        """Whether it counts towards the status: a retrospective pattern only lowers its weight."""
        return len(self.faults) == len(self.strong)

    @property
    def cautions(self) -> list[str]:
        found = [self._revised(key) for key in self.patterned if key not in self.strong]
        if len(self.peels) < PEELS:
            found.append(tr("The series are too short for a full retrospective check."))
        if lost := self.tracking.index[~(self.tracking > TRACKS)].tolist():
            found.append(tr("These surveys do not follow the year classes: {fleets}.", fleets=lost))
        if ages := self._shares.index[self._shares.sum(axis=1) < MOST].tolist():
            found.append(
                tr(
                    "At these ages the last F is drawn mostly from the past, which hides any"
                    " change: {ages}.",
                    ages=ages,
                )
            )
        if (last := self.fit.residuals["year"].max()) < self.fit.steps[-1] and self.fit.late.empty:
            found.append(tr("No survey is later than {year}.", year=self.study.calendar(last)))
        return found

    @property
    def borderline(self) -> bool:
        """Whether a small change in the data could give or take away the catch."""
        rho = self.revisions.mean().drop("recruits").dropna()
        return any((abs(rho - edge) < NEAR).any() for edge in RHO_BAND)

    @property
    def late(self) -> list[str]:
        """The surveys after the last catch, where they are not used, and which way they point."""
        found = []
        for name, fleet in self.fit.fleets.items():
            last = self.fit.steps[-1] + (name in set(self.fit.late["fleet"]))
            later, earlier = fleet.index.loc[last + 1 :].dropna(how="all"), fleet.index.loc[:last]
            ratios = (
                (later.mean() / earlier.tail(self.study.settings.recent_years).mean())
                .replace(np.inf, np.nan)
                .dropna()
            )
            if len(ratios):
                found.append(
                    not_used(name, self.study.calendar.spans(later.index), ratios.median())
                )
        return found

    def _revised(self, key: str) -> str:
        return tr(
            "As years are added the estimates keep being revised: {quantity} was first put at"
            " {rho:+.0%} from its present value, on average.",
            quantity=tr("the spawning biomass") if key == "ssb" else tr("fishing mortality"),
            rho=self.revisions[key].mean(),
        )
