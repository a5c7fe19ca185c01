"""Each stock's diagnostics, sensitivity runs, projections and catch advice."""

from dataclasses import dataclass

import numpy as np

from stockbook.advice import projection, rules
from stockbook.advice.projection import Projection
from stockbook.diagnostics import retrospective, sensitivity
from stockbook.diagnostics.checklist import Review, review
from stockbook.diagnostics.outcomes import Outcome
from stockbook.inputs import Inputs
from stockbook.settings.advice import Advice
from stockbook.studies.dynamic import Fitted, fit_stocks, refit
from stockbook.text import tr

Runs = list[tuple[float, Projection]]


@dataclass(frozen=True)
class Assessment:
    fitted: Fitted
    maximum: Review
    posterior: Review
    settings: Advice

    @property
    def year(self) -> int:
        return int(self.fitted.case.catch.index[-1])

    @property
    def recent_catch(self) -> float:
        return self.fitted.case.catch.iloc[-self.settings.reference_years :].mean()

    def catch(self, rule: str | None = None) -> tuple[float, float]:
        """The catch advised for next year and its Monte Carlo error; NaN if the fit is unusable."""
        if not self.posterior.usable:
            return np.nan, np.nan
        s = self.settings
        draws = rules.rule_catch(self.fitted.posterior, rule or s.rule, s.trigger, s.limit)
        level = s.percentile / 100
        slack = 3 * np.sqrt(level * (1 - level) / self.posterior.base.ess)
        low, catch, high = draws.quantile(np.clip([level - slack, level, level + slack], 0, 1))
        return catch, max(high - catch, catch - low) / 3


def assess(inputs: Inputs, fitted: Fitted) -> Assessment:
    peels, band, seed = (
        retrospective.peels(fitted.case),
        fitted.settings.rho_band,
        inputs.settings.seed,
    )
    maxima = refit(inputs, list(peels.values()), bayesian=False)
    *posteriors, restart = refit(inputs, [*peels.values(), fitted.case], bayesian=True)
    return Assessment(
        fitted,
        review(fitted.maximum, dict(zip(peels, maxima, strict=True)), None, band),
        review(fitted.posterior, dict(zip(peels, posteriors, strict=True)), restart, band, seed),
        inputs.settings.advice,
    )


def assess_stocks(inputs: Inputs) -> list[Assessment]:
    return [assess(inputs, fitted) for fitted in fit_stocks(inputs)]


def sensitivities(inputs: Inputs, stock: Assessment) -> list[tuple[str, Outcome, Outcome | None]]:
    """Label, state-space outcome and observation-error outcome; the base case comes first."""
    s = stock.fitted.settings.sensitivity
    options = (s.prior_factors, s.initial_depletion, s.periods, s.discards)
    fit = stock.fitted.posterior
    b_k = fit.biomass.div(fit.draws["K"], axis=0).median()
    runs = list(sensitivity.alternatives(stock.fitted.case, b_k, *options))
    posteriors = refit(inputs, [run.case for run in runs], bayesian=True)
    maxima = iter(refit(inputs, [run.case for run in runs if not run.prior_only], bayesian=False))
    return [(tr("Base case"), stock.posterior.base, stock.maximum.base)] + [
        (run.label, posterior, None if run.prior_only else next(maxima))
        for run, posterior in zip(runs, posteriors, strict=True)
    ]


def projections(inputs: Inputs, stock: Assessment) -> tuple[Runs, Runs]:
    """By constant catch, ending with the catch advised; and by multiplier of effort."""
    fit, s, seed = stock.fitted.posterior, stock.settings, inputs.settings.seed
    # A closed fishery has no recent catch to take multiples of.
    scale = stock.recent_catch or fit.draws["msy"].median()
    levels = [*(level * scale for level in s.catch), stock.catch()[0]]
    catches = [float(f"{catch:.3g}") for catch in levels]
    return (
        [(catch, projection.constant_catch(fit, catch, s.years, seed)) for catch in catches],
        [
            (x, projection.constant_effort(fit, x, s.years, seed, s.reference_years))
            for x in s.effort
        ],
    )
