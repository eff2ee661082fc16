"""FORWARD to leadlca.flowsheet.inventory"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.inventory import *
import leadlca.flowsheet.inventory as _to


def __getattr__(name):
    return getattr(_to, name)
