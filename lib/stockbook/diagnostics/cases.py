"""A production model and its data as one value, so that it can be altered and fitted again."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import stats

from stockbook import production
from stockbook.arrays import Distribution
from stockbook.production import priors as default_priors
from stockbook.production.curves import SHAPES, shape_of
from stockbook.production.dynamic import DynamicFit
from stockbook.production.series import MIN_POINTS, line_up
from stockbook.production.state_space import StateSpaceFit


class Law(NamedTuple):
    """A frozen scipy distribution as plain values, which can be rescaled and hashed."""

    family: str
    shapes: tuple[float, ...]
    loc: float
    scale: float

    @classmethod
    def of(cls, frozen: Distribution) -> Self:
        names = (frozen.dist.shapes or "").replace(",", " ").split()
        given = dict(zip([*names, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
        shapes = tuple(float(given[name]) for name in names)
        return cls(
            frozen.dist.name, shapes, float(given.get("loc", 0)), float(given.get("scale", 1))
        )

    def times(self, factor: float) -> Self:
        return self._replace(loc=self.loc * factor, scale=self.scale * factor)

    def frozen(self) -> Distribution:
        return getattr(stats, self.family)(*self.shapes, loc=self.loc, scale=self.scale)


@dataclass(frozen=True)
class Case:
    catch: pd.Series
    index: pd.DataFrame
    se: pd.DataFrame
    curve: str
    shape: float | None
    initial_depletion: float | None
    priors: dict[str, Law]

    @classmethod
    def of(
        cls,
        catch: pd.Series,
        index: pd.DataFrame,
        se: pd.DataFrame | None = None,
        curve: str = "schaefer",
        shape: float | None = None,
        initial_depletion: float | None = 1.0,
        priors: dict[str, Distribution] | None = None,
    ) -> Self:
        """Default priors are settled here, so that they do not shift when the data are altered."""
        data = line_up(catch, index, se)
        free = ["initial_depletion"] * (initial_depletion is None)
        free += ["m"] * (shape_of(curve, shape) is None)
        settled = default_priors.complete(priors or {}, data, curve, free)
        for name in default_priors.BY_INDEX:
            settled |= {f"{name}[{i}]": settled.pop(data.parameter(name, i)) for i in data.index}
        laws = {name: Law.of(prior) for name, prior in settled.items()}
        return cls(data.catch, data.index, data.se, curve, shape, initial_depletion, laws)

    def years(self, first: int | None = None, last: int | None = None) -> Self:
        """These calendar years only. An index left with too few points is dropped."""
        index = self.index.loc[first:last]
        kept = [name for name in index if index[name].count() >= MIN_POINTS]
        gone = {f"{name}[{i}]" for name in default_priors.BY_INDEX for i in index if i not in kept}
        priors = {name: law for name, law in self.priors.items() if name not in gone}
        catch, se = self.catch.loc[first:last], self.se.loc[first:last, kept]
        return replace(self, catch=catch, index=index[kept], se=se, priors=priors)

    def starting_at(self, depletion: float | None) -> Self:
        priors = {name: law for name, law in self.priors.items() if name != "initial_depletion"}
        return replace(self, initial_depletion=depletion, priors=priors)

    def with_prior(self, name: str, law: Law) -> Self:
        return replace(self, priors=self.priors | {name: law})

    def with_curve(self, curve: str) -> Self:
        """r means something else in each curve, so its prior is rescaled to keep that of Fmsy."""
        if curve == self.curve:
            return self
        priors = {name: law for name, law in self.priors.items() if name != "m"}
        other = replace(self, curve=curve, shape=None, priors=priors)
        return other.with_prior("r", priors["r"].times(other._r_per_fmsy() / self._r_per_fmsy()))

    def _r_per_fmsy(self) -> float:
        if self.curve == "fox-lnk":
            return float(np.log(self.priors["K"].frozen().median()))
        m = self.priors["m"].frozen() if "m" in self.priors else default_priors.SHAPE
        return SHAPES[self.curve] or self.shape or float(m.median())


def fit_dynamic(case: Case, profile: bool = True) -> DynamicFit:
    model = (case.catch, case.index, case.curve, case.initial_depletion)
    return production.fit_dynamic(*model, se=case.se, shape=case.shape, profile=profile)


def fit_state_space(case: Case, seed: int, draws: int = 12_800) -> StateSpaceFit:
    model = (case.catch, case.index, case.curve, case.initial_depletion)
    priors = {name: law.frozen() for name, law in case.priors.items()}
    return production.fit_state_space(
        *model, seed, priors, se=case.se, shape=case.shape, draws=draws
    )
