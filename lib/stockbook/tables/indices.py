"""Tables and sentences of the indices chapter."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.indices import diagnostics
from stockbook.studies.indices.combining import CombinedStudy
from stockbook.studies.indices.standardising import StandardisedStudy
from stockbook.tables.table import Column, Table
from stockbook.text import joined, tr


def part_name(study: StandardisedStudy, part: str) -> str:
    if study.fit.presence is None:
        return tr("All records")
    return tr("Presence") if part == "presence" else tr("Positive")


def scenario_names() -> dict[str, str]:
    return {
        "none": tr("No creep"),
        "low": tr("Low creep"),
        "medium": tr("Medium creep"),
        "high": tr("High creep"),
    }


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
    years, strata = study.fit.years, study.fit.model.grid.strata
    fitted = tr(
        "{name}: a {model}, fitted to {records:,.0f} records of which {share:.0%} are positive.",
        name=study.name,
        model=model,
        records=years["records"].sum(),
        share=years["positives"].sum() / years["records"].sum(),
    )
    weights = tr("All combinations of levels have the same weight.")
    if strata:
        weights = tr(
            "The index is weighted by the areas of {strata}.", strata=study.term_name(strata)
        )
    chosen = tr("The terms are those of the settings.")
    if study.settings.stepwise != "none":
        chosen = tr("The terms were chosen by stepwise AIC.")
    return joined([fitted, chosen, weights])


def selection(study: StandardisedStudy) -> Table:
    """Every move of the search that was taken or barred, and the best one left at the end."""
    moves = study.fit.selection
    last = moves["step"] == moves.groupby("part")["step"].transform("max")
    runner_up = moves[last & (moves["outcome"] == "not taken")].groupby("part").head(1)
    moves = moves[(moves["outcome"] != "not taken") | moves.index.isin(runner_up.index)]
    words = {
        "add": tr("add"),
        "drop": tr("drop"),
        "taken": tr("taken"),
        "not taken": tr("no gain: stop"),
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
        "outcome": Column(tr("Outcome")),
    }
    return Table(frame, columns)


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
        "p": Column("p", "p"),
    }
    return Table(frame, columns)


def index(study: StandardisedStudy) -> Table:
    frame = study.fit.years.join(study.fit.index)
    words = {
        "": "",
        "no catch": tr("no catch"),
        "only positives": tr("only positives"),
        "few positives": tr("few positives"),
        "imprecise": tr("imprecise"),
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
