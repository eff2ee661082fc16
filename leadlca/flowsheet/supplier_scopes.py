"""FORWARD to leadlca.flowsheet.contributions"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.contributions import *
import leadlca.flowsheet.contributions as _to


def __getattr__(name):
    return getattr(_to, name)
