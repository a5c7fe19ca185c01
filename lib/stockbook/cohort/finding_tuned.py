"""The status and the catch that a tuned VPA supports."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

from stockbook.cohort.outlook import Outlook, Points
from stockbook.cohort.resampling import REPLICATES
from stockbook.cohort.review import MOST, RHO_BAND, Review
from stockbook.cohort.study import Study
from stockbook.cohort.tables import advice as tables
from stockbook.cohort.tables import tuning as tuning_tables
from stockbook.cohort.tables.vpa import bound_errors, f_label
from stockbook.core.evidence import Evidence, Range
from stockbook.core.finding import (
    RECENT,
    Exhibit,
    Failure,
    Finding,
    Panel,
    Proposal,
    Status,
    catch_panel,
)
from stockbook.core.limits import NUDGE
from stockbook.core.status import no_estimates
from stockbook.core.tables import Column, Table, with_interval
from stockbook.text import joined, tr

CLOSE = 0.15  # of a ratio to its threshold
LATEST, POOR = 5, 0.6  # year classes, and their share of the usual


def finding(review: Review, outlook: Outlook | None, waived: bool = False) -> Finding:
    study, faults, credible = review.study, review.faults, review.credible or waived
    why = joined(faults or [tables.needs(study)])
    obstacle = tr("It needs a sound tuning.") if faults else why
    points = outlook.points if outlook and credible else None
    refusal = Finding(
        tr("Tuned VPA") if credible else tr("Tuned VPA, rejected"),
        joined([tr("The model is left out."), why]),
        joined([tr("Catch advice cannot be given."), obstacle]),
        year=int(study.fit.steps[-1]),
        caveats=(*review.cautions, *_unconverged(review), *review.late),
        obstacle=obstacle,
        failed=tuple(_failed(review)),
        waived=partial(finding, review, outlook, True),
        quality=(
            tr(
                "The intervals take the catches as complete and natural mortality as known. The"
                " latest recruits are the least sure."
            ),
            *tuning_tables.late(review.fit, study),
            *[tr("Adding years has not revised its estimates much.")]
            * (bool(review.peels) and not review.patterned),
        ),
        basis=tr(
            "Each year class is rebuilt from its catches at age ({years}), by Extended Survivors"
            " Analysis tuned to: {fleets}.",
            years=study.calendar.period(*study.fit.steps[[0, -1]]),
            fleets=list(review.fit.shares),
        ),
        history=_history(study, points),
        history_note=joined(
            [
                meaning_of_f(study),
                tr("Bars are 95% intervals."),
                *[tr("SSB is the weight of the spawners.")] * ("ssb" in study.series),
                *[tr("The dashed lines are the levels that stand for MSY.")] * bool(points),
                *[tr("The red line is Blim.")] * bool(study.settings.reference_points.b_lim),
            ]
        ),
        recent=_recent(study) if credible else None,
        series=series(study),
    )
    if unused := [name for name in review.fit.fleets if name not in review.fit.shares]:
        note = tr("These surveys could not be used: {fleets}.", fleets=unused)
        refusal = replace(refusal, caveats=(*refusal.caveats, note))
    if not (outlook and points):
        return refusal
    weighed = _with_status(replace(refusal, caveats=(*faults, *refusal.caveats)), outlook)
    return _with_proposal(weighed, review, outlook, waived or not faults)


def series(study: Study) -> tuple[pd.Series, pd.DataFrame]:
    """The catch of each whole year, in weight if it is known. No index: the surveys are by age."""
    catch = study.series["catch"] if study.weighed else study.fit.catch.sum(axis=1)
    yearly = study.by_year(catch.to_frame("catch"))["catch"]
    return yearly.drop(study.partial_years), pd.DataFrame()


def _failed(review: Review) -> Iterator[Failure]:
    if not review.fit.converged:
        yield Failure(tr("convergence"))
    if not review.informed > MOST:
        yield Failure(tr("weight of the surveys"), review.informed, MOST)
    for key in review.patterned:
        rho = review.revisions[key].mean()
        name = tr("Mohn’s rho of {quantity}", quantity=key.upper())
        yield Failure(name, rho, RHO_BAND[int(rho > 0)])


def _unconverged(review: Review) -> list[str]:
    note = tr("The tuning was stopped before it had settled, so the latest numbers may be far out.")
    return [note] if review.fit.controls.passes and not review.fit.converged else []


def _with_status(finding: Finding, outlook: Outlook) -> Finding:
    (b, f), cuts, estimates = outlook.ratios, outlook.cuts, no_estimates()
    estimates["estimate"] = [outlook.points.msy, b, f]
    own, review = outlook.study.errors.iloc[-1], outlook.study.review
    estimates.loc[["b_bmsy", "f_fmsy"]] = [Range.about(b, own["ssb"]), Range.about(f, own["f"])]
    size, pressure = map(Range.about, (b, f), outlook.sds)
    chances = size.below(cuts[0]), 1 - pressure.below(cuts[1])
    assert review
    failed = len([*review.faults, *review.cautions, *_unconverged(review)])
    state = tr(
        "If the VPA is right, the spawning biomass was {b:.2f} times Bmsy, and fishing mortality"
        " {f:.2f} times Fmsy.",
        b=b,
        f=f,
    )
    grave = tuple(_poor_recruits(outlook))
    below = tr("The spawning biomass was below the group’s Blim.")
    spread = tr(
        "For the status and the risks, its own error is joined to the spread among repeated"
        " assessments, which is larger than resampling shows."
    )
    return replace(
        finding,
        state=state,
        status=Status(outlook.quadrant, *chances, tables.ERROR),
        ess=REPLICATES,
        evidence=Evidence(
            tr("Tuned VPA"),
            size,
            *chances,
            failed,
            error=tables.ERROR,
            proviso=below if outlook.breached else "",
            breached=outlook.breached,
        ),
        estimates=estimates,
        ratios=_against_f01(outlook.study),
        caveats=(*finding.caveats, *_caveats(outlook), *grave),
        grave=grave,
        quality=(*finding.quality, spread),
        reference_points=Exhibit(
            tables.reference_points(outlook), tr("F and SSB, and where each comes from.")
        ),
    )


def _against_f01(study: Study) -> dict[str, float]:
    f01 = study.per_recruit.reference_points["f01"] if study.per_recruit else np.nan
    return {"f_f01": study.series["f"].iloc[-1] / f01} if f01 > 0 else {}


def _with_proposal(finding: Finding, review: Review, outlook: Outlook, sound: bool) -> Finding:
    if np.isnan(amount := outlook.by_rule.catch):
        why = tr("No fishing mortality meets the rule and its limits.")
        return replace(
            finding, advice=joined([tr("Catch advice cannot be given."), why]), obstacle=why
        )
    low, high = (outlook.scaled(1 + way * NUDGE).by_rule.catch for way in (-1, 1))
    proposal = Proposal(
        outlook.terms,
        outlook.terms.settings.rule,
        amount,
        sound=sound,
        msy=outlook.points.msy,
        fmsy=outlook.points.msy / outlook.points.b_msy,
        nearby=(low, high),
        borderline=review.borderline and not (sound and review.faults),
        rule=(rule_in_words(outlook),),
        risk=partial(_risk, outlook),
        options=partial(_options, outlook),
    )
    return replace(finding, proposal=proposal, obstacle="" if sound else finding.obstacle)


def _risk(outlook: Outlook, catch: float) -> float:
    return float(np.mean(outlook.futures.ssb_after(catch) < outlook.cuts[0] * outlook.points.b_msy))


def _options(outlook: Outlook, advised: float) -> tuple[Exhibit, ...]:
    options = tables.options(outlook, brief=True, advised=advised)
    return (
        Exhibit(tables.assumptions(outlook), tr("What is assumed before the advice applies.")),
        Exhibit(options, tables.options_caption(outlook, options)),
    )


def rule_in_words(outlook: Outlook) -> str:
    if outlook.terms.settings.rule != "ices":
        point = "Fmsy" if outlook.terms.settings.rule == "fmsy" else "F0.1"
        return tr("The rule takes the catch at {point}.", point=point)
    return tr(
        "The rule takes the catch at Fmsy, with F cut in proportion to SSB below Btrigger, and to"
        " zero below Blim."
    )


def _poor_recruits(outlook: Outlook) -> Iterator[str]:
    recent = outlook.study.series["recruits"].tail(LATEST)
    if (share := gmean(recent[recent > 0]) / outlook.forecast.recruits) < POOR:
        yield tr(
            "The recruits of the last {n} years were {share:.0%} of those that the forecast"
            " assumes, so it may be far too hopeful.",
            n=len(recent),
            share=share,
        )


def _caveats(outlook: Outlook) -> Iterator[str]:
    given = outlook.study.settings.reference_points
    if outlook.points.proxy or not given.b_msy:
        yield tr(
            "The reference points are proxies, which take recruitment as unaffected by the stock."
        )
    if outlook.points.capped:
        yield tr(
            "The stock has not been seen at the size that Fmsy implies, so Bmsy may be too low."
        )
    if outlook.points.raised:
        yield tr(
            "The proxy for Bmsy was too low for the group’s own reference points, and is raised."
        )
    if any(
        abs(ratio / cut - 1) < CLOSE
        for ratio, cut in zip(outlook.ratios, outlook.cuts, strict=True)
    ):
        yield tr(
            "The stock is close to a threshold, and its status could change with another year."
        )


def meaning_of_f(study: Study) -> str:
    young, old = study.mean_ages
    return tr("Fishing mortality (F) is the mean over ages {young} to {old}.", young=young, old=old)


def labels(study: Study) -> dict[str, str]:
    size = {"ssb": tr("SSB (t)")} if "ssb" in study.series else {"biomass": tr("Biomass (t)")}
    return {"recruits": tr("Recruits (millions)"), "f": f_label(study)} | (
        size if study.weighed else {}
    )


def _history(study: Study, points: Points | None) -> tuple[Panel, ...]:
    series, low, high = (_in_millions(table) for table in (study.series, *study.bounds))
    guides = {"f": points.f_msy, "ssb": points.b_msy} if points else {}
    blim = study.settings.reference_points.b_lim
    panels = [catch_panel(series["catch"], "t")] if study.weighed else []
    panels += [
        Panel(
            label,
            pd.DataFrame({"estimate": series[key], "lower": low[key], "upper": high[key]}),
            guides.get(key),
            limit=blim if key == "ssb" else None,
        )
        for key, label in labels(study).items()
    ]
    return tuple(panels)


def _in_millions(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(recruits=table["recruits"] / 1000)


def _recent(study: Study) -> Exhibit:
    series, low, high = (_in_millions(table) for table in (study.series, *study.bounds))
    frame = series.join([low.add_suffix("_lower"), high.add_suffix("_upper")]).tail(RECENT)
    frame = frame.rename_axis("year").reset_index()
    columns: dict[str, Any] = {"year": tr("Year")}
    columns |= {"catch": Column(tr("Catch (t)"), ",.0f")} if study.weighed else {}
    columns |= {key: with_interval(label, key) for key, label in labels(study).items()}
    errors = bound_errors(frame, list(low))
    return Exhibit(Table(frame, columns, errors), tr("The latest years, with 95% intervals."))
