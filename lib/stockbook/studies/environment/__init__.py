"""The environment chapter's settings and files, turned into tests of a link."""

from stockbook.studies.environment.data import check
from stockbook.studies.environment.productivity import productivities
from stockbook.studies.environment.relations import Production, Relation, Study, load

__all__ = ["Production", "Relation", "Study", "check", "load", "productivities"]
