"""FORWARD to leadlca.brightway.families"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.families import *
import leadlca.brightway.families as _to


def __getattr__(name):
    return getattr(_to, name)
