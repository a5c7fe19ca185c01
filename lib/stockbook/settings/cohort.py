"""Settings of the cohort chapter."""

from stockbook.settings.base import Section


class Cohort(Section):
    pass
