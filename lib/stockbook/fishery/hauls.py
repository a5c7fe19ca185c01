"""Files that list each haul's species: a haul that lacks the one wanted is a zero."""

from typing import Any

import pandas as pd

from stockbook.core.inputs import Inputs
from stockbook.fishery.settings import Logbook
from stockbook.io import columns, names
from stockbook.text import tr

SPECIES = set("species taxon taxa spp sp speccode aphia aphiaid scientific scientificname".split())
HAUL = set("haul hauls tow trait traits station set coup operation event".split())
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
    named = settings.haul or identifiers(headers)
    about = named or [h for h in headers if not names.said(h) & ABOUT_ONE]
    marks: dict[str, Any] = {f"haul {header}": (header, "text") for header in about}
    rest = {header: value for header, value in source.where.items() if header not in chosen}
    own = inputs.read(source, **keys, **marks)
    every = inputs.read(source.model_copy(update={"where": rest}), **keys, **marks)
    # A haul's number may be used again in another year, or by another vessel.
    identity = [
        *marks,
        *(
            k
            for k, (header, _) in keys.items()
            if k != catch and not names.said(header) & ABOUT_ONE
        ),
    ]
    hauls = pd.concat([own, every]).groupby(identity, dropna=False, sort=False).ngroup().to_numpy()
    mine, all_ = hauls[: len(own)], pd.Series(hauls[len(own) :])
    if not named and (all_.value_counts() > 1).mean() < MIXED:
        unsure = tr(
            "Only the rows of the species are used. If the others are hauls that did not catch it,"
            " the trend misses them: name the hauls’ column as “haul”."
        )
        return own[list(keys)], [unsure] * (len(every) > len(own))
    if settings.haul:  # whose rows, such as those of each sex, are then one record
        sums = own[catch].groupby(mine).transform("sum", skipna=False)
        own = own.assign(**{catch: sums.to_numpy()})[~pd.Series(mine).duplicated().to_numpy()]
    empty = every[(~all_.isin(mine) & ~all_.duplicated()).to_numpy()].assign(**{catch: 0.0})
    return pd.concat([own, empty])[list(keys)], zeros(len(empty))


def zeros(count: int) -> list[str]:
    note = tr("Hauls with no row for the species count as zeros: {count:,.0f}.", count=count)
    return [note] * bool(count)
