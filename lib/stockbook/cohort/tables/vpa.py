"""Tables and sentences on the data and the VPA."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.cohort import grid
from stockbook.cohort.projection import Measure, Stock
from stockbook.cohort.resampling import REPLICATES
from stockbook.cohort.study import Study
from stockbook.cohort.tables import tuning
from stockbook.core.tables import Column, Table, interval_errors, with_interval
from stockbook.text import Name, joined, tr

RECENT = 5  # years shown in a table or figure by age
SETTLED = 0.1  # how much terminal F may move an estimate that rests on the catches


def f_label(study: Study) -> str:
    return tr("F (per month)") if study.monthly else tr("F (per year)")


def facts(study: Study) -> dict[str, Any]:
    """What the chapter's prose quotes, and the conditions on its paragraphs."""
    fit, settings, measures = study.fit, study.settings, study.measures
    source = settings.categories
    return {
        "stock": study.name,
        "first": study.step_name(fit.steps[0]),
        "last": study.step_name(fit.steps[-1]),
        "youngest": str(fit.n.columns[0]),
        "oldest": str(fit.n.columns[-1]),
        "monthly": study.monthly,
        "weighed": study.weighed,
        "sliced": study.sliced,
        "caddy": study.gnomonic is not None,
        "plus_group": fit.rules.plus_group,
        "catch_weights_only": False,  # on which the first release warned of a biomass too high
        "mature": "ssb" in study.series,
        "no_stock_weights": "ssb" in study.series and study.data.stock_weights is None,
        "gutted": bool(source and source.gutted),
        "mixture": bool(source and source.conversion == "mixture"),
        "spread": source and source.spread,
        "tuned": bool(study.review),
        "replays": study.replays,
        "rescaled": study.replays and fit.rules.plus_group,
        "per_recruit": bool(study.per_recruit),
        "recent_years": settings.recent_years,
        "whole_ages": any(m.minimum_weight for m in measures) and not study.sliced,
        "limits": any(measure.minimum_weight for measure in measures),
        "closures": study.weighed and study.monthly,
        "annual_closures": study.replays and not study.monthly,
        "measures": bool(measures),
        "highest": settings.highest_effort,
        "draws": settings.draws,
        "m_low": settings.m_range[0],
        "m_high": settings.m_range[1],
        "growth_low": study.growth_range[0],
        "growth_high": study.growth_range[1],
    }


def data_notes(study: Study) -> list[str]:
    partial = study.partial_years
    note = tr("Years covered only in part, whose totals are partial too: {years}.", years=partial)
    return [*study.data.notes, *([note] if partial else [])]


def categories(study: Study) -> Table:
    assert study.data.slicer
    classes = study.data.slicer.classes
    frame = classes.categories.assign(tonnes=classes.tonnes.sum()).reset_index()
    columns: dict[str, Any] = {
        "category": tr("Category"),
        "lower": Column(tr("Above (g)"), ",.0f"),
        "weighed": Column(tr("Animals weighed"), ",.0f"),
        "mean": Column(tr("Mean weight (g)"), ",.0f"),
        "tonnes": Column(tr("Catch (t)"), ",.0f"),
    }
    return Table(frame.drop(columns="upper"), columns)


def intervals(study: Study) -> Table:
    assert study.gnomonic
    columns: dict[str, Any] = {
        "interval": tr("Interval"),
        "start": Column(tr("From day"), ",.1f"),
        "end": Column(tr("To day"), ",.1f"),
        "m": tr("M (per month)"),
        "survivors": Column(tr("Survivors"), ",.0f"),
    }
    return Table(study.gnomonic.intervals.reset_index(), columns)


def ages(study: Study) -> Table:
    fit, data = study.fit, study.data
    frame = pd.DataFrame({"age": fit.n.columns.astype(str)}, fit.n.columns)
    columns: dict[str, Any] = {"age": tr("Age (months)") if study.monthly else tr("Age (years)")}
    if data.slicer:
        frame["limit"], columns["limit"] = data.slicer.limits, Column(tr("Above (g)"), ",.0f")
    if data.weights is not None:
        tonnes = (fit.catch * data.weights).sum()
        frame["weight"] = 1000 * grid.ratio(tonnes, fit.catch.sum(), data.weights.mean())
        frame["yield_share"] = tonnes / tonnes.sum()
        columns["weight"] = Column(tr("Mean weight (g)"), ",.0f")
        columns["yield_share"] = Column(tr("Share of catch weight"), ".1%")
    frame["share"], frame["m"] = fit.catch.sum() / fit.catch.sum().sum(), fit.m.mean()
    columns["share"] = Column(tr("Share of catch number"), ".1%")
    columns["m"] = Column(tr("M (per month)") if study.monthly else tr("M (per year)"), ".3f")
    return Table(frame, columns)


def at_age(study: Study, cells: pd.DataFrame, spec: str, summed: bool = False) -> Table:
    """Recent years and the whole period are shown; every year and step is saved."""
    annual = study.by_year(cells, cells.columns if summed else ())
    per_year = grid.per_year(study.fit.steps) if summed else 1
    parts = [annual.T, (per_year * cells.mean()).rename("mean"), *[cells.T] * study.monthly]
    frame = pd.concat(parts, axis=1).rename(columns=str, index=str).rename_axis("age")
    years = {str(year): Column(Name(str(year), {}), spec) for year in annual.index[-RECENT:]}
    columns: dict[str, Any] = {"age": tr("Age")} | years
    return Table(frame.reset_index(), columns | {"mean": Column(tr("Mean, all years"), spec)})


def summary(study: Study) -> Table:
    frame = study.by_year(study.series)
    if study.truth is not None:
        frame = frame.join(study.by_year(study.truth).add_prefix("true_"))
    if study.replays:
        frame = frame.join(study.curves.reference_points[["f_max", "f_01"]].add_suffix("_effort"))
    if study.review:
        low, high = study.bounds
        frame = frame.join([low.add_suffix("_lower"), high.add_suffix("_upper")])
    frame[[key for key in frame if "recruits" in key]] /= 1000
    columns: dict[str, Any] = {
        "year": tr("Year"),
        "catch": Column(tr("Catch (t)"), ",.0f"),
        "landings": Column(tr("Landings (t)"), ",.0f"),
        "recruits": tr("Recruits (millions)"),
        "true_recruits": tr("True recruits"),
        "biomass": Column(tr("Biomass (t)"), ",.0f"),
        "true_biomass": Column(tr("True biomass"), ",.0f"),
        "ssb": Column(tr("SSB (t)"), ",.0f"),
        "true_ssb": Column(tr("True SSB"), ",.0f"),
        "f": Column(f_label(study), ".3f"),
        "true_f": Column(tr("True F"), ".3f"),
    }
    frame = frame.reset_index()
    if "true_ssb" in frame:  # there is no room for both
        del columns["biomass"], columns["true_biomass"]
    shown = {key: column for key, column in columns.items() if key in frame}
    if not study.review:
        return Table(frame, shown)
    for key in shown.keys() & {"f", "ssb" if "ssb" in frame else "biomass"}:
        shown[key] = with_interval(shown[key].label, key, shown[key].spec)
    return Table(frame, shown, bound_errors(frame, list(study.errors)))


def bound_errors(frame: pd.DataFrame, keys: list[str]) -> dict[str, Any]:
    """Monte Carlo. The estimates themselves have none."""
    errors = interval_errors(frame, keys, REPLICATES)
    return {key: error for key, error in errors.items() if key not in keys}


def terminal_rules(study: Study) -> list[str]:
    settings, fit = study.settings, study.fit
    if study.review:
        return tuning.controls(study.review.fit)
    if settings.terminal_f is not None:
        last = tr("In the last step F is assumed: {values:g}.", values=settings.terminal_f)
    elif settings.terminal_years:
        last = tr(
            "In the last step each age has its mean F at the same time of earlier years (years"
            " averaged: at most {years}). The VPA is repeated until this holds (passes: {passes}).",
            years=settings.terminal_years,
            passes=fit.iterations,
        )
    else:
        last = tr(
            "In the last step each age has its mean F at the same time of all earlier years. The"
            " VPA is repeated until this holds (passes: {passes}).",
            passes=fit.iterations,
        )
    age = int(grid.ages(fit.n.columns)[-1 - fit.rules.plus_group])
    if settings.oldest_f:
        return [last, tr("Before then, F at age {age} is {f:g}.", age=age, f=settings.oldest_f)]
    oldest = tr(
        "Before then, F at age {age} is the mean over ages {first} to {last} in the same step.",
        age=age,
        first=age - settings.oldest_ages,
        last=age - 1,
    )
    return [last, oldest]


def findings(study: Study) -> list[str]:
    peak = str(study.fit.f.mean().round(10).idxmax())
    pattern = tr("Over the period, F is highest at age {age}.", age=peak)
    recruits = study.by_year(study.series)["recruits"].drop(study.partial_years) / 1000
    if len(recruits) < 2:
        return [pattern]
    spread = tr(
        "Annual recruitment, in millions, ranges from {low} in {worst} to {high} in {best}.",
        low=recruits.min(),
        worst=study.calendar(recruits.idxmin()),
        high=recruits.max(),
        best=study.calendar(recruits.idxmax()),
    )
    return [spread, pattern]


def terminal_influence(study: Study) -> str:
    if study.review:
        return ""
    low, high = (bound["recruits"] for bound in study.terminal_range)
    recruits = study.series["recruits"]
    moved = np.maximum(high - recruits, recruits - low) > SETTLED * recruits
    if not moved.any():
        return tr(
            "Halving or doubling the F of the last step moves no recruitment by over {limit:.0%}.",
            limit=SETTLED,
        )
    return tr(
        "Halving or doubling the F of the last step moves recruitment by over {limit:.0%} in"
        " {count} of the {steps} steps, the earliest being {step}. Those estimates reflect the"
        " assumption as well as the catches.",
        limit=SETTLED,
        count=int(moved.sum()),
        steps=len(moved),
        step=study.step_name(moved.idxmax()),
    )


def balances(study: Study) -> list[str]:
    if not study.replays:
        return []
    observed, sentences = study.series["catch"].sum(), []
    if study.data.slicer:
        sentences.append(
            tr(
                "The landings total {landed:,.0f} t, and the sliced catch at age {sliced:,.0f} t.",
                landed=study.data.slicer.classes.tonnes.sum().sum(),
                sliced=observed,
            )
        )
    projected = Stock.of(study.fit, study.data).project(Measure())[0].sum()
    pope = tr(
        "At the observed effort the projected yield differs from the observed catch by"
        " {gap:+.1%}, the error of Pope's approximation. Gains are measured from the projected"
        " yield, so that this error is not counted as one.",
        gap=projected / observed - 1,
    )
    return [*sentences, pope]


def against_truth(study: Study) -> list[str]:
    if study.truth is None:
        return []
    error = study.series.sum() / study.truth.sum() - 1
    totals = tr(
        "Over the period, the estimates differ from the truth by {recruits:+.0%} for recruitment"
        " and {f:+.0%} for mean F.",
        recruits=error["recruits"],
        f=error["f"],
    )
    if not study.weighed:
        return [totals]
    return [totals, tr("For biomass the difference is {gap:+.0%}.", gap=error["biomass"])]


def _conversions(study: Study) -> dict[str, Study]:
    both = filter(None, (study, study.other_conversion))
    return {
        "mixture" if each.data.slicer and each.data.slicer.spread else "slicing": each
        for each in both
    }


def _class_errors(study: Study) -> list[float]:
    """The root mean square error of the log of the recruits, by month and by year."""
    assert study.truth is not None
    pairs = [(study.series, study.truth), (study.by_year(study.series), study.by_year(study.truth))]
    errors = (np.log(found["recruits"].clip(1) / true["recruits"]) for found, true in pairs)
    return [float(np.sqrt((error**2).mean())) for error in errors]


def conversions(study: Study) -> Table:
    names, rows = {"slicing": tr("Slicing"), "mixture": tr("Mixture")}, []
    runs = {names[key]: each.series for key, each in _conversions(study).items()}
    runs |= {} if study.truth is None else {tr("Truth"): study.truth}
    for name, series in runs.items():
        recruits = {"recruits": 12 * series["recruits"].mean(), "peak": series["recruits"].max()}
        rows.append(
            {"conversion": name, **series[["f", "biomass"]].mean(), **pd.Series(recruits) / 1000}
        )
    columns: dict[str, Any] = {
        "conversion": tr("Conversion"),
        "recruits": tr("Recruits (millions a year)"),
        "peak": tr("Best month (millions)"),
        "f": Column(f_label(study), ".3f"),
        "biomass": Column(tr("Biomass (t)"), ",.0f"),
    }
    return Table(pd.DataFrame(rows, dtype=object), columns)


def better_conversion(study: Study) -> str:
    if study.other_conversion is None:
        return tr("The VPA has no solution under the other conversion.")
    if study.truth is None:
        return ""
    errors = {key: _class_errors(each) for key, each in _conversions(study).items()}
    sentences = []
    for step, slicing, mixture in zip(
        (tr("a month"), tr("a year")), errors["slicing"], errors["mixture"], strict=True
    ):
        values = {"step": step, "slicing": slicing, "mixture": mixture}
        better = tr(
            "The mixture recovers the recruits of {step} better than slicing does: the typical"
            " error in their logarithm is {mixture:.3f}, against {slicing:.3f}.",
            **values,
        )
        no_better = tr(
            "The mixture does not recover the recruits of {step} clearly better than slicing does:"
            " the typical error in their logarithm is {mixture:.3f}, against {slicing:.3f}.",
            **values,
        )
        sentences.append(better if mixture < 0.95 * slicing else no_better)
    return joined(sentences)
