"""FORWARD to leadlca.brightway.importers.inventory"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.importers.inventory import *
import leadlca.brightway.importers.inventory as _to


def __getattr__(name):
    return getattr(_to, name)
