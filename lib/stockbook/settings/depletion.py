"""Settings of the depletion chapter."""

from stockbook.settings.base import Section


class Depletion(Section):
    pass
