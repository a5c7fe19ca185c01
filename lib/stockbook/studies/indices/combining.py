"""Each entry under `combine`, from its series to one index."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.indices import Combined, combine
from stockbook.inputs import SETTINGS_FILE, Inputs
from stockbook.settings.indices import Combination, FileMember, Member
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
        return [tr("{name}. {note}", name=self.name, note=note) for note in notes]


def combinations(inputs: Inputs) -> list[CombinedStudy]:
    return [combination(inputs, key) for key in inputs.settings.combine]


def combination(inputs: Inputs, key: str, search: bool = True) -> CombinedStudy:
    settings: Combination = inputs.entry("combine", key)
    problems = Problems()
    columns, caveats = {}, []
    for name, member in settings.series.items():
        with problems.gather():
            place = f"combine.{key}.series.{name}"
            columns[name], own = _member(inputs, member, place, search)
            caveats += about(member.name or name, own)
    with problems.gather():
        published = inputs.series(settings.published) if settings.published else None
    problems.raise_any()
    series = pd.DataFrame(columns).sort_index().loc[slice(*(settings.years or (None, None)))]
    with problems.gather(f"{SETTINGS_FILE}, combine.{key}"):
        result = _combine(series, settings, settings.creep)
    problems.raise_any()
    commercial = any(member.commercial for member in settings.series.values())
    scenarios = {name: _combine(series, settings, name) for name in SCENARIOS if commercial}
    sources = [inputs.origins(member) for member in settings.series.values()]
    caveats += result.notes
    return CombinedStudy(key, settings, result, scenarios, published, sources, caveats)


def _member(
    inputs: Inputs, member: Member, place: str, search: bool
) -> tuple[pd.Series, list[str]]:
    if isinstance(member, FileMember):
        values, caveats = inputs.series(member), []
    else:
        study = standardisation(inputs, member.standardised, search)
        values, caveats = study.series[0], study.caveats
    if absent := [year for year in member.leave_out if year not in values.index]:
        raise InputError(
            f"{SETTINGS_FILE}, {place}.leave_out: the series has no year {absent[0]}. Correct or"
            " remove it."
        )
    return values.mask(values.index.isin(member.leave_out)), caveats


def _combine(series: pd.DataFrame, settings: Combination, creep: Any) -> Combined:
    return combine(
        series,
        reference=settings.reference,
        creep={key: creep for key, member in settings.series.items() if member.commercial},
        mean=settings.mean,
        smooth=settings.smooth,
    )
