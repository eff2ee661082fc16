"""FORWARD to leadlca.tables.reading"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.tables.reading import *
import leadlca.tables.reading as _to


def __getattr__(name):
    return getattr(_to, name)
