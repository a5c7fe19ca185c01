"""Each entry under `combine`, from its series to one index."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from stockbook.errors import InputError, Problems, located
from stockbook.indices import Combined, combine
from stockbook.inputs import SETTINGS_FILE, Inputs
from stockbook.settings.indices import Combination, FileMember, Member, StandardisedMember
from stockbook.studies.indices.standardising import standardisation
from stockbook.text import Name, about, tr

SCENARIOS = ("none", "low", "medium", "high")


@dataclass(frozen=True)
class CombinedStudy:
    key: str
    settings: Combination
    result: Combined
    scenarios: dict[str, Combined]  # empty if no series is commercial
    published: pd.Series | None
    origins: list[Any]  # the settings that name every file behind the index
    caveats: list[str]

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def under_creep(self) -> dict[str, pd.Series]:
        return {scenario: result.index for scenario, result in self.scenarios.items()}

    def series_name(self, key: str) -> str:
        return self.settings.series[key].name or Name(key, {})

    @property
    def notes(self) -> list[str]:
        left_out = [
            tr(
                "The settings leave {years} out of the series “{series}”.",
                years=member.leave_out,
                series=self.series_name(key),
            )
            for key, member in self.settings.series.items()
            if member.leave_out
        ]
        notes = [*left_out, *self.result.notes]
        if (width := self.settings.smooth) > 1:
            notes.append(tr("The index is smoothed over {width} years.", width=width))
        return about(self.name, notes)


def combinations(inputs: Inputs) -> list[CombinedStudy]:
    return [combination(inputs, key) for key in inputs.settings.combine]


def combination(inputs: Inputs, key: str, search: bool = True) -> CombinedStudy:
    settings: Combination = inputs.entry("combine", key)
    problems, members = Problems(), {}
    for name, member in settings.series.items():
        with problems.gather():
            members[name] = _member(inputs, member, f"combine.{key}.series.{name}", search)
    with problems.gather():
        published = inputs.series(settings.published) if settings.published else None
    problems.raise_any()

    def under(scenario: Any) -> Combined:
        """A scenario reaches the commercial series of an inner combination too."""
        columns = {name: each.under.get(scenario, each.values) for name, each in members.items()}
        series = pd.DataFrame(columns).sort_index().loc[slice(*(settings.years or (None, None)))]
        return _combine(series, settings, scenario or settings.creep)

    with located(f"{SETTINGS_FILE}, combine.{key}"):
        result = under(None)
    commercial = any(m.commercial or members[name].under for name, m in settings.series.items())
    scenarios = {name: under(name) for name in SCENARIOS if commercial}
    sources = [inputs.origins(member) for member in settings.series.values()]
    named = ((member.name or name, members[name]) for name, member in settings.series.items())
    caveats = [*(line for name, each in named for line in about(name, each.caveats)), *result.notes]
    return CombinedStudy(key, settings, result, scenarios, published, sources, caveats)


class _Member(NamedTuple):
    values: pd.Series
    under: dict[str, pd.Series]  # each scenario of creep, if it holds commercial series
    caveats: list[str]


def _member(inputs: Inputs, member: Member, place: str, search: bool) -> _Member:
    if isinstance(member, FileMember):
        found = _Member(inputs.series(member), {}, [])
    elif isinstance(member, StandardisedMember):
        study = standardisation(inputs, member.standardised, search)
        found = _Member(study.series[0], {}, study.caveats)
    else:
        inner = combination(inputs, member.combined, search)
        found = _Member(inner.result.index, inner.under_creep, inner.caveats)
    if member.commercial and found.under:
        raise InputError(
            f"{SETTINGS_FILE}, {place}: its own series are commercial, so creep would be taken out"
            " twice. Write `commercial: true` at one level only."
        )
    if absent := [year for year in member.leave_out if year not in found.values.index]:
        raise InputError(
            f"{SETTINGS_FILE}, {place}.leave_out: the series has no year {absent[0]}. Correct or"
            " remove it."
        )

    def kept(values: pd.Series) -> pd.Series:
        return values.mask(values.index.isin(member.leave_out))

    return _Member(kept(found.values), {k: kept(v) for k, v in found.under.items()}, found.caveats)


def _combine(series: pd.DataFrame, settings: Combination, creep: Any) -> Combined:
    return combine(
        series,
        reference=settings.reference,
        creep={key: creep for key, member in settings.series.items() if member.commercial},
        mean=settings.mean,
        smooth=settings.smooth,
    )
