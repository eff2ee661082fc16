"""FORWARD to leadlca.flowsheet.allocation"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.allocation import *
import leadlca.flowsheet.allocation as _to


def __getattr__(name):
    return getattr(_to, name)
