"""Settings of the fishery chapter."""

from stockbook.settings.base import Section


class Fishery(Section):
    pass
