"""A simulated file of each kind that `new` takes, and what a report then reads of it."""

import numpy as np
import pandas as pd

from advised import fished
from stockbook.cohort import data as at_age
from stockbook.cohort import simulate_tuned
from stockbook.core.stocks import load_stock
from stockbook.depletion.data.seasons import load_seasons
from stockbook.indices.simulate import hauls
from stockbook.length import data as at_length
from stockbook.length.simulate import simulate
from stockbook.schema import Folder

OPTIONS = {
    "yearly": [],
    "hauls": [],
    "ages": ["--m", 0.2],
    "season": ["--m", 0.1, "--unit", "t"],
    "lengths": ["--linf", 60, "--l50", 32, "--l95", 38, "--m-over-k", 1.5],
}


def yearly(seed):
    return fished(seed).rename(columns={"a": "survey"}).round(3).rename_axis("year").reset_index()


def by_haul(seed, per_year=12):
    table = hauls(seed, per_year).query("year > year.max() - 10")
    minutes = np.random.default_rng(seed).integers(25, 40, len(table))
    table = table.assign(minutes=minutes, catch=(table["cpue"] * minutes / 30).round(2))
    return table[["year", "zone", "minutes", "catch"]].astype({"zone": str}).reset_index(drop=True)


def ages(seed):
    return simulate_tuned.simulate(seed).tables["catch"].round(1).rename_axis("year").reset_index()


def season(seed, years=6):
    """Six months a year, in which effort takes about half of the recruits."""
    random, rows = np.random.default_rng(seed), []
    for year in range(2020 - years, 2020):
        left = 8e6 * random.lognormal(0, 0.3)
        for month in range(1, 7):
            effort, kg = round(1000 * random.lognormal(0, 0.2)), 0.6 + 0.15 * month
            caught = left * np.exp(-0.05) * -np.expm1(-1.7e-4 * effort * random.lognormal(0, 0.1))
            left, kg = left * np.exp(-0.1) - caught * np.exp(-0.05), kg * random.lognormal(0, 0.05)
            rows.append((year, month, round(caught * kg / 1000, 1), effort, round(kg, 2)))
    return pd.DataFrame(rows, columns=["year", "month", "catch", "effort", "weight"])


def lengths(seed, years=3):
    table = simulate(seed, np.full(years, 1.2), recruits=0.3)[0]
    table = table.set_axis(pd.RangeIndex(2020 - years, 2020, name="year"), axis=1)
    return table[table.any(axis=1)].unstack().rename("count").astype(int).reset_index()


def exchange(path, new_names=False):
    """Cod in every other haul, at 10 kg an hour in the first year and 10 kg more in each next."""
    keys = "RecordType,Survey,Quarter,Country,Ship,Gear,StNo,HaulNo,Year"
    hh = [f"{keys},HaulDur,StatRec,Depth,HaulVal,DataType"]
    hl = [f"{keys},Valid_Aphia,SpecVal,CatIdentifier,SubFactor,CatCatchWgt,LngtClass"]
    for year, haul in np.ndindex(4, 13):
        own, kind = f"NS,1,XX,S1,GOV,{haul}E1,{haul},{2020 + year}", "RC"[haul % 4 // 2]
        hh.append(f"HH,{own},30,4{haul % 3}E{haul % 10},{30 + haul},{'VI'[haul == 12]},{kind}")
        grams = (year + 1) * (4000 + 250 * haul)
        grams *= 2 if kind == "C" else 1
        hl += [f"HL,{own},127139,1,1,1,900,200"] * (haul != 1)
        for category, size in np.ndindex(2 * (haul % 2 == 0), 3):
            hl.append(f"HL,{own},126436,1,{category + 1},1,{grams / 2:.0f},{30 + size}")
    text = "\n".join([*hh, *hl, "RecordType,Year,HaulNo,Age", "CA,2020,1,3", ""])
    for old, new in [("HaulNo", "HaulNumber"), ("RecordType", "RecordHeader")] * new_names:
        text = text.replace(old, new)
    path.write_text(text)
    return path


TABLES = {"yearly": yearly, "hauls": by_haul, "ages": ages, "season": season, "lengths": lengths}


def as_read(folder):
    """Every number that reaches a model, in one array."""
    inputs = Folder(folder).about("fish")
    stock, settings = load_stock(inputs, "fish"), inputs.stocks["fish"]
    tables = [stock.catch.reset_index(), stock.index.reset_index()]
    if settings.cohort:
        tables.append(at_age.read(inputs, settings.cohort)[0].numbers.reset_index())
    if settings.depletion:
        tables.append(
            load_seasons(inputs, settings.depletion).records[["season", "catch_n", "index"]]
        )
    if settings.length:
        tables.append(at_length.read(inputs, settings.length).numbers.reset_index())
    return np.concatenate([table.to_numpy(float).ravel() for table in tables])
