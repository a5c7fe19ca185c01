import re
import shutil

import pytest

from books import ROOT, command, edit, start
from stockbook.book.originals import RELEASES, released
from stockbook.commands import shipped
from stockbook.commands.updating import notices

MINE = "A paragraph that the group wrote."


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(ROOT / "tests/formats/1/report", tmp_path / "report")


def update(folder):
    done = command("update", folder)
    assert done.exit_code == 0, done.output
    return done.output


def pages(folder):
    return {name: shipped.read(folder / name) for name in shipped.current(own=True)}


@pytest.mark.parametrize("own", [True, False])
@pytest.mark.parametrize("commit", RELEASES)
def test_an_unedited_report_becomes_a_new_one(old, commit, own):
    shipped.write(old, released(commit, own))
    assert "stockbook update" in notices(old)[0]
    assert f"chapters/sheet.md: {'added' if commit == RELEASES[0] else 'replaced'}" in update(old)
    assert pages(old) == shipped.current(own) and notices(old) == []
    assert "up to date" in update(old)


def test_a_new_report_needs_no_update(tmp_path):
    start(tmp_path)
    assert notices(tmp_path) == []
    (tmp_path / shipped.RECORD).unlink()
    edit(tmp_path / "chapters/summary.md", "# Summary and advice", "# Our summary")
    assert notices(tmp_path) == [] and "up to date" in update(tmp_path)


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_edits_are_merged(old, ending):
    path = old / "chapters/summary.md"
    edit(path, "# Summary and advice\n", f"# Summary and advice\n\n{MINE} Évaluée.\n")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", ending))
    assert "summary.md: merged" in update(old)
    expected = shipped.current(own=True)["chapters/summary.md"]
    assert shipped.read(path).replace(f"\n{MINE} Évaluée.\n", "") == expected
    assert (
        MINE in shipped.read(path) and path.read_bytes().count(ending) == expected.count("\n") + 2
    )


def test_a_conflict_leaves_the_file_alone_until_it_is_settled(old):
    path, beside = old / "chapters/summary.md", old / "chapters/summary.md.new"
    edit(path, "## How far the methods agree", f"## Agreement\n\n{MINE}")
    before = path.read_bytes()
    assert "left as it is" in update(old)
    assert path.read_bytes() == before
    assert beside.read_text("utf-8") == shipped.current(own=True)["chapters/summary.md"]
    beside.write_text("half merged")
    update(old)
    assert beside.read_text() == "half merged" and "summary.md.new" in notices(old)[0]
    beside.unlink()
    assert notices(old) == [] and path.read_bytes() == before


@pytest.mark.slow
@pytest.mark.parametrize("name", ["chapters/summary.md", "chapters/advice.md", "_toc.yml"])
def test_no_line_of_the_user_s_is_lost_wherever_it_stands(old, name):
    lines = (old / name).read_text("utf-8").splitlines(keepends=True)
    for at in range(0, len(lines) + 1, 1 + len(lines) // 15):
        shutil.rmtree(old / ".stockbook", ignore_errors=True)
        (old / f"{name}.new").unlink(missing_ok=True)
        (old / name).write_text("".join([*lines[:at], f"# {MINE}\n", *lines[at:]]), "utf-8")
        update(old)
        text = (old / name).read_text("utf-8")
        assert MINE in text and "<<<<" not in text


def test_a_chapter_of_the_user_s_and_a_new_one_both_follow_the_summary(old):
    edit(old / "_toc.yml", "summary\n", "summary\n  - file: chapters/ours\n")
    update(old)
    listed = "summary\n  - file: chapters/sheet\n  - file: chapters/runs\n  - file: chapters/ours\n"
    assert listed in (old / "_toc.yml").read_text()


def test_what_the_user_removed_or_named_like_a_new_chapter_is_respected(old):
    (old / "chapters/advice.md").unlink()
    (old / "chapters/sheet.md").write_text(MINE)
    update(old)
    assert not (old / "chapters/advice.md").exists()
    assert (old / "chapters/sheet.md").read_text() == MINE
    assert "chapters/sheet" not in (old / "_toc.yml").read_text()


def test_a_later_update_merges_against_the_record(tmp_path, monkeypatch):
    start(tmp_path)
    edit(tmp_path / "chapters/glossary.md", "# Glossary", "# Terms")
    current = shipped.current

    def later(own):
        found = current(own)
        return found | {"chapters/glossary.md": found["chapters/glossary.md"] + "\nMore.\n"}

    monkeypatch.setattr(shipped, "current", later)
    assert notices(tmp_path) and "merged" in update(tmp_path)
    text = (tmp_path / "chapters/glossary.md").read_text("utf-8")
    assert text.startswith("# Terms") and text.endswith("More.\n")


@pytest.mark.parametrize(
    ("code", "merged"),
    [
        ("show.say(stock)", False),
        ("study.series.plot()", False),
        ("for stock in report.stocks:\n    report.on().say(tr('Year'), stock)", True),
        ("show = report.on()\nshow.say('Ours.')", True),
    ],
)
def test_a_cell_of_the_user_s_is_not_merged_away_from_its_variables(old, code, merged):
    shipped.write(old, released("99301e7", own=True))
    path, cell = old / "chapters/cohort.md", f"```{{code-cell}} ipython3\n{code}\n```\n\n"
    edit(path, "## Minimum weights\n", f"{cell}## Minimum weights\n")
    before = path.read_text("utf-8")
    assert f"cohort.md: {'merged' if merged else 'left as it is'}" in update(old)
    assert cell in path.read_text("utf-8") and (path.read_text("utf-8") != before) is merged


def test_references_that_both_sides_added_are_all_kept(old):
    own = "\n@misc{ours,\n  title = {Ours},\n}\n\n@misc{Pedersen2017,\n  title = {SPiCT},\n}\n"
    before = shipped.read(path := old / "references.bib") + own
    path.write_text(before, "utf-8")
    assert "references.bib: merged" in update(old) and shipped.read(path).startswith(before)
    keys = [
        re.findall(r"@\w+\{(\w+)", text.lower())
        for text in (shipped.read(path), shipped.current(True)["references.bib"])
    ]
    assert sorted(keys[0]) == sorted([*keys[1], "ours"])
