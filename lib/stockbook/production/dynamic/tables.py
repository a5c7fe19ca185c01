"""Tables and sentences of the dynamic production chapter."""

import re
from typing import Any

import numpy as np
import pandas as pd

from stockbook.arrays import Distribution
from stockbook.core import tables
from stockbook.core.status import HEADLINE
from stockbook.core.tables import Column, Table, quantile_error
from stockbook.production.curves import curve_name
from stockbook.production.diagnostics.outcomes import Outcome, summarise, trajectories
from stockbook.production.dynamic.study import Fitted
from stockbook.production.maximum import DynamicFit
from stockbook.production.options import Data
from stockbook.production.words import parameter_name
from stockbook.sampling.space import positive_quantile
from stockbook.text import Calendar, about, joined, tr

BARELY_UPDATED = 0.8  # posterior over prior spread


def models(stocks: list[Fitted]) -> Table:
    rows = [
        {
            "stock": s.stock.name,
            "period": s.stock.calendar.period(*s.case.catch.index[[0, -1]]),
            "indices": tables.comma(*map(s.stock.index_name, s.case.index)),
            "points": int(s.case.index.count().sum()),
            "se": bool(s.case.se.any(axis=None)),
            "curve": curve_name(s.case.curve),
            "initial_depletion": s.case.initial_depletion or tr("estimated"),
        }
        for s in stocks
    ]
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "period": tr("Years"),
        "indices": tr("Indices"),
        "points": tr("Points"),
        "se": tr("Yearly standard errors"),
        "curve": tr("Base curve"),
        "initial_depletion": Column(tr("Initial depletion"), "g"),
    }
    return Table(pd.DataFrame(rows), columns)


def options(fitted: Fitted) -> list[str]:
    """What the settings tell the models of this stock's data."""
    data, stock, found = fitted.posterior.data, fitted.stock, []
    for key in data.index:
        found += about(stock.index_name(key), _of_index(data, key, stock.calendar))
    if (late := data.catch.index[-1] + 1) in data.index.index:
        found.append(
            tr("The index of {year}, after the last catch, is used.", year=stock.calendar(late))
        )
    for sd, years in data.catch_sd[data.catch_sd > 0].groupby(data.catch_sd).groups.items():
        found.append(
            tr(
                "The catch of {years} has a log sd of {sd:g}.",
                years=stock.calendar.spans(years),
                sd=sd,
            )
        )
    for year, (median, sd) in data.depletion_priors.items():
        found.append(
            tr(
                "B/K in {year} has a prior: median {median:g}, log sd {sd:g}.",
                year=stock.calendar(year),
                median=median,
                sd=sd,
            )
        )
    return about(stock.name, found)


def _of_index(data: Data, key: str, calendar: Calendar) -> list[str]:
    errors, steps = data.errors[key], [calendar(year) for year in data.q_steps[key]]
    said = {
        tr(
            "It is taken {share:.0%} of the way through the year.", share=data.timing[key]
        ): data.timing[key],
        tr("Its catchability changes in {years}.", years=steps): steps,
        tr("Its error is at least {sd:g}.", sd=errors.floor): errors.floor,
        tr(
            "Its error is fixed at {sd:g}, beside any standard errors.", sd=errors.fixed
        ): errors.fixed is not None,
        tr("It shares its error with the others in “{label}”.", label=errors.shared): errors.shared,
        tr("Its error is a multiple of its standard errors."): errors.scaled,
    }
    return [sentence for sentence, applies in said.items() if applies]


def maxima(fitted: Fitted, curves: dict[str, tuple[DynamicFit, Outcome]]) -> Table:
    keys = ["msy", "r", "K"]
    frame = pd.DataFrame(
        {"curve": curve_name(curve), "identified": fit.identified}
        | tables.spread(fit.intervals.assign(estimate=fit.estimates))
        | fit.estimates[["b_bmsy", "f_fmsy", "m", "initial_depletion"]].to_dict()
        for curve, (fit, _) in curves.items()
    )
    names = {key: parameter_name(key, fitted.stock) for key in [*keys, "b_bmsy", "f_fmsy"]}
    columns: dict[str, Any] = {"curve": tr("Curve")}
    columns |= {key: tables.with_interval(names[key], key) for key in keys}
    columns |= {key: Column(names[key], ".2f") for key in ("b_bmsy", "f_fmsy")}
    # A numerical search ends a little differently on each platform.
    return Table(frame, columns, {key: 2e-5 * frame[key].abs() for key in frame.columns[2:]})


def identified(stocks: list[Fitted]) -> str:
    failed = [fitted.stock.name for fitted in stocks if not fitted.maximum.identified]
    return (
        tr(
            "With the base curve, the observation-error model is not identified for {stocks}.",
            stocks=failed,
        )
        if failed
        else ""
    )


def maximum_notes(fitted: Fitted, curves: dict[str, tuple[DynamicFit, Outcome]]) -> list[str]:
    shared = fitted.maximum.data.notes
    return [
        *fitted.stock.notes,
        *about(fitted.stock.name, shared),
        *(
            line
            for curve, (fit, _) in curves.items()
            for line in about(
                tables.comma(fitted.stock.name, curve_name(curve)), fit.notes[len(shared) :]
            )
        ),
    ]


def _family(prior: Distribution) -> str:
    return {
        "lognorm": tr("lognormal"),
        "truncnorm": tr("normal"),
        "loguniform": tr("log-uniform"),
        "uniform": tr("uniform"),
        "truncpareto": tr("uniform inverse"),
        "beta": tr("beta"),
    }.get(prior.dist.name, prior.dist.name)


def spread_ratio(fitted: Fitted, name: str) -> float:
    """The posterior's interquartile range of the logarithm, over the prior's."""
    fit, quartiles = fitted.posterior, [0.25, 0.75]
    after, before = (
        fit.draws[name].quantile(quartiles),
        positive_quantile(fit.priors[name], quartiles),
    )
    return float(np.ptp(np.log(after.to_numpy())) / np.ptp(np.log(before)))


def priors(fitted: Fitted) -> Table:
    given = fitted.settings.priors.frozen()
    rows = []
    for name, prior in fitted.posterior.priors.items():
        lower, median, upper = positive_quantile(prior, [0.025, 0.5, 0.975])
        base = re.sub(r"(_\d{4})?(\[.*)?$", "", name)
        chosen = (
            name in given or base in given or f"{name}[{fitted.case.index.columns[0]}]" in given
        )
        rows.append(
            {"parameter": parameter_name(name, fitted.stock), "family": _family(prior)}
            | {"median": median, "median_lower": lower, "median_upper": upper}
            | {"origin": tr("settings") if chosen else tr("default")}
        )
    columns: dict[str, Any] = {
        "parameter": tr("Parameter"),
        "family": tr("Distribution"),
        "median": tables.with_interval(tr("Median (95% interval)"), "median"),
        "origin": tr("From"),
    }
    return Table(pd.DataFrame(rows), columns)


def posterior(fitted: Fitted) -> Table:
    """A fit that did not converge shows its diagnostics, and no estimate."""
    fit = fitted.posterior
    frame = (summarise(fit.draws) * (1 if fit.converged else np.nan)).join(fit.convergence)
    frame.insert(0, "parameter", [parameter_name(name, fitted.stock) for name in frame.index])
    columns: dict[str, Any] = {
        "parameter": tr("Parameter"),
        "estimate": tr("Median"),
        "lower": Column(tr("2.5%")),
        "upper": Column(tr("97.5%")),
        "r_hat": Column(tr("R-hat"), ".3f"),
        "ess": Column("ESS", ",.0f"),
    }
    error = quantile_error(frame, ("lower", "estimate", "upper"), frame["ess"])
    return Table(frame, columns, error | {"r_hat": np.inf, "ess": np.inf})


def headline_columns(fitted: Fitted) -> dict[str, Any]:
    return {
        key: tables.with_interval(
            parameter_name(key, fitted.stock), key, "" if key == "msy" else ".2f"
        )
        for key in HEADLINE
    }


def posterior_by_curve(fitted: Fitted, curves: dict[str, tuple[DynamicFit, Outcome]]) -> Table:
    frame = pd.DataFrame(
        {"curve": curve_name(curve), "converged": not fit.failure} | tables.spread(fit.estimates)
        for curve, (_, fit) in curves.items()
    )
    columns = {"curve": tr("Curve")} | headline_columns(fitted) | {"converged": tr("Converged")}
    ess = np.array([fit.ess for _, fit in curves.values()])
    return Table(frame, columns, tables.interval_errors(frame, HEADLINE, ess))


def yearly(fitted: Fitted) -> Table:
    """Every year is saved; the last ten are shown."""
    parts = {key: summarise(draws) for key, draws in trajectories(fitted.posterior).items()}
    frame = pd.DataFrame(
        {"year": year, "catch": catch}
        | tables.spread(pd.DataFrame({key: part.loc[year] for key, part in parts.items()}).T)
        for year, catch in fitted.case.catch.items()
    )
    columns: dict[str, Any] = {
        "year": tr("Year"),
        "catch": Column(
            tr("Catch ({unit})", unit=fitted.stock.unit), tables.catch_spec(fitted.case.catch)
        ),
    }
    for key in parts:
        label = parameter_name(key, fitted.stock)
        columns[key] = tables.with_interval(label, key, "" if key == "b" else ".2f")
    errors = tables.interval_errors(frame, parts, fitted.posterior.convergence["ess"].min())
    return Table(frame, columns, errors, last_rows=10)


def findings(fitted: Fitted, wide_k: Outcome) -> str:
    """What the posterior says, and how much of that the priors said already."""
    fit, name, unit = fitted.posterior, fitted.stock.name, fitted.stock.unit
    if not fit.converged:
        return joined(about(name, fit.notes[-1:]))
    msy = summarise(fit.draws).loc["msy"]
    sentences = [
        tr(
            "{stock}: the posterior median of MSY is {msy} {unit} (95% interval {low} to {high})."
            " The largest R-hat is {r_hat:.3f} and the smallest ESS is {ess:,.0f}.",
            stock=name,
            msy=msy["estimate"],
            unit=unit,
            low=msy["lower"],
            high=msy["upper"],
            r_hat=fit.convergence["r_hat"].max(),
            ess=fit.convergence["ess"].min(),
        ),
        *filter(None, (_updating(fitted, parameter) for parameter in (fitted.case.rate, "K"))),
    ]
    if not wide_k.failure:
        other = wide_k.estimates.loc["msy"]
        sentences.append(
            tr(
                "With a wider prior on K, MSY is {msy} {unit} ({low} to {high}).",
                msy=other["estimate"],
                unit=unit,
                low=other["lower"],
                high=other["upper"],
            )
        )
    if not fitted.outcome.sound:
        sentences.append(tr("This fit fails a check that projections and a catch need."))
    return joined(sentences)


def _updating(fitted: Fitted, name: str) -> str | None:
    level = fitted.posterior.priors[name].sf(fitted.posterior.draws[name].median())
    level /= fitted.posterior.priors[name].sf(0)
    if not 0.025 < level < 0.975:
        return tr(
            "The data pull {name} outside the 95% interval of its prior: the two conflict.",
            name=name,
        )
    if (ratio := spread_ratio(fitted, name)) > BARELY_UPDATED:
        return tr(
            "The data hardly narrow the prior on {name}: the posterior keeps {ratio:.0%} of its"
            " spread, so {name} is largely assumed.",
            name=name,
            ratio=ratio,
        )
    return None


def published(rows: list[tuple[Fitted, pd.DataFrame]]) -> Table:
    quantities = {
        "msy": tr("MSY"),
        "msy_mean": tr("MSY, mean"),
        "msy_q05": tr("MSY, 5% quantile"),
        "msy_q95": tr("MSY, 95% quantile"),
        "msy_low": tr("MSY, low end"),
        "msy_high": tr("MSY, high end"),
        "r_mean": tr("r, mean"),
        "r_sd": tr("r, standard deviation"),
    }
    frame = pd.DataFrame(
        {
            "stock": fitted.stock.name,
            "model": tr("Observation error") if row.model == "dynamic" else tr("State-space"),
            "period": fitted.stock.calendar.period(row.first, row.last),
            "quantity": quantities.get(row.quantity, row.quantity),
            "published": row.value,
            "ours": row.ours,
            "gap": row.ours / row.value - 1,
        }
        for fitted, values in rows
        for row in values.itertuples()
    )
    columns: dict[str, Any] = {
        "stock": tr("Stock"),
        "model": tr("Model"),
        "period": tr("Years"),
        "quantity": tr("Quantity"),
        "published": Column(tr("Published"), ",g"),
        "ours": tr("Recomputed"),
        "gap": Column(tr("Difference"), "+.0%"),
    }
    # Tail quantiles and standard deviations of 12,800 draws are good to about 2%.
    return Table(frame, columns, {"ours": 0.02 * frame["ours"], "gap": 0.02 * (1 + frame["gap"])})
