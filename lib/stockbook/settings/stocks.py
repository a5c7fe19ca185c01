"""Settings of the stocks, and of the production models fitted to them."""

from stockbook.settings.base import Label, Section


class Stock(Section):
    name: Label
