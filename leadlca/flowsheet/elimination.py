"""FORWARD to leadlca.flowsheet.substitution"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.substitution import *
import leadlca.flowsheet.substitution as _to


def __getattr__(name):
    return getattr(_to, name)
