"""Settings of the environment chapter."""

from stockbook.settings.base import Section


class Environment(Section):
    pass
