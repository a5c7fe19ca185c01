"""What users stored with a release must load in every later one. Never edit the samples."""

from pathlib import Path

from stockbook.commands.comparing import compare
from stockbook.inputs import Inputs
from stockbook.settings.loading import load
from stockbook.settings.root import Settings, Sources
from stockbook.studies.summary import previous_status

FIRST = Path(__file__).parent / "1"


def test_format_1_settings():
    settings = load(FIRST / "assessment.yml", Settings)
    assert settings.stocks["octopus"].dynamic.priors.K.frozen().median() == 460_000
    assert settings.fishery and settings.standardise and settings.combine
    assert settings.cohort and settings.depletion and settings.environment
    assert load(FIRST / "sources.yml", Sources).root["simulated/hauls*.csv"].kind == "simulated"


def test_format_1_results():
    assert compare(FIRST / "results", FIRST / "results").identical == ["summary-status"]
    previous = previous_status(Inputs(FIRST, Settings(title="", previous_results="results")))
    assert previous.loc["octopus", ["year", "quadrant"]].tolist() == [2004, "both"]
