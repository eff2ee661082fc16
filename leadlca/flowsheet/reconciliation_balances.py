"""FORWARD to leadlca.flowsheet.reconciliation"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.reconciliation import *
import leadlca.flowsheet.reconciliation as _to


def __getattr__(name):
    return getattr(_to, name)
