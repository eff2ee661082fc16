"""FORWARD to leadlca.tables.delimited"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.tables.delimited import *
import leadlca.tables.delimited as _to


def __getattr__(name):
    return getattr(_to, name)
