"""Tables and sentences on yield curves, management measures and their risks."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.cohort import Measure
from stockbook.cohort.projection import Stock
from stockbook.cohort.uncertainty import Risk
from stockbook.studies.cohort import Study, measure_key
from stockbook.tables.cohort import RECENT, f_label
from stockbook.tables.table import Column, Table, probability_error, quantile_error
from stockbook.text import PLAIN_YEARS, Calendar, month_name, tr

GAIN = "+.1%"
LIKELY = 0.9


def measure_name(measure: Measure) -> str:
    if measure.closed:
        months = [month_name(month, "abbreviated") for month in measure.closed]
        return tr("Closed in {months}", months=months)
    if measure.minimum_weight:
        return tr("Minimum {grams:,g} g", grams=measure.minimum_weight)
    return tr("Effort × {factor:g}", factor=measure.effort)


def variant_name(study: Study) -> str:
    if study.growth_factor != 1:
        return tr("Growth × {factor:g}", factor=study.growth_factor)
    return tr("M × {factor:g}", factor=study.m_factor) if study.m_factor != 1 else tr("Reference")


def shown_years(study: Study) -> list[Any]:
    return list(study.curves.yields.columns[-RECENT - 1 :])


def year_name(year: Any, calendar: Calendar = PLAIN_YEARS) -> Any:
    return tr("Mean, all years") if year == "mean" else calendar(year)


def _points(study: Study, years: list[Any]) -> pd.DataFrame:
    """Effort multipliers, or words where the curve does not reach the point."""
    points = study.curves.reference_points.loc[years, ["f_max", "f_01"]].add_suffix("_effort")
    beyond = tr("over {highest:g}", highest=study.settings.highest_effort)
    fished = study.curves.yields[years].any()
    for key in points:
        cells = zip(points[key], fished, strict=True)
        shown = [beyond if caught and np.isnan(point) else point for point, caught in cells]
        points[key] = pd.Series(shown, points.index, dtype=object)
    return points


def _point_columns() -> dict[str, Any]:
    return {
        "f_01_effort": Column(tr("Effort at F0.1"), ".2f"),
        "f_max_effort": Column(tr("Effort at Fmax"), ".2f"),
    }


def reference_points(study: Study) -> Table:
    years = shown_years(study)
    points, f = study.curves.reference_points.loc[years], study.by_year(study.series)["f"]
    f = pd.Series({**f, "mean": study.series["f"].mean()})[years]
    frame = _points(study, years).assign(
        f=f, f_01=f * points["f_01"], f_max=f * points["f_max"], max_yield=points["max_yield"]
    )
    frame.insert(0, "year", pd.Series(map(year_name, years), frame.index, dtype=object))
    columns = {"year": tr("Year")} | _point_columns()
    return Table(
        frame,
        columns
        | {
            "f": Column(f_label(study), ".3f"),
            "f_01": Column(tr("F0.1"), ".3f"),
            "f_max": Column(tr("Fmax"), ".3f"),
            "max_yield": Column(tr("Yield at Fmax (t)"), ",.0f"),
        },
    )


def diagnosis(study: Study) -> str:
    point = study.curves.reference_points.loc["mean"]
    if np.isnan(point["f_max"]):
        return tr(
            "In the mean year, yield has no maximum up to {highest:g} times the observed effort.",
            highest=study.settings.highest_effort,
        )
    gain = study.gains([Measure(effort=point["f_max"])])["yield"].iloc[0]
    if point["f_max"] < 1:
        return tr(
            "In the mean year, fishing is above Fmax: {effort:.2f} times the observed effort would"
            " give {gain:.1%} more yield from the same recruits.",
            effort=point["f_max"],
            gain=gain,
        )
    return tr(
        "In the mean year, fishing is not above Fmax: yield peaks at {effort:.2f} times the"
        " observed effort, {gain:.1%} higher than with that effort unchanged.",
        effort=point["f_max"],
        gain=gain,
    )


def m_variants(study: Study) -> list[Study]:
    variants = [variant for variant in study.variants[0] if variant.growth_factor == 1]
    return sorted(variants, key=lambda variant: variant.m_factor)


def minimum_weights(study: Study) -> Table:
    efforts, rows = sorted({1.0, *study.settings.efforts}), []
    for variant in m_variants(study):
        stock = Stock.of(variant.fit, variant.data)
        for grams in sorted({0.0, *study.settings.minimum_weights}):
            spared = variant.fit.n.columns[stock.spared(grams)[:, 0]]
            gains = variant.gains([Measure(grams, effort=effort) for effort in efforts])["yield"]
            row = {
                "case": variant_name(variant),
                "minimum_weight": grams,
                "spared": str(spared[-1]) if len(spared) else tr("none"),
            }
            rows.append(row | {f"effort_{e:g}": g for e, g in zip(efforts, gains, strict=True)})
    columns: dict[str, Any] = {
        "case": tr("Case"),
        "minimum_weight": Column(tr("Minimum (g)"), ",g"),
        "spared": tr("Oldest age spared"),
    }
    columns |= {f"effort_{e:g}": Column(measure_name(Measure(effort=e)), GAIN) for e in efforts}
    return Table(pd.DataFrame(rows, dtype=object), columns)


def best_closure(study: Study) -> str:
    gains = study.closure_map.stack()
    if gains.max() <= 0:
        return tr("No closure on the map raises the yield.")
    length, start = gains.idxmax()
    return tr(
        "The best closure on the map covers {months}, for a gain in yield of {gain:.1%}.",
        months=[month_name(month) for month in Measure.closure(start, length).closed],
        gain=gains.max(),
    )


def sensitivity(study: Study) -> Table:
    rows = []
    for variant in study.variants[0]:
        means = variant.series.mean()
        means["recruits"] *= (12 if study.monthly else 1) / 1000
        points = _points(variant, ["mean"]).iloc[0] if study.weighed else {}
        rows.append({"case": variant_name(variant), **means, **points})
    columns: dict[str, Any] = {
        "case": tr("Case"),
        "recruits": tr("Recruits (millions a year)"),
        "f": Column(f_label(study), ".3f"),
    }
    if study.weighed:
        columns |= {"biomass": Column(tr("Biomass (t)"), ",.0f")} | _point_columns()
    return Table(pd.DataFrame(rows, dtype=object), columns)


def _named(study: Study) -> pd.DataFrame:
    return pd.DataFrame({"measure": list(map(measure_name, study.measures))}, dtype=object)


def gains_by_case(study: Study) -> Table:
    frame = _named(study)
    columns: dict[str, Any] = {"measure": tr("Measure")}
    for variant in study.variants[0]:
        key = f"m_{variant.m_factor:g}_growth_{variant.growth_factor:g}"
        frame[key] = variant.gains(study.measures)["yield"]
        columns[key] = Column(variant_name(variant), GAIN)
    if study.true_gains is not None:
        frame["truth"] = [study.true_gains.get(measure_key(m), np.nan) for m in study.measures]
        columns["truth"] = Column(tr("Truth"), GAIN)
    return Table(frame, columns)


def risks(study: Study, risk: Risk) -> Table:
    frame = pd.concat([_named(study), study.gains(study.measures), risk.summary], axis=1)
    draws = len(risk.gains)
    error = quantile_error(frame, ("lower", "median", "upper"), draws)
    columns: dict[str, Any] = {
        "measure": tr("Measure"),
        "biomass": Column(tr("Biomass, reference"), GAIN),
        "yield": Column(tr("Yield, reference"), GAIN),
        "median": Column(tr("Yield, over the draws"), GAIN, ("lower", "upper")),
        "probability": Column(tr("Probability of a gain"), ".0%"),
    }
    error["probability"] = probability_error(frame["probability"], draws)
    return Table(frame, columns, error)


def verdict(study: Study, risk: Risk) -> str:
    chances = zip(study.measures, risk.summary["probability"], strict=True)
    likely = [measure_name(measure) for measure, chance in chances if chance >= LIKELY]
    if not likely:
        return tr("No measure raises the yield in {share:.0%} of the draws or more.", share=LIKELY)
    return tr(
        "Measures that raise the period's yield in {share:.0%} of the draws or more: {measures}."
        " This assumes the same recruits, however many spawners a measure leaves.",
        share=LIKELY,
        measures=likely,
    )
