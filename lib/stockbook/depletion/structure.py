"""What ties the seasons together and what may vary, and the priors that this calls for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from stockbook.arrays import Distribution
from stockbook.depletion.records import index_columns, q_name
from stockbook.errors import InputError, Problems

SHARING = ("independent", "pooled", "hierarchical")
CATCH_MODELS = ("given", "harvest")
# What may vary, and the parameter that says by how much.
VARYING = {
    "q_within": "drift_within",
    "q_between": "drift_between",
    "cv": "cv_sd",
    "timing": "delay_sd",
}
MIN_LINKS = 5  # pairs of successive seasons, or seasons with a covariate
MIN_SURVEYS = 2
_SCALE_FREE = {
    "sd": stats.loguniform(1e-3, 3.0),
    "alpha": stats.uniform(0, 1),
    "q_sd": stats.halfnorm(scale=0.5),
    "catch_sd": stats.loguniform(0.02, 3.0),
    "harvest_trend": stats.lognorm(2.0),
    # No stock recruits alike every year. A prior that allowed it would draw the seasons too close
    # together, and leave their intervals and the forecast too sure.
    "n1_sd": stats.lognorm(0.5, scale=0.4),
    "alpha_sd": stats.lognorm(0.5, scale=0.4),
    "n1_trend": stats.lognorm(0.1),
    "drift_within": stats.lognorm(0.5),
    "drift_between": stats.lognorm(0.05),
    "cv_sd": stats.halfnorm(scale=0.5),
    "effect": stats.lognorm(0.5),
    "breakpoint": stats.loguniform(1e-4, 1.0),
    "survey_sd": stats.lognorm(0.5, scale=0.3),
}


@dataclass(frozen=True)
class Structure:
    sharing: str = "pooled"
    catch_model: str = "given"
    vary: tuple[str, ...] = ()
    steady: tuple[str, ...] = ()  # index columns whose catchability does not drift
    spawners: bool = False
    covariate: pd.Series | None = None  # by season
    survey: pd.Series | None = None

    @property
    def linked(self) -> bool:
        return self.spawners or self.covariate is not None

    @property
    def across(self) -> bool:
        """Whether it has a term that only several seasons, fitted together, can estimate."""
        return self.linked or self.survey is not None or bool(set(self.vary) - {"q_within"})

    def check(self, records: pd.DataFrame) -> None:
        problems, seasons = Problems(), pd.Index(records["season"].unique())
        for name, values, known in (
            ("sharing", [self.sharing], SHARING),
            ("catch_model", [self.catch_model], CATCH_MODELS),
            ("vary", self.vary, VARYING),
            ("steady", self.steady, index_columns(records)),
        ):
            problems += [
                f"No {name} {value!r}. Choose among: {', '.join(known)}."
                for value in values
                if value not in known
            ]
        if self.across and (self.sharing == "independent" or len(seasons) == 1):
            problems.append(
                "A survey, a link to recruitment, and whatever varies between seasons need several"
                " seasons, pooled or hierarchical. Remove them, or change the model."
            )
        if "timing" in self.vary and not ("arrival" in records and records["arrival"].any()):
            problems.append("The timing can vary only where there is a second pulse. Add one.")
        if self.across and not pd.api.types.is_numeric_dtype(seasons):
            problems.append("Name each season by its year, so that their order is known.")
        problems.raise_any()
        Problems(self._series_problems(seasons)).raise_any()

    def _series_problems(self, seasons: pd.Index) -> list[str]:
        found = []
        if self.spawners and seasons.isin(seasons + 1).sum() < MIN_LINKS:
            found.append(f"A link to escapement needs {MIN_LINKS} pairs of successive seasons.")
        if self.covariate is not None:
            values = self.covariate.reindex(seasons)
            if len(gaps := seasons[~np.isfinite(values)]):
                found.append(
                    f"The covariate has no value for {', '.join(map(str, gaps[:8]))}. Complete it,"
                    " or leave those seasons out."
                )
            elif len(values) < MIN_LINKS or values.nunique() == 1:
                found.append(f"A covariate needs {MIN_LINKS} seasons, and must vary among them.")
        if self.survey is not None:
            values = self.survey.dropna()
            if len(bad := values.index[~(np.isfinite(values) & (values > 0))]):
                found.append(f"The survey of {bad[0]} is not a positive number. Leave it empty.")
            if values.index.isin(seasons).sum() < MIN_SURVEYS:
                found.append(f"The survey needs a value for {MIN_SURVEYS} of the seasons fitted.")
        return found

    def priors(
        self, given: Mapping[str, Distribution], records: pd.DataFrame
    ) -> dict[str, Distribution]:
        """Those given, and for the others wide ones that are scaled to the records."""
        size = 3 * records.groupby("season")["catch_n"].sum().median()
        steps = records["season"].value_counts().max()
        priors = {"n1": given.get("n1") or stats.lognorm(2.0, scale=size), **_SCALE_FREE}
        priors["delay_sd"] = stats.halfnorm(scale=steps / 12)
        pooled = self.sharing != "independent" and records["season"].nunique() > 1
        if pooled and self.catch_model == "harvest":
            # Uniform on the share that is caught. Flat on its logarithm, it would favour ever
            # larger stocks, which the records cannot tell apart, and bias a noisy fit upwards.
            pulses = 1 + max(given.get("alpha", priors["alpha"]).isf(0.001), 1)
            priors["n1"] = stats.pareto(1, scale=size / 3 / pulses)
        survey = 1 if self.survey is None else self.survey.median()
        priors["survey_q"] = stats.lognorm(3.7, scale=survey / size)
        for index in index_columns(records):
            rate = np.nan_to_num(records[index].max(), nan=1) / size
            priors[q_name(index)] = given.get("q") or stats.lognorm(3.7, scale=rate)
        if unknown := sorted(set(given) - {*priors, "q", "exploitation"}):
            raise InputError(
                f"A prior is given for {unknown[0]!r}, which this model does not estimate."
                f" Its parameters are: {', '.join(priors)}, exploitation."
            )
        if "exploitation" in given:
            if "n1" in given or self.linked:
                raise InputError(
                    "Give a prior for n1 or a link, or one for exploitation, not both."
                )
            del priors["n1"]
        return priors | dict(given)
