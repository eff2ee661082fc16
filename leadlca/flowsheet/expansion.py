"""FORWARD to leadlca.flowsheet.supply"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.supply import *
import leadlca.flowsheet.supply as _to


def __getattr__(name):
    return getattr(_to, name)
