"""FORWARD to leadlca.flowsheet.adjustment"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.adjustment import *
import leadlca.flowsheet.adjustment as _to


def __getattr__(name):
    return getattr(_to, name)
