"""The catch and the indices, from tables with a row a year."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.commands.starting.files import CATCH, RATE, File, words
from stockbook.commands.starting.plan import Comment, Noted, Plan
from stockbook.errors import InputError
from stockbook.io import names
from stockbook.production.priors import K_PER_CATCH
from stockbook.production.series import MIN_POINTS, MIN_YEARS

ERROR = set("se sd cv stdev std stderr sigma error erreur ecart variance var".split())
# A column with one of these words in its name is never taken for an index unless it is asked for.
NOT_AN_INDEX = (
    ERROR
    | CATCH
    | set(
        """effort f fbar e n records month day total discards rejets price prix value cost
    recruits recruit recruitment recrutement recrues rec
    tac quota quotas tae limit advice advised target agreed allocation
    lower upper low high lo hi min max inf sup lcl ucl lci uci ci ic lwr upr bound q p pct %
    sst temp temperature rain rainfall pluie wind vent upwelling chl chlorophyll salinity salinite
    nao amo enso soi oni pdo tna anomaly anomalie oxygen flow debit depth length weight age
    vessel vessels boats navires bateaux pirogues fishers pecheurs licences licenses
    trips sorties hours heures hooks hauls stations samples""".split()
    )
)
FEW_UNITS = 10
F = {"f", "fbar", "fmean", "mortality", "mortalite"}
SURVEY = set("index indices survey surveys campagne campagnes ai ia acoustic acoustique".split())
AN_INDEX = RATE | SURVEY | {"biomass", "abundance", "abondance"}
FLEETS = set(
    """artisanal artisanale industrial industrielle commercial commerciale trawl trawlers chalut
    chalutiers longline palangre gillnet filet seine senne canoes line pots""".split()
)


class Column(NamedTuple):
    file: File
    header: str

    @property
    def values(self) -> pd.Series:
        return self.file.values(self.header)

    def source(self, **keys: Any) -> dict[str, Any]:
        return self.file.source(year=self.file.needed_year(), **{"value": self.header} | keys)


def add(plan: Plan, files: list[File]) -> None:
    request = plan.request
    columns = [Column(f, h) for f in files for h in f.table if h not in (f.needed_year(), *f.parts)]
    chosen = [_named(columns, header, "--index") for header in request.indices]
    catches = [_named(columns, h, "--catch") for h in request.catch] or _catch(columns, chosen)
    others = [column for column in columns if column not in catches]
    if not (chosen or request.effort):
        chosen = _observed(plan, _indices(others, catches))
    wanted = request.effort or (
        not chosen and catches and _matching(columns, "effort") and "effort"
    )
    effort = _named(columns, wanted, "--effort") if wanted else None
    if catches:
        _add_catch(plan, catches)
    indices = _entries(plan, chosen) | (_catch_rate(catches, effort) if effort else {})
    if indices:
        plan.stock["indices"] = Noted(indices, "each counts as independent evidence")
        labels = [c.header for c in chosen] + ([f"catch / {effort.header}"] if effort else [])
        plan.tell(f"Indices: {', '.join(labels)}")
    if _exchanged(catches, chosen):
        plan.tell("  The catch looks like an index, and an index like a catch. Are they swapped?")
    if len(indices) > 1:
        plan.tell("  Each counts as independent evidence: remove any made from the others.")
    if unused := [column.header for column in others if column not in (*chosen, effort)]:
        plan.tell(f"Not used: {', '.join(unused)}", "  If one is an index, name each with --index.")


def _exchanged(catches: list[Column], indices: list[Column]) -> bool:
    """By their headers; or a catch of a few units, in decimals, beside an index in large wholes."""
    if len(catches) != 1:
        return False
    catch = catches[0].values.dropna()
    if words(catches[0].header) & AN_INDEX and any(words(c.header) & CATCH for c in indices):
        return True
    whole = (c.values.dropna() for c in indices if not words(c.header) & {"biomass", "biomasse"})
    small = catch.median() < FEW_UNITS and (catch % 1 > 0).mean() > 0.5
    return bool(small) and any(v.median() > FEW_UNITS**2 and not (v % 1).any() for v in whole)


def _matching(columns: list[Column], wanted: str) -> list[Column]:
    found = names.matches([column.header for column in columns], wanted)
    return [column for column in columns if column.header in found]


def _named(columns: list[Column], wanted: str, option: str) -> Column:
    if len(found := _matching(columns, wanted)) != 1:
        headers = ", ".join(column.header for column in found or columns)
        cause = "several columns match" if found else "no column is called"
        raise InputError(f"{option}: {cause} {wanted!r}. Give {option} one of: {headers}.")
    return found[0]


def _catch(columns: list[Column], chosen: list[Column]) -> list[Column]:
    """None, if every column is plainly something else."""
    rates = {"per", "par", "rate", "tac", "quota", "limit", "advice", "advised"} | ERROR
    free = [c for c in columns if c not in chosen and c.header in c.file.numeric]
    likely = [c for c in free if words(c.header) & CATCH and not words(c.header) & rates]
    unknown = [
        c for c in free if not (words(c.header) & (NOT_AN_INDEX | AN_INDEX) or _among_indices(c))
    ]
    if len(likely) > 1 or (unknown and not likely and not chosen):
        headers = ", ".join(column.header for column in likely or free)
        raise InputError(
            f"Which column is the catch? Give --catch one of: {headers}. Repeat it to add several"
            " together. If there is no catch, name every index with --index."
        )
    return likely


def _among_indices(column: Column) -> bool:
    """Whether its file's name says that it holds indices, and nothing else."""
    said = words(column.file.path.stem)
    return bool(said & AN_INDEX) and not said & CATCH


def _indices(columns: list[Column], catches: list[Column]) -> list[Column]:
    """Where some headers say that they are indices, those that say nothing are not taken."""
    possible = [
        column
        for column in columns
        if column.header in column.file.numeric
        and not column.file.parts
        and not _other_quantity(column.header)
        and _varies_like_one(column.values.dropna())
    ]
    said = [c for c in possible if words(c.header) & AN_INDEX or _among_indices(c)]
    silent = [c for c in possible if c not in said]
    if len(catches) == 1 and _add_up(silent, catches[0]):
        return said
    return [c for c in possible if c in said or not said or words(c.header) & FLEETS]


def _observed(plan: Plan, indices: list[Column]) -> list[Column]:
    """A model fitted to another's biomass only echoes it, and seems very sure."""
    modelled = {c.file for c in indices if c.file.meaning({"ssb", "bsr"}) and c.file.meaning(F)}
    own = [c for c in indices if c.file not in modelled or words(c.header) & (RATE | SURVEY)]
    for name in sorted(file.path.name for file in modelled):
        plan.tell(f"{name} has SSB and F, so it is a model's output: its biomass is not an index.")
    return own


def _other_quantity(header: str) -> bool:
    """ "Catch per day" is an index, though neither a catch nor days are."""
    said = words(header)
    rate = said & (RATE | {"per", "par", "rate"})
    return bool(
        said & NOT_AN_INDEX - (CATCH | {"effort", "day", "hours", "n", "weight"} if rate else set())
    )


def _varies_like_one(values: pd.Series) -> bool:
    """An anomaly changes sign, and a quota stays the same for years."""
    repeats = (values.diff() == 0).mean()
    return len(values) >= MIN_POINTS and (values < 0).mean() < 0.2 and repeats < 0.5


def _add_up(parts: list[Column], total: Column) -> bool:
    own = [part.values for part in parts if part.file is total.file]
    return len(own) > 1 and np.allclose(
        pd.concat(own, axis=1).sum(axis=1), total.values.fillna(0), rtol=0.01
    )


def _add_catch(plan: Plan, catches: list[Column]) -> None:
    file, headers = catches[0].file, list(dict.fromkeys(column.header for column in catches))
    if any(column.file is not file for column in catches):
        raise InputError("--catch: put the columns to be added together in one file.")
    file.refuse_several({"species", "unit", "unite"}, file.parts)
    keys = {"value": headers if len(headers) > 1 else headers[0]}
    unit = plan.request.unit or _unit(headers[0])
    plan.stock["unit"] = Noted(unit, "of the catch")
    plan.stock["years"] = Comment("years: [1990, 2020]  # to use only part of the series")
    plan.stock["catch"] = catches[0].source(
        **keys, **({"add_over": file.parts} if file.parts else {})
    )
    over = f", added over {' and '.join(file.parts)}" if file.parts else ""
    plan.tell(f"Catch, in {unit}: {' + '.join(headers)}{over}")


def _unit(header: str) -> str:
    return next((unit for unit in ("kg", "kt") if unit in words(header)), "t")


def _entries(plan: Plan, chosen: list[Column]) -> dict[str, Any]:
    if len({column.header for column in chosen}) < len(chosen):
        raise InputError(
            "Two indices have the same name. Give a file of standard errors with --se."
        )
    entries = {column.header: column.source() for column in chosen}
    pairs = _errors(plan, chosen)
    for header, errors in pairs.items():
        entries[header]["se"] = errors.source()
    if pairs:
        listed = ", ".join(f"{errors.header} → {header}" for header, errors in pairs.items())
        plan.tell(f"Standard errors of the log indices: {listed}")
    for entry in list(entries.values())[:1]:
        entry["leave_out"] = Comment("leave_out: [1995]  # years of this index not to use")
    return entries


def _errors(plan: Plan, chosen: list[Column]) -> dict[str, Column]:
    """Each index's column in the file of standard errors: its header, perhaps with "se" added."""
    if (file := plan.errors) is None:
        return {}
    found = {}
    for column in chosen:
        marked = [h for h in file.numeric if words(h) - ERROR - {"log"} == words(column.header)]
        alone = (
            file.numeric
            if len(chosen) == 1 and all(words(h) <= ERROR for h in file.numeric)
            else []
        )
        if len(headers := names.matches(file.numeric, column.header) or marked or alone) != 1:
            raise InputError(
                f"--se: {file.path.name} must have one column for each index, under that index's"
                f" header, with or without “se”. {column.header!r} has none among:"
                f" {', '.join(file.numeric)}. Rename the columns."
            )
        found[column.header] = Column(file, headers[0])
    return found


def _catch_rate(catches: list[Column], effort: Column) -> dict[str, Any]:
    if len(catches) != 1 or effort.file is not catches[0].file:
        raise InputError("--effort goes with one column of catch, in the same file.")
    name = {"en": "catch per effort", "fr": "capture par unité d’effort"}
    return {name["en"]: catches[0].source(per=effort.header) | {"name": name}}


def add_models(plan: Plan, greatest_catch: float, index: pd.DataFrame | None) -> None:
    """The production models, if the series can bear them."""
    if index is not None and (count := len(index.dropna(how="all"))) < MIN_YEARS:
        plan.tell(
            f"No production model: {count} years have a catch and an index, of {MIN_YEARS} needed."
        )
        return
    size = float(f"{K_PER_CATCH * greatest_catch:.3g}")
    equilibrium = {
        "curves": ["fox", "schaefer", "pella-tomlinson"],
        "lags": Noted(
            1, "years of effort that the stock reflects: about the number of ages fished"
        ),
        "reference_years": 3,
    }
    plan.stock["equilibrium"] = Noted(equilibrium, "remove this section to leave out its chapter")
    plan.stock["dynamic"] = {
        "curve": Noted("schaefer", "or fox, pella-tomlinson"),
        "priors": Comment(PRIORS.format(size=size)),
    }


PRIORS = """\
initial_depletion: 1  # B/K in the first year; estimated unless it is given here
The default priors are wide, and the report states them. Replace them with what is known
of the species: r matters most. A lognormal takes its median and the sd of its logarithm.
priors:
  r: {{lognormal: [0.3, 0.8]}}
  K: {{lognormal: [{size:.12g}, 1]}}  # eight times the greatest catch
  initial_depletion: {{beta: [2, 1]}}
  process_sd: {{lognormal: [0.1, 0.5]}}
  observation_sd: {{lognormal: [0.2, 0.7]}}"""
