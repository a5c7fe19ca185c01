"""What the summary chapter reads."""

from stockbook.findings.standing import Standing, standings
from stockbook.studies.previous import previous_status

__all__ = ["Standing", "previous_status", "standings"]
