"""The cohort analysis that the settings describe."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Fleet
from stockbook.cohort import equilibrium, grid, outlook, pope, projection, uncertainty
from stockbook.cohort import review as cohort_tuning
from stockbook.cohort.backward import mean_share
from stockbook.cohort.catch_at_age import CatchAtAge
from stockbook.cohort.data import by_step, catch_file, read
from stockbook.cohort.equilibrium import PerRecruit
from stockbook.cohort.mortality import Gnomonic, caddy
from stockbook.cohort.pope import Vpa, vpa
from stockbook.cohort.projection import Curves, Measure, Stock
from stockbook.cohort.resampling import Replicates, resample
from stockbook.cohort.review import Review
from stockbook.cohort.settings import Cohort, Truth
from stockbook.cohort.tuning import Xsa, xsa
from stockbook.cohort.uncertainty import Risk, rerun
from stockbook.core import batches
from stockbook.core.evidence import Z
from stockbook.core.inputs import Inputs, refuse_repeats
from stockbook.core.limits import NEGLIGIBLE
from stockbook.core.settings.base import Source
from stockbook.core.stocks import StockData
from stockbook.errors import InputError, located
from stockbook.text import PLAIN_YEARS, Calendar, Name, tr

TERMINAL_FACTORS = (0.5, 2.0)
MOVED = 0.02  # of a gain, by the rule for the plus group


@dataclass(frozen=True)
class Study:
    settings: Cohort
    data: CatchAtAge
    fit: Vpa
    gnomonic: Gnomonic | None = None
    truth: pd.DataFrame | None = None  # recruits, biomass and f by step
    true_gains: pd.Series | None = None  # by `measure_key`
    m_factor: float = 1
    growth_factor: float = 1
    calendar: Calendar = PLAIN_YEARS
    published: pd.DataFrame | None = None  # minimum_weight, m, effort, year, gain
    seed: int = 1
    root: Path | None = None  # of the report, whose cache then keeps the refits

    @cached_property
    def review(self) -> Review | None:
        """Of the tuning, if there is any."""
        return Review(self, self.fit) if isinstance(self.fit, Xsa) else None

    @cached_property
    def replicates(self) -> Replicates:
        """Of a tuned VPA."""
        fit, tuning = self.fit, self.settings.tuning
        assert isinstance(fit, Xsa) and tuning
        given = fit.catch, fit.m, fit.fleets, fit.rules.plus_group, fit.controls
        return batches.cached(self.root, resample, *given, tuning.catch_sd, self.seed)

    @cached_property
    def errors(self) -> pd.DataFrame:
        """By year, the sd of the logarithms of `series` among the replicates."""
        (n, f), data = self.replicates, self.data
        found = {"recruits": n[..., 0], "f": f[..., self._ages_of_mean].mean(-1)}
        if data.weights is not None:
            alive = n * mean_share(f + self.fit.m.to_numpy())
            found["biomass"] = (alive * data.weights.to_numpy()).sum(-1)
        if "ssb" in self.series:
            found["ssb"] = (
                Stock.of(self.fit, data).spawning(*(x.transpose(1, 2, 0) for x in (n, f))).sum(1).T
            )
        logs = {
            key: pd.DataFrame(x, columns=self.fit.n.index).where(x > 0) for key, x in found.items()
        }
        return pd.DataFrame({key: np.log(x).std() for key, x in logs.items()}).fillna(0)

    @cached_property
    def bounds(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Of `series`: its 95% intervals if it is tuned, and otherwise its `terminal_range`."""
        if not self.review:
            return self.terminal_range
        series, reach = self.series[list(self.errors)], np.exp(Z * self.errors)
        return series / reach, series * reach

    @property
    def replays(self) -> bool:
        """Whether the period is replayed under other measures. A tuned stock has its forecast."""
        return self.weighed and (not self.review or bool(self.settings.minimum_weights))

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def caveats(self) -> list[str]:
        return [*self.data.notes, *self.fit.notes]

    @property
    def partial_years(self) -> list[int]:
        counts = grid.years(self.fit.steps).value_counts().sort_index()
        return list(counts.index[counts < grid.per_year(self.fit.steps)])

    def step_name(self, step: Any) -> Any:
        return grid.step_name(step) if self.monthly else self.calendar(step)

    @property
    def monthly(self) -> bool:
        return grid.per_year(self.fit.steps) == 12

    @property
    def weighed(self) -> bool:
        return self.data.weights is not None

    @property
    def sliced(self) -> bool:
        return self.data.slicer is not None

    @property
    def mean_ages(self) -> tuple[int, int]:
        return self.settings.mean_ages or (int(self._ages[0]), int(self._ages[-1]))

    @property
    def _ages(self) -> np.ndarray:
        """Each column's age; under other growth, that of the same weight in the reference case."""
        slicer, columns = self.data.slicer, self.fit.f.columns
        return (
            slicer.first_age + slicer.counterparts(len(columns)) if slicer else grid.ages(columns)
        )

    @property
    def growth_range(self) -> tuple[float, float]:
        return self.settings.growth_range if self.sliced else (1, 1)

    @cached_property
    def series(self) -> pd.DataFrame:
        """By step: recruits in thousands and mean F; with weights, catch and biomass in tonnes.

        Biomass is the mean over the step. With maturity there is ssb, and with discards, landings.
        """
        fit, data = self.fit, self.data
        table = pd.DataFrame({"recruits": fit.recruits, "f": self._mean(fit.f)})
        if data.weights is not None:
            table["catch"] = (fit.catch * data.weights).sum(axis=1)
            table["biomass"] = self.biomass.sum(axis=1)
        if data.weights is not None and data.maturity is not None:
            stock = Stock.of(fit, data)
            table["ssb"] = stock.spawning(stock.n, stock.f).sum((1, 2))
        if data.stock_weights is not None:
            table["opening_biomass"] = (fit.n * data.stock_weights).sum(axis=1)
        if data.landed is not None:
            table["landings"] = (data.landed * data.landed_weights).sum(axis=1)
        return table.loc[fit.n.index]

    def _mean(self, f: pd.DataFrame) -> pd.Series:
        return f.loc[:, self._ages_of_mean].mean(axis=1)

    @property
    def _ages_of_mean(self) -> np.ndarray:
        first, last = self.mean_ages
        distance = np.maximum(first - self._ages, self._ages - last).clip(0)
        return distance == distance.min()

    @property
    def biomass(self) -> pd.DataFrame:
        """Tonnes by step and age, as the mean over the step."""
        return self.fit.n * mean_share((self.fit.f + self.fit.m).to_numpy()) * self.data.weights

    def recent(self, table: Any) -> pd.Series:
        """The mean at age over the last years."""
        steps = self.settings.recent_years * grid.per_year(self.fit.steps)
        return table.loc[self.fit.n.index].tail(steps).mean()

    @cached_property
    def fished(self) -> pd.Index:
        """The steps of the recent years; for a closed fishery, of the last that were fished."""
        catch = self.series["catch"] if self.weighed else self.fit.catch.sum(axis=1)
        yearly = catch.groupby(years := grid.years(self.fit.steps)).sum()
        open_ = yearly.index[yearly > NEGLIGIBLE * yearly.max()]
        span = self.settings.recent_years
        last = (
            open_[-1] if len(open_) and open_[-1] <= yearly.index[-1] - span else yearly.index[-1]
        )
        return self.fit.steps[years <= last][-span * grid.per_year(self.fit.steps) :]

    def as_fished(self, table: Any) -> pd.Series:
        """The mean at age over those steps, of what only a fishery can show."""
        return table.loc[self.fished].mean()

    def pattern(self, f: pd.Series, weights: Any) -> PerRecruit:
        """This F at age and these catch weights, with the recent biology."""
        data, ages = self.data, grid.ages(self.fit.f.columns)[self._ages_of_mean]
        return equilibrium.per_recruit(
            f,
            self.recent(self.fit.m),
            weights,
            self.recent(data.opening_weights),
            None if data.maturity is None else self.recent(data.maturity),
            self.fit.rules.plus_group,
            (ages[0], ages[-1]),
            f_before=self.recent(data.f_before),
            m_before=self.recent(data.m_before),
        )

    @property
    def landed_weights(self) -> pd.Series:
        """The recent kilograms landed for each animal caught."""
        data = self.data
        if data.landed is None:
            return self.as_fished(data.weights)
        share = self.as_fished(data.landed / data.numbers.where(data.numbers > 0)).fillna(1)
        return share * self.as_fished(data.landed_weights)

    @cached_property
    def per_recruit(self) -> PerRecruit | None:
        """Of the landings, each recent year's pattern counting alike. None if it is not defined."""
        yearly = self.by_year(self.fit.f, ()).loc[: grid.years(self.fished)[-1]]
        yearly = yearly.tail(self.settings.recent_years)
        mean = self._mean(yearly)
        if not (self.weighed and mean.any()) or (
            self.fit.rules.plus_group and not self.recent(self.fit.m).iloc[-1] > 1e-4
        ):
            return None
        return self.pattern(
            yearly[mean > 0].div(mean[mean > 0], axis=0).mean(), self.landed_weights
        )

    def by_year(
        self, table: pd.DataFrame, summed: Any = ("recruits", "catch", "landings")
    ) -> pd.DataFrame:
        """Annual sums of the `summed` columns, and annual means of the others."""
        rules = {key: "sum" if key in summed else "mean" for key in table}
        return table.groupby(grid.years(self.fit.steps)).agg(rules)

    @cached_property
    def curves(self) -> Curves:
        return self.curves_under(Measure())

    def curves_under(self, measure: Measure) -> Curves:
        return projection.thompson_bell(self.fit, self.data, measure, self.settings.highest_effort)

    @property
    def measures(self) -> list[Measure]:
        """The measures of the settings that these data can judge."""
        settings = self.settings
        limits = [Measure(minimum_weight=grams) for grams in settings.minimum_weights]
        closures = [Measure(closed=months) for months in settings.closures if self.monthly]
        efforts = [Measure(effort=effort) for effort in settings.efforts if effort != 1]
        return list(dict.fromkeys(limits + closures + efforts)) if self.replays else []

    def gains(self, measures: list[Measure]) -> pd.DataFrame:
        return projection.gains(self.fit, self.data, measures)

    @cached_property
    def closure_map(self) -> pd.DataFrame:
        """The gain in yield, by length and first month of the closure."""
        lengths = range(1, self.settings.longest_closure + 1)
        cells = pd.MultiIndex.from_product([lengths, range(1, 13)], names=["length", "start"])
        gains = self.gains([Measure.closure(start, length) for length, start in cells])
        return gains["yield"].set_axis(cells).unstack()

    def rerun(self, m: float = 1, growth: float = 1) -> "Study":
        """The whole chain again, with M and the speed of growth multiplied."""
        fit, data = rerun(self.fit, self.data, m, growth)
        return replace(self, fit=fit, data=data, m_factor=m, growth_factor=growth)

    def with_fit(self, fit: Vpa) -> "Study":
        """Of these catches, or of their first years."""
        return replace(self, fit=fit)

    def with_terminal_f(self, factor: float) -> "Study":
        return self.with_fit(self.fit.with_terminal_f(factor))

    @cached_property
    def other_conversion(self) -> "Study | None":
        """The mixture if the catch was sliced, and the reverse; None if it has no solution."""
        slicer, source = self.data.slicer, self.settings.categories
        assert slicer and source
        data = replace(slicer, spread=0 if slicer.spread else source.spread)()
        data = replace(self.data, numbers=data.numbers, weights=data.weights, slicer=data.slicer)
        try:
            return replace(self, data=data, fit=pope.fit(data.numbers, self.fit.m, self.fit.rules))
        except InputError:
            return None

    @cached_property
    def terminal_range(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The least and greatest `series` when terminal F is halved and doubled."""
        runs = [self.series, *(self.with_terminal_f(k).series for k in TERMINAL_FACTORS)]
        return grid.frame(np.min(runs, 0), runs[0]), grid.frame(np.max(runs, 0), runs[0])

    @cached_property
    def variants(self) -> tuple[list["Study"], list[str]]:
        """This study, then one for each end of each range; and notes on those with no solution."""
        ends = [(m, 1.0) for m in self.settings.m_cases or self.settings.m_range]
        ends += [(1.0, g) for g in self.growth_range]
        studies: list[Study] = [self]
        notes: list[str] = []
        for m, growth in dict.fromkeys(end for end in ends if end != (1, 1)):
            try:
                studies.append(self.rerun(m, growth))
            except InputError:
                notes.append(
                    tr(
                        "The VPA has no solution with M multiplied by {m:g} and growth by"
                        " {growth:g}, so that case is left out.",
                        m=m,
                        growth=growth,
                    )
                )
        return studies, notes

    def risk(self, seed: int) -> Risk:
        ranges = self.settings.m_range, self.growth_range
        risk = uncertainty.risk(
            self.fit, self.data, self.measures, *ranges, self.settings.draws, seed
        )
        return replace(risk, notes=(*risk.notes, *self._plus_group_notes()))

    def _plus_group_notes(self) -> list[str]:
        kept, plain = (
            projection.gains(self.fit, self.data, self.measures, rescaled=rule)["yield"]
            for rule in (True, False)
        )
        worst = (kept - plain).abs().idxmax()
        note = tr(
            "The plus group’s catch and the survivors that enter it disagree on its size. Built"
            " from the survivors alone, it would turn a change in yield of {kept:+.1%} into"
            " {plain:+.1%}. Check the terminal F and M of the oldest ages.",
            kept=kept[worst],
            plain=plain[worst],
        )
        return [note] if abs(kept[worst] - plain[worst]) > MOVED else []


def load(inputs: Inputs) -> Study:
    """Read the catch at age that the `cohort` settings name, and fit its VPA or XSA.

    Args:
        inputs: A `Report`, with the stock in hand if there are several.

    Returns:
        The `data`, a `CatchAtAge`; the `fit`, a `Vpa`; and their `series` by step, in thousands of
        animals and in tonnes. For an XSA, `bounds` are the lower and upper 95% limits of those.

    Examples:
        >>> study = cohort.load(report)
        >>> list(study.series)[:4]
        ['recruits', 'f', 'catch', 'biomass']
    """
    settings = inputs.analysis("cohort")
    data, m_in_files = read(inputs, settings)
    fleets = {
        name: replace(fleet, index=inputs.as_read(f"fleet {name}", fleet.index, Name(name, {})))
        for name, fleet in (
            cohort_tuning.fleets(inputs, settings) if settings.tuning else {}
        ).items()
    }
    with located(f"assessment.yml, cohort, with {catch_file(settings)}"):
        study = _solve(settings, data, m_in_files, fleets)
    calendar, seed = inputs.calendar(settings), inputs.settings.seed
    study = replace(study, calendar=calendar, seed=seed, root=inputs.root)
    if settings.published_gains:
        study = replace(study, published=_published(inputs, settings.published_gains))
    return _with_truth(inputs, study, settings.truth) if settings.truth else study


def check(inputs: Inputs, stock: StockData | None = None) -> list[str]:
    """The VPA takes a fraction of a second, so it is part of the check."""
    study = load(inputs)
    if not study.review:
        return study.caveats
    outlook.advise(inputs, study)
    return [*study.caveats, *study.review.faults, *study.review.cautions, *study.review.late]


def measure_key(measure: Measure) -> str:
    """How a file of true gains names a measure."""
    if measure.closed:
        return f"closed {' '.join(map(str, measure.closed))}"
    grams = measure.minimum_weight
    return f"minimum {grams:g}" if grams else f"effort {measure.effort:g}"


def _solve(settings: Cohort, data: CatchAtAge, m: Any, fleets: dict[str, Fleet]) -> Study:
    ages, gnomonic = grid.ages(data.numbers.columns), None
    if settings.mean_ages and not set(settings.mean_ages) <= set(ages):
        raise InputError(f"mean_ages: choose ages from {ages[0]} to {ages[-1]}.")
    if settings.caddy:
        gnomonic = caddy(**dict(settings.caddy))
        m = gnomonic.at_ages(ages, grid.per_year(data.numbers.index))
    elif settings.m:
        m = np.squeeze(settings.m)
    elif m is None:
        raise InputError("the set lists no file of natural mortality. Give m.")
    if tuning := settings.tuning:
        options = {k: v for k, v in tuning if k not in ("lowestoft", "fleets", "use", "catch_sd")}
        tuned = xsa(data.numbers, m, fleets, settings.plus_group, **options)
        return Study(settings, data, tuned, gnomonic)
    fit = vpa(
        data.numbers,
        m,
        "iterate" if settings.terminal_f is None else np.squeeze(settings.terminal_f),
        settings.oldest_ages,
        settings.plus_group,
        oldest_f=settings.oldest_f,
        terminal_years=settings.terminal_years,
    )
    return Study(settings, data, fit, gnomonic)


def _published(inputs: Inputs, source: Source) -> pd.DataFrame:
    keys = ["minimum_weight", "effort", "m", "year"]
    columns: dict[str, Any] = {key: (key, "number") for key in (*keys, "gain")}
    rows = inputs.read(source, **columns)
    if len(blank := rows.index[rows.drop(columns="year").isna().any(axis=1)]):
        raise InputError(
            f"{source.file}, row {blank[0]}: a cell is empty, which only `year` may be."
        )
    refuse_repeats(rows.fillna(0), keys, source)
    return rows


def _with_truth(inputs: Inputs, study: Study, truth: Truth) -> Study:
    if not inputs.simulated(study.settings.model_copy(update={"truth": None})):
        raise InputError(
            "assessment.yml, cohort.truth: only simulated catches have a known truth. Remove it, or"
            " mark the catches as simulated in data/sources.yml."
        )
    keys = [key for key in ("recruits", "biomass", "f", "ssb") if key in study.series]
    columns: dict[str, Any] = {"year": ("year", "year")} | {key: (key, "number") for key in keys}
    columns |= {"month": ("month", "month")} if study.monthly else {}
    stock = by_step(inputs.read(truth.stock, ("ssb",), **columns), truth.stock)
    stock = stock.reindex(study.fit.steps)
    if len(lacking := stock.index[stock.isna().any(axis=1)]):
        raise InputError(f"{truth.stock.file}: a value is missing for {lacking[0]}. Add it.")
    study = replace(study, truth=stock)
    # The true gains are those of the whole simulation, and do not hold for some of its years.
    if truth.gains and not study.settings.years:
        rows = inputs.read(truth.gains, measure=("measure", "text"), gain=("gain", "number"))
        study = replace(study, true_gains=rows.set_index("measure")["gain"])
    return study
