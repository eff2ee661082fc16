"""FORWARD to leadlca.brightway.writing"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.writing import *
import leadlca.brightway.writing as _to


def __getattr__(name):
    return getattr(_to, name)
