"""Whether a sheet's sentences agree with its tables, with the summary, and with the raw data."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from books import command, edition, start, with_few_cases
from stockbook.schema import Folder

N = r"[<>]?[\d,.]*\d%?"
EMPTY = rf"\b0% (more|less|below|above)|from ({N}) to \2\b(?![,.]\d)|\b(nan|None|inf)\b| 1 sets"


def number(text):
    digits = re.search(r"[\d,.]*\d", text)[0]
    return float(digits.replace(",", "")) / (100 if "%" in text else 1)


def near(text, value, slack=0.0):
    """As near as its digits allow."""
    room = 0.0051 if "%" in text else max(0.0051 * value, 0.0051)
    return abs(number(text) - value) <= room + slack


class Sheet:
    def __init__(self, page, summary, data):
        items, self.values, self.data = page.items, page.values, data
        self.cautions = [line for i in items if i["kind"] == "notes" for line in i["lines"]]
        self.text = " ".join([i["text"] for i in items if i["kind"] == "paragraph"] + self.cautions)
        self.rows = {row[0]: row[1:] for i in items for row in i.get("rows", ())}
        self.summary = summary

    def find(self, pattern):
        return re.finditer(pattern.replace("#", f"({N})"), self.text)


def status(sheet):
    (said,) = sheet.find(
        r"(probably not|probably|unclear whether the stock was) overfished in \d+ \(chance[^:]*: #"
    )
    (size,) = sheet.find(r"puts it at # times Bmsy \(95% range: # to #\)")
    chance, low, high = (
        number(said[2]),
        *{"probably": (0.66, 1), "probably not": (0, 0.34)}.get(said[1], (0.33, 0.67)),
    )
    yield "the word and its chance", low <= chance <= high
    yield "the chance and the size", (chance - 0.5) * (1 - number(size[1])) >= -0.002
    yield "the summary's chance", sheet.summary["Chance overfished"] == said[2]
    yield "the summary's size", sheet.summary["B/Bmsy"] == "{} ({}–{})".format(*size.groups())
    yield "the summary's cautions", number(sheet.summary["Cautions"]) == len(sheet.cautions)
    yield (
        "the front page's caveat",
        ("caveat" in sheet.values["stock_status"]) == bool(sheet.cautions),
    )
    if weighed := sheet.rows.get("All, weighed"):
        yield "the weighed row", weighed[:2] == [sheet.summary["B/Bmsy"], said[2]]
    for other in sheet.find(r"points the other way \((.*?)\)"):
        yield "the other way", (number(sheet.rows[other[1]][1]) - 0.5) * (chance - 0.5) <= 0
    for _ in sheet.find("tried, and rejected"):
        yield "a rejected model", "Production model" not in sheet.rows


def advice(sheet):
    for said in sheet.find(r"The advice for (\d+) is a catch of at most #"):
        shown = next(value for key, value in sheet.summary.items() if key.startswith("Catch adv"))
        yield "the summary's catch", (shown, sheet.summary["For"]) == (said[2], said[1])
        yield (
            "the front page's catch",
            re.match(rf"{said[2]} .* {said[1]}$", sheet.values["stock_advice"]),
        )
        for step in sheet.find(r"That is # (below|above) the recent catch of #"):
            ratio = number(said[2]) / number(step[3])
            yield (
                "the change",
                near(step[1], (ratio - 1) * (1 if step[2] == "above" else -1), 0.01 * ratio),
            )
        for label in {"Catch advised", "Catch advised (t)"} & sheet.rows.keys():
            yield "the table's catch", near(sheet.rows[label][0], number(said[2]))
    if "may not exceed the model’s own catch" in sheet.text:
        yield "a failed model's ceiling draws a caution", "held down" in " ".join(sheet.cautions)


def data(sheet):
    shares = []
    for said in sheet.find(r"“([^”]+)” stood in ([\d–]+) at # of its level in ([\d–]+)"):
        late, early = (
            sheet.data[said[1]].loc[int(years[:4]) : int(years[-4:])].mean()
            for years in (said[2], said[4])
        )
        shares.append(late / early)
        yield "an index's level", near(said[3], late / early)
        usual = late / sheet.data[said[1]].mean()
        if (late / early - 1) * (usual - 1) < 0 and abs(usual - 1) > 0.25:
            (both,) = sheet.find(re.escape(said[0]) + ", but at # of its mean")
            yield "an index against its mean", near(both[1], usual)
    for said in sheet.find("index has fallen to #"):
        yield "the fall", all(share <= number(said[1]) + 0.005 for share in shares)
    if shares and max(shares) < 0.195:
        yield "a deep fall draws a caution", "index has fallen" in sheet.text
    catch = sheet.data["catch"].dropna()
    for _ in sheet.find("catch is under a quarter of its peak"):
        yield "the low catch", catch.tail(5).min() < catch.max() / 4
    for _ in sheet.find("do not rise and fall together"):
        indices = np.log(sheet.data.drop(columns="catch").where(lambda v: v > 0))
        yield "opposed indices", indices.corr().min(axis=None) < 0.3


def wording(sheet):
    for said in sheet.find(
        r"passes (\d+) of the (\d+) checks[^.]*\. It fails these checks: ([^.]*)"
    ):
        yield "the failed checks", int(said[2]) - int(said[1]) == len(said[3].split(";"))
    yield "an empty sentence", not re.search(EMPTY, sheet.text)
    said = Counter(each for each in re.split(r"(?<=\.) ", sheet.text) if len(each) > 30)
    yield "a repeated sentence", max(said.values()) == 1


def sheets(folder, paths, quick):
    """Of one report on these yearly files, as `new` and `add` would set it up."""
    start(folder, paths[0], name=paths[0].stem)
    for path in paths[1:]:
        assert command("add", folder, "--name", path.stem, "--data", path).exit_code == 0
    inputs = Folder(with_few_cases(folder) if quick else folder)
    edition(inputs, "sheet")
    pages = edition(inputs, "summary").pages
    table = next(item for item in pages["chapters/summary"].items if item["kind"] == "table")
    own = [page for page in pages.values() if page.chapter.is_sheet]
    for page, row, path in zip(own, table["rows"], paths, strict=True):
        summary = dict(zip(table["header"], row, strict=True))
        yield Sheet(page, summary, pd.read_csv(path, index_col="year"))


def claims(sheet):
    """Each by name, and whether it holds."""
    return [(n, bool(ok)) for kind in (status, advice, data, wording) for n, ok in kind(sheet)]
