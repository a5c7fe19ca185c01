"""ICES's DATRAS exchange files: hauls (HH), their catches at length (HL) and ages (CA).

They are read as one table, with a row for each valid haul and species.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.io.cells import Column, Grid, Table

OPENINGS = ("recordtype", "recordheader")
RECORDS = ("HH", "HL", "CA")
# Our name for each field, then its older and its newer name in the format.
FIELDS = {
    "survey": ["Survey"],
    "year": ["Year"],
    "quarter": ["Quarter"],
    "country": ["Country"],
    "ship": ["Ship", "Platform"],
    "gear": ["Gear"],
    "station": ["StNo", "StationName"],
    "number": ["HaulNo", "HaulNumber"],
    "month": ["Month"],
    "minutes": ["HaulDur", "HaulDuration"],
    "depth": ["Depth", "BottomDepth"],
    "latitude": ["ShootLat", "ShootLatitude"],
    "longitude": ["ShootLong", "ShootLongitude"],
    "rectangle": ["StatRec", "StatisticalRectangle"],
    "valid": ["HaulVal", "HaulValidity"],
    "type": ["DataType"],
    "recorded": ["BySpecRecCode", "BycatchSpeciesCode"],
    "species": ["Valid_Aphia", "ValidAphiaID", "SpecCode", "SpeciesCode"],
    "species_name": ["ScientificName_WoRMS"],
    "usable": ["SpecVal", "SpeciesValidity"],
    "category": ["CatIdentifier", "SpeciesCategory"],
    "factor": ["SubFactor", "SubsamplingFactor"],
    "grams": ["CatCatchWgt", "SpeciesCategoryWeight"],
}
HAUL = ["survey", "year", "quarter", "country", "ship", "gear", "station", "number"]
SHOWN = [*HAUL[:6], "month", "minutes", "depth", "latitude", "longitude", "rectangle"]
NEEDED = {"HH": ["year", "number", "minutes"], "HL": ["year", "number", "species", "grams"]}
MISSING = ("-9", "NA")


def is_one(grid: Grid) -> bool:
    first = [str(cell) for cell in grid.cells[:20, :1].ravel() if cell != ""]
    return (
        any(cell in RECORDS for cell in first)
        and all(cell in RECORDS or cell.lower() in OPENINGS for cell in first[1:])
        and (first[0] in RECORDS or first[0].lower() in OPENINGS)
    )


def table(grid: Grid) -> Table:
    parts = list(_sections(grid))
    hauls, catches = (_records(parts, kind) for kind in NEEDED)
    keys = [key for key in HAUL if key in hauls and key in catches]
    if (again := hauls.duplicated(keys)).any():
        raise InputError(f"row {hauls['row'][again].iloc[0]}: this haul is listed twice. Keep one.")
    hauls["haul"] = [" ".join(filter(None, row)) for row in hauls[keys].to_numpy()]
    known = catches.merge(hauls.filter([*keys, "haul", "type", "minutes"]), on=keys)
    valid = hauls.get("valid", pd.Series("V", hauls.index)) == "V"
    if not valid.any() or known.empty:
        raise InputError("no valid haul has a catch. Download the HH and HL records together.")
    rows = hauls[valid].merge(_by_species(known), "left", "haul").fillna("")
    shown = rows.filter(["haul", *SHOWN, "species", "species_name", "catch_kg"])
    lines = rows["row"].to_numpy()
    columns = [Column(key, cells.to_numpy(object), lines) for key, cells in shown.items()]
    notes = _notes(hauls, valid, len(catches) - len(known))
    return Table(columns, lines, int(grid.rows[0]), grid.separator, notes, "DATRAS")


def _sections(grid: Grid) -> Iterator[pd.DataFrame]:
    """Each has a header row of its own."""
    first = np.char.lower(grid.cells[:, 0].astype(str))
    starts = np.flatnonzero(np.isin(first, OPENINGS))
    if not len(starts):
        raise InputError(
            "this DATRAS file has no header rows, and its fields differ between versions. Download"
            " it again as exchange data, which has them."
        )
    for start, end in zip(starts, [*starts[1:], len(first)], strict=True):
        places = {str(name).lower(): n for n, name in enumerate(grid.cells[start])}
        body, found = grid.cells[start + 1 : end], {}
        for key, names in FIELDS.items():
            if own := [places[name.lower()] for name in names if name.lower() in places]:
                cells = pd.Series(body[:, own[0]], dtype=object).astype(str).astype(object)
                cells = cells.str.replace(r"\.0+$", "", regex=True)
                found[key] = cells.mask(cells.isin(MISSING), "")
        yield pd.DataFrame(found | {"record": body[:, 0], "row": grid.rows[start + 1 : end]})


def _records(sections: list[pd.DataFrame], kind: str) -> pd.DataFrame:
    own = [rows for each in sections if len(rows := each[each["record"] == kind])]
    if not own:
        raise InputError(
            f"this DATRAS file has no {kind} records. An index needs the hauls (HH) and their"
            " catches (HL): put both in one file, each under its own header row."
        )
    rows = pd.concat(own, ignore_index=True).fillna("")
    if lacking := [FIELDS[key][0] for key in NEEDED[kind] if key not in rows]:
        raise InputError(f"its {kind} records have no {lacking[0]}. Download them whole.")
    return rows


def _by_species(rows: pd.DataFrame) -> pd.DataFrame:
    """A category's weight is repeated for each of its lengths, and so counts once."""
    rows = rows.reindex(columns=rows.columns.union(["type", "factor", "category", "usable"]))
    rows = rows.drop_duplicates(["haul", "species", "category", "grams"])
    grams, minutes, factor = (
        pd.to_numeric(rows[key].astype(str).str.replace(",", "."), errors="coerce")
        for key in ("grams", "minutes", "factor")
    )
    # C is for an hour's tow, and S for a subsample of the whole catch. Some write -900 for -9.
    raised = np.select([rows["type"] == "C", rows["type"] == "S"], [minutes / 60, factor], 1)
    kg = (grams * raised / 1000).where((grams >= 0) & (rows["usable"] != "0"))
    groups = rows.assign(catch_kg=kg).groupby(["haul", "species"])
    found = groups[["catch_kg"]].sum(skipna=False).astype(object)
    names = groups[["species_name"]].first() if "species_name" in rows else []
    return found.join(names).reset_index()


def _notes(hauls: pd.DataFrame, valid: pd.Series, orphans: int) -> list[str]:
    partial = valid & hauls.get("recorded", pd.Series("1", hauls.index)).isin(list("03456"))
    counts = {
        "hauls that are not marked valid are left out": (~valid).sum(),
        "HL rows with no haul are left out": orphans,
        "in some hauls only certain species were recorded, so a zero may be false": partial.sum(),
    }
    read = "it was read as a DATRAS file, with each species' weight in kg for each haul"
    return [read, *(f"{what}: {count}" for what, count in counts.items() if count)]
