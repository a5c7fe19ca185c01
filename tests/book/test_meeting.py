"""The meeting as its chair sees it, from the commands to the pages."""

import shutil

import pandas as pd
import pytest

from books import CASES, article, build, command, edit, pdf_text, settings_of, start

MEETING = CASES / "meeting"
FRENCH = ("--language", "fr")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.book
def test_the_group_s_class_is_recalled_and_a_revision_is_named(tmp_path):
    start(tmp_path, MEETING / "revised-catch-not-shown/catch.csv", name="Croaker")
    shutil.copy(MEETING / "group-class-lost/assessment.yml", tmp_path)
    built = tmp_path / "_build"
    build(tmp_path)
    for page in ("index", "chapters/summary"):
        assert "Overexploited, by the group" in article(built, page).table.get_text()
    shutil.copytree(built / "results", tmp_path / "last")
    shutil.copy(
        MEETING / "revised-catch-not-shown/catch-next-year.csv", tmp_path / "data/catch.csv"
    )
    with settings_of(tmp_path) as settings:
        settings["previous_results"] = "last"
    assert "is that for 2024, and is not applied to 2025" in command("check", tmp_path).output
    build(tmp_path)
    sheet = pdf_text(built / "sheets/croaker.pdf")
    assert "Status given for 2023: Overexploited" in sheet and "halved" not in sheet
    assert "2024 have been added. Catch of 2021 is revised from 130 to 190" in sheet
    steps = pd.read_csv(built / "results/summary-steps.csv", index_col=0).iloc[0]
    assert steps.drop("now").sum() == pytest.approx(steps["now"])
    compared = command("compare", tmp_path / "last", built / "results").output
    assert "2021, catch: 130.0 -> 190.0" in compared and "130.0 -> 150.0" not in compared


@pytest.mark.book
def test_a_meeting_in_french_leaves_the_published_report_alone(tmp_path):
    case = MEETING / "french-text-called-untranslated"
    assert "Rapport créé" in start(tmp_path, case / "catch.csv", name="Sosso", options=FRENCH)
    (tmp_path / "sheets").mkdir(exist_ok=True)
    shutil.copy(case / "sosso.md", tmp_path / "sheets")
    assert "Écriture du site" in build(tmp_path)
    built = tmp_path / "_build/fr"
    sheet, published = pdf_text(built / "sheets/sosso.pdf"), contents(built)
    assert "Le Groupe recommande" in sheet and "traduction" not in sheet
    with settings_of(tmp_path) as settings:
        settings["stocks"]["sosso"] |= {
            "runs": {"récent": {"years": [2020, 2023]}},
            "advice": {"decision": {"run": "récent", "catch": 77, "reason": "Prudence."}},
        }
    build(tmp_path, "--stock", "sosso")
    paper = pdf_text(built / "meeting/sosso.pdf")
    assert "une capture de 77" in paper and "récent (scénario de base)" in paper
    assert {k: v for k, v in contents(built).items() if "meeting" not in k.parent.name} == published
    assert "sosso" in command("build", tmp_path, "--stock", "cod").output
    edit(tmp_path / "assessment.yml", "seed: 1", "sead: 1")
    assert "clé inconnue" in command("check", tmp_path).output


def test_new_settings_are_commented_in_french_and_factors_keep_their_names(tmp_path):
    start(tmp_path, MEETING / "english-factor-names/traits.csv", options=FRENCH)
    text = (tmp_path / "assessment.yml").read_text("utf-8")
    comments = {word for line in text.splitlines() for word in line.partition("#")[2].split()}
    assert not comments & {"the", "and", "of", "with", "is"}
    with settings_of(tmp_path) as settings:
        assert {"saison", "profondeur"} <= set(settings["standardise"]["fish"]["factors"])


def test_a_passage_that_comes_back_takes_its_translation_back(tmp_path):
    start(tmp_path)
    (tmp_path / "sheets").mkdir(exist_ok=True)
    sheet, french = MEETING / "translation-not-restored/fish.md", tmp_path / "locales/fr/report.po"
    shutil.copy(sheet, tmp_path / "sheets")
    command("translate", tmp_path)
    edit(french, 'autumn."\nmsgstr ""', 'autumn."\nmsgstr "Au port."')
    (tmp_path / "sheets/fish.md").unlink()
    command("translate", tmp_path)
    shutil.copy(sheet, tmp_path / "sheets")
    command("translate", tmp_path)
    assert '\nmsgstr "Au port."' in french.read_text("utf-8")


def test_a_file_that_is_not_yaml_is_refused_in_french(tmp_path):
    (tmp_path / "assessment.yml").write_text("language: fr\ntitle: Avis : merlu\n")
    assert "ligne 2 : ce deux-points" in command("check", tmp_path).output
