"""FORWARD to leadlca.tables.formats"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.tables.formats import *
import leadlca.tables.formats as _to


def __getattr__(name):
    return getattr(_to, name)
