"""Sharing out the catch of mixed commercial categories among species."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from stockbook.core.series import check_table, refuse
from stockbook.errors import InputError, Problems

STRATUM = ["fleet", "category", "year"]


class Borrow(NamedTuple):
    """A rule for years with no samples, for `allocate`.

    Attributes:
        years: The first and the last. Those that have no profile borrow one.
        mean_of: The first and the last of the years whose mean profile they take.
        fleet: The one that it applies to; by default, all.

    Examples:
        >>> fishery.Borrow(years=(1991, 1995), mean_of=(1996, 1997)).years
        (1991, 1995)
    """

    years: tuple[int, int]
    mean_of: tuple[int, int]
    fleet: str | None = None  # every fleet


@dataclass(frozen=True)
class Allocation:
    catch: pd.DataFrame  # fleet, category, year, species, landed, borrowed; discarded if sampled
    strata: pd.DataFrame  # fleet, category, year, catch, borrowed, profile_years


def allocate(
    catch: pd.DataFrame, profiles: pd.DataFrame, borrow: Sequence[Borrow] = ()
) -> Allocation:
    """Share each category's catch among species, as in its fleet's samples of that year.

    Args:
        catch: Fleet, category, year and catch.
        profiles: Fleet, category, year, species and the weight kept, in any unit. With `discarded`,
            in the same unit, discards are raised too. With `month`, a year's profile is the mean of
            its months'.
        borrow: A `Borrow` for any years with no samples.

    Returns:
        Landings and discards by species, in the catch's unit.

    Examples:
        >>> stratum = {"fleet": "trawl", "category": "mixed", "year": 2020}
        >>> catch = pd.DataFrame(stratum | {"catch": [100]})
        >>> samples = pd.DataFrame(stratum | {"species": ["A", "B"], "weight": [3, 1]})
        >>> fishery.allocate(catch, samples).catch["landed"].tolist()
        [75.0, 25.0]
    """
    weights = ["weight", *(["discarded"] if "discarded" in profiles else [])]
    problems = Problems()
    with problems.gather("catch"):
        check_table(catch, STRATUM, ["catch"], blanks=False)
    with problems.gather("profiles"):
        sample = [*STRATUM, *["month"] * ("month" in profiles)]
        check_table(profiles, [*sample, "species"], weights, blanks=False)
        shares = _shares(profiles, sample, weights)
    problems.raise_any()
    strata = _choose_years(catch[[*STRATUM, "catch"]].reset_index(drop=True), shares, borrow)
    # Dividing by the number of years counts a species that a year's samples lack as a zero share.
    pairs = strata.assign(part=strata["catch"] / strata["profile_years"].map(len).clip(lower=1))
    pairs = pairs.explode("profile_years").dropna(subset="profile_years")
    pairs = pairs.astype({"profile_years": int}).merge(
        shares.rename(columns={"year": "profile_years"}), on=["fleet", "category", "profile_years"]
    )
    pairs[weights] = pairs[weights].mul(pairs["part"], axis=0)
    species = pairs.groupby([*STRATUM, "species", "borrowed"], as_index=False)[weights].sum()
    return Allocation(species.rename(columns={"weight": "landed"}), strata)


def _shares(profiles: pd.DataFrame, sample: list[str], weights: list[str]) -> pd.DataFrame:
    """Weights per unit of the category kept, so that a species that is never kept still counts."""
    profiles = profiles.reset_index(drop=True)
    kept, first = profiles.groupby(sample)["weight"].transform("sum"), ~profiles.duplicated(sample)
    refuse(profiles, sample, {"no weight was kept. Remove this profile": first & (kept == 0)})
    months = first.groupby([profiles[key] for key in STRATUM]).transform("sum")
    shares = profiles[[*STRATUM, "species"]].join(profiles[weights].div(kept * months, axis=0))
    return shares.groupby([*STRATUM, "species"], as_index=False).sum()


def _choose_years(
    catch: pd.DataFrame, shares: pd.DataFrame, borrow: Sequence[Borrow]
) -> pd.DataFrame:
    sampled = shares.groupby(["fleet", "category"])["year"].agg(set).to_dict()
    chosen, borrowed = [], []
    failures: dict[tuple[str, str, str], list[int]] = {}
    for fleet, category, year, amount in catch.itertuples(index=False):
        known = sampled.get((fleet, category), set())
        years: tuple[int, ...] = (year,) if year in known else ()
        if not years and amount > 0:
            try:
                years = _lenders(fleet, year, known, borrow)
            except InputError as error:
                failures.setdefault((fleet, category, str(error)), []).append(year)
        chosen.append(years)
        borrowed.append(bool(years) and year not in known)
    Problems(
        (f"fleet {fleet}, " if fleet else "")
        + f"category {category}, {', '.join(map(str, years))}: no species profile, and {cause}"
        for (fleet, category, cause), years in failures.items()
    ).raise_any()
    return catch.assign(borrowed=borrowed, profile_years=chosen)


def _lenders(fleet: str, year: int, known: set[int], borrow: Sequence[Borrow]) -> tuple[int, ...]:
    if not known:
        raise InputError("none in any year. Check the spelling, or leave this catch out.")
    rules = [r for r in borrow if r.years[0] <= year <= r.years[1] and r.fleet in (None, fleet)]
    if not rules:
        raise InputError("no rule to borrow one. Add one under `borrow`.")
    if len(rules) > 1:
        raise InputError("several rules to borrow one. Keep one under `borrow`.")
    first, last = rules[0].mean_of
    if years := tuple(sorted(int(y) for y in known if first <= y <= last)):
        return years
    raise InputError(f"none in {first}-{last} to borrow. Choose other years for `mean_of`.")
