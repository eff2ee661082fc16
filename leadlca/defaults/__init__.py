"""The embedded tables of factors, fuels and prices, which let a study run with no licensed database."""

from leadlca.defaults.entries import Entry
from leadlca.defaults.lookup import Defaults, editions, embedded
from leadlca.defaults.search import search_defaults

__all__ = ["Defaults", "Entry", "editions", "embedded", "search_defaults"]
