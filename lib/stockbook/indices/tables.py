"""Tables and sentences of the indices chapter."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stockbook.core.creep import scenario_names
from stockbook.core.tables import Column, Table
from stockbook.indices import diagnostics
from stockbook.indices.parts import Part
from stockbook.indices.settings import YEAR
from stockbook.indices.study import CombinedStudy, StandardisedStudy
from stockbook.indices.terms import Term
from stockbook.text import joined, tr


def part_name(study: StandardisedStudy, part: str) -> str:
    if study.fit.presence is None:
        return tr("All records")
    return tr("Presence") if part == "presence" else tr("Positive")


def preparation(study: StandardisedStudy) -> Table:
    rules = [(tr("Records read"), 0), *study.records.dropped]
    frame = pd.DataFrame(rules, columns=["rule", "dropped"], dtype=object).astype({"dropped": int})
    frame["left"] = study.records.read - frame["dropped"].cumsum()
    columns = {
        "rule": Column(tr("Rule")),
        "dropped": Column(tr("Dropped"), ",.0f"),
        "left": Column(tr("Left"), ",.0f"),
    }
    return Table(frame, columns)


def description(study: StandardisedStudy) -> str:
    """The model that was fitted, in a few sentences."""
    model = {
        "delta-lognormal": tr("delta-GLM with a lognormal positive part"),
        "delta-gamma": tr("delta-GLM with a gamma positive part"),
        "lognormal": tr("plain lognormal model"),
    }[study.settings.model]
    years = study.fit.years
    fitted = tr(
        "{name}: a {model}, fitted to {records:,.0f} records of which {share:.0%} are positive.",
        name=study.name,
        model=model,
        records=years["records"].sum(),
        share=years["positives"].sum() / years["records"].sum(),
    )
    chosen = tr("The terms are those of the settings.")
    if study.settings.stepwise != "none":
        chosen = tr("The terms were chosen by stepwise AIC.")
    if study.settings.prune:
        chosen = joined([chosen, _pruned(study)])
    return joined([fitted, chosen, *_averaging(study)])


def _pruned(study: StandardisedStudy) -> str:
    return tr(
        "Those that hold under {share:.1%} of the explained deviance were then pruned.",
        share=study.settings.prune,
    )


def _averaging(study: StandardisedStudy) -> Iterator[str]:
    grid, cluster = study.fit.model.grid, study.settings.cluster
    if grid.strata:
        yield tr(
            "The index is weighted by the areas of {strata}.", strata=study.term_name(grid.strata)
        )
    else:
        yield tr("All combinations of levels have the same weight.")
    if loose := [column for column in grid.cells.measurements if column not in grid.strata]:
        yield tr(
            "It is averaged over the sampled classes of {columns}, however often each was fished.",
            columns=list(map(study.factor_name, loose)),
        )
    if cluster and grid.cells.cluster is not None:
        yield tr(
            "The intervals allow for records being alike within each “{column}” ({count:,.0f} in"
            " all), which rules out the usual tests of the terms.",
            column=study.factor_name(cluster),
            count=grid.cells.cluster.nunique(),
        )


def final_models(studies: Sequence[StandardisedStudy]) -> Table:
    rows = []
    for study in studies:
        moves = study.fit.selection
        pruned = moves[(moves["action"] == "prune") & (moves["outcome"] == "taken")]
        for name, part in diagnostics.parts(study.fit).items():
            gone = pruned[pruned["part"] == name]
            lost = (
                tr("{term} ({share:.1%})", term=study.term_name(term), share=share)
                for term, share in zip(gone["term"], gone["share"], strict=True)
            )
            rows.append(
                {
                    "name": study.name,
                    "part": part_name(study, name),
                    "terms": joined((_with_spread(study, part, t) for t in part.terms), " + "),
                    "pruned": joined(lost, ", "),
                    "explained": 1 - part.deviance / (part.null_deviance or np.nan),
                }
            )
    columns = {"name": Column(tr("Index")), "part": Column(tr("Part"))}
    columns |= {"terms": Column(tr("Terms kept"))}
    columns |= {"pruned": Column(tr("Pruned"))} if any(row["pruned"] for row in rows) else {}
    columns |= {"explained": Column(tr("Deviance explained"), ".0%")}
    return Table(pd.DataFrame(rows, dtype=object), columns)


def _with_spread(study: StandardisedStudy, part: Part[Any], term: Term) -> str:
    if term not in part.spreads:
        return study.term_name(term)
    return tr("{term} [sd {sd:.2f}]", term=study.term_name(term), sd=part.spreads[term])


def selection(study: StandardisedStudy) -> Table:
    """Every move of the search that was taken or barred, and the best one left at the end."""
    moves = study.fit.selection
    stage = [moves["part"], moves["action"] == "prune"]
    last = moves["step"] == moves.groupby(stage)["step"].transform("max")
    runner_up = moves[last & (moves["outcome"] == "not taken")].groupby(stage).head(1)
    moves = moves[(moves["outcome"] != "not taken") | moves.index.isin(runner_up.index)]
    words = {
        "add": tr("add"),
        "drop": tr("drop"),
        "prune": tr("prune"),
        "taken": tr("taken"),
        "not taken": tr("not taken: stop"),
        "undetermined": tr("index undetermined"),
        "not fitted": tr("not fitted"),
    }
    frame = _named(study, moves).assign(
        **{
            key: _texts(moves, [words[word] for word in moves[key]])
            for key in ("action", "outcome")
        }
    )
    columns = {
        "part": Column(tr("Part")),
        "action": Column(tr("Move")),
        "term": Column(tr("Term")),
        "df": Column(tr("df"), "+.0f"),
        "aic": Column(tr("AIC"), ",.1f"),
        "change": Column(tr("Change"), "+,.1f"),
    }
    if study.settings.prune:
        columns["share"] = Column(tr("Of explained"), ".1%")
    else:
        del frame["share"]
    return Table(frame, columns | {"outcome": Column(tr("Outcome"))})


def deviance(study: StandardisedStudy) -> Table:
    table, blocks = diagnostics.deviance_table(study.fit), []
    for name, part in diagnostics.parts(study.fit).items():
        share = part.deviance / part.null_deviance if part.null_deviance else np.nan
        residual = {"part": part_name(study, name), "term": tr("Residual"), "df": part.df}
        residual |= {"deviance": part.deviance, "of_total": share}
        blocks += [*_named(study, table[table["part"] == name]).to_dict("records"), residual]
    frame = pd.DataFrame(blocks, columns=table.columns, dtype=object)
    frame = frame.astype(dict.fromkeys(table.columns[3:], float) | {"df": int})
    columns = {
        "part": Column(tr("Part")),
        "term": Column(tr("Term")),
        "df": Column(tr("df"), ",.0f"),
        "deviance": Column(tr("Deviance"), ",.1f"),
        "of_total": Column(tr("Of total"), ".1%"),
        "of_explained": Column(tr("Of explained"), ".1%"),
    }
    return Table(frame, columns | ({"p": Column("p", "p")} if frame["p"].count() else {}))


def index(study: StandardisedStudy) -> Table:
    frame = study.fit.years.join(study.fit.index)
    words = {
        "": "",
        "no catch": tr("no catch"),
        "only positives": tr("only positives"),
        "few positives": tr("few positives"),
        "imprecise": tr("imprecise"),
        "few clusters": tr("few vessels or trips"),
    }
    frame["lower"] = frame["lower"].where(frame["upper"].notna())
    frame["flag"] = _texts(frame, [words[flag] for flag in frame["flag"]])
    columns = {
        "year": Column(tr("Year")),
        "records": Column(tr("Records"), ",.0f"),
        "positives": Column(tr("Positives"), ",.0f"),
        "nominal": Column(tr("Nominal")),
        "index": Column(tr("Index (95% interval)"), bounds=("lower", "upper")),
        "cv": Column(tr("CV"), ".0%"),
    }
    if study.truth is not None:
        frame["truth"], columns["truth"] = study.truth, Column(tr("True"))
    if frame["flag"].any():
        columns["flag"] = Column(tr("Caution"))
    return Table(frame.reset_index(), columns)


def monthly(table: pd.DataFrame) -> Table:
    """From `studies.indices.by_month`."""
    dates = pd.DatetimeIndex(table.index)
    frame = table.drop(columns="flag").reset_index(drop=True)
    frame = pd.DataFrame({"year": dates.year, "month": dates.month}).join(frame)
    columns = {
        "year": Column(tr("Year")),
        "month": Column(tr("Month")),
        "records": Column(tr("Records"), ",.0f"),
        "index": Column(tr("Index (95% interval)"), bounds=("lower", "upper")),
    }
    return Table(frame, columns)


def trend(series: pd.Series) -> float:
    """The mean yearly change, from a line through the logarithms of the positive values."""
    series = series[series > 0]
    if len(series) < 2:
        return np.nan
    return float(np.expm1(np.polyfit(series.index - series.index[0], np.log(series), 1)[0]))


def findings(study: StandardisedStudy) -> str:
    fit, sentences = study.fit, []
    if np.isfinite(rate := trend(fit.index["index"])):
        sentences.append(
            tr(
                "{name}: over the years with a catch, the standardised index changes by"
                " {index:+.1%} a year on average, and the nominal catch rate by {nominal:+.1%}.",
                name=study.name,
                index=rate,
                nominal=trend(fit.years["nominal"]),
            )
        )
    if study.truth is not None:
        both = fit.index.assign(truth=study.truth).dropna()
        sentences.append(
            tr(
                "The true change is {rate:+.1%} a year, and the 95% interval holds the true value"
                " in {inside} of {count} years.",
                rate=trend(both["truth"]),
                inside=int(both["truth"].between(both["lower"], both["upper"]).sum()),
                count=len(both),
            )
        )
    return joined(sentences)


def combinations(studies: Sequence[CombinedStudy]) -> Table:
    """A row for each index. The frame also holds its value in every year."""
    columns = {
        "name": Column(tr("Index")),
        "mean": Column(tr("Mean")),
        "creep": Column(tr("Creep applied"), ".1%"),
        "correlation": Column(tr("Correlation"), ".2f"),
    }
    for key, name in scenario_names().items():
        if key == "none" or any(study.scenarios for study in studies):
            columns[key] = Column(name, "+.1%")
    return Table(pd.DataFrame(map(_combination, studies), dtype=object), columns)


def _combination(study: CombinedStudy) -> dict[str, object]:
    result = study.result
    return {
        "name": study.name,
        "mean": tr("geometric") if study.settings.mean == "geometric" else tr("arithmetic"),
        "creep": result.creep.max(),
        "correlation": _weakest_correlation(result.series),
        **{key: trend(r.index) for key, r in (study.scenarios or {"none": result}).items()},
        **{f"index_{year}": value for year, value in result.index.items()},
    }


def published(studies: Sequence[CombinedStudy]) -> str:
    """How close each index is to the published one, where the settings name one."""
    return joined(
        tr(
            "{name}: the largest difference from the published index is {gap:.3f}.",
            name=study.name,
            gap=(study.result.index - study.published).abs().max(),
        )
        for study in studies
        if study.published is not None
    )


def _weakest_correlation(series: pd.DataFrame) -> float:
    pairs = series.corr(min_periods=3).to_numpy()[np.triu_indices(series.shape[1], 1)]
    return float(pd.Series(pairs).min())


def _named(study: StandardisedStudy, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        part=_texts(table, [part_name(study, part) for part in table["part"]]),
        term=_texts(table, [study.term_name(term) for term in table["term"]]),
    )


def _texts(table: pd.DataFrame, texts: list[str]) -> pd.Series:
    return pd.Series(texts, table.index, dtype=object)


def raw(study: StandardisedStudy) -> Table:
    parts = [
        table.assign(factor=factor, level=table.index.astype(str))
        for factor, table in study.raw.items()
    ]
    frame = pd.concat(parts, ignore_index=True)
    names = [tr("Year") if key == YEAR else study.factor_name(key) for key in frame["factor"]]
    columns: dict[str, Any] = {
        "factor": tr("Factor"),
        "level": tr("Its level"),
        "records": Column(tr("Records"), ",.0f"),
        "zeros": Column(tr("Zeros"), ".0%"),
        "median": Column(tr("Median of the others (quartiles)"), "", ("q25", "q75")),
    }
    return Table(frame.assign(factor=pd.Series(names, dtype=object)), columns)
