"""The depletion model as a target for the sampler: its parameters, and their priors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Array, Distribution
from stockbook.depletion import recruitment
from stockbook.depletion.equations import Equations, Values
from stockbook.depletion.records import Seasons, q_name
from stockbook.depletion.recruitment import UNLINKED_SD, log_normal
from stockbook.depletion.structure import VARYING, Structure
from stockbook.sampling.space import Space, positive_quantile
from stockbook.sampling.statespace import Process
from stockbook.sampling.target import Points, Target

# Each spread between seasons; its deviate; and roughly the error that a season's records leave in
# it, in standard deviations of the index.
SPREADS = {
    "alpha_sd": ("alpha_z", 2.8),
    "cv_sd": ("cv_z", 1.5),
    "delay_sd": ("delay_z", 5.0),
    "q_sd": ("q_z", 2.0),
}
FINEST_SD = 9e-4  # in single precision. The states are relative to N1, and so near zero.


class Model(Target):
    def __init__(
        self,
        seasons: Seasons,
        structure: Structure,
        priors: Mapping[str, Distribution],
        sd_ratio: float,
    ) -> None:
        self.seasons, self.structure = seasons, structure
        self.harvest, self.groups = structure.catch_model == "harvest", len(seasons.labels)
        self.states, self.chained = len(seasons.catch) + 1 + self.harvest, structure.spawners
        self.q = [q_name(index) for index in seasons.indices]
        size = "exploitation" if "exploitation" in priors else "n1"
        # A prior on each season's N1 or alpha would count once a season: it goes to their median.
        self.pools_n1 = size == "n1" and self.groups > 1 and (self.harvest or structure.linked)
        local: dict[str, Any] = {"n1_z": None} if self.pools_n1 else {size: priors[size]}
        local |= {"alpha": priors["alpha"]} if seasons.second_pulse and not self.pools_n1 else {}
        common = {name: priors["n1" if name == "recruits" else name] for name in self.common}
        local |= {deviate: None for spread, (deviate, _) in SPREADS.items() if spread in common}
        if structure.sharing == "independent":
            local, common = local | common, {}
        self.shared = Space(common, ranked={"n1_sd", *SPREADS})
        self.local = Space(local, logged=size if "q_z" in local else "")
        self.core = len(self.local)
        self._lay_out_seasons()
        least = positive_quantile(priors["sd"], 1e-6) * min(sd_ratio, 1)
        self.precision = np.float32 if least >= FINEST_SD else np.float64
        self.equations = Equations(seasons, structure, sd_ratio, self.has_parents, self.precision)

    @property
    def common(self) -> list[str]:
        """The parameters that seasons share, unless they are independent."""
        s = self.structure
        names = [*self.q, "sd", *["q_sd"] * (s.sharing == "hierarchical")]
        names += ["catch_sd", "harvest_trend"] * self.harvest
        names += [name for key, name in VARYING.items() if key in s.vary]
        if self.pools_n1:
            # Were recruitment held level, any trend in the index would pass for a drift in q.
            names += ["recruits", "n1_sd", *["n1_trend"] * ("q_between" in s.vary)]
            names += ["alpha", "alpha_sd"] * self.seasons.second_pulse
        names += ["effect"] * (s.covariate is not None) + ["breakpoint"] * s.spawners
        return names + ["survey_q", "survey_sd"] * (s.survey is not None)

    def _lay_out_seasons(self) -> None:
        s, labels = self.structure, self.seasons.labels
        years = np.array(labels if s.across else range(self.groups), float)
        self.years = years - years.mean()
        self.has_parents = np.isin(years - 1, years) & s.spawners
        self.covariate: Any = 0
        if s.covariate is not None:
            self.covariate = recruitment.standardised(s.covariate, labels)[labels].to_numpy()
        self.survey = None if s.survey is None else np.log(s.survey.reindex(labels).to_numpy(float))

    def values(self, points: Points) -> tuple[Values, Array]:
        if "q_z" in self.local.scales and not self.pools_n1:
            # The data fix N1 times the season's q. Sampling that product lets q_sd move freely.
            shared = self.shared.natural(points.shared[:, None])[0]
            sign = -1 if "n1" in self.local.scales else 1
            local = points.local.copy()
            local[..., 0] += sign * shared["q_sd"] * _narrowing(shared, "q_sd") * local[..., -1]
            points = points._replace(local=local)
        v, log_prior = super().values(points)
        for name, (deviate, _) in SPREADS.items():
            if name in v:
                sampled, factor = v[deviate], _narrowing(v, name)
                v[deviate] = sampled * factor
                log_prior = log_prior + np.log(factor) + (sampled**2 - v[deviate] ** 2) / 2
        v |= self._own(v)
        if self.pools_n1:
            log_prior = log_prior + self._place_n1(v)
        elif "exploitation" in v:
            v["n1"] = self.seasons.catch.sum(0) / v["exploitation"] / (1 + v["second"])
        if self.survey is not None:
            seen = log_normal(self.survey, np.log(v["survey_q"] * v["n1"]), v["survey_sd"])
            log_prior = log_prior + np.where(np.isnan(self.survey), 0, seen)
        return v, log_prior

    def _own(self, v: Values) -> Values:
        """Each season's q, sd and delay, and the size of its second pulse over N1."""
        s, own = self.seasons, {"own_sd": v["sd"]}
        for name, drifts in zip(self.q, self.equations.drifts, strict=True):
            factor = np.exp(v["q_sd"] * v["q_z"]) if "q_z" in v else 1
            drift = v["drift_between"] ** self.years if drifts and "drift_between" in v else 1
            own[f"own_{name}"] = v[name] * factor * drift
        if "cv_sd" in v:
            own["own_sd"] = v["sd"] * np.exp(v["cv_sd"] * v["cv_z"])
        own["own_alpha"] = v.get("alpha", 0 * v["sd"])
        if "alpha_sd" in v:
            own["own_alpha"] = v["alpha"] * np.exp(v["alpha_sd"] * v["alpha_z"])
        arrived = s.arrival.sum(0)
        if "delay_sd" in v:
            own["delay"] = v["delay_sd"] * v["delay_z"]
            arrived = s.delayed(own["delay"].ravel()).sum(0).reshape(-1, self.groups)
        return own | {"second": own["own_alpha"] * arrived}

    def _place_n1(self, v: Values) -> Array:
        """Sets N1 from its deviate, and returns what that adds to the log prior.

        The deviate is measured from a compromise between the prior and the first index, so that it
        keeps its scale whichever of the two is the narrower.
        """
        ceiling = v["ceiling"] = recruitment.log_ceiling(v, self.years, self.covariate)
        sd = np.hypot(v["n1_sd"], UNLINKED_SD * self.chained)
        weight = sd**2 / (sd**2 + v["own_sd"] ** 2)
        scale, z = np.sqrt(weight) * v["own_sd"], v["n1_z"]
        log_n1 = ceiling + weight * (self._rough_log_n1(v) - ceiling) + scale * z
        v["n1"] = np.exp(log_n1)
        if self.chained:  # the season before answers for this density
            v["next_surplus"] = np.roll(log_n1 - ceiling, -1, axis=1)
        density = np.where(self.has_parents, 0, log_normal(log_n1, ceiling, sd))
        return density + np.log(scale) + z**2 / 2

    def _rough_log_n1(self, v: Values) -> Array:
        """The stock that the first index shows, with all that had gone before it."""
        which, index, gone = self.seasons.first_index
        q = sum(v[f"own_{name}"] * (which == number) for number, name in enumerate(self.q))
        return np.log(index / q + gone)

    def process(self, values: Values) -> Process:
        return self.equations.process(values)

    def guess(self, count: int, random: Any) -> Values:
        s, shape = self.seasons, (count, self.groups)
        values = self.local.draw(shape, random) | self.shared.draw((count, 1), random)
        # A stock that just supplies the catches, times a factor from barely to far above one.
        least = (s.catch * np.exp(s.m.cumsum(0) - s.m / 2)).sum(0)
        scale = random.normal(0, 1.5 if self.groups == 1 else 0.8, (count, 1))
        n1 = least * (0.8 + np.exp(scale + random.normal(0, 0.4, shape)))
        values |= {"n1": n1, "exploitation": np.minimum(s.catch.sum(0) / n1, 0.99)}
        for name, index in zip(self.q, s.index, strict=True):
            seen = np.isfinite(index).any(0)
            ratios = np.log(np.nanmax(index[:, seen], 0) / n1[:, seen])
            values[name] = np.exp(ratios.mean(1, keepdims=True) + random.normal(0, 0.3, (count, 1)))
        values["sd"] = random.lognormal(np.log(0.3), 0.7, (count, 1))
        centres: dict[str, Any] = {
            "catch_sd": 0.3,
            "harvest_trend": 1,
            "n1_sd": 0.5,
            "alpha_sd": 0.4,
        }
        centres["recruits"] = np.median(n1, 1, keepdims=True)
        if self.survey is not None:
            centres["survey_q"] = np.nanmedian(np.exp(self.survey) / n1, 1, keepdims=True)
        for name in (name for name in centres if name in values):
            values[name] = centres[name] * random.lognormal(0, 0.5, (count, 1))
        return values

    def quantities(self, values: Values, paths: Array) -> pd.DataFrame:
        s, sharing = self.seasons, self.structure.sharing
        v = values | {name: values[f"own_{name}"] for name in [*self.q, "sd", "alpha"]}
        v |= {"n2": v["second"] * v["n1"], "cv": _cv(v["sd"])}
        v = {name: np.broadcast_to(value, v["n1"].shape) for name, value in v.items()}
        v["escapement"] = v["n1"] * np.exp(paths[:, np.arange(self.groups), s.lengths])
        v["exploitation"] = s.catch.sum(0) / (v["n1"] + v["n2"])
        own = ["n1", *["alpha", "n2"] * s.second_pulse, "exploitation", "escapement"]
        own += [*self.common, "cv"] * (sharing == "independent")
        own += self.q * (sharing == "hierarchical" or "drift_between" in v)
        own += ["sd", "cv"] * ("cv_sd" in v) + ["delay"] * ("delay" in v)
        columns = {
            f"{name}[{label}]": v[name][:, i] for name in own for i, label in enumerate(s.labels)
        }
        columns |= {name: values[name][:, 0] for name in self.shared.scales}
        if "sd" in self.shared.scales:
            columns["cv"] = _cv(columns["sd"])
        return pd.DataFrame(columns)


def _cv(sd: Array) -> Array:
    return np.sqrt(np.expm1(np.minimum(sd, 20) ** 2))


def _narrowing(v: Values, spread: str) -> Array:
    """The data narrow a deviate as its spread grows. What is sampled keeps its scale."""
    error = SPREADS[spread][1] * v["sd"]
    return error / np.hypot(v[spread], error)
