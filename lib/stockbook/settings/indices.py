"""Settings of the indices chapter."""

from stockbook.settings.base import Section


class Standardisation(Section):
    pass


class Combination(Section):
    pass
