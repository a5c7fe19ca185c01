"""Files that list each haul's species: a haul that lacks the one wanted is a zero."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.fishery.settings import Logbook
from stockbook.io import codes, columns, names
from stockbook.text import tr

SPECIES = set("species taxon taxa spp sp speccode aphia aphiaid scientific scientificname".split())
HAUL = set("haul hauls tow trait traits station set coup operation event".split())
CRUISE = set("cruise survey campagne trip maree vessel date quarter month".split())
PARTS = {"sex", "sexe", "category", "categorie"}  # among which a haul's catch may be split
ABOUT_ONE = SPECIES | set(
    """catch landings weight kg cpue density n number numbers nombre count value name nom code
    family famille category categorie sex sexe length discards rejets""".split()
)
MIXED = 0.1  # share of the hauls that must list several species, if nothing names the hauls


def species_filters(where: Any) -> list[str]:
    return [header for header in where if names.said(header) & SPECIES]


def identifiers(headers: Any) -> list[str]:
    """Those that number a haul, and do not measure it."""
    numbered = HAUL | {"id", "no", "n", "num", "numero", "number", "code", "de", "du"}
    return [h for h in headers if names.said(h) & HAUL and names.said(h) <= numbered]


def read(inputs: Inputs, settings: Logbook, keys: dict[str, Any]) -> tuple[pd.DataFrame, list[str]]:
    """As `Inputs.read`, with a row for each haul that has only other species."""
    source, catch = settings.records, f"{settings.catch} as number"
    chosen = species_filters(source.where)
    if not (chosen and catch in keys) or settings.without_species == "drop":
        return inputs.read(source, **keys), []
    headers = columns.headers(inputs.paths(source)[0], **source.options)
    named = [*(settings.haul or identifiers(headers))]
    # A haul's number may be used again on another cruise, in another year or by another vessel.
    cruises = [h for h in headers if names.said(h) & CRUISE and not names.said(h) & ABOUT_ONE]
    about = named + cruises if named else [h for h in headers if not names.said(h) & ABOUT_ONE]
    parts = [header for header in headers if names.said(header) & PARTS]
    texts: dict[str, Any] = {f"text {h}": (h, "text") for h in (*about, *parts, *chosen)}
    rest = {header: value for header, value in source.where.items() if header not in chosen}
    own = inputs.read(source, **keys, **texts)
    every = inputs.read(source.model_copy(update={"where": rest}), **keys, **texts)
    shared = [k for k, (h, _) in keys.items() if k != catch and not names.said(h) & ABOUT_ONE]
    identity = [*dict.fromkeys(f"text {header}" for header in about), *shared]
    hauls = pd.concat([own, every]).groupby(identity, dropna=False, sort=False).ngroup().to_numpy()
    mine, all_ = hauls[: len(own)], pd.Series(hauls[len(own) :])
    notes = [n for h in chosen for n in _misspelt(h, own[f"text {h}"], every[f"text {h}"])]
    if not named and (all_.value_counts() > 1).mean() < MIXED:
        unsure = tr(
            "Only the rows of the species are used. If the others are hauls that did not catch it,"
            " the trend misses them: name the hauls’ column as “haul”."
        )
        return own[list(keys)], notes + [unsure] * (len(every) > len(own))
    split = own[[f"text {header}" for header in parts]].assign(haul=mine)
    if settings.haul or (parts and not split.duplicated().any()):
        own, said = _added_up(own, catch, mine)
        notes += said
    empty = every[(~all_.isin(mine) & ~all_.duplicated()).to_numpy()].assign(**{catch: 0.0})
    return pd.concat([own, empty])[list(keys)], notes + zeros(len(empty))


def _added_up(rows: pd.DataFrame, catch: str, hauls: Any) -> tuple[pd.DataFrame, list[str]]:
    """A haul's rows, such as those of each sex, are one record."""
    sums = rows[catch].groupby(hauls).transform("sum", skipna=False)
    later = pd.Series(hauls).duplicated().to_numpy()
    note = tr(
        "Rows that are added to another of the same haul: {count:,.0f}, of which {same:,.0f} repeat"
        " it exactly.",
        count=later.sum(),
        same=(rows.duplicated() & (rows[catch] > 0)).sum(),
    )
    return rows.assign(**{catch: sums.to_numpy()})[~later], [note] * bool(later.any())


def _misspelt(header: str, own: pd.Series, every: pd.Series) -> Iterator[str]:
    used = list(map(str, own.dropna().unique()))
    for level, count in every.value_counts().items():
        if level not in used and any(codes.spelt_alike(str(level), each) for each in used):
            yield tr(
                "“{level}” under “{column}” counts as another species, so its hauls are zeros:"
                " {count:,.0f}. If it is the same, spell them alike.",
                level=level,
                column=header,
                count=count,
            )


def zeros(count: int) -> list[str]:
    note = tr("Hauls with no row for the species count as zeros: {count:,.0f}.", count=count)
    return [note] * bool(count)
