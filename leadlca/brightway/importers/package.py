"""FORWARD to leadlca.brightway.importers.excel"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.importers.excel import *
import leadlca.brightway.importers.excel as _to


def __getattr__(name):
    return getattr(_to, name)
