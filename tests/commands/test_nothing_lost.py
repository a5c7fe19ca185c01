"""Nothing of the user's is lost or moved: by two commands at once, a rebuild or an update."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml

from books import CASES, ROOT, build, command, start
from stockbook.book import articles, publishing
from stockbook.book.chapters import file_stem
from stockbook.commands import shipped
from stockbook.commands.starting import folder as starting
from stockbook.commands.starting.files import Request
from stockbook.core.results import slug

TWO = CASES / "system/two-adds-at-once"


def test_two_adds_at_once_both_land(tmp_path):
    start(tmp_path, TWO / "hake.csv", name="Hake")
    with ThreadPoolExecutor() as pool:
        names = ["sole", "bream"]
        list(pool.map(lambda n: starting.add(tmp_path, Request(n), [TWO / f"{n}.csv"]), names))
    settings = yaml.safe_load((tmp_path / "assessment.yml").read_text("utf-8"))
    assert set(settings["stocks"]) == {"hake", *names}


def test_update_leaves_a_section_under_its_chapter(tmp_path):
    old = shutil.copytree(ROOT / "tests/formats/1/report", tmp_path / "report")
    shutil.copy(CASES / "system/update-moves-section/_toc.yml", old)
    shutil.copy(CASES / "system/update-moves-section/decisions.md", old / "chapters")
    assert command("update", old).exit_code == 0
    first, *rest = yaml.safe_load((old / "_toc.yml").read_text("utf-8"))["chapters"]
    assert first == {"file": "chapters/summary", "sections": [{"file": "chapters/decisions"}]}
    assert {"file": "chapters/sheet"} in rest


def test_an_update_that_meets_a_held_file_changes_nothing(tmp_path, monkeypatch):
    old = shutil.copytree(ROOT / "tests/formats/1/report", tmp_path / "report")
    before, real = {path: path.read_bytes() for path in old.rglob("*.md")}, Path.replace

    def held(draft, path):
        if path.name == Path(shipped.RECORD).name:
            raise PermissionError(13, "in use", str(draft), None, str(path))
        return real(draft, path)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(publishing, "PAUSES", (0,))
    assert "pages.json is open in another program" in command("update", old).output
    assert {path: path.read_bytes() for path in old.rglob("*.md")} == before


@pytest.mark.book
def test_a_rebuild_keeps_what_a_user_saved_among_its_products(tmp_path):
    start(tmp_path, CASES / "pages/italics-in-a-name/catch.csv")
    build(tmp_path)
    built = tmp_path / "_build"
    own = ["html/notebooks/answers.ipynb", "results/mine.csv", "sheets/notes/draft.pdf"]
    edited = ["report.docx", "results/summary-status.csv"]
    for name in own + edited:
        (built / name).parent.mkdir(parents=True, exist_ok=True)
        (built / name).write_text(name)
    assert "report.docx had been edited" in build(tmp_path)
    assert "had been edited" not in build(tmp_path)
    kept = own + [name.replace(".", "-edited-1.") for name in edited]
    assert [(built / name).read_text() for name in kept] == own + edited
    assert (built / "report.docx").read_bytes()[:2] == b"PK"
    mathjax = built / "html/_static/mathjax"
    assert "Apache License" in (mathjax / "LICENSE.txt").read_text()
    assert sum(path.stat().st_size for path in mathjax.rglob("*")) < 3e6


# These names are only ever strings here: under Wine, opening one reaches a real port.
@pytest.mark.parametrize("key", ["aux", "CON", "nul", "prn", "com1", "LPT9", "aux.old"])
def test_no_file_is_named_after_a_windows_device(key):
    for stem in (slug(key), file_stem(key), Request(key).key):
        assert stem.partition(".")[0].lower() != key.partition(".")[0].lower()
    assert slug("auxis") == file_stem("auxis") == Request("Auxis").key == "auxis"


def test_a_pandoc_on_the_path_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "pandoc").write_text("#!/bin/sh\necho pandoc 99.0\n")
    (tmp_path / "pandoc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYPANDOC_PANDOC", str(tmp_path / "pandoc"))
    assert articles.pandoc("*a*", tmp_path, "--to=html").strip() == b"<p><em>a</em></p>"
