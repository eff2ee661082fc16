"""FORWARD to leadlca.flowsheet.graph"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.graph import *
import leadlca.flowsheet.graph as _to


def __getattr__(name):
    return getattr(_to, name)
